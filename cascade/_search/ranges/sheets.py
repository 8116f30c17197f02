"""One solution as it moves over a box of parameters: which tubes are its own, and its range."""

import collections
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..._boxes import joined, overlap, padded, widths
from ..._kernels.interval import Floats
from ..._limits import Check
from .plane import Plane
from .survey import Tools

_SLACK = 0.048  # of the range that has been seen, on each side
_ROUNDING = 1e-11  # relative
_FINEST = 1e-4  # of the parameters' ranges


def connected(boxes: Sequence[Floats], check: Check) -> Iterator[list[int]]:
    """The groups of boxes that hang together."""
    stack, left = np.array(boxes), np.arange(len(boxes))
    while len(left):
        group, left = [int(left[0])], left[1:]
        for member in group:
            check()
            near = left[overlap(stack[left, -1:], stack[member, -1:])]
            near = near[overlap(stack[near], stack[member])]
            group += near.tolist()
            left = np.setdiff1d(left, near, assume_unique=True)
        yield group


def hull(boxes: Sequence[Floats]) -> Floats:
    stack = np.array(boxes)
    return np.column_stack([stack[..., 0].min(axis=0), stack[..., 1].max(axis=0)])


def halved(tools: Tools, tube: Floats, check: Check) -> list[Floats]:
    check()
    left, plane = tools.flattener.narrow(tube, tools.slopes.parameters)
    if left is None or plane is None:
        return [] if left is None else [left]
    return plane.cut(left, tools.direction(left, plane), 2)


class Sheet:
    """Cuts tubes until they reach little beyond the values that the solution is seen to take."""

    def __init__(self, tools: Tools, tubes: Sequence[Floats], root: Floats) -> None:
        self._tools, self._seen, self._settled = tools, root.copy(), root.copy()
        self.waiting = collections.deque(tubes)
        system = tools.space.system
        self._floor = np.where(
            system.domain[:, 0] < 0.0, 1e-13 * tools.slopes.function.typical, 0.0
        )
        self._floor[tools.slopes.parameters] = math.inf

    def bounds(self) -> Floats:
        return hull([self._settled, *self.waiting])

    def loose(self, box: Floats) -> Floats:
        """For each variable and side, whether the box reaches too far."""
        seen = self._seen
        slack = _SLACK * widths(seen) + _ROUNDING * np.abs(seen).max(axis=1) + self._floor + 1e-270
        return np.column_stack([box[:, 0] < seen[:, 0] - slack, box[:, 1] > seen[:, 1] + slack])

    def step(self) -> None:
        """The first tube leaves the queue last, so an exception loses nothing."""
        self.waiting.extend(self._refined(self.waiting[0]))
        self.waiting.popleft()

    def _refined(self, box: Floats) -> list[Floats]:
        tools = self._tools
        if self.loose(box).any():
            left, plane = tools.flattener.narrow(box, tools.slopes.parameters)
            if left is None:
                return []
            has_gained, box = tools.ruler.size(left) < 0.7 * tools.ruler.size(box), left
            if plane is not None:
                self._look_at_corners(box, plane)
                if self.loose(box).any() and tools.ruler.share(box) > _FINEST:
                    return [box] if has_gained else plane.cut(box, tools.direction(box, plane), 2)
        self._settled = joined(self._settled, box)
        return []

    def _look_at_corners(self, box: Floats, plane: Plane) -> None:
        """Solve at those where the loose variables should be at their extremes."""
        variables, sides = np.nonzero(self.loose(box))
        wanted = np.where(plane.tilt[variables] < 0.0, -1.0, 1.0) * (2.0 * sides[:, None] - 1.0)
        for corner in np.unique(wanted, axis=0):
            start = np.clip(plane.point(corner), *box.T)
            x = self._tools.slopes.solution_near(start)
            if x is not None and overlap(padded(x[:, None], 1e-10 * np.abs(x) + self._floor), box):
                self._seen = joined(self._seen, np.clip(x, *box.T)[:, None].repeat(2, axis=1))
