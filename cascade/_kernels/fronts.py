"""Gaussian elimination on a tree of dense fronts, which also inverts both triangular factors.

Elimination turns [A | I] into [U | Z], with multipliers L, and W is the inverse of U. A row of Z
and a column of W reach only over the subtree of their front, so a shallow tree keeps them sparse.
"""

from typing import NamedTuple

from .interval import Floats, Indices
from .jit import approximate, inline, inner, kernel, spliced


class Fronts(NamedTuple):
    """Children come before parents, and the rows and columns of a subtree are numbered in a run.

    Each row of a front's block has its pivot columns, its later columns, and its part of Z.
    """

    pivots: Indices  # front f eliminates the columns pivots[f]:pivots[f + 1]
    first_column: Indices  # by front, of its subtree
    first_row: Indices  # likewise
    slots: Indices  # the rows of front f are slots[f]:slots[f + 1]
    block: Indices  # by front: where its rows are stored
    width: Indices  # by front: the length of each
    parent: Indices
    slot_in_parent: Indices  # by front: where the rows that are no pivots go
    later: Indices  # front f has the entries later[f]:later[f + 1] of the next two
    later_column: Indices
    place_in_parent: Indices
    inverse_column: Indices  # W[i, k] is at inverse_column[k] + i, for all i in k's subtree


class Factors(NamedTuple):
    blocks: Floats  # L, U and Z
    inverse: Floats  # W
    origin: Indices  # by slot: the row of A that it began as
    scratch: Floats  # by pivot of one front


@inner
def _shape(fronts: Fronts, front: int) -> tuple[int, int, int]:
    """The numbers of rows, of pivots, and of all columns of A."""
    pivots = fronts.pivots[front + 1] - fronts.pivots[front]
    later = fronts.later[front + 1] - fronts.later[front]
    return fronts.slots[front + 1] - fronts.slots[front], pivots, pivots + later


@spliced  # only so may it return a view
def _row(fronts: Fronts, blocks: Floats, front: int, row: int) -> Floats:
    start = fronts.block[front] + row * fronts.width[front]
    return blocks[start : start + fronts.width[front]]


@inner
def _column(fronts: Fronts, front: int, k: int) -> int:
    """The column of A at place k of a front."""
    beyond = fronts.pivots[front] + k - fronts.pivots[front + 1]
    if beyond < 0:
        return int(fronts.pivots[front] + k)
    return int(fronts.later_column[fronts.later[front] + beyond])


@inner
def _subtract(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(source)):
        target[i] -= factor * source[i]


@inline
def _subtract_rows(target: Floats, factors: Floats, rows: Floats, stride: int) -> None:
    """Row k begins at k * stride. Taking four at a time saves most of the loads and stores."""
    whole = len(factors) - len(factors) % 4
    for k in range(0, whole, 4):
        p, q, r, s = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        if p != 0.0 or q != 0.0 or r != 0.0 or s != 0.0:
            a, b = rows[k * stride :], rows[(k + 1) * stride :]
            c, d = rows[(k + 2) * stride :], rows[(k + 3) * stride :]
            for i in range(len(target)):
                target[i] -= (p * a[i] + q * b[i]) + (r * c[i] + s * d[i])
    for k in range(whole, len(factors)):
        if factors[k] != 0.0:
            _subtract(target, factors[k], rows[k * stride : k * stride + len(target)])


@inner
def _add_magnitudes(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(source)):
        target[i] += factor * abs(source[i])


@approximate
def _magnitudes_times(source: Floats, weights: Floats) -> float:
    """The bound on a sum of non-negative products holds in any order, so this may reorder."""
    total = 0.0
    for i in range(len(source)):
        total += abs(source[i]) * weights[i]
    return total


@inner
def _eliminate(fronts: Fronts, factors: Factors, front: int) -> float:
    """With partial pivoting. Returns the largest pivot, or 0 if one is missing."""
    rows, pivots, _ = _shape(fronts, front)
    blocks, origin = factors.blocks, factors.origin[fronts.slots[front] :]
    largest = 1.0
    for k in range(pivots):
        best, size = k, 0.0
        for i in range(k, rows):
            candidate = abs(blocks[fronts.block[front] + i * fronts.width[front] + k])
            if candidate > size:
                best, size = i, candidate
        if size == 0.0:
            return 0.0
        largest = max(largest, size)
        pivot_row, other = _row(fronts, blocks, front, k), _row(fronts, blocks, front, best)
        if best != k:
            origin[k], origin[best] = origin[best], origin[k]
            for j in range(len(other)):
                pivot_row[j], other[j] = other[j], pivot_row[j]
        for i in range(k + 1, rows):
            other = _row(fronts, blocks, front, i)
            if other[k] != 0.0:
                other[k] /= pivot_row[k]
                _subtract(other[k + 1 :], other[k], pivot_row[k + 1 : pivots])
    rest = blocks[fronts.block[front] + pivots :]
    for i in range(1, rows):
        row = _row(fronts, blocks, front, i)
        _subtract_rows(row[pivots:], row[: min(i, pivots)], rest, fronts.width[front])
    return largest


