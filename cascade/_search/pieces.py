"""Contractors that work on small tapes drawn from a large one."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._boxes import middle, widths
from .._compile.draft import Draft
from .._compile.tearing import Torn
from .._compile.windows import Window
from .._kernels.contract import Step, new_workspace
from .._kernels.interval import Floats, Indices
from .._kernels.tape import Tape, new_box
from .contractors import ROUND, Blame, Cheap, Contractor

_CUTS = 10  # in one core, before the hull of the parts is taken
_CHANGED = 0.2  # the mean share of its ranges that a window must lose to be visited again
_VISITS = 24  # in one turn that gains, so that a search can stop soon


def gain(before: Floats, after: Floats) -> float:
    """The shares of their widths that ranges have lost, summed. Rounding counts for nothing."""
    noise = 1e-13 * np.maximum(-before[:, 0], before[:, 1]) + 1e-300
    return float(len(noise) - ((widths(after) + noise) / (widths(before) + noise)).sum())


def worthwhile_gain(size: int) -> float:
    """What makes a step on so many ranges worth repeating. A long band may gain in one place."""
    return min(0.03 * size, 3.0)


class Shooting:
    """Follows the affine forms of the tears through all variables, so that errors can cancel."""

    def __init__(self, torn: Torn) -> None:
        self._place = torn.place
        self._whole = new_box(torn.tape, np.array([-np.inf, np.inf]))
        steps = Step.AFFINE, Step.GAUSS_JORDAN, Step.BACKWARD
        self._contract = Cheap(torn.tape, new_workspace(torn.tape), steps, 12, 0.7)

    def __call__(self, box: Floats) -> bool:
        own, ranges = self._whole.copy(), box[: len(self._place)]
        own[self._place] = ranges
        if not self._contract(own):
            return False
        ranges[:] = own[self._place]
        return True


class _Part(NamedTuple):
    size: float
    worst: int  # the variable to cut next
    box: Floats


class LocalSearch:
    """Cuts a small tape's box a few times, contracts the parts, and keeps their hull.

    Cuts in different windows then add up, where in the search they would multiply.
    """

    def __init__(self, tape: Tape, extent: Floats) -> None:
        work, self._extent = new_workspace(tape), extent
        self._contract, self._blame = Cheap(tape, work, ROUND, 3, 0.5), Blame(tape, work)

    def __call__(self, box: Floats) -> bool:
        scale = widths(box[: len(self._extent)]) + 1e-300
        parts = self._contracted([box], scale)
        for _ in range(_CUTS):
            if parts:
                parts.sort(key=lambda part: part.size)
                _, worst, low = parts.pop()
                high = low.copy()
                low[worst, 1] = high[worst, 0] = middle(low[worst, None])[0]
                parts += self._contracted([low, high], scale)
        if not parts:
            return False
        left = np.array([part.box for part in parts])
        box[:, 0], box[:, 1] = left[..., 0].min(0), left[..., 1].max(0)
        return True

    def _contracted(self, boxes: Sequence[Floats], scale: Floats) -> list[_Part]:
        left = []
        for box in filter(self._contract, boxes):
            now = widths(box[: len(scale)])
            relative = np.fmin(now / self._extent, 1.0)
            left.append(_Part((now / scale).sum(), int(self._blame(relative).argmax()), box))
        return left


class _Visited:
    """A window, and its ranges at the last visit."""

    def __init__(self, draft: Draft, window: Window, place: Indices, extent: Floats) -> None:
        self._draft, self._window, self._place, self._extent = draft, window, place, extent
        hubs = {v for row in window.rows for v in draft.support(row)} - set(window.variables)
        self._variables = np.array([*window.variables, *sorted(hubs)], np.int64)
        self._seen = np.zeros((len(self._variables), 2))

    @functools.cached_property
    def _laid_out(self) -> tuple[Contractor, Indices]:
        window = self._window
        tape, numbers = self._draft.lay_out(self._variables.tolist(), window.rows)
        if window.is_core:
            return LocalSearch(tape, self._extent[self._variables]), self._place[numbers]
        work = new_workspace(tape, branching=len(window.variables))
        return Cheap(tape, work, ROUND, 3, 0.5), self._place[numbers]

    def narrow(self, box: Floats) -> bool:
        contractor, nodes = self._laid_out
        own = box[nodes]
        is_left = contractor(own)
        box[nodes] = own
        return is_left

    def take_turn(self, box: Floats) -> bool:
        """Whether the ranges have changed enough for another visit. If so, it counts as made."""
        ranges, seen = box[self._variables], self._seen
        is_within = (seen[:, 0] <= ranges[:, 0]).all() and (ranges[:, 1] <= seen[:, 1]).all()
        if is_within and gain(seen, ranges) <= _CHANGED * len(seen):
            return False
        self._seen = ranges
        return True


class Windows:
    """Searches the windows whose ranges have changed, down the band and up again.

    `place` says where each node of the draft is in a box, and `extent` has the variables' scales.
    """

    def __init__(
        self, draft: Draft, windows: Sequence[Window], place: Indices, extent: Floats
    ) -> None:
        down = [_Visited(draft, window, place, extent) for window in windows]
        self._round, self._size, self._next = [*down, *down[-2:0:-1]], len(extent), 0

    def __call__(self, box: Floats) -> bool:
        ranges, visits = box[: self._size], 0
        before = ranges.copy()
        for _ in self._round:
            window = self._round[self._next]
            self._next = (self._next + 1) % len(self._round)
            if window.take_turn(box):
                if not window.narrow(box):
                    return False
                visits += 1
                if visits >= _VISITS and gain(before, ranges) > worthwhile_gain(self._size):
                    break
        return True
