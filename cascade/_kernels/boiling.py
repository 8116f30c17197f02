"""The equilibrium of one tray: from either phase, the coldness and the other phase.

The other phase is the known one times weights, K or 1 / K, and must sum to 1. A mixture of both
phases can be the known one too, as in a flash: then `vapor` is its share of vapour.
"""

import math

from .chain import LIQUID, VAPOR, Profile, extreme_sum, normalise, over, share, sort_order, times
from .interval import ONE, Floats, Indices, Interval, add, load, mul, narrow, neg, point, store, sub
from .jit import inner
from .rounding import INF, dot_error, down, libm_down, libm_up, sum_down, sum_up, up

SLOPE, OFFSET, _WEIGHT, _COLD, _WARM = range(5)  # the rows of scratch


@inner
def exp_of_line(slope: float, x: float, offset: float, end: int) -> float:
    """One end of exp(slope * x + offset)."""
    slack = dot_error(abs(slope * x) + abs(offset), 2)
    if not slack < INF:
        return INF if end else 0.0
    if end:
        return libm_up(math.exp(slope * x + offset + slack))
    return max(libm_down(math.exp(slope * x + offset - slack)), 0.0)


@inner
def gather_lines(
    row: Floats, lines: Floats, excess: Floats, pressure: Interval, x: Interval
) -> None:
    """Each ln K as a line that does not rise with the coldness x."""
    common = sub((lines[-1, 1], lines[-1, 2]), pressure)
    for i in range(len(excess)):
        exact = add(point(lines[i, 0]), point(lines[-1, 0]))
        slope = min(exact[0], 0.0)
        own = add((lines[i, 1], lines[i, 2]), load(excess, i))
        store(row[SLOPE], i, point(slope))
        store(row[OFFSET], i, add(add(own, common), mul(sub(exact, point(slope)), x)))


@inner
def _weight(row: Floats, i: int, sign: float, s: float, end: int, vapor: Interval) -> float:
    """One end of a weight at s = sign * coldness. It falls as s grows."""
    offset = row[OFFSET, i, end] if sign > 0.0 else -row[OFFSET, i, 1 - end]
    weight = exp_of_line(row[SLOPE, i, 0], s, offset, end)
    if vapor[0] == 1.0:
        return weight
    part = vapor[1] if (weight > 1.0) == (end == 1) else vapor[0]
    weight = 1.0 / (part / weight + (1.0 - part))
    return libm_up(weight) if end else max(libm_down(weight), 0.0)


@inner
def _summation_bound(
    row: Floats, order: Indices, known: Floats, sign: float, vapor: Interval, end: int, x: Interval
) -> float:
    """The least s at which the other phase's sum can be down to 1 (`end` 0), or the most at which
    it is still 1. Secant steps only look for it; the bounds on the slopes make each count."""
    steepest, gentlest = 0.0, INF if vapor[0] == 1.0 else 0.0
    for i in range(len(known)):
        steepest, gentlest = max(steepest, -row[SLOPE, i, 0]), min(gentlest, -row[SLOPE, i, 0])
    bound = s = x[end]
    before, excess_before = s, 0.0
    for attempt in range(4):
        for i in range(len(known)):
            row[_WEIGHT, i, end] = _weight(row, i, sign, s, end, vapor)
        total = extreme_sum(row[_WEIGHT], order, end, known, -1, ONE)
        if not 0.0 < total < INF:
            break
        excess = libm_up(math.log(total)) if end else libm_down(math.log(total))
        is_out = excess < 0.0 if end else excess > 0.0
        if not (is_out or attempt):
            break
        rate = steepest if is_out else gentlest
        if rate > 0.0 and end:
            bound = min(bound, sum_up(s + up(excess / rate)))
        elif rate > 0.0:
            bound = max(bound, sum_down(s + down(excess / rate)))
        rate = (excess_before - excess) / (s - before) if attempt else 0.5 * (steepest + gentlest)
        caution = 1.0 if gentlest > 0.2 * steepest else 0.95 if is_out else 1.1
        before, excess_before = s, excess
        s = min(max(s + caution * excess / rate, x[0]), x[1])
        if not abs(s - before) > 1e-3 * (x[1] - x[0]):
            break
    return bound


@inner
def _is_beyond(row: Floats, x: Floats, y: Floats, coldness: float, end: int) -> bool:
    """Whether a coldness is too low (`end` 0) or too high for both phases to sum to 1. Each
    fraction is held by its own range or by the other phase's, as in an absorber."""
    rich, lean, sign = (y, x, 1.0) if end else (x, y, -1.0)
    most = least = 0.0
    for i in range(len(x)):
        weight = _weight(row, i, sign, sign * coldness, 1, ONE)
        most += min(rich[i, 1], weight * lean[i, 1]) if weight < INF else rich[i, 1]
        least += max(lean[i, 0], rich[i, 0] / weight)
    slack = dot_error(1.0, len(x) + 2)
    return bool(most < 1.0 - slack or least > 1.0 + slack)


