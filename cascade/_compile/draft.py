"""A tape taken apart, so that rows and nodes can be added and any part of it laid out anew."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from .._kernels import operations as ops
from .._kernels.evaluate import scaled
from .._kernels.interval import (
    ONE,
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    is_bounded,
    magnitude,
    mul,
    point,
)
from .._kernels.tape import Tape
from .dag import NO_NODE, Dag, Node
from .layout import Layout

Sum = dict[int, Interval]  # a coefficient by node, and the offset at NO_NODE

_CANCELLED = 1e-9  # the share of a coefficient that rounding or play can leave


def times(a: Interval, b: Interval) -> Interval:
    """The product. It stays a point where it is exact, so that terms can cancel to nothing."""
    product = scaled(b, a) if b in (ONE, (-1.0, -1.0)) else scaled(a, b)
    if a[0] == a[1] and b[0] == b[1] and product[0] < product[1] and abs(a[0] * b[0]) < np.inf:
        is_exact = Fraction(a[0]) * Fraction(b[0]) == a[0] * b[0]
        return (a[0] * b[0],) * 2 if is_exact else product
    return product


def add_to(total: Sum, multiple: Interval, terms: Mapping[int, Interval]) -> None:
    for node, coefficient in terms.items():
        term = coefficient if multiple == ONE else times(multiple, coefficient)
        total[node] = add(total[node], term) if node in total else term
        if total[node] == ZERO:
            del total[node]


def quotient(a: Interval, b: Interval) -> float:
    """Roughly a / b, without the digits that a redundant equation's play disturbs. 0 if extreme."""
    ratio = float(f"{sum(a) / sum(b):.11g}") if sum(b) else 0.0
    return ratio if 1e-12 < abs(ratio) < 1e12 else 0.0


def accumulate(total: Sum, multiple: float, row: Sum, box: Floats) -> None:
    """Add a multiple of a row. What is left of a cancelled term goes into the offset, by its
    range in the box."""
    add_to(total, point(multiple), row)
    for term in (row.keys() & total.keys()) - {NO_NODE}:
        if term < len(box) and magnitude(total[term]) < _CANCELLED * abs(multiple * row[term][0]):
            rest = mul(total[term], (float(box[term, 0]), float(box[term, 1])))
            if is_bounded(rest):
                total[NO_NODE] = add(total.get(NO_NODE, ZERO), rest)
                del total[term]


class Draft:
    """It starts with the tape's nodes under their numbers.

    A coefficient is an interval that holds the true one, so equal nodes are never taken for one.
    """

    def __init__(self, tape: Tape) -> None:
        self.variables, self.dag = tape.variables, Dag()
        self.nodes = self.dag.nodes
        rows, first, operand = tape.rows.tolist(), tape.first.tolist(), tape.operand.tolist()
        self.equations: list[int] = rows[: tape.equations]
        self.inequalities: list[int] = rows[tape.equations :]
        self._table = np.concatenate([[ZERO], tape.constant, tape.coefficient])
        self._constants: list[Interval] = [(low, high) for low, high in self._table.tolist()]
        self._supports = [frozenset([variable]) for variable in range(tape.variables)]
        self._terms: dict[int, Sum] = {}
        self.nodes += [Node(ops.VARIABLE)] * tape.variables
        shift = 1 + len(tape.op)
        for node, op in enumerate(tape.op.tolist()[tape.variables :], tape.variables):
            start, stop = first[node : node + 2]
            coefficients = tuple(range(shift + start, shift + stop))
            self.append(Node(op, tuple(operand[start:stop]), coefficients, 1 + node))

    def append(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def support(self, node: int) -> frozenset[int]:
        """The variables that a node depends on."""
        known = self._supports
        while len(known) <= node:
            parts = [known[operand] for operand in self.nodes[len(known)].operands]
            known.append(parts[0] if len(parts) == 1 else frozenset().union(*parts))
        return known[node]

    def linear(self, terms: Mapping[int, Interval]) -> int:
        operands, first = tuple(sorted(terms.keys() - {NO_NODE})), len(self._constants)
        self._constants += [terms.get(node, ZERO) for node in (NO_NODE, *operands)]
        coefficients = tuple(range(first + 1, len(self._constants)))
        return self.append(Node(ops.LINEAR, operands, coefficients, first))

    def terms(self, node: int) -> Sum:
        """A node as a sum of variables and nonlinear nodes."""
        if node not in self._terms:
            self._terms[node] = self._flattened(node)
        return dict(self._terms[node])

    def _flattened(self, node: int) -> Sum:
        total: Sum = {}
        waiting = {node: ONE}
        while waiting:
            multiple = waiting.pop(node := max(waiting))
            op, operands, coefficients, offset = self.nodes[node]
            if op == ops.LINEAR:
                parts = zip(operands, coefficients, strict=True)
                add_to(waiting, multiple, {part: self._constants[k] for part, k in parts})
                add_to(total, multiple, {NO_NODE: self._constants[offset]})
            else:
                total[node] = multiple
        return total

    def lay_out(
        self, variables: Sequence[int], rows: Iterable[int], observed: Sequence[int] = ()
    ) -> tuple[Tape, Indices]:
        """The tape of these rows, and for each of its nodes the number that it has here."""
        inequalities = set(self.inequalities)
        ordered = sorted(rows, key=lambda row: row in inequalities)
        equations = sum(row not in inequalities for row in ordered)
        layout = Layout(self.dag, variables, ordered, equations, observed)
        if new := self._constants[len(self._table) :]:
            self._table = np.concatenate([self._table, new])
        return layout.bind(self._table), np.array(list(layout.place))
