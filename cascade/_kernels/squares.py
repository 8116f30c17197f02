"""Encloses nodes by lines, less the multiples of the constraints that least squares propose.

Rows count by how small their errors are, so a poor one spoils nothing, as it would in an
elimination. Each combination is then recomputed with its rounding errors.
"""

from typing import NamedTuple

import numpy as np

from .interval import (
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    around,
    centred,
    load,
    meet,
    mul,
    point,
    store,
)
from .jit import approximate, inner, kernel
from .relaxation import Relaxation, relax, weighted_range
from .rounding import INF, dot_error
from .tape import Forms, Tape
from .vectors import dot


class Squares(NamedTuple):
    """The guides are the rows, and perhaps the coldness. A target is a form to be explained."""

    guides: Floats  # [guide, symbol]
    gram: Floats  # [guide, guide and then target]
    targets: Floats  # [target, symbol and then row]
    rest: Floats  # by target
    observed: Indices  # for lines, the last is the coldness


def new_squares(tape: Tape, observed: Indices, outputs: int) -> Squares:
    guides, width = len(tape.rows) + 1, tape.symbols + len(tape.rows)
    shapes = (guides, tape.symbols), (guides, guides + outputs), (outputs, width)
    return Squares._make([*map(np.zeros, shapes), np.zeros((outputs, 2)), observed])


@inner
def _add_weights(tape: Tape, forms: Forms, node: int, share: float, dense: Floats) -> float:
    """Add a multiple of a node's weights. Returns room for the rounding of a sum with a term for
    each row and each symbol."""
    for entry in range(tape.start[node], tape.start[node + 1]):
        dense[tape.symbol[entry]] += share * forms.weight[entry]
    return dot_error(abs(share) * forms.reach[node], 2 * len(dense) + len(tape.rows))


@inner
def _add_form(tape: Tape, forms: Forms, node: int, share: float, dense: Floats) -> Interval:
    """The same, but it returns that multiple of the rest of the form too."""
    slack = _add_weights(tape, forms, node, share, dense)
    return add(mul(point(share), around(forms.centre[node], forms.error[node])), (-slack, slack))


@inner
def _clear(dense: Floats) -> None:
    for symbol in range(len(dense)):
        dense[symbol] = 0.0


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
        gram[k, other] = gram[other, k] = dot(guide, squares.guides[other])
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
    return meet(plain, add(rest, weighted_range(squares.targets[k, : tape.symbols], forms.noise)))


@inner
def _find_multiples(squares: Squares, guides: int) -> None:
    """Of each guide in each target. They end up to the right of the guides' square in `gram`."""
    for output, target in enumerate(squares.targets):
        for k in range(guides):
            squares.gram[k, guides + output] = dot(squares.guides[k], target)
    _solve(squares.gram, guides, len(squares.targets))


@inner
def _multiple(forms: Forms, node: int, found: float) -> float:
    multiple = found / forms.reach[node]
    return multiple if 1e-100 < abs(multiple) < 1e100 else 0.0


@inner
def reduce_observed(
    tape: Tape, box: Floats, forms: Forms, rows: Relaxation, squares: Squares
) -> None:
    """Each observation's form becomes a target, less the rows. After the tape's symbols comes one
    for each row's play, so that it cancels between targets."""
    count = _write_rows(tape, box, forms, rows, squares)
    for output, node in enumerate(squares.observed):
        _clear(squares.targets[output])
        store(squares.rest, output, _add_form(tape, forms, node, 1.0, squares.targets[output]))
    _find_multiples(squares, count)
    for output, dense in enumerate(squares.targets):
        rest = load(squares.rest, output)
        for k, node in enumerate(rows.node[:count]):
            multiple = _multiple(forms, node, squares.gram[k, count + output])
            centre, play = centred(load(rows.limits, k))
            dense[tape.symbols + k] = multiple * play
            slack = _add_weights(tape, forms, node, -multiple, dense)
            rest = add(add(rest, mul(point(multiple), point(centre))), (-2.0 * slack, 2.0 * slack))
        store(squares.rest, output, rest)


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
    _find_multiples(squares, guides)
    for output, line in enumerate(lines):
        dense = squares.targets[output, : tape.symbols]
        rest, line[0] = load(squares.rest, output), 0.0
        for k in range(guides):
            node = rows.node[k] if k < count else coldness
            multiple = _multiple(forms, node, gram[k, guides + output])
            if multiple != 0.0:
                rest = add(rest, _add_form(tape, forms, node, -multiple, dense))
                rest = add(rest, mul(point(multiple), load(box, node))) if k < count else rest
                line[0] = line[0] if k < count else multiple
        shared = weighted_range(dense[tape.variables :], forms.noise[tape.variables :])
        line[1], line[2] = add(rest, shared)
        for variable in range(tape.variables):
            weights[output, variable] = dense[variable]