@inner
def _shave(row: Floats, x: Floats, y: Floats, coldness: Interval, end: int) -> float:
    out, inside = coldness[end], coldness[1 - end]
    trial = 0.95 * out + 0.05 * inside
    for attempt in range(8):
        if _is_beyond(row, x, y, trial, end):
            out = trial
        elif attempt:
            inside = trial
        else:
            break
        trial = 0.5 * out + 0.5 * inside
    return out


@inner
def _tilt(row: Floats, order: Indices, known: Floats, other: Floats) -> bool:
    """other_i = w_i known_i / sum(w known), for weights between those of the two ends."""
    cold, warm, ratios = row[_COLD], row[_WARM], row[_WEIGHT]
    for i in range(len(known)):
        by_cold, by_warm = over(ONE, load(cold, i)), over(ONE, load(warm, i))
        for k in range(len(known)):
            ratios[k, 0] = down(min(cold[k, 0] * by_cold[0], warm[k, 0] * by_warm[0]))
            ratios[k, 1] = up(max(cold[k, 1] * by_cold[1], warm[k, 1] * by_warm[1]))
        low, high = load(known, i)
        least = extreme_sum(ratios, order, 0, known, i, sub(ONE, point(high)))
        most = extreme_sum(ratios, order, 1, known, i, sub(ONE, point(low)))
        if not narrow(other, i, share((low, high), (max(least, 0.0), max(most, 0.0)))):
            return False
    return normalise(other)


@inner
def _weigh_ends(profile: Profile, j: int, sign: float, vapor: Interval) -> bool:
    """The weights, up to a common factor, at both ends of the coldness. Between those, their
    logarithms stay between the chords. False if one is out of the range of doubles."""
    lines, x, row, is_usable = profile.log_ratios[j], load(profile.coldness, j), profile.row, True
    for i in range(len(lines) - 1):
        offset = add((lines[i, 1], lines[i, 2]), load(profile.excess[j], i))
        offset = offset if sign > 0.0 else neg(offset)
        bulge = libm_up(math.exp(0.032 * (row[SLOPE, i, 0] * (x[1] - x[0])) ** 2) + 1e-15)
        for place in range(2):
            for end in range(2):
                if vapor[0] == 1.0:
                    weight = exp_of_line(sign * lines[i, 0], x[place], offset[end], end)
                else:  # the logarithm of a flash's weight is concave, but bends little
                    weight = _weight(row, i, sign, sign * x[place], end, vapor) * bulge**end
                row[_COLD + place, i, end] = weight
                is_usable = is_usable and 1e-150 < weight < 1e150
    return is_usable


@inner
def equilibrate(profile: Profile, j: int, side: int, known: Floats, vapor: Interval) -> bool:
    """Narrow a tray, mainly by what is `known` on one side. False if it has no equilibrium."""
    x, K, row, order = profile.z[LIQUID, j], profile.K[j], profile.row, profile.order[side]
    y = profile.ideal[j] if profile.efficiency[j, 0] < 1.0 else profile.z[VAPOR, j]
    other, sign, span = y if side == LIQUID else x, 1.0 - 2.0 * side, load(profile.coldness, j)
    if not normalise(known):
        return False
    gather_lines(row, profile.log_ratios[j], profile.excess[j], load(profile.log_pressure, j), span)
    for i in range(len(x)):
        row[_WEIGHT, i, 0] = sign * (row[SLOPE, i, 0] * span[0] + row[OFFSET, i, 0])
    sort_order(row[_WEIGHT], order)
    span = _shave(row, x, y, span, 0), _shave(row, x, y, span, 1)
    span = span if side == LIQUID else neg(span)
    low = _summation_bound(row, order, known, sign, vapor, 0, span)
    span = low, _summation_bound(row, order, known, sign, vapor, 1, span)
    if not narrow(profile.coldness, j, span if side == LIQUID else neg(span)):
        return False
    if _weigh_ends(profile, j, sign, vapor) and not _tilt(row, order, known, other):
        return False
    for i in range(len(x)):
        least = _weight(row, i, 1.0, profile.coldness[j, 1], 0, ONE)
        if not narrow(K, i, (least, _weight(row, i, 1.0, profile.coldness[j, 0], 1, ONE))):
            return False
        if not narrow(y, i, times(load(K, i), load(x, i))):
            return False
        if K[i, 0] > 0.0 and not narrow(x, i, over(load(y, i), load(K, i))):
            return False
        if x[i, 0] > 0.0 and not narrow(K, i, over(load(y, i), load(x, i))):
            return False
    return normalise(other)