@inner
def _pass_up(fronts: Fronts, factors: Factors, front: int) -> None:
    rows, pivots, columns = _shape(fronts, front)
    parent = fronts.parent[front]
    places = fronts.place_in_parent[fronts.later[front] : fronts.later[front + 1]]
    z_start = _shape(fronts, parent)[2] + fronts.first_row[front] - fronts.first_row[parent]
    for i in range(pivots, rows):
        slot = fronts.slot_in_parent[front] + i - pivots
        factors.origin[fronts.slots[parent] + slot] = factors.origin[fronts.slots[front] + i]
        source = _row(fronts, factors.blocks, front, i)
        target = _row(fronts, factors.blocks, parent, slot)
        for j in range(len(places)):
            target[places[j]] = source[pivots + j]
        _subtract(target[z_start:], -1.0, source[columns:])


@inner
def _invert(fronts: Fronts, factors: Factors, front: int) -> None:
    """Solve W U = I for this front's columns of W, and take them out of the later ones."""
    _, pivots, columns = _shape(fronts, front)
    if pivots == 0:
        return
    first, length = (
        fronts.first_column[front],
        fronts.pivots[front + 1] - fronts.first_column[front],
    )
    solved = factors.inverse[fronts.inverse_column[fronts.pivots[front]] + first :]
    for j in range(columns):
        column, above = _column(fronts, front, j), factors.scratch[: min(j, pivots)]
        for k in range(len(above)):
            above[k] = factors.blocks[fronts.block[front] + k * fronts.width[front] + j]
        start = fronts.inverse_column[column] + first
        w = factors.inverse[start : start + length]
        _subtract_rows(w, above, solved, length)
        if j < pivots:
            w[column - first], pivot = 1.0, _row(fronts, factors.blocks, front, j)[j]
            for i in range(length):
                w[i] /= pivot


@kernel
def factor_fronts(fronts: Fronts, factors: Factors, start: int, stop: int) -> float:
    """Factor some fronts in turn. Returns at least 1 and each |pivot|, or 0 if A is singular."""
    largest = 1.0
    for front in range(start, stop):
        pivot = _eliminate(fronts, factors, front)
        if pivot == 0.0:
            return 0.0
        largest = max(largest, pivot)
        _pass_up(fronts, factors, front)
        _invert(fronts, factors, front)
    return largest


@kernel
def times_z(fronts: Fronts, factors: Factors, by_row: Floats, product: Floats) -> None:
    """Add |Z| by_row to `product`. Like the three below, it rounds to nearest."""
    for front in range(len(fronts.parent)):
        _, pivots, columns = _shape(fronts, front)
        weights = by_row[fronts.first_row[front] :]
        for k in range(pivots):
            z = _row(fronts, factors.blocks, front, k)[columns:]
            product[fronts.pivots[front] + k] += _magnitudes_times(z, weights)


@kernel
def times_w(fronts: Fronts, factors: Factors, by_pivot: Floats, product: Floats) -> None:
    for front in range(len(fronts.parent)):
        first = fronts.first_column[front]
        for k in range(fronts.pivots[front], fronts.pivots[front + 1]):
            start = fronts.inverse_column[k]
            w = factors.inverse[start + first : start + k + 1]
            _add_magnitudes(product[first:], by_pivot[k], w)


@kernel
def times_u(fronts: Fronts, factors: Factors, by_column: Floats, product: Floats) -> None:
    for front in range(len(fronts.parent)):
        _, pivots, columns = _shape(fronts, front)
        first, later = fronts.pivots[front], fronts.later_column[fronts.later[front] :]
        for k in range(pivots):
            row = _row(fronts, factors.blocks, front, k)
            total = _magnitudes_times(row[k:pivots], by_column[first + k :])
            for j in range(columns - pivots):
                total += abs(row[pivots + j]) * by_column[later[j]]
            product[first + k] += total


@kernel
def times_l(fronts: Fronts, factors: Factors, by_pivot: Floats, product: Floats) -> None:
    for front in range(len(fronts.parent)):
        rows, pivots, _ = _shape(fronts, front)
        weights = by_pivot[fronts.pivots[front] :]
        for i in range(rows):
            multipliers = _row(fronts, factors.blocks, front, i)[: min(i, pivots)]
            total = _magnitudes_times(multipliers, weights) + (weights[i] if i < pivots else 0.0)
            product[factors.origin[fronts.slots[front] + i]] += total
