"""Covers of the equilibria of a law that gives no phase outright, as an equation of state does.

A cover is a list of cells, each contracted by the law. On each, ln K and the departures are
enclosed by lines in the coldness, so a lookup needs no further arithmetic on the law.
"""

from collections.abc import Callable

import numpy as np

from .._kernels.cover import gather, new_cells
from .._kernels.interval import Floats
from .arrays import met
from .surveyor import Surveyor

_TOLERATED = 0.45  # the error of a cell, as a share of the width of the result
_MOST_AT_ONCE = 100


class Cover:
    """Of the equilibria in `root`, with up to `most` cells beyond its seeds. Those come from a
    `parent` that holds the root, if there is one. It is refined where it is used."""

    def __init__(
        self,
        surveyor: Surveyor,
        root: Floats,
        weights: Floats,
        most: int,
        check: Callable[[], None],
        parent: "Cover | None" = None,
    ) -> None:
        self._surveyor, self.root, self._mixes = surveyor, root.copy(), surveyor.mixes(weights)
        whole = np.vstack([root, surveyor.whole[len(root) :]])
        seeds = surveyor.seeds(whole, check) if parent is None else parent._within(whole)
        self._used, self._free = len(seeds), list[int]()
        self._cells = new_cells(most + len(seeds), len(whole), len(self._mixes))
        self._cells.ranges[: len(seeds)] = seeds
        self._cuts = np.empty(most + len(seeds), np.int64)
        for cell in range(len(seeds)):
            check()
            self._survey(cell)

    def _within(self, whole: Floats) -> Floats:
        """What its cells have in a smaller root."""
        cells, region = self._cells, whole[: len(self.root)].copy()
        count = gather(cells, self._used, region, self._surveyor.T, np.empty_like(cells.lines[0]))
        boxes = met(cells.ranges[cells.met[:count]], whole)
        return boxes[(boxes[..., 0] <= boxes[..., 1]).all(axis=1)]

    def _survey(self, cell: int) -> None:
        self._cuts[cell] = self._surveyor.survey(self._cells, cell, self._mixes)
        self._free += [cell] * bool(self._cells.error[cell] < 0.0)

    def _cut(self, cell: int) -> None:
        cells, variable = self._cells, self._cuts[cell]
        other = self._free.pop() if self._free else self._used
        self._used = max(self._used, other + 1)
        for table in (
            cells.ranges,
            cells.scales,
            cells.lines,
            cells.weights,
            cells.error,
            self._cuts,
        ):
            table[other] = table[cell]
        middle = self._surveyor.middle(cells.ranges[cell], variable)
        cells.ranges[cell, variable, 1] = cells.ranges[other, variable, 0] = middle
        self._survey(cell)
        self._survey(other)

    def look_up(
        self, region: Floats, lines: Floats, floor: float, check: Callable[[], None]
    ) -> bool:
        """Narrow a region within the root, and write its lines. False if it has no equilibrium.

        It cuts no cell with an error below `floor`.
        """
        cells, surveyor = self._cells, self._surveyor
        while count := gather(cells, self._used, region, surveyor.T, lines):
            check()
            own = cells.met[:count]
            errors = np.where(self._cuts[own] >= 0, cells.error[own], 0.0)
            wanted = _TOLERATED * surveyor.spread(region, lines)
            tolerance = max(floor, wanted, 0.5 * min(errors.max(), 10.0))
            room = min(len(cells.error) - self._used + len(self._free), _MOST_AT_ONCE)
            worst = own[np.argsort(-errors)[: min(np.count_nonzero(errors > tolerance), room)]]
            if not len(worst):
                return True
            for cell in worst.tolist():
                self._cut(cell)
        return False
