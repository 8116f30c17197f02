"""The interface of a contractor, and the compiled ones."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from .._kernels.contract import Step, Workspace, contract
from .._kernels.interval import Floats
from .._kernels.tape import Tape

PROPAGATION = (Step.FORWARD, Step.BACKWARD)
STEPS = (*PROPAGATION, Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.BACKWARD)


class Contractor(Protocol):
    def __call__(self, box: Floats, /) -> bool:
        """Narrow the box in place, keeping every solution. False if there is none."""


class Cheap:
    """Compiled steps, repeated while a round leaves less than `enough` of the volume."""

    def __init__(
        self, tape: Tape, work: Workspace, steps: Sequence[Step], rounds: int, enough: float
    ) -> None:
        self._tape, self._work = tape, work
        self._schedule = np.array(steps, np.int64), rounds, enough

    def __call__(self, box: Floats) -> bool:
        return contract(self._tape, box, self._work, *self._schedule)


class Resting:
    """A contractor on the variables alone, which rests ever longer while it gains nothing."""

    def __init__(self, contractor: Contractor, size: int) -> None:
        self._contractor, self._size, self._rest, self._pause = contractor, size, 0, 0

    def __call__(self, box: Floats) -> bool:
        if self._rest:
            self._rest -= 1
            return True
        ranges = box[: self._size]
        before = np.diff(ranges) + 1e-300
        is_left = self._contractor(ranges)
        has_gained = not is_left or np.nanprod(np.diff(ranges) / before) < 0.5
        self._rest = self._pause = 0 if has_gained else 2 * self._pause + 1
        return is_left
