"""What a search branches on, and how its boxes are narrowed."""

from typing import Any

import numpy as np

from .._compile.system import System
from .._kernels.blame import assign_blame
from .._kernels.contract import Step, new_workspace
from .._kernels.interval import Floats, Indices
from .._local.function import widths
from ..errors import BoundsError
from .contractors import Cheap, Contractor
from .highs import LinearPruning

FINEST = 1e-11  # a range this narrow, relative to its size, is not split
_FINEST_AT_ZERO = 1e-50  # the same around zero, relative to the domain (at most 1)
_PROPAGATION = (Step.FORWARD, Step.BACKWARD)
STEPS = (Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD)
TUNE = dict(rounds=12, enough=0.5, a=1.0, b=0.1, p=0.25, geo=1e3)


class Space:
    """The general search space: the box of all of a system's variables."""

    name = "general"

    def __init__(self, system: System) -> None:
        self.system, self.size = system, system.size
        tape = system.tape
        self.work = new_workspace(tape)
        self._propagate = Cheap(tape, self.work, _PROPAGATION, 20, 0.8)
        self.cheap: list[Contractor] = [Cheap(tape, self.work, STEPS, TUNE["rounds"], TUNE["enough"])]
        self.linear = LinearPruning(tape, self.work)
        self._importance, self._blame = np.zeros(len(tape.op)), np.zeros((self.size, 3))
        self.extent = widths(system.domain)
        self._floor = _FINEST_AT_ZERO * np.minimum(self.extent, 1.0)

    def whole(self) -> Floats | None:
        """A bounded box with all solutions, or None if there are plainly none."""
        box = self.system.box(self.system.domain)
        if not (self._propagate(box) and self._bound_tails(box)):
            return None
        self.extent = np.maximum(widths(box[: self.size]), self._floor)
        return box

    def variables(self, box: Floats) -> Floats:
        """The ranges of the model's variables in a box."""
        return box[: self.size]

    def locate(self, box: Floats) -> dict[str, Any]:
        """Plain data that `reopen` needs besides the ranges of the model's variables."""
        return {}

    def reopen(self, variables: Floats, place: Any) -> Floats:
        return self.system.box(variables)

    def rank(self, box: Floats, evenly: bool) -> Indices:
        """The coordinates that can still be split, best first."""
        ranges = box[: self.size]
        width, size = widths(ranges), np.abs(ranges).max(axis=1)
        score = width / np.minimum(self.extent, np.maximum(size, 1.0) * 2)
        if not evenly:
            assign_blame(self.system.tape, self.work.forms, self._importance, self._blame)
            errors, spans, unbounded = self._blame.T
            score = (TUNE["a"] * errors + TUNE["b"] * spans + 1e-3 * score + unbounded * score) * score ** TUNE["p"]
        order = np.argsort(-score)
        return order[(width > FINEST * size + self._floor)[order]]

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        other = box.copy()
        box[coordinate, 1] = other[coordinate, 0] = split_point(*box[coordinate].tolist())
        return [other, box]

    def _bound_tails(self, box: Floats) -> bool:
        """Replace each infinite bound by one beyond which there is provably no solution."""
        unbounded = np.argwhere(np.isinf(box[: self.size])).tolist()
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


def split_point(low: float, high: float) -> float:
    """Near the middle, or in the middle of the exponents where a range spans many of them."""
    if high <= 0.0:
        return -split_point(-high, -low)
    if low < 0.0:
        if max(-low, high) > 1e6:
            return 0.0
    elif low > 0 and high > TUNE["geo"] * low or high > 1e6 * max(low, 1.0):
        return float(np.sqrt(low or 1.0) * np.sqrt(high))
    return 0.51 * low + 0.49 * high  # off centre, as roots like round numbers
