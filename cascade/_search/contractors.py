"""The interface of a contractor, and the compiled ones."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from .._compile.quotients import Divided
from .._kernels.blame import assign_blame
from .._kernels.contract import Step, Workspace, contract
from .._kernels.interval import Floats
from .._kernels.shortcut import Shortcut
from .._kernels.tape import Tape

PROPAGATION = (Step.FORWARD, Step.BACKWARD)
ROUND = (*PROPAGATION, Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS)
STEPS = (*ROUND, Step.BACKWARD)  # where another round follows, the last step is needless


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
        self._shortcut = Shortcut()

    def __call__(self, box: Floats) -> bool:
        return bool(self._shortcut(contract, box, self._tape, box, self._work, *self._schedule))


class Dividing:
    """The steps on a tape whose quotients are divided out, as long as their ranges are far wider
    than what that loses to rounding. After that, `plain` runs on the tape as it was."""

    def __init__(self, divided: Divided, sharp: Cheap, propagate: Cheap, plain: Cheap) -> None:
        self._nodes, self._sharp, self._propagate, self._plain = (
            divided.nodes,
            sharp,
            propagate,
            plain,
        )
        self._least = 1e-10 * float(np.abs(divided.tape.constant[divided.nodes]).max())

    def __call__(self, box: Floats) -> bool:
        ranges, least = box.take(self._nodes, 0).tolist(), self._least
        if not self._are_wide(ranges):
            return self._plain(box)
        has_trace = any(low < 1e3 * least and -high < 1e3 * least for low, high in ranges)
        if (has_trace and not self._propagate(box)) or not self._sharp(box):
            return False
        return self._are_wide(box.take(self._nodes, 0).tolist()) or self._plain(box)

    def _are_wide(self, ranges: list[list[float]]) -> bool:
        return min([high - low for low, high in ranges]) > self._least


class Blame:
    """Scores the variables by the errors that they cause in the forms that `work` holds."""

    def __init__(self, tape: Tape, work: Workspace) -> None:
        self._tape, self._forms, self._shortcut = tape, work.forms, Shortcut()
        self._scratch, self._score = np.zeros(len(tape.op)), np.zeros(tape.variables)

    def __call__(self, relative: Floats) -> Floats:
        """`relative` has their widths as shares of their scales. The next call reuses the array."""
        arguments = self._tape, self._forms, relative, self._scratch, self._score
        self._shortcut(assign_blame, relative, *arguments)
        return self._score


class Rest:
    """Says when to skip a step: ever longer, once it has failed `patience` times in a row."""

    def __init__(self, patience: int = 0, growth: int = 2) -> None:
        self._patience, self._growth = patience, growth
        self._left = self._failures = 0

    def skips(self) -> bool:
        self._left -= 1
        return self._left >= 0

    def note(self, has_gained: bool) -> None:
        self._failures = 0 if has_gained else self._failures + 1
        self._left = self._growth ** max(self._failures - self._patience, 0) - 1


class Resting:
    """A contractor on the variables alone, which rests ever longer while it gains nothing."""

    def __init__(self, contractor: Contractor, size: int) -> None:
        self._contractor, self._size, self._rest = contractor, size, Rest()

    def __call__(self, box: Floats) -> bool:
        if self._rest.skips():
            return True
        ranges = box[: self._size]
        before = np.diff(ranges) + 1e-300
        is_left = self._contractor(ranges)
        self._rest.note(not is_left or bool(np.nanprod(np.diff(ranges) / before) < 0.5))
        return is_left
