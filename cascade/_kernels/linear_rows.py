"""A chain's equations as linear rows, in the logarithms of its flows and fractions.

A row says that the sum of slope * coordinate lies in its limits, at every solution in the profile.
In logarithms, a trace brings no error, however wide its range.
"""

import math
from typing import NamedTuple

from . import elementary as fn
from .binary import binary_image, logarithmic_plane
from .boiling import OFFSET, SLOPE, gather_lines
from .chain import LIQUID, VAPOR, Profile, on_line
from .heats import removed_heat
from .interval import (
    ENTIRE,
    ONE,
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    centred,
    is_bounded,
    load,
    midpoint,
    mul,
    neg,
    point,
    store,
    sub,
)
from .jit import inner, kernel
from .operations import LOG_SUM
from .rounding import INF, composite_error, dot_error

NONE = -1
Term = tuple[int, int, float, Interval]  # coordinate + slope * second coordinate + constant


class Columns(NamedTuple):
    """The numbers of the coordinates, laid out like the profile's arrays, or NONE."""

    z: Indices
    coldness: Indices  # not in logarithms
    flow: Indices
    products: Indices  # by side: the bottoms and the distillate
    passing: Indices  # not in logarithms


class Rows(NamedTuple):
    """The row being written is the last, and takes entries from `pointer[count]` to `filled`."""

    ranges: Floats  # by coordinate
    counts: Indices  # of rows, and of entries
    pointer: Indices
    column: Indices
    slope: Floats
    limits: Floats


@inner
def put(rows: Rows, column: int, slope: float) -> None:
    if slope != 0.0:
        rows.column[rows.counts[1]], rows.slope[rows.counts[1]] = column, slope
        rows.counts[1] += 1


@inner
def finish(rows: Rows, offset: Interval) -> None:
    """The entries and the offset sum to zero. Each slope may have been rounded once an entry."""
    row, size = rows.counts[0], 0.0
    for entry in range(rows.pointer[row], rows.counts[1]):
        low, high = load(rows.ranges, rows.column[entry])
        size += abs(rows.slope[entry]) * max(-low, high)
    slack = dot_error(size, rows.counts[1] - rows.pointer[row] + 2)
    if slack < INF and is_bounded(offset):
        store(rows.limits, row, sub((-slack, slack), offset))
        rows.pointer[row + 1] = rows.counts[1]
        rows.counts[0] += 1
    else:
        rows.counts[1] = rows.pointer[row]


@inner
def put_exp(rows: Rows, column: int, factor: Interval) -> Interval:
    """Add factor * exp(coordinate) by its chord. Returns the offset."""
    x = load(rows.ranges, column)
    image, (centre, doubt) = fn.exp(x), centred(factor)
    chord = (image[1] - image[0]) / (x[1] - x[0])
    if not (0.0 < chord < INF and doubt < INF and x[1] - x[0] > 1e-9):
        return mul(factor, image)
    ends = (
        sub(point(image[0]), mul(point(chord), point(x[0]))),
        sub(point(image[1]), mul(point(chord), point(x[1]))),
    )
    error = composite_error(image[1] + chord * (1.0 + abs(math.log(chord))))
    offset = chord - chord * math.log(chord) - error, max(ends[0][1], ends[1][1]) + error
    put(rows, column, centre * chord)
    return add(mul(point(centre), offset), mul((-doubt, doubt), image))


@inner
def _put_log_term(
    rows: Rows, first: int, sum_so_far: tuple[Interval, Interval], term: Term
) -> tuple[Interval, Interval]:
    """Turn ln(sum), whose entries start at `first`, into ln(sum + exp(term)). Both are given by
    their offset and their range. An empty sum has the range minus infinity."""
    (offset, whole), (one, other, slope, constant) = sum_so_far, term
    own = constant if one == NONE else add(constant, load(rows.ranges, one))
    own = own if other == NONE else add(own, mul(point(slope), load(rows.ranges, other)))
    weight, rest = 1.0, ZERO
    if whole[1] > -INF:
        apart = sub(own, whole)
        weight, _, rest = logarithmic_plane(LOG_SUM, apart, ENTIRE)
        if not is_bounded(rest):
            weight, rest = 0.0, binary_image(LOG_SUM, apart, ZERO)
        for entry in range(first, rows.counts[1]):
            rows.slope[entry] *= 1.0 - weight
        offset, own = mul(point(1.0 - weight), offset), binary_image(LOG_SUM, own, whole)
    put(rows, one, weight if one != NONE else 0.0)
    put(rows, other, weight * slope if other != NONE else 0.0)
    return add(add(offset, rest), mul(point(weight), constant)), own


