"""The material balances around the ends of a chain, and the passes down and up it."""

from .boiling import equilibrate
from .chain import LIQUID, VAPOR, Profile, far_corners, narrow_to_sum, over, plus, times, towards
from .interval import (
    ENTIRE,
    NON_NEGATIVE,
    ONE,
    Floats,
    Indices,
    Interval,
    add,
    div,
    load,
    meet,
    mul,
    narrow,
    neg,
    other_factor,
    store,
    sub,
)
from .jit import inner, kernel
from .rounding import INF, down, sum_down, sum_up, up


@inner
def _removed(profile: Profile, j: int, i: int) -> Interval:
    """What a stage's draws take of a component, less its feed. Component -1 is all of them."""
    total = (0.0, 0.0)
    for side in range(2):
        drawn = load(profile.drawn[side], j)
        total = add(total, drawn if i < 0 else times(drawn, load(profile.z[side, j], i)))
    for k in range(profile.fed.shape[1]):
        if k == i or i < 0:
            total = sub(total, load(profile.fed[j], k))
    return total


@inner
def _narrow_cut(profile: Profile, cut: int) -> bool:
    """The net flows add up to the vapour less the liquid."""
    net, liquid, vapor = profile.net[cut], profile.flow[LIQUID], profile.flow[VAPOR]
    return (
        narrow(net, -1, sub(load(vapor, cut), load(liquid, cut)))
        and narrow(net, -1, narrow_to_sum(net, len(net) - 1, load(net, -1)))
        and narrow(vapor, cut, add(load(liquid, cut), load(net, -1)))
        and narrow(liquid, cut, sub(load(vapor, cut), load(net, -1)))
    )


@inner
def _narrow_product(profile: Profile, cut: int, side: int, z: Floats) -> bool:
    """At an end, the net flow is a product of known fractions."""
    net = profile.net[cut]
    for i in range(len(z)):
        flow = meet(towards(side, load(net, -1)), NON_NEGATIVE)
        if not narrow(net, i, towards(side, times(flow, load(z, i)))):
            return False
        own = towards(side, load(net, i))
        if flow[0] > 0.0 and not narrow(z, i, over(own, flow)):
            return False
        if z[i, 0] > 0.0 and not narrow(net, -1, towards(side, over(own, load(z, i)))):
            return False
    return True


@kernel
def narrow_balances(profile: Profile) -> bool:
    """Carry the net flows from cut to cut, down and up again. False if they cannot hold."""
    last, net = len(profile.K) - 2, profile.net
    for step in (1, -1, 1, -1):
        if not (
            _narrow_product(profile, 0, VAPOR, profile.z[VAPOR, 1])
            and _narrow_product(profile, last, LIQUID, profile.z[LIQUID, last])
        ):
            return False
        cut = 0 if step > 0 else last
        for _ in range(last):
            if not _narrow_cut(profile, cut):
                return False
            for i in range(-1, net.shape[1] - 1):
                removed = _removed(profile, max(cut, cut + step), i)
                carried = add(load(net[cut], i), removed if step > 0 else neg(removed))
                if not narrow(net[cut + step], i, carried):
                    return False
            cut += step
        if not _narrow_cut(profile, cut):
            return False
    return True


@inner
def _cross(profile: Profile, cut: int, side: int) -> bool:
    """Narrow the phase on `side` of a cut by the other: flow * z = other flow * other z + net."""
    z, other = profile.z[side, cut + side], profile.z[1 - side, cut + 1 - side]
    rich, lean = far_corners(profile, cut, 1 - side), far_corners(profile, cut, side)
    flow, passing = profile.flow[side], profile.flow[1 - side]
    for i in range(len(z)):
        net = towards(side, load(profile.net[cut], i))
        least, most = INF, 0.0
        for own, against in lean:
            carried = sum_down(down(against * other[i, 0]) + net[0])
            least = min(least, down(carried / own) if carried > 0.0 else 0.0)
        for against, own in rich:
            carried = sum_up(up(against * other[i, 1]) + net[1])
            most = max(most, up(carried / own) if own > 0.0 else INF)
        if not narrow(z, i, (least, most)):
            return False
        # The other way round, the two fractions say what the net flow and the flows can be.
        lead = towards(side, load(profile.net[cut], -1))
        gap, plain = sub(load(z, i), load(other, i)), mul(lead, load(z, i))
        if not narrow(passing, cut, other_factor(sub(net, plain), gap, load(passing, cut))):
            return False
        net = sub(times(load(flow, cut), load(z, i)), times(load(passing, cut), load(other, i)))
        if not narrow(profile.net[cut], i, towards(side, net)):
            return False
    return True


