"""The general search space: the box of all of a model's variables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._compile.system import System
from .._kernels.blame import assign_blame
from .._kernels.contract import Step, new_workspace
from .._kernels.interval import Floats, Indices
from .._local.function import widths
from ..errors import BoundsError
from .contractors import Cheap
from .highs import LinearPruning
from .space import FINEST, Space, middle_cut

_NARROW = 1e-6
_FINEST_AT_ZERO = 1e-50  # relative to the domain, or to 1 if that is smaller
_PROPAGATION = (Step.FORWARD, Step.BACKWARD)
STEPS = (Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD)
TUNE = dict(rounds=12, enough=0.5, a=1.0, b=0.1, p=0.25)


class GeneralSpace(Space):
    name = "general"

    def __init__(self, system: System, steps: Sequence[Step] | None = None) -> None:
        self.system, self._size, self._steps = system, system.size, steps or STEPS
        tape = system.tape
        self._work = work = new_workspace(tape)
        self._propagate = Cheap(tape, work, _PROPAGATION, 20, 0.8)
        self.cheap = [Cheap(tape, work, self._steps, TUNE["rounds"], TUNE["enough"])]
        self.linear = LinearPruning(tape, work)
        self._importance, self._blame = np.zeros(len(tape.op)), np.zeros((self._size, 3))
        self._extent = widths(system.domain)
        self._floor = _FINEST_AT_ZERO * np.minimum(self._extent, 1.0)
        self._small = 1e-3 * np.minimum(self._extent, 1.0)

    def whole(self) -> Floats | None:
        box = self.system.box(self.system.domain)
        if not (self._propagate(box) and self._bound_tails(box)):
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
        low, high = box[: self._size].T
        return bool((high - low <= _NARROW * (np.abs(high) + self._small)).all())

    def rank(self, box: Floats, evenly: bool) -> Indices:
        ranges = box[: self._size]
        width, size = widths(ranges), np.abs(ranges).max(axis=1)
        score = width / np.minimum(self._extent, np.maximum(size, 1.0) * 2)
        if not evenly:
            assign_blame(self.system.tape, self._work.forms, self._importance, self._blame)
            errors, spans, unbounded = self._blame.T
            score = (TUNE["a"] * errors + TUNE["b"] * spans + 1e-3 * score + unbounded * score) * score ** TUNE["p"]
        order = np.argsort(-score)
        return order[(width > FINEST * size + self._floor)[order]]

    def split_point(self, low: float, high: float) -> float:
        return middle_cut(low, high, 1.0, 1e6)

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
