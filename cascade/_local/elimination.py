"""Lays out the elimination of a sparse matrix along its dissection, from its pattern alone."""

from typing import NamedTuple

import numpy as np

from .._compile.system import Pattern
from .._kernels.fronts import Fronts
from .._kernels.interval import Floats, Indices
from .dissection import Tree, dissect

_MOST_STORED = 60_000_000  # floats
_MOST_WORK = 2e9  # multiplications in one front, which cannot be interrupted
_WORK_A_CALL = 1e8


class Plan(NamedTuple):
    """The matrix that is factored has a few more rows and columns, for partial sums."""

    fronts: Fronts
    rows: Indices  # by equation: its number in the fronts
    columns: Indices  # by variable, likewise
    places: Indices  # by nonzero: where it is stored
    fixed_places: Indices  # of the identity beside the matrix, and of the partial sums
    fixed_values: Floats
    origin: Indices  # by slot, before any pivoting
    stored: tuple[int, int]  # the lengths of the blocks and of the inverse
    batches: list[int]  # the fronts at which to pause
    depth: int  # the most pivots that can change one entry
    work: float
    spare: list[Floats]  # storage that an earlier elimination has finished with


def plan_elimination(pattern: Pattern) -> Plan | None:
    """None if the matrix fills in too much."""
    size, nonzeros = len(pattern.pointer) - 1, len(pattern.row)
    tree = dissect(pattern.row, pattern.column, size)
    row, column, signs, group = _with_partial_sums(pattern, tree)
    parent, rank = _children_first(tree.parent)
    count, front_of_column = len(parent), rank[group]
    front_of_row = np.full(len(group), count - 1)
    np.minimum.at(front_of_row, row, front_of_column[column])
    rows, own_rows = _numbered(front_of_row, count)
    columns, pivots = _numbered(front_of_column, count)
    by_front, entries = _numbered(front_of_row[row], count)
    row, column, entry = rows[row], columns[column], np.argsort(by_front)

    first, slot_in_parent, depth = np.arange(count), np.zeros(count, np.int64), np.diff(pivots)
    height = np.diff(own_rows)  # a front's own rows come first, then those of its children
    children: list[list[int]] = [[] for _ in parent]
    later: list[Indices] = []
    place_in_parent = [np.zeros(0, np.int64)] * count
    place, width, work = np.empty_like(column), np.zeros(count, np.int64), np.zeros(count)
    for front, above in enumerate(parent):
        mine = entry[entries[front] : entries[front + 1]]
        own = np.arange(pivots[front], pivots[front + 1])
        used = np.unique(np.concatenate([own, column[mine], *(later[c] for c in children[front])]))
        assert (used[: len(own)] == own).all(), "an equation links two branches of the tree"
        later.append(used[len(own) :])
        place[mine] = np.searchsorted(used, column[mine])
        for child in children[front]:
            place_in_parent[child] = np.searchsorted(used, later[child])
        width[front] = len(used) + own_rows[front + 1] - own_rows[first[front]]
        work[front] = float(len(own)) * (height[front] + len(used)) * width[front]
        if work[front] > _MOST_WORK or height[front] < len(own):
            return None
        if above != front:
            children[above].append(front)
            first[above] = min(first[above], first[front])
            slot_in_parent[front] = height[above]
            height[above] += height[front] - len(own)
    for front in reversed(range(count - 1)):
        depth[front] += depth[parent[front]]

    block, slots = _offsets(height * width), _offsets(height)
    first_column = np.repeat(pivots[first], np.diff(pivots))
    inverse = _offsets(np.repeat(pivots[1:], np.diff(pivots)) - first_column)
    if block[-1] + inverse[-1] > _MOST_STORED:
        return None
    every, home = np.arange(len(group)), np.sort(front_of_row)
    row_start = block[home] + (every - own_rows[home]) * width[home]
    identity = row_start + width[home] - (own_rows[home + 1] - every)
    origin = np.zeros(slots[-1], np.int64)
    origin[slots[home] + every - own_rows[home]] = every
    places = row_start[row] + place
    pauses = np.flatnonzero(np.diff(np.cumsum(work) // _WORK_A_CALL)) + 1
    fronts = Fronts(
        pivots=pivots,
        first_column=pivots[first],
        first_row=own_rows[first],
        slots=slots,
        block=block,
        width=width,
        parent=np.array(parent),
        slot_in_parent=slot_in_parent,
        later=_offsets(np.array([len(each) for each in later])),
        later_column=np.concatenate(later),
        place_in_parent=np.concatenate(place_in_parent),
        inverse_column=inverse[:-1] - first_column,
    )
    return Plan(
        fronts=fronts,
        rows=rows[:size],
        columns=columns[:size],
        places=places[:nonzeros],
        fixed_places=np.append(places[nonzeros:], identity),
        fixed_values=np.append(signs, np.ones(len(identity))),
        origin=origin,
        stored=(int(block[-1]), int(inverse[-1])),
        batches=[0, *pauses.tolist(), count],
        depth=int(depth.max()),
        work=float(work.sum()),
        spare=[],
    )


def _offsets(counts: Indices) -> Indices:
    return np.cumsum(np.append(0, counts))


def _numbered(front: Indices, count: int) -> tuple[Indices, Indices]:
    """New numbers for things in the order of their fronts, and where each front's numbers begin."""
    numbers = np.empty_like(front)
    numbers[np.argsort(front, kind="stable")] = np.arange(len(front))
    return numbers, _offsets(np.bincount(front, minlength=count))


def _children_first(parent: list[int]) -> tuple[list[int], Indices]:
    """The parents in an order in which each subtree is a run, and each group's place in it."""
    children: list[list[int]] = [[] for _ in parent]
    for group in range(1, len(parent)):
        children[parent[group]].append(group)
    order, waiting = [], [0]
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    order.reverse()
    rank = np.argsort(order)
    return rank[np.array(parent)[order]].tolist(), rank


def _with_partial_sums(pattern: Pattern, tree: Tree) -> tuple[Indices, Indices, Indices, Indices]:
    """Split each far row into a sum a subtree, with a new variable for its value.

    The inverse of the given matrix is the leading block of the new one's. Returns the rows and
    columns of the nonzeros, the values of the new ones, which come last, and each column's group.
    """
    row, group = pattern.row.copy(), tree.group.tolist()
    added: list[tuple[int, int, int]] = []
    for far in tree.far_rows.tolist():
        sum_of = {0: far}
        for entry in range(pattern.pointer[far], pattern.pointer[far + 1]):
            home = step = group[pattern.column[entry]]
            path = []
            while step not in sum_of:
                path.append(step)
                step = tree.parent[step]
            for step in reversed(path):
                sum_of[step] = new = len(group)
                group.append(tree.parent[step])
                added += [(new, new, -1), (sum_of[tree.parent[step]], new, 1)]
            row[entry] = sum_of[home]
    rows, columns, signs = np.array(added, np.int64).reshape(-1, 3).T
    return np.append(row, rows), np.append(pattern.column, columns), signs, np.array(group)
