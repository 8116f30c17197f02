"""Nested dissection: cuts the variables of a sparse system into a shallow tree of groups.

No equation links two groups unless one is an ancestor of the other. Only speed depends on where
the cuts fall.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from .._kernels.interval import Indices

_LEAF = 12  # variables; smaller parts are not cut
_MOST_HUBS = 32


class Tree(NamedTuple):
    """Group 0 is the root, and parents come before their children."""

    parent: list[int]
    group: Indices  # by variable
    far_rows: Indices  # the equations that were left out, and may link any groups


def dissect(row: Indices, column: Indices, size: int) -> Tree:
    """The tree for a matrix with nonzeros at these places."""
    far_rows, shared = _hubs(row, column, size)
    parent, group = [0], np.zeros(size, np.int64)
    is_open, is_near = ~shared, ~far_rows[row]
    while is_open.any():
        kept, left = is_near & is_open[column], np.flatnonzero(is_open)
        graph = _graph(row[kept], column[kept], size)
        part = np.unique(connected_components(graph)[1][left], return_inverse=True)[1]
        counts = np.bincount(part)
        above = np.zeros(len(counts), np.int64)
        above[part] = group[left]
        new = _bundles(above, counts)
        parents = np.zeros(new.max() + 1, np.int64)
        parents[new] = above
        group[left] = len(parent) + new[part]
        parent += parents.tolist()
        is_open[left] = (counts[part] > _LEAF) & ~_middle_levels(graph, left, part, counts)
    return Tree(parent, group, np.flatnonzero(far_rows))


def _graph(row: Indices, column: Indices, size: int) -> csr_array:
    """Variables are the first `size` vertices, and equations the others."""
    ends = np.array([np.append(column, row + size), np.append(row + size, column)], np.int32)
    return csr_array((np.ones(ends.shape[1]), tuple(ends)), (2 * size, 2 * size))


def _bundles(above: Indices, counts: Indices) -> Indices:
    """A number for each part. Small parts under one parent share theirs, a few at a time."""
    order = np.lexsort((counts, above))
    is_large, filled = counts[order] > _LEAF, np.cumsum(counts[order]) // _LEAF
    is_new = is_large[1:] | (np.diff(above[order]) > 0) | (np.diff(filled) > 0)
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(np.append(0, is_new))
    return numbers


def _middle_levels(graph: csr_array, left: Indices, part: Indices, counts: Indices) -> Indices:
    """Which variables lie at the median distance from one end of their part."""
    last = np.cumsum(counts) - 1
    order = np.argsort(part, kind="stable")
    for _ in range(2):  # the vertex farthest from any other is near an end
        distance = dijkstra(graph, indices=left[order[last]], min_only=True)[left]
        order = np.lexsort((distance, part))
    return np.asarray(distance == distance[order[last - counts // 2]][part])


def _hubs(row: Indices, column: Indices, size: int) -> tuple[Indices, Indices]:
    """Which few equations, and which few variables, have far more neighbours than the others."""
    rank = min(_MOST_HUBS, size // 40) + 1

    def outliers(measure: Indices) -> Indices:
        return np.asarray(measure > 2 * max(np.partition(measure, -rank)[-rank], 4))

    rows, columns = (outliers(np.bincount(ends, minlength=size)) for ends in (row, column))
    kept = ~rows[row] & ~columns[column]
    links = csr_array((np.ones(kept.sum()), (row[kept], column[kept])), (size, size))
    if max((np.bincount(ends[kept]) ** 2).sum() for ends in (row, column)) < 2e7:
        rows |= outliers(np.diff((links @ links.T).indptr))
        columns |= outliers(np.diff((links.T @ links).indptr))
    return rows, columns
