"""The three methods that Baharev and Rév compare, as compositions of contractors.

Each prunes a box once and bisects it by Kearfott and Novoa's rule. Where the paper would
stop at its tolerance and report a box, the usual proof takes over.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._boxes import middle, overlap, widths
from .._compile.system import System
from .._kernels.boxes import is_narrow
from .._kernels.contract import Step, Workspace
from .._kernels.gauss_seidel import gauss_seidel
from .._kernels.interval import Floats, Indices
from .._kernels.jit import compile_for
from .._kernels.program import check_duals, new_program, write_program
from .._local.function import Function
from ..results import Stats
from .contractors import Cheap, Contractor
from .general import GeneralSpace
from .highs import LinearPruning

METHODS = ["interval_newton", "aa_cp", "aa_lp"]
_TOLERANCE = 1e-3  # the paper's, relative


class IntervalNewton:
    """The range test, then Gauss-Seidel with the inverse of the midpoint Jacobian."""

    def __init__(self, system: System) -> None:
        self._function, self._size = Function(system), system.size
        self._allowed = system.box(system.domain)[system.tape.rows]
        self._row = np.zeros((self._size, 2))
        self.gaps = np.zeros((self._size, 2))
        self.slopes = np.zeros(self._size)  # by variable, the largest in the Jacobian

    def load_kernels(self) -> None:
        pattern, pairs = self._function.system.pattern, self._row
        arguments = (
            pairs,
            pattern.pointer,
            pattern.column,
            pairs,
            pairs,
            self.slopes,
            pairs,
            pairs,
            pairs,
        )
        compile_for(gauss_seidel, *arguments)

    def __call__(self, box: Floats) -> bool:
        function, x = self._function, box[: self._size]
        pattern = function.system.pattern
        self.gaps[:], self.slopes[:] = 0.0, 0.0
        if not (
            function.at(x) and overlap(function.nodes[function.system.tape.rows], self._allowed)
        ):
            return False
        jacobian, centre = function.jacobian(), middle(x)
        if jacobian is None or not function.at(centre):
            return True
        np.maximum.at(self.slopes, pattern.column, np.abs(jacobian).max(axis=1))
        solve = function.factor(middle(jacobian), centre)
        inverse = np.eye(self._size) if solve is None else solve(np.eye(self._size))
        if not np.isfinite(inverse).all():
            return True
        nonzeros = pattern.pointer, pattern.column, jacobian
        inverse = np.ascontiguousarray(inverse)
        return gauss_seidel(
            inverse, *nonzeros, function.residuals(), centre, x, self._row, self.gaps
        )


class Equationwise:
    """Procedure 3 on one constraint after another, each linearised over the box so far."""

    def __init__(self, system: System, work: Workspace) -> None:
        self._system, self._work, self._program = system, work, new_program(system.tape)
        self.linearize = Cheap(system.tape, work, [Step.AFFINE], rounds=1, enough=1.0)
        self._nodes = system.box(system.domain)[system.size :]

    def __call__(self, box: Floats) -> bool:
        tape, forms, rows = self._system.tape, self._work.forms, self._work.rows
        for node in tape.rows.tolist():
            box[tape.variables : len(tape.op)] = self._nodes  # the paper keeps no ranges of nodes
            if not self.linearize(box):
                return False
            count = write_program(tape, box, forms, rows, self._program, np.inf)
            if not check_duals(tape, box, forms, rows, 1.0 * (rows.node[:count] == node)):
                return False
        return True


class ClassicSpace(GeneralSpace):
    """A box has one more line than the tape has nodes, to note that it was counted."""

    def __init__(self, system: System, method: str) -> None:
        super().__init__(system)
        self.name = method
        self._newton = IntervalNewton(system) if method == "interval_newton" else None
        first: Contractor = self._newton or Equationwise(system, self._work)
        self.cheap = [first]
        self.linear = LinearPruning(system.tape, self._work, True) if method == "aa_lp" else None

    def load_kernels(self) -> None:
        if self._newton:
            self._newton.load_kernels()

    def whole(self) -> Floats | None:
        bounded = self.system.domain
        if not np.isfinite(bounded).all():
            bounded = super().whole()  # type: ignore[assignment]
        return None if bounded is None else self.reopen(bounded[: self._size], {})

    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        return np.vstack([super().reopen(variables, place), [0.0, 0.0]])

    def is_narrow(self, box: Floats) -> bool:
        return is_narrow(box, _TOLERANCE, self._small)

    def is_ripe(self, box: Floats, stats: Stats) -> bool:
        if not box[-1, 0] and self.is_narrow(box):
            box[-1] = 1.0
            stats.boxes_at_tolerance += 1
        return bool(box[-1, 0])

    def rank(self, box: Floats, evenly: bool) -> Indices:
        """By the most that a variable moves one equation. Those at the tolerance come last."""
        order, x, tape = super().rank(box, evenly=True), box[: self._size], self.system.tape
        if self._newton:
            smear = np.where(
                widths(self._newton.gaps) > 0.0, np.inf, self._newton.slopes * widths(x)
            )
        else:
            smear, pattern = np.zeros(tape.variables), self.system.pattern
            np.maximum.at(smear, pattern.column, np.abs(self._work.forms.weight[pattern.entry]))
        smear[widths(x) <= _TOLERANCE * np.abs(x).max(axis=1) + self._small] = 0.0
        return order if evenly else order[np.argsort(-smear[order], kind="stable")]

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        low, high = self._newton.gaps[coordinate] if self._newton else (0.0, 0.0)
        if not box[coordinate, 0] <= low < high <= box[coordinate, 1]:
            low = high = box[coordinate].mean()
        other = box.copy()
        box[coordinate, 1], other[coordinate, 0] = low, high
        return [other, box]
