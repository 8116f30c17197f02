"""The boxes from which an atlas or a cover starts. With two liquids, they follow the tie lines."""

import math
from collections.abc import Callable

import numpy as np

from .._compile.system import System
from .._kernels.atlas import USED, Atlas, strip_sag
from .._kernels.cells import FARTHEST
from .._kernels.interval import Floats, Indices, Interval
from ..structure import Law
from .arrays import met
from .laws import Written
from .setting import kept, numbers_of
from .tie_lines import TieLines

_GRID = 2.0**28


class Seeds:
    """`conditions` are the ranges of T, if there is one, and of the pressure. `x` has those of
    the fractions, if they are known."""

    def __init__(
        self,
        law: Law,
        written: Written,
        system: System,
        conditions: tuple[Interval | None, Interval],
        x: Floats | None = None,
    ) -> None:
        self._ties: TieLines | None = None
        if len(law.potentials) > 1 and conditions[0]:
            spans, values = (_on_grid(conditions[0]), _on_grid(conditions[1])), numbers_of(system)
            key = "tie lines", *law.liquids[0], *law.potentials, law.is_stable
            through = x if x is not None and law.switches and np.diff(x).max() < 1.0 else None
            given = spans, law.numbers(values), None if through is None else through.tolist()
            self._ties = kept(system, key, given, lambda: TieLines(law, values, spans, through))
            self._places = np.array([written.places([*z, law.T]) for z in law.liquids])
            self._switches = written.places(law.switches)

    def __call__(self, whole: Floats, check: Callable[[], None]) -> Floats:
        """Boxes that hold all equilibria in one, whose variables start with x and T."""
        if self._ties is None:
            return whole[None].copy()
        ties, count = self._ties.boxes(check), self._places.shape[1] - 1
        boxes = np.tile(whole, (len(ties), 1, 1))
        for places, ranges in zip(self._places, ties.swapaxes(0, 1), strict=True):
            boxes[:, places] = met(boxes[:, places], ranges)
        if len(self._switches):
            between = np.stack([ties[..., 0].min(axis=1), ties[..., 1].max(axis=1)], axis=-1)
            singles = np.tile(whole, (len(self._ties.singles), 1, 1))
            for own, mixed, split in ((singles, self._ties.singles, 0.0), (boxes, between, 1.0)):
                own[:, : count + 1] = met(own[:, : count + 1], mixed)
                own[:, self._switches] = met(own[:, self._switches], np.array([split, split]))
            boxes = np.concatenate([singles, boxes])
        return boxes[(boxes[..., 0] <= boxes[..., 1]).all(axis=1)]


def _on_grid(span: Interval) -> Interval:
    """A little wider, so that spans which differ only by rounding share their tie lines."""
    return math.floor(span[0] * _GRID - 0.5) / _GRID, math.ceil(span[1] * _GRID + 0.5) / _GRID


def plant(atlas: Atlas, roots: list[Floats], switches: Indices) -> None:
    """Start afresh, with a tree of seeds under each root. A seed says nothing until it is cut,
    in its first variable. With a switch, a root's children are for its two values."""
    cells, patches = list(roots), atlas.patches
    atlas.parent[: len(roots)] = -1
    for cell, boxes in enumerate(cells):
        atlas.children[cell] = 0
        if len(boxes):
            atlas.variables[cell].T[:] = boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)
        is_forked = cell < len(roots) and len(switches) > 0
        if len(boxes) > 1 or is_forked:
            atlas.children[cell], atlas.parent[len(cells) : len(cells) + 2] = len(cells), cell
            is_split = (boxes[:, switches, 0] > 0.5).any(axis=1)
            cells += [boxes[~is_split], boxes[is_split]] if is_forked else _halves(boxes)
        patches.error[2 * cell : 2 * cell + 2] = np.inf if len(boxes) else -1.0
    used = atlas.counts[USED] = len(cells)
    atlas.kind[:used] = (atlas.variables[:used, switches, 0] > 0.5).any(axis=1)
    atlas.cut_variable[:used], atlas.cut_point[:used], atlas.uses[:used] = 0, 0.25, 0
    patches.apart[: 2 * used] = FARTHEST * (1.0 - np.eye(patches.apart.shape[1]))
    patches.offsets[: 2 * used] = patches.across[: 2 * used] = -np.inf, np.inf
    sags = (strip_sag(box, patches.apart.shape[1]) for box in atlas.variables[:used])
    atlas.sag[:used] = atlas.kind[:used] * np.fromiter(sags, float)


def _halves(boxes: Floats) -> list[Floats]:
    """On either side of the middle of the variable in which their lower ends differ most."""
    ends = boxes[..., 0] / np.maximum(np.abs(boxes[..., 0]).max(axis=0), 1.0)
    own = ends[:, np.ptp(ends, axis=0).argmax()]
    is_low = own < 0.5 * (own.min() + own.max())
    return [boxes[is_low], boxes[~is_low]] if is_low.any() else np.array_split(boxes, 2)
