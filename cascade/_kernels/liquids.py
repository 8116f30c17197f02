"""A tree of cells on the simplex, with a linear enclosure of the log activities on each.

A cell has two rows for each component: first all log activities, then all fractions. Each row is
centre + slopes * noise +- error, with a noise in [-1, 1] for each fraction.
"""

import math
from typing import NamedTuple

import numpy as np

from .affine import extend_forms, start_forms
from .interval import Floats, Indices, load, narrow, store
from .jit import inner, kernel
from .rounding import EPS, INF, dot_error, sum_bound
from .tape import Forms, Tape


class Liquids(NamedTuple):
    ranges: Floats  # [cell, row]
    centre: Floats  # [cell, row]
    slopes: Floats  # [cell, row, fraction]
    error: Floats  # [cell, row]
    # By Gibbs and Duhem, the errors of the log activities largely cancel in their mean.
    weights: Floats  # [cell, row]: those of that mean
    mean_error: Floats
    size: Floats  # the width in the square root of the fraction to cut; negative if it is empty
    cut: Indices  # that fraction
    child: Indices  # the first of two, or 0
    used: Indices
    nodes: Indices  # by row, on the tape, whose first variables are the fractions
    whole: Floats  # the tape's box
    box: Floats  # scratch
    shared: Floats  # scratch, by symbol


def new_liquids(tape: Tape, whole: Floats, nodes: Indices, most: int) -> Liquids:
    rows = len(nodes)
    shapes = [(rows, 2), (rows,), (rows, rows // 2), (rows,), (rows,), (), ()]
    tables = [np.empty((most, *shape)) for shape in shapes]
    tables += [np.empty(most, np.int64), np.zeros(most, np.int64), np.ones(1, np.int64)]
    tables[0][0] = 0.0, 1.0
    return Liquids._make([*tables, nodes, whole, whole.copy(), np.zeros(tape.symbols)])


@inner
def _fit_to_sum(box: Floats, count: int) -> bool:
    """No range becomes the point 0, where a logarithm would be empty."""
    least = most = 0.0
    for k in range(count):
        least, most = least + box[k, 0], most + box[k, 1]
    play = 4.0 * EPS * count * count
    for k in range(count):
        low, high = load(box, k)
        if not narrow(box, k, (1.0 - (most - high) - play, 1.0 - (least - low) + play)):
            return False
    return True


@inner
def _read_row(tape: Tape, forms: Forms, tree: Liquids, cell: int, row: int, main: int) -> float:
    """Write a row, without the `main` fraction, which the others give. Returns the part of its
    error that it shares with no other row."""
    node, slopes = tree.nodes[row], tree.slopes[cell, row]
    count, shared, weight = len(slopes), 0.0, tree.weights[cell, row]
    for k in range(count):
        slopes[k] = 0.0
    tree.centre[cell, row], tree.error[cell, row] = 0.0, INF
    if not abs(forms.centre[node]) + forms.reach[node] + forms.error[node] < INF:
        tree.weights[cell, row] = 0.0
        return 0.0
    for entry in range(tape.start[node], tape.start[node + 1]):
        if tape.symbol[entry] < count:
            slopes[tape.symbol[entry]] = forms.weight[entry]
        else:
            tree.shared[tape.symbol[entry]] += weight * forms.weight[entry]
            shared += abs(forms.weight[entry])
    multiple, surplus = slopes[main] / max(forms.weight[main], EPS), -1.0
    for k in range(count):
        slopes[k] -= multiple * forms.weight[k]
        surplus += forms.centre[k]
    size = abs(forms.centre[node]) + forms.reach[node] + 2.0 * count * abs(multiple)
    own = forms.error[node] + dot_error(size, 2 * count + tape.symbols)
    tree.centre[cell, row] = forms.centre[node] - multiple * surplus
    tree.error[cell, row] = sum_bound(own + shared, tape.symbols)
    return own


@kernel
def enclose_cell(tape: Tape, forms: Forms, tree: Liquids, cell: int) -> None:
    """From the ranges of its fractions."""
    box, ranges, count = tree.box, tree.ranges[cell], len(tree.nodes) // 2
    for node in range(len(box)):
        store(box, node, load(ranges, count + node) if node < count else load(tree.whole, node))
    tree.size[cell] = -1.0
    if not _fit_to_sum(box, count):
        return
    start_forms(tape, box, forms)
    if not extend_forms(tape, box, forms, tape.variables, len(tape.op)):
        return
    main = 0
    for k in range(count):
        tree.weights[cell, k], tree.weights[cell, count + k] = forms.centre[k], 0.0
        main = k if forms.centre[k] > forms.centre[main] else main
    error = 0.0
    for row, node in enumerate(tree.nodes):
        store(ranges, row, load(box, node))
        error += _read_row(tape, forms, tree, cell, row, main) * tree.weights[cell, row]
    for symbol in range(tape.symbols):
        error += abs(tree.shared[symbol])
        tree.shared[symbol] = 0.0
    tree.mean_error[cell] = sum_bound(error, 2 * count + tape.symbols)
    for k in range(count):
        width = math.sqrt(box[k, 1]) - math.sqrt(box[k, 0])
        if k != main and width > tree.size[cell]:
            tree.size[cell], tree.cut[cell] = width, k


@inner
def halve(tree: Liquids, cell: int) -> None:
    """Give a cell two children, which are yet to be enclosed."""
    first, row = tree.used[0], len(tree.nodes) // 2 + tree.cut[cell]
    tree.child[cell], tree.used[0] = first, first + 2
    for k in range(len(tree.nodes)):
        store(tree.ranges[first], k, load(tree.ranges[cell], k))
        store(tree.ranges[first + 1], k, load(tree.ranges[cell], k))
    low, high = load(tree.ranges[cell], row)
    middle = (0.5 * math.sqrt(low) + 0.5 * math.sqrt(high)) ** 2
    tree.ranges[first, row, 1] = tree.ranges[first + 1, row, 0] = middle
