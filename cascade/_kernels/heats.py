"""The heat balances around the ends of a chain, solved for the flows and for the coldness.

The heat that passes a cut is written in three ways: in the molar heats of both phases, and, as in
Holland's constant-composition method, in the fractions of either phase and the net flows.
"""

from .chain import LIQUID, VAPOR, Profile, line_range, on_line, towards, weighted_mean
from .interval import (
    EMPTY,
    ENTIRE,
    ZERO,
    Interval,
    add,
    div,
    hull,
    is_bounded,
    load,
    meet,
    midpoint,
    mul,
    narrow,
    other_factor,
    point,
    store,
    sub,
)
from .jit import inner, kernel

_WEIGHT, _OTHER = range(2)  # the rows of `row`
# The heat that passes the way of a phase is flow * latent + sensible - other flow * warming.
Form = tuple[Interval, Interval, Interval]


@inner
def _molar_heat(profile: Profile, side: int, j: int) -> Interval:
    coldness, weights = load(profile.coldness, j), profile.row[_WEIGHT]
    for i in range(len(weights)):
        store(weights, i, line_range(profile.heats[side, j, i], coldness, load(profile.origin, i)))
    molar = weighted_mean(weights, profile.order[2], profile.z[side, j])
    return add(molar, load(profile.mixing[side], j))


@inner
def _constant_composition(profile: Profile, cut: int, side: int) -> tuple[Form, Interval, float]:
    """The form, and the other phase's rate of heat with its coldness from a centre."""
    j, k, row, net = cut + side, cut + 1 - side, profile.row, profile.net[cut]
    centre, widest = midpoint(load(profile.coldness, k)), 0
    for i in range(len(net) - 1):
        store(
            row[_OTHER], i, on_line(profile.heats[1 - side, k, i], centre, load(profile.origin, i))
        )
        own = line_range(
            profile.heats[side, j, i], load(profile.coldness, j), load(profile.origin, i)
        )
        store(row[_WEIGHT], i, sub(own, load(row[_OTHER], i)))
        widest = i if net[i, 1] - net[i, 0] > net[widest, 1] - net[widest, 0] else widest
    latent = weighted_mean(row[_WEIGHT], profile.order[2], profile.z[side, j])
    base = point(
        midpoint(load(row[_OTHER], widest)) if is_bounded(load(row[_OTHER], widest)) else 0.0
    )
    sensible = mul(base, load(net, -1))
    for i in range(len(net) - 1):
        sensible = add(sensible, mul(sub(load(row[_OTHER], i), base), load(net, i)))
        store(row[_WEIGHT], i, point(profile.heats[1 - side, k, i, 0]))
    rate = weighted_mean(row[_WEIGHT], profile.order[2], profile.z[1 - side, k])
    warming = add(
        mul(rate, sub(load(profile.coldness, k), point(centre))), load(profile.mixing[1 - side], k)
    )
    return (
        (add(latent, load(profile.mixing[side], j)), towards(side, sensible), warming),
        rate,
        centre,
    )


@inner
def _narrow_flow(profile: Profile, cut: int, side: int, form: Form) -> bool:
    """Narrow the heat that passes by the flow on `side`, and then the flow by that heat."""
    (latent, sensible, warming), flows = form, profile.flow[side]
    if not is_bounded(warming):
        return True
    lead, passing, found = towards(side, load(profile.net[cut], -1)), EMPTY, EMPTY
    for end in warming:  # the other flow is this one less the lead
        rest = add(mul(lead, point(end)), sensible)
        passing = hull(passing, add(mul(load(flows, cut), sub(latent, point(end))), rest))
    if not narrow(profile.passing, cut, towards(side, passing)):
        return False
    carried = sub(towards(side, load(profile.passing, cut)), sensible)
    is_signed = latent[0] > warming[1] or latent[1] < warming[0]
    for end in warming:
        rest = sub(carried, mul(lead, point(end)))
        found = hull(found, div(rest, sub(latent, point(end)), ENTIRE) if is_signed else ENTIRE)
    carried = add(carried, mul(load(profile.flow[1 - side], cut), warming))
    return narrow(flows, cut, meet(found, other_factor(carried, latent, load(flows, cut))))


@inner
def _narrow_cut(profile: Profile, cut: int, side: int) -> bool:
    k, other = cut + 1 - side, load(profile.flow[1 - side], cut)
    plain = load(profile.molar[side], cut + side), ZERO, load(profile.molar[1 - side], k)
    if not _narrow_flow(profile, cut, side, plain):
        return False
    if not profile.has_sensible_heat:
        return True
    form, rate, centre = _constant_composition(profile, cut, side)
    if not _narrow_flow(profile, cut, side, form):
        return False
    if other[0] <= 0.0:
        return True
    carried = sub(towards(side, load(profile.passing, cut)), form[1])
    warming = div(sub(mul(load(profile.flow[side], cut), form[0]), carried), other, ENTIRE)
    shift = other_factor(sub(warming, load(profile.mixing[1 - side], k)), rate, ENTIRE)
    return narrow(profile.coldness, k, add(point(centre), shift))


@inner
def removed_heat(profile: Profile, j: int, with_draws: bool) -> Interval:
    """What a stage's draws take, less what its feeds and its duty bring, all counted from the
    origins."""
    total = sub(ZERO, load(profile.heat, j))
    for side in range(2 if with_draws else 0):
        total = add(total, mul(load(profile.drawn[side], j), load(profile.molar[side], j)))
    return total


@inner
def _narrow_end(profile: Profile, side: int) -> bool:
    """The heat that passes a total condenser or reboiler is its duty and its product's heat."""
    last = len(profile.K) - 2
    cut, tray = (0, 0) if side == VAPOR else (last, last + 1)
    carried = mul(load(profile.products, side), load(profile.molar[LIQUID], cut))
    duty = load(profile.heat, tray)
    return narrow(profile.passing, cut, towards(side, sub(carried, duty)))


@kernel
def narrow_by_heats(profile: Profile) -> bool:
    """False if the heat balances cannot hold."""
    last, passing = len(profile.K) - 2, profile.passing
    for cut in range(last + 1):
        for side in range(2):
            if not narrow(profile.molar[side], cut + side, _molar_heat(profile, side, cut + side)):
                return False
    for turn in range(2 * last + 2):  # down, and up again
        cut = turn if turn <= last else 2 * last + 1 - turn
        if turn in (0, last + 1):
            is_possible = _narrow_end(profile, LIQUID if turn else VAPOR)
        else:
            j, step = (cut, 1) if turn <= last else (cut + 1, -1)
            removed = mul(point(float(step)), removed_heat(profile, j, True))
            is_possible = narrow(passing, cut, add(load(passing, cut - step), removed))
        for side in range(2):
            is_possible = is_possible and _narrow_cut(profile, cut, side)
        if not is_possible:
            return False
    return True
