"""A model as the solvers see it: a tape with its constants filled in, and a domain."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._checks import listing
from .._kernels import operations as ops
from .._kernels.evaluate import evaluate
from .._kernels.interval import Floats, Indices, Interval
from .._kernels.tape import Tape, new_box
from ..errors import ModelError
from .definition import Constraint, Definition, Kind
from .layout import Layout
from .structure import check_square
from .translate import Translator


class Pattern(NamedTuple):
    """Where the Jacobian of the square system has nonzeros, in compressed rows."""

    pointer: Indices
    row: Indices
    column: Indices
    entry: Indices  # on the tape


class Structure:
    """The part of a compiled model that parameters do not change."""

    def __init__(
        self,
        translator: Translator,
        bounds: Mapping[str, Interval],
        constraints: Sequence[Constraint],
        check: Callable[[], None],
    ) -> None:
        dag = translator.dag
        self.constants = dag.constants
        self.names = [name for name, (lower, upper) in bounds.items() if lower < upper]
        self.fixed = [name for name, (lower, upper) in bounds.items() if lower == upper]
        node_of = {symbol.name: term.node for symbol, term in translator.symbols.items()}
        roots = []
        for k, constraint in enumerate(constraints, 1):
            if k % 500 == 0:
                check()
            has_play = constraint.kind is Kind.REDUNDANT
            read = translator.with_play if has_play else translator.term
            root = dag.constraint(read(constraint.expression))
            # An equation without variables is true or false, and determines nothing.
            if constraint.kind is Kind.EQUATION and not dag.nodes[root].operands:
                constraint = constraint._replace(kind=Kind.REDUNDANT)
            roots.append((constraint, root, has_play))
        roots.sort(key=lambda row: row[0].kind)
        self.has_play = np.array([has_play for _, _, has_play in roots], np.bool_)
        self.constraints = [constraint for constraint, _, _ in roots]
        self.kinds = np.array([constraint.kind for constraint in self.constraints], np.int64)
        self.layout = Layout(
            dag,
            [node_of[name] for name in self.names],
            [root for _, root, _ in roots],
            int(np.sum(self.kinds <= Kind.REDUNDANT)),
            check=check,
        )
        check()
        square = self.layout.tape.rows[self.kinds == Kind.EQUATION]
        self.pattern = _pattern(self.layout.tape, square)
        equations = [constraint.name for constraint in self.constraints[: len(square)]]
        check_square(self.pattern.pointer, self.pattern.column, equations, self.names, self.fixed)


def _pattern(tape: Tape, rows: Indices) -> Pattern:
    variables_before = np.cumsum(np.append(0, tape.symbol < tape.variables))
    counts = variables_before[tape.start[rows + 1]] - variables_before[tape.start[rows]]
    pointer = np.cumsum(np.append(0, counts))
    entry = np.repeat(tape.start[rows] - pointer[:-1], counts) + np.arange(pointer[-1])
    return Pattern(pointer, np.repeat(np.arange(len(rows)), counts), tape.symbol[entry], entry)


class System:
    def __init__(self, structure: Structure, definition: Definition) -> None:
        self.structure, self.definition = structure, definition
        self.names, self.size = structure.names, len(structure.names)
        self.kinds, self.pattern = structure.kinds, structure.pattern
        self.domain = np.array([definition.bounds[name] for name in self.names]).reshape(-1, 2)
        fixed = {name: definition.bounds[name][0] for name in structure.fixed}
        constants = structure.constants.evaluate({**definition.parameters, **fixed})
        self.tape = structure.layout.bind(constants)
        self._check_constants()
        self._judge_constant_rows()

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the arrays, and nothing of SymPy."""
        return self.__dict__ | {"structure": None, "definition": None}

    def box(self, variables: Floats) -> Floats:
        """The box of all nodes for these intervals of the variables, with the constraints set."""
        return new_box(self.tape, variables)

    def named(self, variables: Floats) -> dict[str, Interval]:
        """Intervals of the variables by name, fixed ones included."""
        free = zip(self.names, (variables + 0.0).tolist(), strict=True)  # without -0.0
        return {**self.definition.bounds, **{name: (low, high) for name, (low, high) in free}}

    def rows_using(self, marked: Indices) -> Indices:
        """By row, whether it depends on a marked node."""
        tape, marked = self.tape, marked.copy()
        for node in range(int(marked.argmax()), len(tape.op)):
            marked[node] |= marked[tape.operand[tape.first[node] : tape.first[node + 1]]].any()
        return marked[tape.rows]

    def _names_of(self, rows: Indices) -> list[str]:
        return [self.structure.constraints[row].name for row in np.flatnonzero(rows)]

    def _judge_constant_rows(self) -> None:
        """Name the constraints without variables that are false, and those left open."""
        tape, kinds = self.tape, self.kinds
        low, high = tape.constant[tape.rows].T
        is_equation, is_strict = kinds <= Kind.REDUNDANT, kinds == Kind.ABOVE_ZERO
        fails = np.where(is_strict, high <= 0.0, (high < 0.0) | (is_equation & (low > 0.0)))
        holds = np.where(is_strict, low > 0.0, (low >= 0.0) & ~(is_equation & (high > 0.0)))
        is_constant = np.diff(tape.first)[tape.rows] == 0
        self.false_rows = self._names_of(is_constant & fails)
        self.open_rows = self._names_of(is_constant & ~(fails | holds | self.structure.has_play))

    def _check_constants(self) -> None:
        tape = self.tape
        faulty = ~np.isfinite(np.abs(tape.constant).max(axis=1))
        user = np.repeat(np.arange(len(tape.op)), np.diff(tape.first))
        faulty[user[~np.isfinite(tape.coefficient).all(axis=1)]] = True
        self._refuse(
            faulty,
            "A constant in {} is undefined, complex or too large at the present values of the "
            "parameters. Look for a division by zero, a root or logarithm of a negative number, "
            "or a condition that is too close to call.",
        )
        low, high = tape.constant.T
        doubtful = (tape.op == ops.POWER) & (low < high) & (np.ceil(low) <= high)
        if doubtful.any() and evaluate(tape, box := self.box(self.domain)):
            doubtful[doubtful] = box[tape.operand[tape.first[:-1][doubtful]], 0] < 0.0
        self._refuse(
            doubtful,
            "An exponent in {} is too close to a whole number to tell whether it is one, which "
            "decides whether negative bases count. Give the exponent as a number.",
        )

    def _refuse(self, faulty: Indices, message: str) -> None:
        if faulty.any():
            raise ModelError(message.format(listing(self._names_of(self.rows_using(faulty)))))
