"""Encloses nodes by lines, less the multiples of the constraints that least squares propose.

Rows count by how small their errors are, so a poor one spoils nothing, as it would in an
elimination. Each combination is then recomputed with its rounding errors.
"""

from typing import NamedTuple

import numpy as np

from .interval import ZERO, Floats, Indices, Interval, add, around, load, meet, mul, point, store
from .jit import approximate, inner, kernel
from .relaxation import Relaxation, relax, weighted_range
from .rounding import INF, dot_error
from .tape import Forms, Tape


class Squares(NamedTuple):
    """The guides are the rows, and perhaps the coldness. A target is a form to be explained."""

    guides: Floats  # [guide, symbol]
    gram: Floats  # [guide, guide and then target]
    targets: Floats  # [target, symbol]
    rest: Floats  # by target
    observed: Indices  # the last is the coldness


def new_squares(tape: Tape, observed: Indices, outputs: int) -> Squares:
    guides = len(tape.rows) + 1
    shapes = (guides, tape.symbols), (guides, guides + outputs), (outputs, tape.symbols)
    return Squares._make([*map(np.zeros, shapes), np.zeros((outputs, 2)), observed])


@inner
def _add_form(tape: Tape, forms: Forms, node: int, share: float, dense: Floats) -> Interval:
    """Add a multiple of a node's weights. Returns that of the rest of its form, with room for the
    rounding of a sum with a term for each row and each symbol."""
    for entry in range(tape.start[node], tape.start[node + 1]):
        dense[tape.symbol[entry]] += share * forms.weight[entry]
    slack = dot_error(abs(share) * forms.reach[node], 2 * len(dense) + len(tape.rows))
    return add(mul(point(share), around(forms.centre[node], forms.error[node])), (-slack, slack))


@inner
def _clear(dense: Floats) -> None:
    for symbol in range(len(dense)):
        dense[symbol] = 0.0


@approximate
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@inner
def _write_guide(
    tape: Tape, forms: Forms, squares: Squares, k: int, node: int, error: float
) -> None:
    guide, gram, scale = squares.guides[k], squares.gram, 1.0 / forms.reach[node]
    _clear(guide)
    for entry in range(tape.start[node], tape.start[node + 1]):
        weight = scale * forms.weight[entry]
        guide[tape.symbol[entry]] = weight if abs(weight) > 1e-20 else 0.0  # subnormals are slow
    for other in range(k + 1):
        gram[k, other] = gram[other, k] = _dot(guide, squares.guides[other])
    gram[k, k] += (scale * error) ** 2 + 1e-13


@inner
def _write_rows(tape: Tape, box: Floats, forms: Forms, rows: Relaxation, squares: Squares) -> int:
    relax(tape, box, forms, rows)
    for k in range(rows.used[0]):
        error = 0.5 * (rows.limits[k, 1] - rows.limits[k, 0])
        _write_guide(tape, forms, squares, k, rows.node[k], error)
    return int(rows.used[0])


@approximate
def _solve(gram: Floats, count: int, targets: int) -> None:
    for i in range(count):
        line, pivot = gram[i, : count + targets], 1.0 / gram[i, i]
        for k in range(len(line)):
            line[k] *= pivot
        for other in range(count):
            factor, changed = gram[other, i], gram[other, : count + targets]
            if other != i and abs(factor) > 1e-30:
                for k in range(i, len(line)):
                    changed[k] -= factor * line[k]


@inner
def _write_target(
    tape: Tape, box: Floats, forms: Forms, squares: Squares, mix: Floats, k: int
) -> Interval:
    """Returns its range."""
    rest = plain = ZERO
    _clear(squares.targets[k])
    for share, node in zip(mix, squares.observed):  # noqa: B905
        if share != 0.0:
            rest = add(rest, _add_form(tape, forms, node, share, squares.targets[k]))
            plain = add(plain, mul(point(share), load(box, node)))
    store(squares.rest, k, rest)
    return meet(plain, add(rest, weighted_range(squares.targets[k], forms.noise)))


@kernel
def read_lines(
    tape: Tape,
    box: Floats,
    forms: Forms,
    rows: Relaxation,
    squares: Squares,
    mixes: Floats,
    lines: Floats,
    weights: Floats,
) -> None:
    """Each mix of the observations as a line in the coldness, plus weights on the variables."""
    gram, coldness, count = (
        squares.gram,
        squares.observed[-1],
        _write_rows(tape, box, forms, rows, squares),
    )
    has_slope = 1e-12 * forms.centre[coldness] < forms.reach[coldness] < INF
    if has_slope:
        _write_guide(tape, forms, squares, count, coldness, 0.0)
    guides = count + has_slope
    for output, line in enumerate(lines):
        line[3], line[4] = _write_target(tape, box, forms, squares, mixes[output], output)
        for k in range(guides):
            gram[k, guides + output] = _dot(squares.guides[k], squares.targets[output])
    _solve(gram, guides, len(lines))
    for output, line in enumerate(lines):
        dense, rest, line[0] = squares.targets[output], load(squares.rest, output), 0.0
        for k in range(guides):
            node = rows.node[k] if k < count else coldness
            multiple = gram[k, guides + output] / forms.reach[node]
            if 1e-100 < abs(multiple) < 1e100:
                rest = add(rest, _add_form(tape, forms, node, -multiple, dense))
                rest = add(rest, mul(point(multiple), load(box, node))) if k < count else rest
                line[0] = line[0] if k < count else multiple
        shared = weighted_range(dense[tape.variables :], forms.noise[tape.variables :])
        line[1], line[2] = add(rest, shared)
        for variable in range(tape.variables):
            weights[output, variable] = dense[variable]
