"""Looks through pairs of cells of `Liquids` for two different liquids of equal activities.

Mirror images across a spinodal miss that only by the cube of their distance, so very many pairs
must be refuted. Here a pair costs a few small sums, and each cell is enclosed once for all pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from .interval import Floats, Indices
from .jit import inner, kernel
from .liquids import Liquids, enclose_cell, halve
from .rounding import INF, dot_error
from .tape import Forms, Tape

NONE, FOUND, UNFINISHED = 0, 1, 2


class Pairs(NamedTuple):
    stack: Indices  # [pair]: its two cells
    height: Indices
    within: Floats  # [liquid, fraction]: where to look
    least: Floats  # the distance below which two liquids count as one
    finest: Floats  # the size of cells that end the search: at most, and for a tie line of length 1
    gram: Floats  # scratch
    mix: Floats  # scratch: a multiplier for each row


def new_pairs(count: int, least: float, finest: tuple[float, float]) -> Pairs:
    stack, height = np.zeros((200 * count, 2), np.int64), np.zeros(1, np.int64)
    scratch = np.zeros((count, count)), np.zeros(2 * count)
    return Pairs(
        stack, height, np.zeros((2, count, 2)), np.array([least]), np.array(finest), *scratch
    )


@inner
def _is_known(tree: Liquids, a: int, b: int, row: int) -> bool:
    return tree.error[a, row] + tree.error[b, row] < INF


@inner
def _factor_gram(tree: Liquids, a: int, b: int, gram: Floats) -> None:
    """Cholesky's factor for least squares in the log activities, which only proposes mixes."""
    for i in range(len(gram)):
        for j in range(i + 1):
            entry = 1.0 * (i == j)
            if _is_known(tree, a, b, i) and _is_known(tree, a, b, j):
                entry *= tree.error[a, i] ** 2 + tree.error[b, i] ** 2
                for cell in (a, b):
                    for k in range(len(gram)):
                        entry += tree.slopes[cell, i, k] * tree.slopes[cell, j, k]
            for k in range(j):
                entry -= gram[i, k] * gram[j, k]
            gram[i, j] = entry / gram[j, j] if j < i else math.sqrt(abs(entry))


@inner
def _choose_mix(tree: Liquids, a: int, b: int, pairs: Pairs, kept: int) -> None:
    """The mix of the log activities that best cancels the row `kept`, together with that row.
    With -1, that which best tells the cells apart."""
    gram, mix, count = pairs.gram, pairs.mix, len(pairs.gram)
    for i in range(count):
        wanted = tree.centre[b, i] - tree.centre[a, i] if kept < 0 else 0.0
        for k in range(count if kept >= 0 else 0):
            for cell in (a, b):
                wanted -= tree.slopes[cell, i, k] * tree.slopes[cell, kept, k]
        for k in range(i):
            wanted -= gram[i, k] * mix[k]
        mix[i] = wanted / gram[i, i] if _is_known(tree, a, b, i) else 0.0
        mix[count + i] = 1.0 * (count + i == kept)
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            mix[i] -= gram[k, i] * mix[k]
        mix[i] /= gram[i, i]


@inner
def _mixed(tree: Liquids, cell: int, mix: Floats) -> tuple[float, float]:
    """The centre and the radius of a mix of a cell's rows."""
    count = len(mix) // 2
    centre = size = along = reach = error = aside = 0.0
    for k in range(count):
        along, slope = along + mix[k], 0.0
        for row in range(len(mix)):
            slope += mix[row] * tree.slopes[cell, row, k]
            size += abs(mix[row] * tree.slopes[cell, row, k])
        reach += abs(slope)
    for row in range(len(mix)):
        own, share = tree.error[cell, row], along * tree.weights[cell, row]
        if mix[row] != 0.0 or share != 0.0:
            centre += mix[row] * tree.centre[cell, row]
            error, aside = error + abs(mix[row]) * own, aside + abs(mix[row] - share) * own
            size += abs(mix[row] * tree.centre[cell, row]) + (abs(mix[row]) + abs(share)) * own
    radius = reach + min(error, aside + abs(along) * tree.mean_error[cell])
    return centre, radius + dot_error(size + radius, 6 * count)


@inner
def _difference(tree: Liquids, a: int, b: int, mix: Floats) -> tuple[float, float]:
    one, other = _mixed(tree, a, mix), _mixed(tree, b, mix)
    return abs(one[0] - other[0]), one[1] + other[1]


@inner
def _is_refuted(tree: Liquids, a: int, b: int, pairs: Pairs) -> bool:
    count, one, other = len(pairs.gram), tree.ranges[a], tree.ranges[b]
    if tree.size[a] < 0.0 or tree.size[b] < 0.0:
        return True
    nearest = farthest = 0.0
    for i in range(count):
        x, y, within = one[count + i], other[count + i], pairs.within[:, i]
        if x[0] > within[0, 1] or x[1] < within[0, 0] or y[0] > within[1, 1] or y[1] < within[1, 0]:
            return True
        if one[i, 0] > other[i, 1] or other[i, 0] > one[i, 1]:
            return True
        nearest += max(x[0] - y[1], y[0] - x[1], 0.0) ** 2
        farthest += max(x[1] - y[0], y[1] - x[0]) ** 2
    least = pairs.least[0] ** 2 * (1.0 - 1e-9)
    if farthest < least:
        return True
    _factor_gram(tree, a, b, pairs.gram)
    _choose_mix(tree, a, b, pairs, -1)
    gap, radius = _difference(tree, a, b, pairs.mix)
    if gap > radius or nearest >= least:
        return gap > radius
    farthest = 0.0  # where the activities are equal, a mix is the difference of its kept row
    for kept in range(count, 2 * count):
        _choose_mix(tree, a, b, pairs, kept)
        gap, radius = _difference(tree, a, b, pairs.mix)
        farthest += (gap + radius) ** 2
        if not farthest < least:
            return False
    return True


@inner
def _is_fine(tree: Liquids, a: int, b: int, pairs: Pairs) -> bool:
    count, square = len(tree.nodes) // 2, 0.0
    for row in range(count, 2 * count):
        square += (tree.centre[a, row] - tree.centre[b, row]) ** 2
    wanted = pairs.finest[1] * max(math.sqrt(square), pairs.least[0]) ** 1.5
    return max(tree.size[a], tree.size[b]) < min(wanted, pairs.finest[0])


@kernel
def find_pair(tape: Tape, forms: Forms, tree: Liquids, pairs: Pairs, most: int) -> int:
    """Work down the stack, for at `most` so many pairs. One that is FOUND stays on top.

    The tree must have room for two cells for each pair.
    """
    stack, height = pairs.stack, pairs.height
    for _ in range(most):
        if height[0] == 0:
            return NONE
        top = height[0] - 1
        a, b = stack[top, 0], stack[top, 1]
        if _is_refuted(tree, a, b, pairs):
            height[0] = top
            continue
        side = int(tree.size[b] > tree.size[a])
        cell = stack[top, side]
        if top + 2 > len(stack) or _is_fine(tree, a, b, pairs):
            return FOUND
        if tree.child[cell] == 0:
            halve(tree, cell)
            for child in range(tree.child[cell], tree.used[0]):
                enclose_cell(tape, forms, tree, child)
        stack[top + 1, 0], stack[top + 1, 1] = a, b
        stack[top, side], stack[top + 1, side] = tree.child[cell], tree.child[cell] + 1
        height[0] = top + 2
    return UNFINISHED
