"""The rules of powers, the absolute value and the sign."""

import math

from . import elementary as fn
from .interval import (
    EMPTY,
    ENTIRE,
    NON_NEGATIVE,
    ONE,
    ZERO,
    Interval,
    absolute,
    add,
    div,
    has_zero,
    hull,
    meet,
    mul,
    neg,
    point,
    square,
    sub,
)
from .jit import inner
from .questions import BEND, CONCAVE, CONVEX, IMAGE, NO_GUESS, PREIMAGE, SLOPE, TOUCH


@inner
def either_sign(size: Interval, x: Interval) -> Interval:
    return hull(meet(size, x), meet(neg(size), x))


@inner
def reciprocal_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return div(ONE, x, ENTIRE)
    if question == PREIMAGE:
        return div(ONE, z, x)
    if question == SLOPE:
        return ENTIRE if has_zero(x) else neg(square(z))
    if question == BEND:
        return CONVEX if x[0] > 0.0 else CONCAVE if x[1] < 0.0 else ENTIRE
    return point(math.copysign(1.0 / math.sqrt(abs(z[0])), x[0]))


@inner
def square_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return square(x)
    if question == PREIMAGE:
        return either_sign(fn.sqrt(z), x)
    if question == SLOPE:
        return add(x, x)
    if question == BEND:
        return CONVEX
    return point(0.5 * z[0])


@inner
def sqrt_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.sqrt(x)
    if question == PREIMAGE:
        return square(z)
    if question == SLOPE:
        return div(point(0.5), z, ENTIRE) if x[0] > 0.0 else ENTIRE
    if question == BEND:
        return CONCAVE
    return point(0.25 / (z[0] * z[0]))


@inner
def _is_whole(p: Interval) -> bool:
    return p[0] == p[1] and p[0] % 1.0 == 0.0


@inner
def _power(x: Interval, p: Interval) -> Interval:
    """x**p. A negative x counts only where p is a whole number."""
    if p == ZERO:
        return ONE
    mirrored = fn.real_power(neg(x), p) if x[0] < 0.0 and _is_whole(p) else EMPTY
    return hull(fn.real_power(x, p), mirrored if p[0] % 2.0 == 0.0 else neg(mirrored))


@inner
def _less_one(p: Interval) -> Interval:
    return point(p[0] - 1.0) if _is_whole(p) and abs(p[0]) < 2.0**53 else sub(p, ONE)


@inner
def power_rules(question: int, x: Interval, z: Interval, p: Interval) -> Interval:
    if question == IMAGE:
        return _power(x, p)
    if question == PREIMAGE:
        if has_zero(p):
            return x
        root = div(ONE, p, ENTIRE)
        mirrored = fn.real_power(z if p[0] % 2.0 == 0.0 else neg(z), root)
        negative = meet(neg(mirrored), x) if _is_whole(p) else EMPTY
        return hull(meet(fn.real_power(z, root), x), negative)
    if question == TOUCH:
        size = math.pow(abs(z[0] / p[0]), 1.0 / (p[0] - 1.0))
        odd_slope = p[0] % 2.0 == 0.0 and has_zero(x)
        return point(math.copysign(size, z[0] if odd_slope else x[0] + x[1]))
    if p in (ZERO, ONE):
        return p if question == SLOPE else ZERO
    lower = _less_one(p)
    if question == BEND and x[0] >= 0.0:
        return mul(mul(p, lower), NON_NEGATIVE)
    if not (x[0] > 0.0 or (_is_whole(lower) and (p[0] > 0.0 or x[1] < 0.0))):
        return ENTIRE
    if question == SLOPE:
        return mul(p, _power(x, lower))
    return mul(mul(p, lower), _power(x, _less_one(lower)))


@inner
def abs_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return absolute(x)
    if question == PREIMAGE:
        return either_sign(meet(z, NON_NEGATIVE), x)
    if question == SLOPE:
        return ONE if x[0] > 0.0 else neg(ONE) if x[1] < 0.0 else ENTIRE
    if question == BEND:
        return CONVEX
    return ZERO


@inner
def _sign(x: float) -> float:
    return 1.0 if x > 0.0 else -1.0 if x < 0.0 else 0.0


@inner
def sign_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return _sign(x[0]), _sign(x[1])
    if question == PREIMAGE:
        negative = neg(NON_NEGATIVE) if z[0] <= -1.0 <= z[1] else EMPTY
        positive = NON_NEGATIVE if z[0] <= 1.0 <= z[1] else EMPTY
        return hull(hull(negative, positive), ZERO if has_zero(z) else EMPTY)
    if question == TOUCH:
        return NO_GUESS
    return ZERO if _sign(x[0]) == _sign(x[1]) else ENTIRE
