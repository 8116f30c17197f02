"""Enclosures of elementary functions, over the part of an interval where they are defined."""

import math

from .interval import (
    EMPTY,
    ENTIRE,
    NON_NEGATIVE,
    ONE,
    Interval,
    absolute,
    add,
    div,
    hull,
    is_empty,
    magnitude,
    meet,
    mul,
    neg,
    point,
    sub,
)
from .jit import inner
from .rounding import INF, down, libm_down, libm_up, up

PI = (math.pi, math.nextafter(math.pi, INF))
UNIT = (-1.0, 1.0)
_QUARTER_TURN = 0.5 * math.pi  # the last double below the pole of tan
_COUNTABLE = 1e14  # beyond this, doubles are too sparse to count half turns


@inner
def _from_libm(low: float, high: float) -> Interval:
    return libm_down(low), libm_up(high)


@inner
def _keeping_sign(x: Interval, image: Interval) -> Interval:
    """The image under a function that has the sign of its argument."""
    return meet(image, (0.0 if x[0] >= 0.0 else -INF, 0.0 if x[1] <= 0.0 else INF))


@inner
def exp(x: Interval) -> Interval:
    low = math.exp(x[0])
    return meet(_from_libm(low, low if x[0] == x[1] else math.exp(x[1])), NON_NEGATIVE)


@inner
def log(x: Interval) -> Interval:
    if x[1] <= 0.0:
        return EMPTY
    low = math.log(x[0]) if x[0] > 0.0 else -INF
    image = _from_libm(low, low if x[0] == x[1] else math.log(x[1]))
    return _keeping_sign((x[0] - 1.0, x[1] - 1.0), image)


@inner
def sqrt(x: Interval) -> Interval:
    if x[1] < 0.0:
        return EMPTY
    image = down(math.sqrt(max(x[0], 0.0))), up(math.sqrt(x[1]))
    return _keeping_sign(meet(x, NON_NEGATIVE), image)


@inner
def real_power(x: Interval, p: Interval) -> Interval:
    """x**p for x >= 0, without x = 0 where p is negative."""
    x = meet(x, NON_NEGATIVE)
    if is_empty(x) or (x[1] == 0.0 and p[1] < 0.0):
        return EMPTY
    low, high = INF, 0.0
    for base in x:
        first = math.pow(abs(base), p[0])
        second = first if p[0] == p[1] else math.pow(abs(base), p[1])
        low, high = min(low, min(first, second)), max(high, max(first, second))
    return _keeping_sign(x if p[0] > 0.0 else ONE, _from_libm(low, high))


@inner
def sinh(x: Interval) -> Interval:
    return _keeping_sign(x, _from_libm(math.sinh(x[0]), math.sinh(x[1])))


@inner
def asinh(x: Interval) -> Interval:
    return _keeping_sign(x, _from_libm(math.asinh(x[0]), math.asinh(x[1])))


@inner
def cosh(x: Interval) -> Interval:
    size = absolute(x)
    return meet(_from_libm(math.cosh(size[0]), math.cosh(size[1])), (1.0, INF))


@inner
def acosh(x: Interval) -> Interval:
    if x[1] < 1.0:
        return EMPTY
    image = _from_libm(math.acosh(max(x[0], 1.0)), math.acosh(x[1]))
    return _keeping_sign((0.0, x[1] - 1.0), image)


@inner
def tanh(x: Interval) -> Interval:
    return meet(_keeping_sign(x, _from_libm(math.tanh(x[0]), math.tanh(x[1]))), UNIT)


@inner
def atanh(x: Interval) -> Interval:
    if x[1] <= -1.0 or x[0] >= 1.0:
        return EMPTY
    low = math.atanh(x[0]) if x[0] > -1.0 else -INF
    return _keeping_sign(x, _from_libm(low, math.atanh(x[1]) if x[1] < 1.0 else INF))


@inner
def atan(x: Interval) -> Interval:
    return _keeping_sign(x, _from_libm(math.atan(x[0]), math.atan(x[1])))


@inner
def asin(x: Interval) -> Interval:
    x = meet(x, UNIT)
    if is_empty(x):
        return EMPTY
    return _keeping_sign(x, _from_libm(math.asin(x[0]), math.asin(x[1])))


@inner
def acos(x: Interval) -> Interval:
    x = meet(x, UNIT)
    if is_empty(x):
        return EMPTY
    return _keeping_sign((0.0, 1.0 - x[0]), _from_libm(math.acos(x[1]), math.acos(x[0])))


@inner
def principal_tan(x: Interval) -> Interval:
    """tan over the part of x that lies within a quarter turn of zero."""
    if x[0] > _QUARTER_TURN or x[1] < -_QUARTER_TURN:
        return EMPTY
    low = math.tan(x[0]) if x[0] >= -_QUARTER_TURN else -INF
    return _keeping_sign(x, _from_libm(low, math.tan(x[1]) if x[1] <= _QUARTER_TURN else INF))


@inner
def half_turns(x: Interval, offset: float) -> tuple[int, int]:
    """The first and last k for which x may hold (k + offset) pi."""
    if magnitude(x) > _COUNTABLE:
        return 0, 2
    turns = sub(div(x, PI, ENTIRE), point(offset))
    return math.ceil(turns[0]), math.floor(turns[1])


@inner
def sin_or_cos(x: Interval, is_sine: bool) -> Interval:
    first, last = half_turns(x, 0.5 if is_sine else 0.0)
    if last > first:
        return UNIT
    left = math.sin(x[0]) if is_sine else math.cos(x[0])
    right = math.sin(x[1]) if is_sine else math.cos(x[1])
    image = _from_libm(min(left, right), max(left, right))
    if first == last:
        image = hull(image, point(-1.0 if first % 2 else 1.0))
    if is_sine and magnitude(x) < 3.0:
        image = _keeping_sign(x, image)
    return meet(image, UNIT)


@inner
def tan(x: Interval) -> Interval:
    first, last = half_turns(x, 0.5)
    if last >= first and x[0] < x[1]:  # no double is itself a pole
        return ENTIRE
    return _from_libm(math.tan(x[0]), math.tan(x[1]))


@inner
def _branch(k: int, offset: float, principal: Interval, alternating: bool) -> Interval:
    mirrored = alternating and k % 2 != 0
    return add(mul(point(k + offset), PI), neg(principal) if mirrored else principal)


@inner
def on_branches(x: Interval, principal: Interval, offset: float, alternating: bool) -> Interval:
    """The hull of x's points (k + offset) pi + principal, or - principal for odd k if alternating.

    `principal` lies within a quarter turn of zero, so each end of x has few branches near it.
    """
    if is_empty(principal):
        return EMPTY
    found = EMPTY
    for end in x:
        if abs(end) > _COUNTABLE:
            found = hull(found, point(end))
            continue
        nearest = math.floor(end / math.pi)
        for k in range(nearest - 2, nearest + 4):
            found = hull(found, meet(_branch(k, offset, principal, alternating), x))
    return found
