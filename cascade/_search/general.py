"""The general search space: the box of all of a model's variables."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._boxes import widths
from .._compile.blocks import block_numbers
from .._compile.quotients import divided_out
from .._compile.system import System
from .._kernels import operations as ops
from .._kernels.boxes import is_narrow, relative_widths
from .._kernels.contract import Step, new_workspace
from .._kernels.interval import Floats, Indices
from ..errors import BoundsError
from .cases import Cases
from .contractors import PROPAGATION, ROUND, Blame, Cheap, Contractor, Dividing
from .highs import LinearPruning
from .space import FINEST, Space, middle_cut
from .sparse import Sparse, is_sparse, trace_cut

_NARROW = 1e-6
_FINEST_AT_ZERO = 1e-50  # relative to the domain, or to 1 if that is smaller
_FINEST_OF_ALL = 1e-302  # each operation adds 1e-308 for underflow, so finer cuts gain nothing
_WORTH_PIVOTING = 3000  # entries in the tableau of a sparse system
_ROUNDS = 12, 0.55  # at most so many, while one leaves less than this of the volume
_WIDE = 8.0  # the ratio of a range's ends from which a cut in the exponents does better
_BEFORE_BLOCKS = 64  # splits; a shorter search would not repay looking for blocks
_SETTLED = 1e-2  # of the widest range; a narrower block lets the next have its turn


def _weights(system: System) -> Floats:
    """A cut in a variable that is in twice as many equations as most counts for that much more."""
    uses = np.bincount(system.pattern.column, minlength=system.size)
    shares = uses / max(np.sort(uses)[len(uses) // 2], 1) if system.size else uses
    return np.where(shares >= 2.0, shares, 1.0)


class GeneralSpace(Space):
    name = "general"

    def __init__(
        self, system: System, extra: Sequence[Contractor] = (), steps: Sequence[Step] = ROUND
    ) -> None:
        self.system, self._size = system, system.size
        tape = system.tape
        self._work = work = new_workspace(tape)
        self._propagate = Cheap(tape, work, PROPAGATION, 20, 0.8)
        self._relax = Cheap(tape, work, steps, *_ROUNDS)
        self._sparse: Sparse | None = None
        self.cheap = [*extra, self._relax]
        if is_banded := is_sparse(tape):
            self.cheap[-1] = self._narrow_sparse
            if len(tape.rows) * tape.symbols > _WORTH_PIVOTING:
                self._relax = self._linearise()
        elif divided := divided_out(tape):
            sharp = Cheap(divided.tape, work, steps, *_ROUNDS)
            traces = Cheap(tape, work, PROPAGATION, 1, 0.0)  # it keeps their digits
            self.cheap[-1] = Dividing(divided, sharp, traces, self._relax)
        if (tape.op == ops.SIGN).any():
            self.cheap.insert(-1, Cases(tape, self._propagate))
        has_pivots = Step.PUSH_BOUNDS in steps and len(work.tableau.basic) > 0
        self.linear = LinearPruning(tape, work, may_rest=has_pivots or is_banded)
        self._blame, self._weights = Blame(tape, work), _weights(system)
        self._relative = np.zeros(self._size)
        self._extent = widths(system.domain)
        self._floor = np.maximum(_FINEST_AT_ZERO * np.minimum(self._extent, 1.0), _FINEST_OF_ALL)
        self._small = 1e-3 * _NARROW * np.minimum(self._extent, 1.0)
        self._ranked = 0

    def _linearise(self) -> Cheap:
        """Only what the choice of a cut and HiGHS need, where others combine the rows."""
        return Cheap(self.system.tape, self._work, (*PROPAGATION, Step.AFFINE), 1, 0.0)

    def _narrow_sparse(self, box: Floats) -> bool:
        """The structure is looked for only once a box has withstood the usual steps."""
        if self._sparse is None:
            domain = self.system.box(self.system.domain)
            if not (self._propagate(box) and self._relax(box) and self._propagate(domain)):
                return False
            if self.is_narrow(box):
                return True
            self._sparse = Sparse(self.system.tape, domain, self._extent, self.is_narrow)
            if self._sparse.shoots:
                self._relax = self._linearise()
        return self._sparse(box) and self._relax(box)

    def whole(self) -> Floats | None:
        box = self.system.box(self.system.domain)
        if self.system.false_rows or not (self._propagate(box) and self._bound_tails(box)):
            return None
        self._extent = np.maximum(widths(box[: self._size]), self._floor)
        return box

    def variables(self, box: Floats) -> Floats:
        return box[: self._size]

    def locate(self, box: Floats) -> dict[str, Any]:
        return {}

    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        return self.system.box(variables)

    def is_narrow(self, box: Floats) -> bool:
        return is_narrow(box, _NARROW, self._small)

    def rank(self, box: Floats, evenly: bool) -> Indices:
        score = relative = self._relative
        relative_widths(box, self._extent, FINEST, self._floor, relative)
        if not evenly:
            score = self._blame(relative) * self._weights
            self._follow_structure(box, score)
        order = (-score).argsort()
        return order[relative[order] > 0.0]

    def _follow_structure(self, box: Floats, score: Floats) -> None:
        """Put a tear first, or else the worst variable of the first block that is still wide.

        Cuts in later blocks would be repeated for each part of an earlier one.
        """
        self._ranked += 1
        first = self._sparse.best_tear(box, self._relative) if self._sparse else None
        if first is None and self._ranked > _BEFORE_BLOCKS and self._blocks is not None:
            is_wide = self._relative >= _SETTLED * self._relative.max()
            is_due = is_wide & (self._blocks == self._blocks[is_wide].min())
            first = int(np.where(is_due, score, -1.0).argmax())
        if first is not None:
            score[first] = np.inf

    @functools.cached_property
    def _blocks(self) -> Indices | None:
        return block_numbers(self.system.pattern, self._size)

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        """Into quarters, which saves the boxes in between. A cascade's boxes cost too much for
        that, and a box that is still shrinking is not split at all."""
        if self._sparse and self._sparse.is_unfinished:
            self._sparse.is_unfinished = False
            return [box]
        halves = super().split(box, coordinate)
        if self._sparse and self._sparse.is_cascade:
            return halves
        return [quarter for half in halves for quarter in Space.split(self, half, coordinate)]

    def split_point(self, low: float, high: float) -> float:
        if self._sparse and self._sparse.is_cascade and (cut := trace_cut(low, high)):
            return cut
        return middle_cut(low, high, 1.0, _WIDE) if low < high else low

    def _bound_tails(self, box: Floats) -> bool:
        """Replace each infinite bound by one beyond which there is provably no solution."""
        unbounded = np.argwhere(np.isinf(box[: self._size])).tolist()
        while unbounded:
            left = []
            for variable, side in unbounded:
                if np.isinf(box[variable, side]) and not self._bound_tail(box, variable, side):
                    left.append([variable, side])
                elif not self._propagate(box):
                    return False
            if len(left) == len(unbounded):
                raise self._needs_bounds(left)
            unbounded = left
        return True

    def _bound_tail(self, box: Floats, variable: int, side: int) -> bool:
        for size in (1e1, 1e3, 1e6, 1e12, 1e25, 1e50, 1e100):
            cut = size if side else -size
            if box[variable, 0] < cut < box[variable, 1]:
                tail = box.copy()
                tail[variable, 1 - side] = cut
                if not self._propagate(tail):
                    box[variable, side] = cut
                    return True
        return False

    def _needs_bounds(self, sides: list[list[int]]) -> BoundsError:
        needs = [
            f"{self.system.names[variable]!r} needs a finite {('lower', 'upper')[side]} bound"
            for variable, side in sides[:8]
        ]
        return BoundsError(
            f"Solutions far from zero cannot be ruled out: {', '.join(needs)}. "
            "Give bounds in Model.variable."
        )
