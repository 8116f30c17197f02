"""The structured search space: boxes of tear variables."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._compile.system import System
from .._kernels.blame import measure_movement
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.evaluate import evaluate
from .._kernels.interval import Floats, Indices
from .._kernels.jit import compile_for
from .._kernels.march import march
from .._kernels.tape import Tape
from .._local.function import widths
from .._search.highs import LinearPruning
from .._search.space import FINEST, Space, middle_cut
from ..errors import ModelError
from .equilibrium import Equilibrium

_NARROW = 1e-3
_STEPS = np.array([Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD])
_ROUNDS, _ENOUGH = 8, 0.7
_TOLERANCE = 0.01  # the error of a stage that is small enough, per unit of the tears' width
_FINE = 0.03  # below this width it falls with the square, or boxes would cluster near a fold
_FEWEST_PATCHES, _MOST_PATCHES = 24, 128


class Readout(NamedTuple):
    """A tape whose variables are the nodes of the march, and its nodes for the model's."""

    tape: Tape
    nodes: Indices


class MarchSpace(Space):
    name = "structured"

    def __init__(
        self,
        system: System,
        tape: Tape,
        whole: Floats,
        tears: int,
        stages: Indices,
        fractions: Indices,
        equilibrium: Equilibrium,
        readout: Readout,
    ) -> None:
        self.system, self._tape, self._whole, self._tears = system, tape, whole, tears
        self._stages, self._fractions = stages, fractions
        self._equilibrium, self._readout = equilibrium, readout
        self._work = new_workspace(tape, tears)
        self._read = np.zeros((len(readout.tape.op), 2))
        self._moved = np.zeros(tape.variables)
        # This lets a variable be split in the end, though it seems to move nothing.
        self._idle_weight = np.where(np.arange(tape.variables) < tears, 0.01, 0.1)
        self._marches = 0
        self.cheap = [self._march]
        self.linear = LinearPruning(tape, self._work)

    def load_kernels(self) -> None:
        for kernel, arguments in (
            (march, (self._stages, self._equilibrium.atlas(), 0, 0.0)),
            (measure_movement, (self._fractions, self._moved)),
        ):
            compile_for(kernel, self._tape, self._whole, self._work.forms, *arguments)

    def _march(self, box: Floats) -> bool:
        tape, work, atlas = self._tape, self._work, self._equilibrium.atlas()
        before = widths(box[: tape.variables]) + 1e-300
        # A finer atlas costs more to draw and saves boxes, so it pays as the search gets longer.
        self._marches += 1
        budget = min(_FEWEST_PATCHES + self._marches // 8, _MOST_PATCHES)
        for _ in range(_ROUNDS):
            *_, second, widest = sorted(before[: self._tears].tolist())
            size = min(1.0, math.sqrt(second * widest))
            tolerance = _TOLERANCE * size * min(1.0, size / _FINE)
            if not march(tape, box, work.forms, self._stages, atlas, budget, tolerance):
                return False
            if not contract(tape, box, work, _STEPS, 1, 1.0):
                return False
            after = widths(box[: tape.variables]) + 1e-300
            if (after / before).prod() > _ENOUGH or widest < 1e-7:
                break
            before = after
        return True

    def whole(self) -> Floats | None:
        # The only constants that can be undefined are logarithms of flows that are not positive.
        is_defined = (self._tape.constant[:, 0] <= self._tape.constant[:, 1]).all()
        return self._whole.copy() if is_defined else None

    def variables(self, box: Floats) -> Floats | None:
        self._read[: len(box)] = box
        domain = self.system.domain
        if not evaluate(self._readout.tape, self._read):
            return None
        low, high = self._read[self._readout.nodes].T
        low, high = np.maximum(low, domain[:, 0]), np.minimum(high, domain[:, 1])
        return np.column_stack([low, high]) if (low <= high).all() else None

    def locate(self, box: Floats) -> dict[str, Any]:
        return {"tears": box[: self._tape.variables].tolist()}

    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        if len(place.get("tears", ())) != self._tape.variables:
            raise ModelError("The result to resume has pending boxes that do not fit the model.")
        box = self._whole.copy()
        box[: self._tape.variables] = place["tears"]
        return box

    def is_narrow(self, box: Floats) -> bool:
        return bool(widths(box[: self._tears]).max() < _NARROW)

    def rank(self, box: Floats, evenly: bool) -> Indices:
        ranges = box[: self._tape.variables]
        score = width = widths(ranges)
        width[self._tears :] /= ranges[self._tears :, 1]  # flows, where the tears are logarithms
        if not evenly:
            measure_movement(self._tape, box, self._work.forms, self._fractions, self._moved)
            score = self._moved + (self._idle_weight * np.minimum(width, 1e3)) ** 2
        order = np.argsort(-score)
        size = np.append(
            np.abs(ranges[: self._tears]).max(axis=1), np.zeros(len(width) - self._tears)
        )
        return order[(width > FINEST * (1.0 + size))[order]]

    def split_point(self, low: float, high: float) -> float:
        return middle_cut(low, high, 4.0, 16.0)
