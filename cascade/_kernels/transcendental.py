"""The rules of exp and log, and of the trigonometric and hyperbolic functions."""

import math

from . import elementary as fn
from .algebraic import either_sign
from .interval import (
    ENTIRE,
    NON_NEGATIVE,
    ONE,
    Interval,
    absolute,
    add,
    div,
    is_bounded,
    magnitude,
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
def exp_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.exp(x)
    if question == PREIMAGE:
        return fn.log(z)
    if question == SLOPE:
        return z
    if question == BEND:
        return CONVEX
    return point(math.log(z[0]))


@inner
def log_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.log(x)
    if question == PREIMAGE:
        return fn.exp(z)
    if question == SLOPE:
        return div(ONE, x, ENTIRE) if x[0] > 0.0 else ENTIRE
    if question == BEND:
        return CONCAVE
    return point(1.0 / z[0])


@inner
def wave_rules(question: int, x: Interval, z: Interval, is_sine: bool) -> Interval:
    if question == IMAGE:
        return fn.sin_or_cos(x, is_sine)
    if question == PREIMAGE:
        return fn.on_branches(x, fn.asin(z if is_sine else neg(z)), 0.0 if is_sine else 0.5, True)
    if question == SLOPE:
        other = fn.sin_or_cos(x, not is_sine)
        return other if is_sine else neg(other)
    if question == BEND:
        return neg(z)
    return NO_GUESS


@inner
def tan_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.tan(x)
    if question == PREIMAGE:
        return fn.on_branches(x, fn.atan(z), 0.0, False)
    if question == TOUCH:
        return NO_GUESS
    slope = add(ONE, square(z)) if is_bounded(z) else ENTIRE
    return slope if question == SLOPE else mul(add(z, z), slope)


@inner
def tanh_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.tanh(x)
    if question == PREIMAGE:
        return fn.atanh(z)
    if question == TOUCH:
        return point(math.copysign(math.atanh(math.sqrt(1.0 - z[0])), x[0] + x[1]))
    slope = meet(sub(ONE, square(z)), NON_NEGATIVE)
    return slope if question == SLOPE else neg(mul(add(z, z), slope))


@inner
def sinh_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.sinh(x)
    if question == PREIMAGE:
        return fn.asinh(z)
    if question == SLOPE:
        return fn.cosh(x)
    if question == BEND:
        return z
    return point(math.copysign(math.acosh(max(z[0], 1.0)), x[0] + x[1]))


@inner
def cosh_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.cosh(x)
    if question == PREIMAGE:
        return either_sign(fn.acosh(z), x)
    if question == SLOPE:
        return fn.sinh(x)
    if question == BEND:
        return CONVEX
    return point(math.asinh(z[0]))


@inner
def atan_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return fn.atan(x)
    if question == PREIMAGE:
        return fn.principal_tan(z)
    if question == TOUCH:
        return point(math.copysign(math.sqrt(abs(1.0 / z[0] - 1.0)), x[0] + x[1]))
    slope = div(ONE, add(ONE, square(x)), ENTIRE)
    return slope if question == SLOPE else neg(mul(add(x, x), square(slope)))


@inner
def arc_rules(question: int, x: Interval, z: Interval, is_sine: bool) -> Interval:
    """asin, or acos, whose derivatives are the opposite."""
    if question == IMAGE:
        return fn.asin(x) if is_sine else fn.acos(x)
    if question == PREIMAGE:
        return fn.sin_or_cos(z, is_sine)
    if question == TOUCH:
        return point(math.copysign(math.sqrt(abs(1.0 - 1.0 / (z[0] * z[0]))), x[0] + x[1]))
    slope = NON_NEGATIVE
    if magnitude(x) < 1.0:
        size = absolute(x)
        slope = div(ONE, fn.sqrt(mul(sub(ONE, size), add(ONE, size))), ENTIRE)
    elif question == SLOPE:
        return ENTIRE
    answer = slope if question == SLOPE else mul(x, mul(slope, square(slope)))
    return answer if is_sine else neg(answer)
