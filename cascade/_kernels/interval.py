"""Interval arithmetic on (lower, upper) pairs, rounded outward.

An infinite end means unbounded. No function here returns NaN for non-empty arguments, and
an exact zero stays exact, so that signs survive.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jit import inner
from .rounding import INF, MAX, down, sum_down, sum_up

Interval = tuple[float, float]
Floats = NDArray[np.float64]
Indices = NDArray[Any]

EMPTY = (INF, -INF)
ENTIRE = (-INF, INF)
NON_NEGATIVE = (0.0, INF)
ZERO = (0.0, 0.0)
ONE = (1.0, 1.0)


@inner
def load(intervals: Floats, i: int) -> Interval:
    return intervals[i, 0], intervals[i, 1]


@inner
def store(intervals: Floats, i: int, x: Interval) -> None:
    intervals[i, 0] = x[0]
    intervals[i, 1] = x[1]


@inner
def narrow(intervals: Floats, i: int, x: Interval) -> bool:
    """Intersect entry i with x. False if nothing is left."""
    if x[0] > intervals[i, 0]:
        intervals[i, 0] = x[0]
    if x[1] < intervals[i, 1]:
        intervals[i, 1] = x[1]
    return bool(intervals[i, 0] <= intervals[i, 1])


@inner
def point(x: float) -> Interval:
    return x, x


@inner
def is_empty(x: Interval) -> bool:
    return x[0] > x[1]


@inner
def is_bounded(x: Interval) -> bool:
    return x[0] > -INF and x[1] < INF


@inner
def has_zero(x: Interval) -> bool:
    return x[0] <= 0.0 <= x[1]


@inner
def magnitude(x: Interval) -> float:
    return max(abs(x[0]), abs(x[1]))


@inner
def midpoint(x: Interval) -> float:
    return 0.5 * max(x[0], -MAX) + 0.5 * min(x[1], MAX)


@inner
def centred(x: Interval) -> tuple[float, float]:
    """A centre and a radius that cover x."""
    centre = midpoint(x)
    return centre, sum_up(max(x[1] - centre, centre - x[0]))


@inner
def around(centre: float, radius: float) -> Interval:
    return sum_down(centre - radius), sum_up(centre + radius)


@inner
def meet(x: Interval, y: Interval) -> Interval:
    lower, upper = max(x[0], y[0]), min(x[1], y[1])
    return (lower, upper) if lower <= upper else EMPTY


@inner
def hull(x: Interval, y: Interval) -> Interval:
    return min(x[0], y[0]), max(x[1], y[1])


@inner
def larger(x: Interval, y: Interval) -> Interval:
    return max(x[0], y[0]), max(x[1], y[1])


@inner
def neg(x: Interval) -> Interval:
    return -x[1], -x[0]


@inner
def _sum_down(a: float, b: float) -> float:
    return a + b if (a == 0.0) | (b == 0.0) else sum_down(a + b)


@inner
def add(x: Interval, y: Interval) -> Interval:
    return _sum_down(x[0], y[0]), -_sum_down(-x[1], -y[1])


@inner
def sub(x: Interval, y: Interval) -> Interval:
    return add(x, neg(y))


@inner
def _product_down(a: float, b: float) -> float:
    if a == 0.0 or b == 0.0:
        return 0.0
    product = a * b
    return max(down(product), 0.0) if (a > 0.0) == (b > 0.0) else down(product)


@inner
def mul(x: Interval, y: Interval) -> Interval:
    if x[0] >= 0.0:
        low = _product_down(x[0] if y[0] >= 0.0 else x[1], y[0])
        return low, -_product_down(x[1] if y[1] >= 0.0 else x[0], -y[1])
    if x[1] <= 0.0:
        low = _product_down(x[0] if y[1] >= 0.0 else x[1], y[1])
        return low, -_product_down(x[1] if y[0] >= 0.0 else x[0], -y[0])
    low = min(_product_down(x[0], y[1]), _product_down(x[1], y[0]))
    return low, -min(_product_down(x[0], -y[0]), _product_down(x[1], -y[1]))


@inner
def _quotient_down(a: float, b: float) -> float:
    """A lower bound on a / b for b >= 0, where b = 0 stands for a limit from above."""
    if a == 0.0:
        return 0.0
    if b == 0.0:
        return INF if a > 0.0 else -INF
    return max(down(a / b), 0.0) if a > 0.0 else down(a / b)


@inner
def _div_by_positive(x: Interval, y: Interval) -> Interval:
    """x over the positive part of y."""
    if y[1] <= 0.0:
        return EMPTY
    least = max(y[0], 0.0)
    low = _quotient_down(x[0], y[1] if x[0] >= 0.0 else least)
    return low, -_quotient_down(-x[1], least if x[1] > 0.0 else y[1])


@inner
def div(x: Interval, y: Interval, within: Interval) -> Interval:
    """The quotients x / y that lie in `within`. A divisor's two signs are cut to it separately."""
    positive = meet(_div_by_positive(x, y), within)
    return hull(positive, meet(_div_by_positive(neg(x), neg(y)), within))


@inner
def other_factor(product: Interval, factor: Interval, within: Interval) -> Interval:
    """The part of `within` that can give `product` when multiplied by `factor`."""
    if has_zero(product) and has_zero(factor):
        return within
    return div(product, factor, within)


@inner
def absolute(x: Interval) -> Interval:
    return max(0.0, max(x[0], -x[1])), magnitude(x)


@inner
def square(x: Interval) -> Interval:
    size = absolute(x)
    return mul(size, size)