@inner
def _mix_bypass(profile: Profile, j: int) -> bool:
    """Murphree's vapour is a mean of the ideal one and the one from below."""
    efficiency = load(profile.efficiency, j)
    if efficiency[0] == 1.0:
        return True
    y, below, ideal, bypass = (
        profile.z[VAPOR, j],
        profile.z[VAPOR, j + 1],
        profile.ideal[j],
        sub(ONE, efficiency),
    )
    for i in range(len(y)):
        reached, passing = times(efficiency, load(ideal, i)), times(bypass, load(below, i))
        if not (
            narrow(y, i, plus(reached, passing))
            and narrow(ideal, i, other_factor(sub(load(y, i), passing), efficiency, load(ideal, i)))
            and narrow(below, i, other_factor(sub(load(y, i), reached), bypass, load(below, i)))
        ):
            return False
    return True


@inner
def _copy(target: Floats, source: Floats) -> bool:
    for i in range(len(target)):  # noqa: SIM110
        if not narrow(target, i, load(source, i)):
            return False
    return True


@inner
def _flash_downward(profile: Profile, j: int) -> Interval:
    """With an efficiency, the vapour from below holds the stage's own liquid. So its vapour, less
    the net flow that passes, is a mixture of both phases. Returns its share of vapour."""
    efficiency, rising, mixed = (
        load(profile.efficiency, j),
        load(profile.flow[VAPOR], j),
        profile.row[-1],
    )
    bypass, everything = sub(ONE, efficiency), (0.0, 1.0)
    ratio = sub(ONE, div(load(profile.net[j], -1), rising, ENTIRE))
    ratio = meet(ratio, over(load(profile.flow[LIQUID], j), rising))
    whole = plus(efficiency, times(bypass, ratio if ratio[0] <= ratio[1] else NON_NEGATIVE))
    for i in range(len(mixed)):
        passing = mul(bypass, div(load(profile.net[j], i), rising, ENTIRE))
        low, high = div(sub(load(profile.z[VAPOR, j], i), passing), whole, ENTIRE)
        store(mixed, i, (min(max(low, 0.0), 1.0), min(max(high, 0.0), 1.0)))
    return meet(over(efficiency, whole), everything)


@kernel
def sweep(profile: Profile, trays: Indices, side: int) -> bool:
    """Go through the trays, down by their vapours or up by their liquids. False if empty."""
    last, z = len(profile.K) - 2, profile.z
    for k in range(len(trays)):
        j = trays[k if side == VAPOR else len(trays) - 1 - k]
        phase, cut, vapor = side, j - side, ONE
        if j == 0:
            phase, is_possible = LIQUID, _copy(z[LIQUID, 0], z[VAPOR, 1])
        elif j > last:
            phase, is_possible = VAPOR, _copy(z[VAPOR, j], z[LIQUID, last])
        else:
            is_possible = not 0 < cut < last or _cross(profile, cut, side)
        known = z[phase, j]
        if not (is_possible and _mix_bypass(profile, j)):
            return False
        if phase == VAPOR and profile.efficiency[j, 0] < 1.0:
            known = profile.ideal[j]
            if j < last and profile.flow[VAPOR, j, 0] > 0.0:
                known, vapor = profile.row[-1], _flash_downward(profile, j)
        if not (equilibrate(profile, j, phase, known, vapor) and _mix_bypass(profile, j)):
            return False
    return True
