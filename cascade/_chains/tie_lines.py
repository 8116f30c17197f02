"""Rules out tie lines in ranges of two liquids, where the equations of both together hardly can."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from sympy import Add

from .._compile.sketch import Sketch
from .._kernels import pairs
from .._kernels.interval import Floats, Interval
from .._kernels.liquids import Liquids, enclose_cell, new_liquids
from .._kernels.tape import new_forms
from ..enclosures import enclose
from ..expressions import Call
from ..structure import Law
from .laws import log

_PAIRS_AT_ONCE, _MOST_CELLS = 10_000, 300_000
_WIDEST = 0.25  # in the square root of a fraction; wider ranges hold too many pairs for one try
_FINEST, _SHARPER, _SHARPENINGS = (0.005, 0.15), 0.35, 2
_PLANTINGS = 30  # of a full tree; with more than three components, even many would not be enough


class TieLines:
    def __init__(
        self, law: Law, values: Mapping[str, float], conditions: tuple[Interval, Interval]
    ) -> None:
        sketch, count = Sketch(values), len(law.potentials)
        z = [sketch.variable(0.0, 1.0) for _ in range(count)]
        state = [sketch.variable(*span) for span in conditions]
        sketch.require(Add(*z) - 1)
        logs = [log(own) + Call(f, *z, *state) for own, f in zip(z, law.potentials, strict=True)]
        self._tape, self._whole, self._nodes = sketch.observe([*logs, *z])
        self._forms = new_forms(self._tape)
        self._pairs = pairs.new_pairs(
            count, enclose([law.least_distance], {}, values)[0, 0], _FINEST
        )
        self._found = np.zeros((0, 2, count, 2))  # pairs of cells that could not be refuted
        self._tree: Liquids | None = None
        self._plantings, self._sharpenings = _PLANTINGS if count <= 3 else 2, _SHARPENINGS

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_tree": None, "_plantings": self._plantings + 1}

    def sharpen(self) -> bool:
        """Look harder from now on at pairs that nearly pass for tie lines, if there is any use."""
        if not self._sharpenings:
            return False
        self._sharpenings -= 1
        self._pairs.finest[1] *= _SHARPER
        self._found = self._found[:0]
        return self._plantings >= 0

    def _with_room(self) -> Liquids | None:
        """The tree only saves work, so one that is half full is planted anew."""
        if self._tree is None or 2 * self._tree.used[0] > _MOST_CELLS:
            self._tree, self._plantings = None, self._plantings - 1
            if self._plantings >= 0:
                self._tree = new_liquids(self._tape, self._whole, self._nodes, _MOST_CELLS)
                enclose_cell(self._tape, self._forms, self._tree, 0)
        return self._tree

    def rule_out(self, within: Floats, check: Callable[[], None]) -> bool | None:
        """Whether no two different liquids in these ranges have equal activities. None if that
        is better asked of smaller ranges."""
        found, search, tree = self._found, self._pairs, self._with_room()
        meets = (found[..., 0] <= within[..., 1]) & (within[..., 0] <= found[..., 1])
        is_wide = np.diff(np.sqrt(within)).max() > _WIDEST
        if tree is None or is_wide or meets.all(axis=(1, 2)).any():
            return False
        search.within[:], search.stack[0], search.height[0] = within, 0, 1
        while tree.used[0] + 2 * _PAIRS_AT_ONCE <= _MOST_CELLS:
            outcome = pairs.find_pair(self._tape, self._forms, tree, search, _PAIRS_AT_ONCE)
            if outcome == pairs.FOUND:
                cells = tree.ranges[search.stack[search.height[0] - 1], len(within[0]) :]
                self._found = np.concatenate([found, cells[None]])
            if outcome != pairs.UNFINISHED:
                return outcome == pairs.NONE
            check()
        return None
