"""The rules of the operations that pick one of two values x and y.

MAXIMUM picks the larger. SELECT picks x where its condition, which is always exactly 0 or 1,
is 1. What is not picked gets a slope of exactly zero, so its kinks and jumps spoil no proof.
"""

from .interval import (
    EMPTY,
    ENTIRE,
    ONE,
    ZERO,
    Interval,
    hull,
    is_bounded,
    is_empty,
    magnitude,
    meet,
    mul,
    point,
)
from .jit import inner
from .rounding import INF

Plane = tuple[float, float, Interval]  # the slopes in x and in y, and the offset


@inner
def maximum_preimages(x: Interval, y: Interval, z: Interval) -> tuple[Interval, Interval]:
    """Neither exceeds z, and one must reach it if the other cannot."""
    return (z[0] if y[1] < z[0] else -INF, z[1]), (z[0] if x[1] < z[0] else -INF, z[1])


@inner
def maximum_slope(x: Interval, y: Interval, by_x: bool) -> Interval:
    if x[0] >= y[1]:
        return ONE if by_x else ZERO
    if y[0] >= x[1]:
        return ZERO if by_x else ONE
    return ENTIRE


@inner
def maximum_plane(apart: Interval, image: Interval, z: Interval) -> Plane:
    """The Chebyshev plane of y + max(x - y, 0), for x - y in `apart`, or else the constant z."""
    low, high = apart
    if low >= 0.0:
        return 1.0, 0.0, ZERO
    if high <= 0.0:
        return 0.0, 1.0, ZERO
    if not is_bounded(apart):
        return 0.0, 0.0, z
    slope = (high / (high - low) + 1.0) - 1.0  # so that 1 - slope is exact too
    gap = max(mul(point(slope), point(-low))[1], mul(point(1.0 - slope), point(high))[1])
    return (slope, 1.0 - slope, (0.0, gap)) if gap < image[1] - image[0] else (0.0, 0.0, z)


@inner
def _may_hold(condition: Interval) -> bool:
    return condition[1] >= 1.0


@inner
def _may_fail(condition: Interval) -> bool:
    return condition[0] <= 0.0


@inner
def select_image(condition: Interval, x: Interval, y: Interval) -> Interval:
    return hull(x if _may_hold(condition) else EMPTY, y if _may_fail(condition) else EMPTY)


@inner
def select_preimages(
    condition: Interval, x: Interval, y: Interval, z: Interval
) -> tuple[Interval, Interval, Interval]:
    """What is left of the condition, of x and of y. A z within the jump leaves nothing."""
    may_be_x = _may_hold(condition) and not is_empty(meet(x, z))
    may_be_y = _may_fail(condition) and not is_empty(meet(y, z))
    left = hull(ONE if may_be_x else EMPTY, ZERO if may_be_y else EMPTY)
    return left, x if may_be_y else z, y if may_be_x else z


@inner
def select_slope(condition: Interval, argument: int) -> Interval:
    """The derivative by the condition, by x or by y, which are the arguments 0, 1 and 2."""
    if _may_hold(condition) and _may_fail(condition):
        return ENTIRE if argument == 0 else (0.0, 1.0)
    return ONE if argument == (1 if _may_hold(condition) else 2) else ZERO


@inner
def select_plane(condition: Interval, apart: Interval, z: Interval) -> Plane:
    """While the condition is open: midway between the branches, or else the constant z."""
    if not _may_fail(condition):
        return 1.0, 0.0, ZERO
    if not _may_hold(condition):
        return 0.0, 1.0, ZERO
    gap = magnitude(apart)
    return (0.5, 0.5, mul(point(0.5), (-gap, gap))) if gap < z[1] - z[0] else (0.0, 0.0, z)
