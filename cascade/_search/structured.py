"""The structured search space, for a model that is one chain of stages.

A box has the ranges of the model's variables, which the sweeps narrow. Where those stall and an
atlas is affordable, it grows by the nodes of a march, and the search branches on its tears.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._chains.branching import Branching
from .._chains.march import March, can_march
from .._chains.setting import Setting
from .._chains.sweeps import Sweeps
from .._kernels.interval import Floats, Indices
from ..results import Stats
from .highs import LinearPruning
from .space import FINEST, Space, middle_cut

_NARROW = 1e-3
_MOST_IN_AN_ATLAS = 3  # with more components, it is a last resort
_HOPELESS = 6.0  # sweeps that stall at this width gain little from cuts


class StructuredSpace(Space):
    name = "structured"

    def __init__(self, setting: Setting, check: Callable[[], None]) -> None:
        self.system, self._size = setting.system, setting.system.size
        self._setting: Setting | None = setting
        self._check = check
        self._sweeps, self._branching = Sweeps(setting, check), Branching(setting)
        self._is_few = setting.chain.components <= _MOST_IN_AN_ATLAS
        self._wants_march = self._is_few or not self._sweeps.is_ideal
        self._march: March | None = None
        self._pruning: LinearPruning | None = None
        self._rest = self._pause = 0
        self.cheap, self.linear = [self._narrow], self._prune

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the arrays, and nothing of SymPy."""
        self._marching()
        return self.__dict__ | {"_setting": None, "_check": None}

    def _marching(self) -> March | None:
        if self._march is None and self._wants_march and self._setting:
            self._wants_march = can_march(self._setting)
            if self._wants_march:
                self._march = march = March(self._setting, self._check)
                self._pruning = LinearPruning(march.tape, march.work)
        return self._march

    def _parts(self, box: Floats) -> tuple[Floats, Floats, March | None]:
        is_marched = len(box) > self._size
        return box[: self._size], box[self._size :], self._marching() if is_marched else None

    def _narrow(self, box: Floats) -> bool:
        ranges, nodes, march = self._parts(box)
        self._sweeps.is_covering = march is None and not self._is_few
        if march is None:
            return self._sweeps(ranges)
        if not (march.is_defined() and march(nodes) and march.read_out(nodes, ranges)):
            return False
        if self._rest > 0:
            self._rest -= 1
            return self._sweeps.propagate(ranges)
        # The sweeps rest ever longer while they gain nothing.
        before = np.diff(nodes[: march.tape.variables]) + 1e-300
        is_left = self._sweeps(ranges, 3) and march.take_in(nodes, ranges)
        after = np.diff(nodes[: march.tape.variables]) + 1e-300
        has_gained = not is_left or (after / before)[: march.tears].prod() < 0.5
        self._rest = self._pause = 0 if has_gained else 2 * self._pause + 1
        return is_left

    def _prune(self, box: Floats, coordinates: Indices, stats: Stats) -> bool:
        _, nodes, march = self._parts(box)
        return not (march and self._pruning) or self._pruning(
            nodes, coordinates - self._size, stats
        )

    def whole(self) -> Floats | None:
        return self.system.domain.copy()

    def variables(self, box: Floats) -> Floats | None:
        return box[: self._size]

    def locate(self, box: Floats) -> dict[str, Any]:
        _, nodes, march = self._parts(box)
        return {"tears": nodes[: march.tape.variables].tolist()} if march else {}

    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        if "tears" not in place:
            return variables
        self._wants_march = True
        march = self._marching()
        if march is None or len(place["tears"]) != march.tape.variables:
            return variables  # they hold all solutions of the box, if less tightly
        box = np.vstack([variables, march.whole])
        box[self._size : self._size + march.tape.variables] = place["tears"]
        return box

    def is_narrow(self, box: Floats) -> bool:
        _, nodes, march = self._parts(box)
        if march is None:
            return self._sweeps.width < _NARROW
        return bool(np.diff(nodes[: march.tears]).max() < _NARROW)

    def rank(self, box: Floats, evenly: bool) -> Indices:
        ranges, nodes, march = self._parts(box)
        if march is None:
            return self._branching.rank(ranges, FINEST)
        return self._size + march.rank(nodes, evenly, FINEST)

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        if len(box) > self._size:
            return super().split(box, coordinate)
        if self._sweeps.is_gaining:
            return [box]
        if (self._is_few or self._sweeps.width > _HOPELESS) and (march := self._marching()):
            grown = np.vstack([box, march.whole])
            return [grown] if march.take_in(grown[self._size :], box) else []
        other = box.copy()
        box[coordinate, 1] = other[coordinate, 0] = self._branching.cut(box, coordinate)
        return [other, box]

    def split_point(self, low: float, high: float) -> float:
        return middle_cut(low, high, 4.0, 16.0)
