"""A contractor for equations that hold on every stage alike: solve them once, coarsely."""

import heapq
import itertools
from collections.abc import Sequence

import numpy as np

from .._compile.sketch import Sketch
from .._kernels.boxes import narrow_to_cells
from .._kernels.contract import new_workspace
from .._kernels.interval import Floats
from .contractors import STEPS, Cheap

_FINEST = 0.01  # in the square root of a fraction
_MOST_STEPS = 3000


def pave(sketch: Sketch) -> Floats:
    """Boxes that cover the solutions of a sketch whose variables are mole fractions."""
    _, tape, whole = sketch.lay_out([])
    contract = Cheap(tape, new_workspace(tape), STEPS, rounds=4, enough=0.7)
    cells: list[tuple[float, int, int, Floats]] = []  # the widest is first
    steps = itertools.count()

    def keep(box: Floats) -> None:
        step = next(steps)
        if contract(box):
            spans = np.diff(np.sqrt(box[: tape.variables]))[:, 0]
            heapq.heappush(cells, (-spans.max(), step, int(spans.argmax()), box))

    keep(whole)
    for _ in range(_MOST_STEPS // 2):
        if not cells or -cells[0][0] < _FINEST:
            break
        *_, variable, box = heapq.heappop(cells)
        other = box.copy()
        box[variable, 1] = other[variable, 0] = np.sqrt(box[variable]).mean() ** 2
        keep(box)
        keep(other)
    return np.array([cell[-1][: tape.variables] for cell in cells]).reshape(-1, tape.variables, 2)


class Paving:
    """Narrows each group of variables to the cells that its ranges meet."""

    def __init__(self, cells: Floats, groups: Sequence[Sequence[int]]) -> None:
        self._cells, self._groups = cells, np.array(groups)
        self._hull = np.zeros(cells.shape[1:])

    def __call__(self, box: Floats) -> bool:
        return narrow_to_cells(self._cells, self._groups, box, self._hull)
