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
    def __call__(self, box: Floats) -> bool:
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
