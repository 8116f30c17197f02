"""Second-order enclosures of a tape in (*fractions, T), where the fractions sum to 1.

A group method's ln(gamma) is a small sum of large curved terms. Their curvatures cancel here, while
affine forms add them up. Fractions are their lower ends plus shares of what those leave. The
offsets d are those of the shares from a point, then that of T, all within [-1, 1]. Each node is
centre + slopes . d + d . bends . d + rest.
"""

from typing import NamedTuple

import numpy as np

from .chain import over, weighted_mean
from .interval import (
    ENTIRE,
    ONE,
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    centred,
    div,
    hull,
    load,
    meet,
    mul,
    narrow,
    point,
    store,
    sub,
)
from .jit import inner
from .operations import (
    EXP,
    IMAGE,
    LINEAR,
    LOG,
    POWER,
    PRODUCT,
    RECIPROCAL,
    SLOPE,
    SQRT,
    SQUARE,
    ask,
)
from .rounding import dot_error, sum_bound
from .tape import Tape

_HUGE = 1e60  # below it nothing overflows
_UNIT = (-1.0, 1.0)


class Quadratics(NamedTuple):
    centre: Floats  # by node
    terms: Floats  # [node, offset, offset]: the bends, and the slopes as the last line
    size: Floats  # by node: at least the sum of its absolute terms
    rest: Floats
    straight: Floats  # by node: the range of slopes . d
    curved: Floats  # and that of all else but the centre
    shares: Floats
    origin: Floats  # the shares at d = 0
    weights: Floats  # scratch, [use, fraction]
    order: Indices
    blame: Floats  # by variable: its part in the errors


def new_quadratics(nodes: int, inputs: int) -> Quadratics:
    shapes: list[tuple[int, ...]] = [(nodes,), (nodes, inputs + 1, inputs), (nodes,)]
    shapes += [*[(nodes, 2)] * 3, (inputs - 1, 2), (inputs - 1,), (3, inputs - 1, 2)]
    return Quadratics._make([*map(np.zeros, shapes), np.arange(inputs - 1), np.zeros(inputs)])


@inner
def _along(model: Quadratics, weights: Floats) -> Interval:
    """The range of weights . d over the fractions."""
    found = weighted_mean(weights, model.order, model.shares)
    for k in range(len(weights)):
        found = sub(found, mul(load(weights, k), point(model.origin[k])))
    return found


@inner
def _begin(model: Quadratics, node: int, value: Interval) -> None:
    centre, radius = centred(value)
    model.centre[node], model.size[node] = centre, 0.0
    store(model.rest, node, (-radius, radius))
    store(model.curved, node, (-radius, radius))
    for line in model.terms[node]:
        for k in range(len(line)):
            line[k] = 0.0


@inner
def _account(
    model: Quadratics, node: int, factor: Interval, size: float, rest: Interval, curved: Interval
) -> None:
    """For terms of this size, which were added with the centre of the factor."""
    middle, doubt = centred(factor)
    count = model.terms[node].size
    model.size[node] = sum_bound(model.size[node] + abs(middle) * size, count)
    slack = sum_bound(doubt * size + dot_error(model.size[node], count), 2)
    for ranges, added in ((model.rest, rest), (model.curved, curved)):
        store(ranges, node, add(add(load(ranges, node), (-slack, slack)), mul(factor, added)))


@inner
def _add_change(model: Quadratics, node: int, factor: Interval, operand: int) -> None:
    """Add factor * (operand - its centre)."""
    own, theirs, middle = model.terms[node], model.terms[operand], centred(factor)[0]
    for k in range(own.shape[0]):
        for m in range(own.shape[1]):
            own[k, m] += middle * theirs[k, m]
    rest, curved = load(model.rest, operand), load(model.curved, operand)
    _account(model, node, factor, model.size[operand], rest, curved)


@inner
def _add_product(
    model: Quadratics, box: Floats, node: int, factor: Interval, left: int, right: int
) -> None:
    """Add factor * (left - its centre) * (right - its centre)."""
    own, half = model.terms[node], 0.5 * centred(factor)[0]
    one, other = model.terms[left, -1], model.terms[right, -1]
    sizes = 0.0, 0.0
    for k in range(len(one)):
        sizes = sizes[0] + abs(one[k]), sizes[1] + abs(other[k])
        for m in range(len(one)):
            own[k, m] += half * (one[k] * other[m] + one[m] * other[k])
    change = sub(load(box, right), point(model.centre[right]))
    rest = mul(load(model.curved, left), change)
    rest = add(rest, mul(load(model.straight, left), load(model.curved, right)))
    curved = mul(sub(load(box, left), point(model.centre[left])), change)
    curved = meet(curved, (0.0, np.inf)) if left == right else curved
    _account(model, node, factor, sum_bound(sizes[0] * sizes[1], 2 * len(one) + 2), rest, curved)
    for operand in (left, right):
        _blame(model, model.terms[operand, -1], abs(half) * (rest[1] - rest[0]))


@inner
def _blame(model: Quadratics, slopes: Floats, error: float) -> None:
    mean, total, spreads = 0.0, abs(slopes[-1]) + 1e-300, model.weights[0, :, 0]
    for k in range(len(spreads)):
        mean += slopes[k] * model.origin[k]
    for k in range(len(spreads)):
        spreads[k] = 0.5 * abs(slopes[k] - mean) * model.shares[k, 1]
        total += spreads[k]
    for k in range(len(slopes)):
        model.blame[k] += error * (spreads[k] if k < len(spreads) else abs(slopes[k])) / total


