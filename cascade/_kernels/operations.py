"""The operations of a tape. All that is known of a one-argument function stands in its `rules`.

Each `rules(question, x, z, p)` answers one question about z = f(x), where p is the
constant of the operation (an exponent). To add a function, write its rules, give it a code
and a line in `ask`, and name its SymPy class in `FUNCTIONS`.
"""

import math

import sympy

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
    is_bounded,
    meet,
    mul,
    neg,
    point,
    square,
    sub,
)
from .jit import inner, kernel
from .rounding import INF

VARIABLE, LINEAR = range(2)
PRODUCT, LOG_SUM, LOG_DIFFERENCE = range(2, 5)  # two arguments; their rules are in binary.py
RECIPROCAL, SQUARE, SQRT, POWER, EXP, LOG, SIN, COS, TAN, TANH, ABS = range(5, 16)

FUNCTIONS = {
    sympy.exp: EXP,
    sympy.log: LOG,
    sympy.sin: SIN,
    sympy.cos: COS,
    sympy.tan: TAN,
    sympy.tanh: TANH,
    sympy.Abs: ABS,
}

IMAGE = 0  # encloses f(x), leaving out points where f is undefined
PREIMAGE = 1  # encloses the points of x that f maps into z
SLOPE = 2  # encloses f'(x), given z = f(x); unbounded unless f is smooth on all of x
BEND = 3  # encloses f''(x), given z = f(x); only the sign is needed where that is fixed
TOUCH = 4  # a guess at the point of x where f' equals z; NaN if there is no simple formula

CONVEX = NON_NEGATIVE
CONCAVE = (-INF, 0.0)
NO_GUESS = (math.nan, math.nan)


@inner
def _either_sign(size: Interval, x: Interval) -> Interval:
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
        return _either_sign(fn.sqrt(z), x)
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
def abs_rules(question: int, x: Interval, z: Interval) -> Interval:
    if question == IMAGE:
        return absolute(x)
    if question == PREIMAGE:
        return _either_sign(meet(z, NON_NEGATIVE), x)
    if question == SLOPE:
        return ONE if x[0] > 0.0 else neg(ONE) if x[1] < 0.0 else ENTIRE
    if question == BEND:
        return CONVEX
    return ZERO


@inner
def ask(op: int, question: int, x: Interval, z: Interval, p: Interval) -> Interval:
    """Put a question to the rules of a one-argument operation."""
    if op == RECIPROCAL:
        return reciprocal_rules(question, x, z)
    if op == EXP:
        return exp_rules(question, x, z)
    if op == LOG:
        return log_rules(question, x, z)
    if op == SQUARE:
        return square_rules(question, x, z)
    if op == SQRT:
        return sqrt_rules(question, x, z)
    if op == POWER:
        return power_rules(question, x, z, p)
    if op in (SIN, COS):
        return wave_rules(question, x, z, op == SIN)
    if op == TAN:
        return tan_rules(question, x, z)
    if op == TANH:
        return tanh_rules(question, x, z)
    return abs_rules(question, x, z)


@kernel
def answer(op: int, question: int, x: Interval, z: Interval, p: Interval) -> Interval:
    """`ask` for Python callers. LINEAR and PRODUCT give the sum and the product of x and p."""
    if op == LINEAR:
        return add(x, p)
    if op == PRODUCT:
        return mul(x, p)
    return ask(op, question, x, z, p)
