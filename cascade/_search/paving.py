"""A contractor for equations that hold on every stage alike: solve them once, coarsely."""

import heapq
from collections.abc import Sequence
from typing import Self

import numpy as np
import sympy

from .._compile.definition import Kind
from .._compile.sketch import Sketch
from .._compile.system import System
from .._kernels.boxes import narrow_to_cells
from .._kernels.contract import new_workspace
from .._kernels.interval import Floats
from ..structure import Repeated
from .contractors import STEPS, Cheap

_FINEST = 0.01  # in the square root of a fraction
_CUTS_PER_CALL, _MOST_CUTS = 200, 20_000


class Paving:
    """Narrows each group of variables to the cells that its ranges meet.

    The cells cover the solutions of a sketch whose variables are mole fractions. Each call
    refines them a little, so a search can stop at any time.
    """

    def __init__(self, sketch: Sketch, groups: Sequence[Sequence[int]]) -> None:
        _, tape, whole = sketch.lay_out([])
        self._contract = Cheap(tape, new_workspace(tape), STEPS, rounds=4, enough=0.7)
        self._size, self._groups = tape.variables, np.array(groups)
        self._heap: list[tuple[float, int, int, Floats]] = []  # the widest cell is first
        self._tried = 0
        self._keep(whole)
        self._cells, self._hull = whole[None, : self._size].copy(), np.zeros((self._size, 2))

    @classmethod
    def of(cls, pattern: Repeated, system: System) -> list[Self]:
        """One for the groups in which no variable is fixed, if there are several."""
        column = {sympy.Symbol(name): k for k, name in enumerate(system.names)}
        free = [
            [column[f] for f in group] for group in pattern.groups if column.keys() >= set(group)
        ]
        sketch = Sketch(system.definition.parameters)
        for fraction in pattern.groups[0]:
            sketch.let(sketch.variable(0.0, 1.0), fraction)
        for expression in pattern.zero:
            sketch.require(expression)
        for expression in pattern.at_least_zero:
            sketch.require(expression, Kind.AT_LEAST_ZERO)
        return [cls(sketch, free)] if len(free) > 1 else []

    def __call__(self, box: Floats) -> bool:
        if self._is_coarse():
            for _ in range(_CUTS_PER_CALL):
                if self._is_coarse():
                    self._cut_widest()
            ranges = [cell[: self._size] for *_, cell in self._heap]
            self._cells = np.array(ranges).reshape(-1, self._size, 2)
        return narrow_to_cells(self._cells, self._groups, box, self._hull)

    def _is_coarse(self) -> bool:
        return bool(self._heap) and -self._heap[0][0] > _FINEST and self._tried < 2 * _MOST_CUTS

    def _cut_widest(self) -> None:
        *_, variable, cell = heapq.heappop(self._heap)
        other = cell.copy()
        cell[variable, 1] = other[variable, 0] = np.sqrt(cell[variable]).mean() ** 2
        self._keep(cell)
        self._keep(other)

    def _keep(self, cell: Floats) -> None:
        self._tried += 1
        if self._contract(cell):
            low, high = np.sqrt(cell[: self._size].T)
            variable = int((high - low).argmax())
            heapq.heappush(
                self._heap, (low[variable] - high[variable], self._tried, variable, cell)
            )
