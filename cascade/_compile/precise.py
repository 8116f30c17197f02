"""Constants to about 150 digits, for those that intervals of doubles leave in doubt."""

import functools
import math
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath  # type: ignore[import-untyped]
import sympy

from .._kernels import operations as ops
from .._kernels.interval import ENTIRE, Interval, magnitude

_mp = mpmath.MPContext()
_mp.prec = 600
_ERROR = _mp.ldexp(1, -500)  # relative; mpmath is trusted with all but its last 100 bits
_FUNCTIONS = {
    **{op: getattr(_mp, f.__name__) for f, op in ops.FUNCTIONS.items() if op != ops.ABS},
    ops.RECIPROCAL: lambda x: 1 / x,
    ops.SQRT: _mp.sqrt,
}


class Ball(NamedTuple):
    """The numbers within `radius` of `centre`."""

    centre: Any
    radius: Any

    def doubles(self) -> Interval:
        return -_double_above(self.radius - self.centre), _double_above(self.centre + self.radius)


def _double_above(x: Any) -> float:
    nearest = float(x)
    return math.nextafter(nearest, math.inf) if nearest < x else nearest


def _ball(centre: Any, radius: Any = 0) -> Ball:
    """With room for the rounding of both, and of the sums in `doubles`."""
    return Ball(centre, radius + _ERROR * (radius + abs(centre)))


PI = _ball(+_mp.pi)


def ball_of(value: Fraction | Ball) -> Ball:
    return value if isinstance(value, Ball) else _ball(_mp.mpf(value.numerator) / value.denominator)


@functools.lru_cache(maxsize=256)
def irrational(number: sympy.Expr) -> Ball:
    """A number in SymPy, which tracks the error of its own evaluation."""
    return _ball(_mp.mpf(number.evalf(_mp.dps, strict=True)._mpf_))


def calculate_precisely(op: int, a: Fraction | Ball, b: Fraction | Ball) -> Fraction | Ball | None:
    """A sum, product or maximum, or a function of a. None where that is not plainly smooth."""
    x, y = ball_of(a), ball_of(b)
    if op == ops.LINEAR:
        return _ball(x.centre + y.centre, x.radius + y.radius)
    if op in (ops.PRODUCT, ops.SQUARE):
        y = y if op == ops.PRODUCT else x
        spread = abs(x.centre) * y.radius + (abs(y.centre) + y.radius) * x.radius
        return _ball(x.centre * y.centre, spread)
    if op == ops.MAXIMUM:
        if abs(x.centre - y.centre) > 2 * (x.radius + y.radius):
            return a if x.centre > y.centre else b
        return Ball(max(x.centre, y.centre), max(x.radius, y.radius))
    if op == ops.ABS:
        return Ball(abs(x.centre), x.radius)
    if op == ops.SIGN:
        return Fraction(1 if x.centre > 0 else -1) if abs(x.centre) > x.radius else None
    if op == ops.POWER:
        return _power(x, b)
    return _function(op, x)


def _power(x: Ball, p: Fraction | Ball) -> Ball | None:
    is_whole = isinstance(p, Fraction) and p.denominator == 1
    logarithm = _function(ops.LOG, Ball(abs(x.centre), x.radius) if is_whole else x)
    product = logarithm and calculate_precisely(ops.PRODUCT, logarithm, p)
    size = _function(ops.EXP, product) if isinstance(product, Ball) else None
    is_negative = x.centre < 0 and isinstance(p, Fraction) and p.numerator % 2 == 1
    return Ball(-size.centre, size.radius) if size and is_negative else size


def _function(op: int, x: Ball) -> Ball | None:
    """By the mean value theorem, with the slope that the operation's own rules give."""
    ends = x.doubles()
    image = ops.answer(op, ops.IMAGE, ends, ENTIRE, ENTIRE)
    if image[0] > image[1] or magnitude(ends) == math.inf:
        return None
    slope = magnitude(ops.answer(op, ops.SLOPE, ends, image, ENTIRE))
    return _ball(_FUNCTIONS[op](x.centre), slope * x.radius) if slope < math.inf else None
