"""A contractor for the trays of one law, by covers of their equilibria.

One cover holds all. As the trays narrow, neighbours get smaller covers together. Each starts from
the cells of the last, in which the arithmetic then overestimates less.
"""

import collections
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._kernels.interval import Floats
from .._local.newton import never_stop
from ..enclosures import enclose
from ..structure import Law, Tray
from .covers import Cover
from .setting import Signed, numbers_of
from .surveyor import NO_EXTRAS, Extras, Surveyor

_WHOLE_CELLS, _WHOLE_FLOOR = 4000, 0.01
_LIQUID_CELLS, _LIQUID_FLOOR = 40_000, 0.01
_WIDE_CELLS, _SMALL_CELLS, _FEW_CELLS, _MOST_COVERS = 1500, 60, 8, 400
_NEWTON_STEPS, _STILL_WIDE, _WITHIN_NEWTON, _SETTLED = 4, 0.05, 2e-3, 1e-10
_SHRUNK, _PADDED = 0.6, 1.3  # sizes beside a tray's: of a cover that is too large, and of a new one


class Sites:
    """`lines` has, by tray, those of `Surveyor.mixes` after the last call.

    Unless it `needs_lines`, it leaves narrow ranges of two liquids to the model's own equations.
    """

    def __init__(
        self,
        law: Law,
        trays: Sequence[Tray],
        plant: Signed,
        check: Callable[[], None],
        needs_lines: bool = False,
        extras: Extras = NO_EXTRAS,
    ) -> None:
        system, values, column = plant.system, numbers_of(plant.system), plant.column
        rows = [[*t.x, t.T, *(t.ideal or t.y), *t.inner, t.pressure] for t in trays]
        self._places = np.array([[column.get(quantity, -1) for quantity in row] for row in rows])
        self._regions = regions = system.domain[self._places]
        others = [quantity for row in rows for quantity in row if quantity not in column]
        used = {s.name for quantity in others for s in quantity.free_symbols if s in column}
        bounds = {name: system.definition.bounds[name] for name in used}
        regions[self._places < 0] = enclose(others, bounds, values)
        root, count = _hull(regions), len(law.x)
        is_positive = all(set(tray.x) <= plant.positive for tray in trays)
        self._surveyor = Surveyor(law, system, root, is_positive, extras)
        self._root = root.clip(*self._surveyor.whole[: len(root)].T[:, :, None])
        self._check, self._needs_lines = check, needs_lines
        self._whole: Cover | None = None
        self.is_refining = True  # or else it only reads the covers that it has
        self._covers: collections.deque[Cover] = collections.deque(maxlen=_MOST_COVERS)
        self._last: list[Cover | None] = [None] * len(trays)
        is_fraction = (self._surveyor.whole[: len(root)] == (0.0, 1.0)).all(axis=1)
        self._scale = is_fraction / is_fraction.sum()
        self._scale[[count, -1]] = 6.0 / root[count].sum(), 1.0 / root[-1, 1]
        self.lines = np.zeros((len(trays), self._surveyor.outputs, 5))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_check": never_stop}

    def of_pure(self, component: int) -> Floats | None:
        """The lines of one component by itself at the mean pressure, if it boils."""
        region, count, lines = self._root.copy(), self._surveyor.T, self.lines[0].copy()
        weights = np.eye(count)[component]
        region[:count] = region[count + 1 : 2 * count + 1] = weights[:, None]
        region[-1] = region[-1].mean()
        cover = Cover(self._surveyor, region, weights, _WIDE_CELLS, self._check)
        return lines if cover.look_up(region, lines, _WHOLE_FLOOR, self._check) else None

    def _size(self, region: Floats) -> Any:
        return (region[..., 1] - region[..., 0]) @ self._scale

    def __call__(self, ranges: Floats) -> bool:
        regions, is_variable = self._regions.copy(), self._places >= 0
        regions[is_variable] = ranges[self._places[is_variable]]
        regions.clip(self._root[:, :1], self._root[:, 1:], out=regions)
        if not all(map(self._surveyor.tighten, regions)):
            return False
        for k, places in enumerate(self._places):
            if not self._narrow(k, regions):
                return False
            own, found = places[is_variable[k]], regions[k, is_variable[k]]
            ranges[own, 0] = np.maximum(ranges[own, 0], found[:, 0])
            ranges[own, 1] = np.minimum(ranges[own, 1], found[:, 1])
        return bool((ranges[:, 0] <= ranges[:, 1]).all())

    def _narrow(self, k: int, regions: Floats) -> bool:
        region, lines, cover = regions[k], self.lines[k], self._smallest(k, regions[k])
        size = self._size(region)
        if self._surveyor.is_of_liquids:
            if size > 0.1 * _LIQUID_FLOOR and not self._whole_cover().look_up(
                region, lines, _LIQUID_FLOOR, self._check
            ):
                return False
            if (size := self._size(region)) > _LIQUID_FLOOR or not self._needs_lines:
                return True
        elif self._last[k] is None and cover is None:
            self._last[k] = self._whole_cover()
            return self._whole_cover().look_up(region, lines, _WHOLE_FLOOR, self._check)
        else:
            cover = cover or self._whole_cover()
            if not self.is_refining:
                return cover.look_up(region, lines, np.inf, self._check)
        if cover is None or size < _SHRUNK * self._size(cover.root):
            cover = self._new_cover(regions[k:], cover)
        self._last[k] = cover
        floor = _WHOLE_FLOOR if cover is self._whole else 1e-12
        return cover.look_up(region, lines, floor, self._check)

    def _whole_cover(self) -> Cover:
        if self._whole is None:
            most = _LIQUID_CELLS if self._surveyor.is_of_liquids else _WHOLE_CELLS
            self._whole = Cover(
                self._surveyor, self._root, np.ones(self._surveyor.T), most, self._check
            )
        return self._whole

    def _smallest(self, k: int, region: Floats) -> Cover | None:
        """Among the small covers that hold a region."""
        last = self._last[k]
        if (
            last
            and _holds(last.root, region)
            and self._size(region) >= _SHRUNK * self._size(last.root)
        ):
            return last
        roots = np.array([cover.root for cover in self._covers]).reshape(-1, *region.shape)
        sizes = np.where(_holds(roots, region), self._size(roots), np.inf)
        return self._covers[int(sizes.argmin())] if np.isfinite(sizes).any() else None

    def _new_cover(self, regions: Floats, parent: Cover | None) -> Cover:
        """For the first of these regions, and for as many of the next as hardly enlarge it."""
        hulls = np.stack(
            [np.minimum.accumulate(regions[..., 0]), np.maximum.accumulate(regions[..., 1])],
            axis=-1,
        )
        sizes, surveyor = self._size(hulls), self._surveyor
        is_near, most = sizes <= _PADDED * sizes[0], _SMALL_CELLS if sizes[0] < 0.3 else _WIDE_CELLS
        if surveyor.is_of_liquids:
            most, parent = _FEW_CELLS, None
        elif parent:
            is_near &= _holds(parent.root, hulls)
        root = hulls[np.count_nonzero(is_near) - 1]
        weights = root[: surveyor.T].sum(axis=1)
        self._covers.append(Cover(surveyor, root, weights, most, self._check, parent))
        return self._covers[-1]


