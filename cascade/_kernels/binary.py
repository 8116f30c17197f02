"""The rules of the operations with two arguments.

Besides the product and the maximum there are ln(exp(x) + exp(y)) and ln(exp(x) - exp(y)).
A march uses them to add and subtract flows that it knows by their logarithms.
"""

import math

from .interval import (
    EMPTY,
    ENTIRE,
    Interval,
    add,
    centred,
    hull,
    is_bounded,
    is_empty,
    larger,
    midpoint,
    mul,
    other_factor,
    point,
    sub,
)
from .jit import inner
from .operations import LOG_DIFFERENCE, LOG_SUM, MAXIMUM, PRODUCT
from .rounding import INF, composite_error
from .switches import Plane, maximum_preimages


@inner
def is_binary(op: int) -> bool:
    return PRODUCT <= op <= LOG_DIFFERENCE


@inner
def _log_sum(x: float, y: float) -> Interval:
    larger = max(x, y)
    if abs(larger) == INF:
        return point(larger)
    excess = math.log1p(math.exp(-abs(x - y)))
    return add(point(larger), (excess - composite_error(1.0), excess + composite_error(1.0)))


@inner
def _log_difference(x: float, y: float) -> Interval:
    """Where x is not above y, the limit: minus infinity."""
    if not x > y:
        return point(-INF)
    if x == INF:
        return point(INF)
    shortfall = math.log(-math.expm1(y - x))
    error = composite_error(1.0 - shortfall)
    return add(point(x), (shortfall - error, shortfall + error))


@inner
def binary_image(op: int, x: Interval, y: Interval) -> Interval:
    if op == PRODUCT:
        return mul(x, y)
    if op == MAXIMUM:
        return larger(x, y)
    if op == LOG_SUM:
        return _log_sum(x[0], y[0])[0], _log_sum(x[1], y[1])[1]
    if x[1] <= y[0]:
        return EMPTY
    return _log_difference(x[0], y[1])[0], _log_difference(x[1], y[0])[1]


@inner
def binary_preimages(op: int, x: Interval, y: Interval, z: Interval) -> tuple[Interval, Interval]:
    """What is left of x and of y, given the result z."""
    if op == PRODUCT:
        x = other_factor(z, y, x)
        return x, EMPTY if is_empty(x) else other_factor(z, x, y)
    if op == MAXIMUM:
        return maximum_preimages(x, y, z)
    if op == LOG_SUM:
        return binary_image(LOG_DIFFERENCE, z, y), binary_image(LOG_DIFFERENCE, z, x)
    return binary_image(LOG_SUM, z, y), binary_image(LOG_DIFFERENCE, x, z)


@inner
def binary_slope(op: int, other: Interval) -> Interval:
    """The derivative by one argument. No proof needs those of the logarithmic operations."""
    return other if op == PRODUCT else ENTIRE


@inner
def product_plane(x: Interval, y: Interval) -> Plane:
    """From x y = b x + a y - a b + (x - a)(y - b), around the centres a and b."""
    a, x_radius = centred(x)
    b, y_radius = centred(y)
    return b, a, sub(mul((-x_radius, x_radius), (-y_radius, y_radius)), mul(point(a), point(b)))


@inner
def logarithmic_plane(op: int, apart: Interval, z: Interval) -> Plane:
    """The Chebyshev plane of y + g(x - y), for x - y in `apart`, or else the constant z.

    g(d) is ln(exp(d) + 1), which is convex, or ln(exp(d) - 1), which is concave.
    """
    constant = 0.0, 0.0, z
    is_sum = op == LOG_SUM
    if not (is_bounded(apart) and apart[0] < apart[1] and (is_sum or apart[0] > 0.0)):
        return constant
    low, high = apart
    left = _log_sum(low, 0.0) if is_sum else _log_difference(low, 0.0)
    right = _log_sum(high, 0.0) if is_sum else _log_difference(high, 0.0)
    chord = (midpoint(right) - midpoint(left)) / (high - low)
    slope = min(max(chord, 0.0), 1.0) if is_sum else min(max(chord, 1.0), 1e6)
    slope = (slope + 1.0) - 1.0  # now 1 - slope is exact too
    ends = hull(
        sub(left, mul(point(slope), point(low))), sub(right, mul(point(slope), point(high)))
    )
    # The tangent of this slope has the offset -s ln s - (1 - s) ln |1 - s|.
    own = slope * math.log(slope) if slope > 0.0 else 0.0
    rest = (1.0 - slope) * math.log(abs(1.0 - slope)) if slope != 1.0 else 0.0
    error = composite_error(abs(own) + abs(rest))
    offset = (-own - rest - error, ends[1]) if is_sum else (ends[0], -own - rest + error)
    return (slope, 1.0 - slope, offset) if offset[1] - offset[0] < z[1] - z[0] else constant
