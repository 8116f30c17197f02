"""Whether a root of the square system is a solution of the model."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from .._boxes import middle, overlap, widths
from .._compile.constants import enclosure
from .._compile.definition import Kind
from .._compile.system import System
from .._kernels import operations as ops
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.interval import Floats, Indices
from ..guide import Guide
from ..solution import Solution
from .exact import constraints_at_roundest
from .function import Function

_PROPAGATION = np.array([Step.FORWARD, Step.BACKWARD, Step.FORWARD])


class Standing(Enum):
    INSIDE = "inside"
    ON_BOUNDARY = "on the boundary"
    UNCLEAR = "within rounding of a strict inequality, or of a constraint without variables"
    AT_A_JUMP = "within rounding of a jump"
    UNVOUCHED = "neither admitted nor refused by the model's guide"
    OUTSIDE = "outside a bound or an inequality, or refused by the guide"
    CONTRADICTED = "refuted by a redundant equation"


@dataclass
class Root:
    """A root of the square system, or a point that is taken for one if it is not `proved`."""

    box: Floats
    standing: Standing
    proved: bool = True
    is_met: bool = False  # whether a search has cleared a box that holds it
    is_vetted: bool = False  # whether the model's guide has been asked

    @property
    def is_solution(self) -> bool:
        return self.standing in (Standing.INSIDE, Standing.ON_BOUNDARY)

    @property
    def point(self) -> Floats:
        """The middle of the box, with zero for whatever may be zero."""
        lower, upper = self.box.T
        return np.where((lower <= 0.0) & (upper >= 0.0), 0.0, middle(self.box))

    def vet(self, guide: Guide, system: System) -> None:
        if self.is_solution and not self.is_vetted:
            verdicts = {True: self.standing, False: Standing.OUTSIDE, None: Standing.UNVOUCHED}
            verdict = guide.admits(self.solution(system)) if guide.has_side_condition else True
            self.standing = verdicts[verdict]
        self.is_vetted = True

    def solution(self, system: System) -> Solution:
        values = np.clip(self.point, *system.domain.T)
        bounds = system.named(self.box)
        named = {name: low for name, (low, _) in bounds.items()}
        named.update(zip(system.names, values.tolist(), strict=True))
        return Solution(named, bounds, self.proved, self.standing is Standing.ON_BOUNDARY)


class Judge:
    def __init__(self, function: Function) -> None:
        self._function, self._system = function, function.system
        self._work = new_workspace(self._system.tape)
        self._is_sign = self._system.tape.op == ops.SIGN

    def standing(self, box: Floats) -> Standing:
        """Where a narrow box around a root stands against everything else the model states."""
        system, tape, kinds = self._system, self._system.tape, self._system.kinds
        if system.false_rows or not overlap(box, system.domain) or not self._function.at(box):
            return Standing.OUTSIDE
        low, high = self._function.nodes[tape.rows].T
        is_inequality = kinds > Kind.REDUNDANT
        if (high[is_inequality] < 0.0).any():
            return Standing.OUTSIDE
        if ((kinds == Kind.REDUNDANT) & ((low > 0.0) | (high < 0.0))).any():
            return Standing.CONTRADICTED
        nodes = system.box(np.clip(box, system.domain[:, :1], system.domain[:, 1:]))
        if not contract(tape, nodes, self._work, _PROPAGATION, 3, 0.9):
            return Standing.OUTSIDE
        at_jump = self._standing_at_jump(box, is_inequality & (low < 0.0))
        if at_jump is not None:
            return at_jump
        if system.open_rows:
            return Standing.UNCLEAR
        doubtful = np.flatnonzero((kinds == Kind.ABOVE_ZERO) & (low <= 0.0))
        if len(doubtful):
            exact = constraints_at_roundest(tape, box)
            is_the_root = all(value == 0 for value in exact[: system.size])
            if (high[doubtful] <= 0.0).any() or (is_the_root and 0 in [exact[k] for k in doubtful]):
                return Standing.OUTSIDE
            return Standing.UNCLEAR
        has_variables = np.diff(tape.first)[tape.rows] > 0
        touches = (box[:, 0] <= system.domain[:, 0]) | (box[:, 1] >= system.domain[:, 1])
        on_edge = touches.any() or (is_inequality & has_variables & (low <= 0.0)).any()
        return Standing.ON_BOUNDARY if on_edge else Standing.INSIDE

    def _standing_at_jump(self, box: Floats, may_fail: Indices) -> Standing | None:
        """Across a jump, a range that holds zero shows nothing, so only exact values count.

        None if no jump stands in the way. `may_fail` marks the inequalities that are in doubt.
        """
        system, function = self._system, self._function
        jumps = self._is_sign & (widths(function.nodes) > 0.0)
        if not jumps.any():
            return None
        inequalities = np.flatnonzero(may_fail & system.rows_using(jumps))
        if len(inequalities) == 0 and function.jacobian() is not None:
            return None
        exact = constraints_at_roundest(system.tape, box)
        if any(value != 0 for value in exact[: system.size]):
            return Standing.AT_A_JUMP
        margins = [enclosure(exact[row]) for row in inequalities]
        if all(0.0 <= low <= high for low, high in margins):
            return None
        is_broken = any(low <= high < 0.0 for low, high in margins)
        return Standing.OUTSIDE if is_broken else Standing.AT_A_JUMP
