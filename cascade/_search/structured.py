"""The structured search space, for a model of chains of stages.

A box has the ranges of the model's variables and of the net flows beside couplings, the number of
the part at work, and the nodes of that part's march if it has begun one. A part hands a box on once
its own variables are settled in it, so the costs of parts add.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._chains.parts import Plant
from .._kernels.interval import ENTIRE, Floats, Indices
from ..results import Stats
from .part import PartSearch
from .space import Space, middle_cut


class StructuredSpace(Space):
    name = "structured"

    def __init__(self, plant: Plant, check: Callable[[], None]) -> None:
        plant.couple()
        self.system, self._size = plant.system, len(plant.places)
        self._zero = plant.numbers(plant.zero)
        self._parts = [PartSearch(part, check) for part in plant.parts()]
        self.cheap, self.linear = [self._narrow], self._prune

    def _open(self, box: Floats) -> tuple[PartSearch, Floats, Floats]:
        """The part at work, the ranges, and the nodes."""
        return self._parts[int(box[self._size, 0])], box[: self._size], box[self._size + 1 :]

    def _box(self, ranges: Floats, part: float, nodes: Floats | None = None) -> Floats:
        return np.vstack([ranges, [part, part], *([] if nodes is None else [nodes])])

    def _narrow(self, box: Floats) -> bool:
        part, ranges, nodes = self._open(box)
        return part.narrow(ranges, nodes)

    def _prune(self, box: Floats, coordinates: Indices, stats: Stats) -> bool:
        part, _, nodes = self._open(box)
        return part.prune(nodes, coordinates - self._size - 1, stats)

    def _is_last(self, box: Floats) -> bool:
        return bool(box[self._size, 0] == len(self._parts) - 1)

    def whole(self) -> Floats | None:
        ranges = self._with_nets(self.system.domain, {})
        if (ranges[self._zero, 0] > 0.0).any():
            return None
        ranges[self._zero] = 0.0
        return self._box(ranges, 0)

    def variables(self, box: Floats) -> Floats | None:
        return box[: self.system.size]

    def _with_nets(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        nets, saved = np.tile(ENTIRE, (self._size - len(variables), 1)), place.get("nets", [])
        return np.vstack([variables, saved if 0 < len(saved) == len(nets) else nets])

    def locate(self, box: Floats) -> dict[str, Any]:
        part, _, nodes = self._open(box)
        number = int(box[self._size, 0])
        others = {"part": number, "nets": box[self.system.size : self._size].tolist()}
        return part.locate(nodes) | {key: value for key, value in others.items() if value}

    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        number = min(place.get("part", 0), len(self._parts) - 1)
        return self._box(
            self._with_nets(variables, place), number, self._parts[number].reopen(place)
        )

    def is_narrow(self, box: Floats) -> bool:
        part, ranges, nodes = self._open(box)
        return self._is_last(box) and part.is_narrow(ranges, nodes)

    def rank(self, box: Floats, evenly: bool) -> Indices:
        part, ranges, nodes = self._open(box)
        ranking = part.rank(ranges, nodes, evenly)
        if not self._is_last(box) and (not len(ranking) or part.is_settled(ranges, nodes)):
            return np.array([self._size])
        return ranking + (ranking >= self._size)

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        (part, ranges, nodes), number = self._open(box), box[self._size, 0]
        if coordinate == self._size:
            return [self._box(ranges, number + 1)]
        if coordinate > self._size:
            return super().split(box, coordinate)
        if not len(nodes) and not part.is_switch(coordinate):
            if part.is_gaining:
                return [box]
            if (march := part.march_now()) is not None:
                grown = self._box(ranges, number, march.whole)
                return [grown] if march.take_in(grown[self._size + 1 :], ranges) else []
        other = box.copy()
        box[coordinate, 1] = other[coordinate, 0] = part.cut(ranges, coordinate)
        return [other, box]

    def split_point(self, low: float, high: float) -> float:
        return middle_cut(low, high, 4.0, 16.0)
