"""The molar heat of a phase that is known to be saturated, for trays that are still wide.

On its own, a range of temperatures would let a vapour be far colder than its dew point. So the
summation joins the heat with a multiplier, on each of a few slabs of the coldness.
"""

import math
from typing import NamedTuple

import numpy as np

from .boiling import OFFSET, SLOPE, exp_of_line, gather_lines
from .chain import VAPOR, Profile, extreme_sum, sort_order, weighted_mean
from .interval import (
    EMPTY,
    ONE,
    Floats,
    Indices,
    Interval,
    add,
    hull,
    load,
    meet,
    mul,
    narrow,
    neg,
    point,
    store,
    sub,
)
from .jit import inner, kernel
from .rounding import INF, dot_error

_JOINED, _RATIO, _HEAT = 2, 3, 5  # rows of scratch; the last two for either end of a slab
_WIDE = 0.03  # a coldness of this relative width is worth the work


class Slabs(NamedTuple):
    """For one formula of a molar heat."""

    ends: Floats  # by slab
    log_ratios: Floats  # by slab: lines, as in a profile
    heats: Floats
    multipliers: Floats  # [tray, slab, end]: the logarithm of the last good one, and its next step


def new_slabs(ends: Floats, log_ratios: Floats, heats: Floats, trays: int) -> Slabs:
    return Slabs(ends, log_ratios, heats, np.tile([-0.5, -0.8], (trays, len(ends), 2, 1)))


@inner
def _bound(row: Floats, order: Indices, z: Floats, multiplier: float, end: int) -> float:
    """Of sum(z * (heat + multiplier * (ratio - 1))) on a slab, negated if it is the upper one."""
    least, which = INF, end if multiplier > 0.0 else 1 - end
    for place in range(2):
        for i in range(len(z)):
            heat = row[_HEAT + place, i, end]
            penalty = multiplier * (row[_RATIO + place, i, which] - 1.0)
            slack = dot_error(abs(heat) + abs(penalty) + abs(multiplier), 3)
            store(row[_JOINED], i, point(heat + penalty + (slack if end else -slack)))
        sort_order(row[_JOINED], order)
        least = min(least, (1 - 2 * end) * extreme_sum(row[_JOINED], order, end, z, -1, ONE))
    return least


@inner
def _best_bound(
    row: Floats, order: Indices, z: Floats, scale: float, end: int, kept: Floats, enough: float
) -> float:
    """Any multiplier gives a bound, and the bound is unimodal in it. So climb from the last one."""
    found, misses = _bound(row, order, z, scale * math.exp(kept[0]), end), 0
    while misses < 2 and found < (-enough if end else enough):
        trial = kept[0] + kept[1]
        value = _bound(row, order, z, scale * math.exp(trial), end) if -8.0 < trial < 3.0 else -INF
        if value > found:
            kept[0], found, misses = trial, value, 1
        else:
            kept[1], misses = -kept[1], misses + 1
    return -found if end else found


@inner
def _saturated_heat(profile: Profile, slabs: Slabs, side: int, j: int, z: Floats) -> Interval:
    row, sign, found = profile.row, 1.0 - 2.0 * side, EMPTY
    for slab in range(len(slabs.ends)):
        ends = meet(load(slabs.ends, slab), load(profile.coldness, j))
        heats, scale = slabs.heats[slab], 0.0
        if ends[0] > ends[1]:
            continue
        gather_lines(
            row, slabs.log_ratios[slab], profile.excess[j], load(profile.log_pressure, j), ends
        )
        for i in range(len(z)):
            slope, offset = row[SLOPE, i, 0], load(row[OFFSET], i)
            low, high = offset if sign > 0.0 else neg(offset)
            sag = 0.13 * (slope * (ends[1] - ends[0])) ** 2  # of exp, below its chord
            low -= sag + 1e-14 * abs(low)
            for place in range(2):
                least = exp_of_line(sign * slope, ends[place], low, 0)
                store(
                    row[_RATIO + place], i, (least, exp_of_line(sign * slope, ends[place], high, 1))
                )
                heat = add(mul(point(heats[i, 0]), point(ends[place])), (heats[i, 1], heats[i, 2]))
                store(row[_HEAT + place], i, sub(heat, load(profile.origin, i)))
            scale -= sign * abs(heats[i, 0]) / (abs(slope) + 1.0) / len(z)
        kept = slabs.multipliers[j, slab]
        low = _best_bound(row, profile.order[2], z, scale, 0, kept[0], found[0])
        high = _best_bound(row, profile.order[2], z, scale, 1, kept[1], found[1])
        if not low > high:  # or else the slab holds no saturated phase
            found = hull(found, (low, high))
    return found


@kernel
def narrow_saturated(profile: Profile, slabs: Slabs, side: int, trays: Indices) -> bool:
    """Narrow the molar heats of these trays. False if one cannot be saturated."""
    for j in trays:
        coldness, efficiency = load(profile.coldness, j), load(profile.efficiency, j)
        if not coldness[1] - coldness[0] > _WIDE * coldness[0]:
            continue
        is_mixed = side == VAPOR and efficiency[0] < 1.0
        heat = _saturated_heat(
            profile, slabs, side, j, profile.ideal[j] if is_mixed else profile.z[side, j]
        )
        if heat[0] > heat[1]:
            return False
        if is_mixed:
            for i, line in enumerate(profile.heats[side, j]):
                store(profile.row[_HEAT], i, sub((line[3], line[4]), load(profile.origin, i)))
            passing = weighted_mean(profile.row[_HEAT], profile.order[2], profile.z[side, j + 1])
            heat = add(mul(efficiency, heat), mul(sub(ONE, efficiency), passing))
        if not narrow(profile.molar[side], j, add(heat, load(profile.mixing[side], j))):
            return False
    return True
