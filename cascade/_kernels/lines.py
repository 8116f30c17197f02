"""Linear enclosures f(x) in slope * x + offset of a one-argument operation over an interval."""

from .interval import (
    ENTIRE,
    Interval,
    add,
    has_zero,
    hull,
    is_bounded,
    is_empty,
    midpoint,
    mul,
    point,
    square,
    sub,
)
from .jit import inner, kernel
from .operations import ABS, BEND, IMAGE, SLOPE, TOUCH, ask
from .rounding import INF

Line = tuple[float, Interval]
Ends = tuple[Interval, Interval]  # the values of f at the two ends of x


@inner
def _offset(slope: float, x: float, value: Interval) -> Interval:
    return sub(value, mul(point(slope), point(x)))


@inner
def _offset_at_ends(slope: float, x: Interval, ends: Ends) -> Interval:
    return hull(_offset(slope, x[0], ends[0]), _offset(slope, x[1], ends[1]))


@inner
def _tangent_offset(op: int, x: Interval, p: Interval, slope: float) -> Interval:
    """The offsets of the tangent that is nearly parallel to `slope`, over all of x."""
    guess = ask(op, TOUCH, x, point(slope), p)[0]
    touch = min(max(guess, x[0]), x[1]) if abs(guess) < INF else midpoint(x)
    value = ask(op, IMAGE, point(touch), ENTIRE, p)
    if is_empty(value):
        return ENTIRE
    if op == ABS and abs(slope) <= 1.0 and touch == 0.0:
        return value  # every such slope supports the kink
    tilt = sub(ask(op, SLOPE, point(touch), value, p), point(slope))
    return add(_offset(slope, touch, value), mul(tilt, sub(x, point(touch))))


@inner
def chebyshev(op: int, x: Interval, image: Interval, p: Interval, ends: Ends) -> Line:
    """The line parallel to the chord. It has the least error if f is convex or concave on x."""
    slope = (midpoint(ends[1]) - midpoint(ends[0])) / (x[1] - x[0])
    if not abs(slope) < INF:
        return 0.0, ENTIRE
    chord = _offset_at_ends(slope, x, ends)
    bend = ask(op, BEND, x, image, p)
    if bend[0] >= 0.0:
        return slope, (_tangent_offset(op, x, p, slope)[0], chord[1])
    if bend[1] <= 0.0:
        return slope, (chord[0], _tangent_offset(op, x, p, slope)[1])
    sag = mul(bend, mul((0.0, 0.125), square(sub(point(x[1]), point(x[0])))))
    return slope, sub(chord, sag)


@inner
def min_range(op: int, x: Interval, image: Interval, p: Interval, ends: Ends) -> Line:
    """The steepest line that overshoots neither end of the range of a monotone f."""
    slopes = ask(op, SLOPE, x, image, p)
    if has_zero(slopes):
        return 0.0, ENTIRE
    slope = slopes[0] if slopes[0] > 0.0 else slopes[1]
    return slope, _offset_at_ends(slope, x, ends)


@inner
def best_line(op: int, x: Interval, image: Interval, z: Interval, p: Interval) -> Line:
    """The tightest of the Chebyshev line, the min-range line and the constant z.

    `image` is the range of f on x, and z is the part of it that solutions can reach.
    """
    best = 0.0, z
    if x[0] == x[1] or not is_bounded(x):
        return best
    left = ask(op, IMAGE, point(x[0]), ENTIRE, p)
    right = ask(op, IMAGE, point(x[1]), ENTIRE, p)
    if is_empty(left) or is_empty(right):
        return best
    line = chebyshev(op, x, image, p, (left, right))
    if not line[1][1] - line[1][0] < 0.5 * (z[1] - z[0]):
        gentle = min_range(op, x, image, p, (left, right))
        if gentle[1][1] - gentle[1][0] < line[1][1] - line[1][0]:
            line = gentle
    return line if line[1][1] - line[1][0] < z[1] - z[0] else best


@kernel
def line_for(op: int, x: Interval, p: Interval, keep_range: bool) -> Line:
    """For Python callers: the min-range line if `keep_range`, or else the best one."""
    image = ask(op, IMAGE, x, ENTIRE, p)
    ends = ask(op, IMAGE, point(x[0]), ENTIRE, p), ask(op, IMAGE, point(x[1]), ENTIRE, p)
    if not keep_range:
        return best_line(op, x, image, image, p)
    if not is_bounded(x) or is_empty(ends[0]) or is_empty(ends[1]):
        return 0.0, image
    line = min_range(op, x, image, p, ends)
    return line if is_bounded(line[1]) else (0.0, image)
