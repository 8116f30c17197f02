"""Outward rounding. Every allowance for a rounding error comes from this file.

The processor stays in round-to-nearest mode. A result is moved outward by at least one
unit in the last place (ulp), which covers the half ulp by which it can be wrong.
"""

import sys

from .jit import inner

INF = float("inf")
MAX = sys.float_info.max
EPS = sys.float_info.epsilon  # |x| * EPS is at least one ulp of x
TINY = sys.float_info.min  # covers whatever underflow can lose
LIBM_ULPS = 4.0  # the error assumed of each function in the math library


@inner
def lowered(x: float, relative: float, absolute: float) -> float:
    x = MAX if x > MAX else x  # an overflow stands for a finite number
    return x - (abs(x) * relative + absolute)


@inner
def down(x: float) -> float:
    """A lower bound on a product, quotient or square root that was rounded to x."""
    return lowered(x, EPS, TINY)


@inner
def up(x: float) -> float:
    return -lowered(-x, EPS, TINY)


@inner
def sum_down(x: float) -> float:
    """A lower bound on a sum that was rounded to x. Sums cannot underflow, so 0 stays 0."""
    return lowered(x, EPS, 0.0)


@inner
def sum_up(x: float) -> float:
    return -lowered(-x, EPS, 0.0)


@inner
def libm_down(x: float) -> float:
    """A lower bound on a function for which the math library returned x."""
    return lowered(x, (LIBM_ULPS + 1.0) * EPS, TINY)


@inner
def libm_up(x: float) -> float:
    return -libm_down(-x)


@inner
def dot_error(magnitude: float, terms: int) -> float:
    """Bounds the error of a sum of `terms` products whose absolute values total `magnitude`.

    The classical bound is terms * EPS / 2. Twice that also covers the errors in
    `magnitude` itself.
    """
    return (terms + 2) * (EPS * magnitude + TINY)


@inner
def sum_bound(total: float, terms: int) -> float:
    """An upper bound on a sum of `terms` non-negative products that was rounded to `total`."""
    return total + dot_error(total, terms)


@inner
def composite_error(magnitude: float) -> float:
    """Bounds the error of a well-conditioned formula of two library calls and a few roundings."""
    return (2.0 * LIBM_ULPS + 8.0) * EPS * magnitude + TINY