class NarrowSites(Sites):
    """For trays that are narrow but for the law's own unknowns. Newton's steps give those, or a
    cover does where they are too wide for that."""

    def __init__(
        self, law: Law, trays: Sequence[Tray], plant: Signed, check: Callable[[], None]
    ) -> None:
        super().__init__(law, trays, plant, check)
        self._surveyor.is_of_liquids = bool(law.liquids)  # its cuts go by their widths

    def _narrow(self, k: int, regions: Floats) -> bool:
        region, surveyor = regions[k], self._surveyor
        if np.diff(region[: surveyor.T]).max() > _STILL_WIDE:  # a sharp split magnifies its tears
            return True
        for _ in range(_NEWTON_STEPS):
            before = self._size(region)
            if not surveyor.contract(region):
                return False
            if not _SETTLED < self._size(region) < _SHRUNK * before:
                break
        if self._size(region) < _WITHIN_NEWTON:
            return True
        cover = Cover(surveyor, region, region[: surveyor.T, 1], _SMALL_CELLS, self._check)
        return cover.look_up(region, self.lines[k], 1e-12, self._check)


def _hull(regions: Floats) -> Floats:
    return np.column_stack([regions[..., 0].min(axis=0), regions[..., 1].max(axis=0)])


def _holds(roots: Floats, regions: Floats) -> Any:
    return ((roots[..., 0] <= regions[..., 0]) & (regions[..., 1] <= roots[..., 1])).all(axis=-1)