@inner
def _negate(rows: Rows) -> None:
    for entry in range(rows.pointer[rows.counts[0]], rows.counts[1]):
        rows.slope[entry] = -rows.slope[entry]


@inner
def _write_equilibrium(profile: Profile, columns: Columns, rows: Rows, j: int) -> None:
    conditions = load(profile.log_pressure, j), load(profile.coldness, j)
    gather_lines(profile.row, profile.log_ratios[j], profile.excess[j], *conditions)
    efficiency = load(profile.efficiency, j)
    for i in range(columns.z.shape[2]):
        offset, first = load(profile.row[OFFSET], i), rows.counts[1]
        offset = add(offset, fn.log(efficiency)) if efficiency[0] < 1.0 else offset
        reached = columns.z[LIQUID, j, i], columns.coldness[j], profile.row[SLOPE, i, 0], offset
        found = _put_log_term(rows, first, (ZERO, point(-INF)), reached)
        if efficiency[0] < 1.0 and profile.z[VAPOR, j + 1, i, 1] > 0.0:
            below, bypass = columns.z[VAPOR, j + 1, i], fn.log(sub(ONE, efficiency))
            bypass = (
                bypass if below != NONE else add(bypass, fn.log(load(profile.z[VAPOR, j + 1], i)))
            )
            found = _put_log_term(rows, first, found, (below, NONE, 0.0, bypass))
        put(rows, columns.z[VAPOR, j, i], -1.0)
        finish(rows, found[0])
    for side in range(2):
        offset = neg(ONE)
        for column in columns.z[side, j]:
            offset = add(offset, put_exp(rows, column, ONE))
        finish(rows, offset)


@inner
def _write_envelope(
    profile: Profile,
    columns: Columns,
    rows: Rows,
    cut: int,
    i: int,
    side: int,
    stages: tuple[int, int],
) -> None:
    """Component i's balance around these stages, which the phase on `side` enters through the
    cut. Around all stages, there is no cut."""
    last, fed, empty = len(profile.K) - 2, ZERO, (ZERO, point(-INF))
    for j in range(*stages):
        fed = add(fed, load(profile.fed[j], i))
    first, found = rows.counts[1], empty
    for phase in range(2):
        if cut == NONE or phase == side:
            product = columns.products[phase], columns.z[phase, 1 if phase else last, i], 1.0, ZERO
            found = _put_log_term(rows, first, found, product)
        else:
            leaving = columns.flow[phase, cut], columns.z[phase, cut + phase, i], 1.0, ZERO
            found = _put_log_term(rows, first, found, leaving)
        for j in range(*stages):
            if profile.drawn[phase, j, 1] > 0.0:
                drawn = columns.z[phase, j, i], NONE, 0.0, fn.log(load(profile.drawn[phase], j))
                found = _put_log_term(rows, first, found, drawn)
    _negate(rows)
    lost, first, found = found[0], rows.counts[1], empty
    if cut != NONE:
        entering = columns.flow[side, cut], columns.z[side, cut + side, i], 1.0, ZERO
        found = _put_log_term(rows, first, found, entering)
    if fed[1] > 0.0:
        found = _put_log_term(rows, first, found, (NONE, NONE, 0.0, fn.log(fed)))
    finish(rows, sub(found[0], lost) if found[1][1] > -INF else ENTIRE)