@inner
def _expand(tape: Tape, box: Floats, model: Quadratics, node: int) -> None:
    """A function whose third derivative keeps its sign, so that its remainder is monotone."""
    op, operand, power = tape.op[node], tape.operand[tape.first[node]], load(tape.constant, node)
    at = point(model.centre[operand])
    value = ask(op, IMAGE, at, ENTIRE, power)
    slope = ask(op, SLOPE, at, value, power)
    degree = power if op == POWER else point(0.5 if op == SQRT else 0.0 if op == LOG else -1.0)
    bend = slope if op == EXP else div(mul(sub(degree, ONE), slope), at, ENTIRE)
    bend = mul(point(0.5), bend)
    found = ZERO
    for end in range(2):
        change = sub(point(box[operand, end]), at)
        there = sub(ask(op, IMAGE, point(box[operand, end]), ENTIRE, power), value)
        found = hull(found, sub(there, mul(change, add(slope, mul(bend, change)))))
    _begin(model, node, add(value, found))
    _add_change(model, node, slope, operand)
    _add_product(model, box, node, bend, operand, operand)


@inner
def _write(tape: Tape, box: Floats, model: Quadratics, node: int) -> None:
    op, terms = tape.op[node], range(tape.first[node], tape.first[node + 1])
    if op == LINEAR:
        value = load(tape.constant, node)
        for k in terms:
            value = add(value, mul(load(tape.coefficient, k), point(model.centre[tape.operand[k]])))
        _begin(model, node, value)
        for k in terms:
            _add_change(model, node, load(tape.coefficient, k), tape.operand[k])
        return
    left = tape.operand[tape.first[node]]
    lowest = min(box[left, 0], model.centre[left])
    if op in (PRODUCT, SQUARE):
        right = tape.operand[tape.first[node + 1] - 1]
        centres = point(model.centre[left]), point(model.centre[right])
        _begin(model, node, mul(*centres))
        _add_change(model, node, centres[1], left)
        _add_change(model, node, centres[0], right)
        _add_product(model, box, node, ONE, left, right)
    elif op == EXP or (op in (LOG, RECIPROCAL, SQRT, POWER) and lowest > 0.0):
        _expand(tape, box, model, node)
    else:
        _begin(model, node, load(box, node))


@inner
def _write_variables(box: Floats, model: Quadratics) -> None:
    count, left, total = len(model.origin), ONE, 1e-300
    for k in range(count):
        left = sub(left, point(box[k, 0]))
    for k in range(count):
        width = sub(point(box[k, 1]), point(box[k, 0]))
        store(model.shares, k, (0.0, min(over(width, left)[1], 1.0) if left[0] > 0.0 else 1.0))
        total += model.shares[k, 1]
    scale, doubt = centred(left)
    for k in range(count):
        model.origin[k] = min(model.shares[k, 1] / total, 1.0)
        value = add(point(box[k, 0]), mul(point(scale), point(model.origin[k])))
        _begin(model, k, add(value, (-doubt, doubt)))
        model.terms[k, -1, k], model.size[k] = scale, abs(scale)
    kelvin, radius = centred(load(box, count))
    _begin(model, count, point(kelvin))
    model.terms[count, -1, count] = model.size[count] = radius


@inner
def narrow_by_quadratics(tape: Tape, box: Floats, model: Quadratics) -> bool:
    """Write the model of each node. False if one is too large for it to hold."""
    _write_variables(box, model)
    for k in range(tape.variables):
        model.blame[k] = 0.0
    for node in range(len(box)):
        if node >= tape.variables:
            _write(tape, box, model, node)
        slopes, curved = model.terms[node, -1], load(model.curved, node)
        sizes = abs(model.centre[node]) + model.size[node] + abs(curved[0]) + abs(curved[1])
        sizes += abs(model.rest[node, 0]) + abs(model.rest[node, 1])
        if not sizes + abs(box[node, 0]) + abs(box[node, 1]) < _HUGE:
            return False
        for k in range(len(model.origin)):
            store(model.weights[0], k, point(slopes[k]))
        straight = add(_along(model, model.weights[0]), mul(point(slopes[-1]), _UNIT))
        store(model.straight, node, straight)
        found = meet(load(box, node), add(add(point(model.centre[node]), straight), curved))
        if not (found[0] <= found[1] and narrow(box, node, found)):
            return False
    return True


@inner
def quadratic_range(model: Quadratics, node: int) -> tuple[Interval, float]:
    """The range of a node, with its bends cancelled, and about how far that is too wide.

    As the shares sum to 1, d . bends . d is the mean over the shares of (line - mean line) . d.
    """
    terms, count = model.terms[node], len(model.origin)
    line, mean, by_share = model.weights[0], model.weights[1], model.weights[2]
    for m in range(count):
        store(mean, m, ZERO)
        for k in range(count):
            store(mean, m, add(load(mean, m), mul(point(model.origin[k]), point(terms[k, m]))))
    found, doubt = add(point(model.centre[node]), load(model.rest, node)), 0.0
    for k in range(count):
        for m in range(count):
            store(line, m, sub(point(terms[k, m]), load(mean, m)))
        bent, slope = _along(model, line), point(terms[-1, k])
        store(by_share, k, add(slope, bent))
        found = sub(found, mul(slope, point(model.origin[k])))
        doubt += 0.25 * model.origin[k] * (bent[1] - bent[0])
    found = add(found, weighted_mean(by_share, model.order, model.shares))
    for k in range(count):
        store(line, k, add(point(terms[k, count]), point(terms[count, k])))
    by_temperature = mul(add(_along(model, line), point(terms[-1, count])), _UNIT)
    found = add(add(found, by_temperature), mul(point(terms[count, count]), (0.0, 1.0)))
    return found, doubt + 0.5 * (model.rest[node, 1] - model.rest[node, 0])
