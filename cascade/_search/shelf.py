"""Many boxes, kept so that those at a place are found without a look at each."""

import numpy as np

from .._kernels.boxes import find_neighbours, insert_leaf
from .._kernels.interval import Floats

_MOST_NEIGHBOURS = 4


class Shelf:
    """A binary tree in which each node is the hull of its two children, and the boxes are the
    leaves, in order of arrival. A depth-first search meets neighbours in a row, so hulls are small.
    """

    def __init__(self, size: int) -> None:
        self._tree, self._count = np.zeros((2, size, 2)), 0
        self._found = np.zeros(_MOST_NEIGHBOURS, np.int64)

    def append(self, box: Floats) -> None:
        if 2 * self._count == len(self._tree):
            leaves = self._tree[self._count :]
            self._tree = np.zeros((4 * self._count, *box.shape))
            for place, leaf in enumerate(leaves):
                insert_leaf(self._tree, place, leaf)
        insert_leaf(self._tree, self._count, np.ascontiguousarray(box))
        self._count += 1

    def meeting(self, box: Floats, margin: float = 0.0) -> list[int]:
        """The places of the first few that meet a box, widened by `margin` of its widths."""
        box = np.ascontiguousarray(box)
        number = find_neighbours(self._tree, self._count, box, margin, self._found)
        return self._found[:number].tolist()