@inner
def _put_heat_flow(
    profile: Profile,
    columns: Columns,
    rows: Rows,
    side: int,
    j: int,
    sign: float,
    flow: Interval,
    column: int,
) -> Interval:
    """Add sign * flow * molar heat, where the flow has a `column` or is known."""
    molar, coldness = load(profile.molar[side], j), load(profile.coldness, j)
    if flow[1] == 0.0 or not is_bounded(molar):
        return ZERO if flow[1] == 0.0 else ENTIRE
    size, base, centre = midpoint(flow), point(midpoint(molar)), point(midpoint(coldness))
    factor, rate = point(sign * size), ZERO
    offset = (
        put_exp(rows, column, mul(point(sign), base))
        if column != NONE
        else mul(mul(point(sign), base), flow)
    )
    offset = add(offset, mul(mul(point(sign), sub(flow, point(size))), sub(molar, base)))
    offset = add(offset, mul(factor, load(profile.mixing[side], j)))
    mean = 0.0
    for i in range(len(profile.origin)):
        mean += midpoint(load(profile.z[side, j], i)) * profile.heats[side, j, i, 0]
    for i in range(len(profile.origin)):
        own = sub(on_line(profile.heats[side, j, i], centre[0], load(profile.origin, i)), base)
        offset = add(offset, put_exp(rows, columns.z[side, j, i], mul(factor, own)))
        rate = add(
            rate,
            mul(sub(point(profile.heats[side, j, i, 0]), point(mean)), load(profile.z[side, j], i)),
        )
    shift = midpoint(rate)
    exact = mul(factor, add(point(mean), rate))
    slope = sign * size * (mean + shift) if columns.coldness[j] != NONE else 0.0
    put(rows, columns.coldness[j], slope)
    offset = add(offset, mul(sub(exact, point(slope)), sub(coldness, centre)))
    return sub(offset, mul(point(slope), centre))


@inner
def _write_flows(profile: Profile, columns: Columns, rows: Rows, cut: int) -> None:
    """The total balance around the top, the heat that passes the cut, and the stage's above."""
    last, offset, heat = len(profile.K) - 2, ZERO, ZERO
    for j in range(1, cut + 1):
        offset = sub(offset, add(load(profile.drawn[LIQUID], j), load(profile.drawn[VAPOR], j)))
        for i in range(len(profile.origin)):
            offset = add(offset, load(profile.fed[j], i))
    offset = add(offset, put_exp(rows, columns.products[VAPOR], neg(ONE)))
    for side in range(2):
        if columns.flow[side, cut] != NONE:
            offset = add(offset, put_exp(rows, columns.flow[side, cut], point(2.0 * side - 1.0)))
    finish(rows, offset)
    if cut == last:
        offset = put_exp(rows, columns.products[LIQUID], ONE)
        for side in range(2):
            if columns.flow[side, cut] != NONE:
                offset = add(
                    offset, put_exp(rows, columns.flow[side, cut], point(2.0 * side - 1.0))
                )
        finish(rows, offset)
    for side in range(2):
        flow, sign = load(profile.flow[side], cut), 2.0 * side - 1.0
        heat = add(
            heat,
            _put_heat_flow(
                profile, columns, rows, side, cut + side, sign, flow, columns.flow[side, cut]
            ),
        )
    put(rows, columns.passing[cut], -1.0)
    finish(rows, heat)
    if cut:
        heat = removed_heat(profile, cut, False)
        for side in range(2):
            drawn = load(profile.drawn[side], cut)
            heat = add(heat, _put_heat_flow(profile, columns, rows, side, cut, 1.0, drawn, NONE))
        put(rows, columns.passing[cut - 1], 1.0)
        put(rows, columns.passing[cut], -1.0)
        finish(rows, heat)


@kernel
def write_chain(profile: Profile, columns: Columns, rows: Rows, trays: Indices) -> None:
    last = len(profile.K) - 2
    rows.counts[0] = rows.counts[1] = 0
    for j in trays:
        _write_equilibrium(profile, columns, rows, j)
    for i in range(len(profile.origin)):
        above = below = 0.0
        for j in range(1, last + 1):
            below += profile.fed[j, i, 1]
        for cut in range(last):
            above += profile.fed[cut, i, 1]
            # The end with less of the feed cancels less.
            side = VAPOR if 2.0 * above <= below else LIQUID
            stages = (1, cut + 1) if side == VAPOR else (cut + 1, last + 1)
            _write_envelope(
                profile,
                columns,
                rows,
                cut if cut else NONE,
                i,
                side,
                stages if cut else (1, last + 1),
            )
    for cut in range(last + 1):
        _write_flows(profile, columns, rows, cut)
