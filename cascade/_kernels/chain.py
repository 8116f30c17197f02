"""The arrays that the sweeps narrow, and the interval helpers that they share.

Trays go from 0, a total condenser, to `last` + 1, a total reboiler. Cut c lies below tray c.
Flows and fractions are never negative.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .interval import (
    ENTIRE,
    ONE,
    Floats,
    Indices,
    Interval,
    add,
    load,
    mul,
    narrow,
    neg,
    point,
    sub,
)
from .jit import inline, inner, kernel
from .rounding import INF, dot_error, down, sum_down, sum_up, up

LIQUID, VAPOR = 0, 1


class Profile(NamedTuple):
    """What is known of a chain. Each array is a part of `cells`, and holds intervals."""

    has_sensible_heat: bool
    cells: Floats
    z: Floats  # [side, tray, component]: the mole fractions
    ideal: Floats  # [tray, component]: the vapour in equilibrium with the liquid
    K: Floats
    T: Floats
    coldness: Floats  # 1 / T, or ln of the mean volatility if there is no temperature
    log_pressure: Floats
    flow: Floats  # [side, cut]
    drawn: Floats  # [side, tray]
    fed: Floats  # [tray, component]
    heat: Floats  # by tray: what feeds and duties bring beyond `origin`; unbounded if it is free
    efficiency: Floats
    net: Floats  # [cut, component]: the flow upward; the last entry is their sum
    excess: Floats  # [tray, component]: the part of ln K that depends on the liquid
    mixing: Floats  # [side, tray]: the part of a molar heat that is not linear in the fractions
    products: Floats  # by side: the flows of the bottoms and of the distillate
    passing: Floats  # by cut: the heat that passes upward
    molar: Floats  # [side, tray]: the heat of a mole
    origin: Floats  # by component: the heat from which those are counted
    scratch: Floats  # [use, tray]
    row: Floats  # [use, component]: more scratch
    order: Indices  # [use]: the components, by volatility and by heats
    # A line has a slope in the coldness, the ends of its offset, and those of its function's range.
    log_ratios: Floats  # [tray, component]; the last is common to all components
    heats: Floats  # [side, tray, component]

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy's arrays must be parts of its own `cells`."""
        last, components = len(self.K) - 2, len(self.origin)
        arrays = self.cells, self.log_ratios, self.heats
        return _restored, (last, components, self.has_sensible_heat, *arrays)


def _restored(last: int, components: int, has_sensible_heat: bool, *arrays: Floats) -> Profile:
    profile = new_profile(last, components, has_sensible_heat)
    profile.cells[:], profile.log_ratios[:], profile.heats[:] = arrays
    return profile


def new_profile(last: int, components: int, has_sensible_heat: bool) -> Profile:
    trays = last + 2
    shapes: list[tuple[int, ...]] = [(2, trays, components), *[(trays, components)] * 2]
    shapes += [*[(trays,)] * 3, *[(2, trays)] * 2, (trays, components), (trays,), (trays,)]
    shapes += [(trays, components + 1), (trays, components), (2, trays), (2,), (trays,)]
    shapes += [(2, trays), (components,), (7, trays), (8, components)]
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    cells = np.zeros((ends[-1], 2))
    parts = zip(np.split(cells, ends[:-1]), shapes, strict=True)
    intervals = [part.reshape(*shape, 2) for part, shape in parts]
    order = np.tile(np.arange(components), (3, 1))
    lines = np.zeros((trays, components + 1, 5)), np.zeros((2, trays, components, 5))
    return Profile._make([has_sensible_heat, cells, *intervals, order, *lines])


def cell_numbers(profile: Profile, part: Floats) -> Indices:
    """Where the intervals of a part of the profile stand in its `cells`."""
    cells = profile.cells
    first = (part.ctypes.data - cells.ctypes.data) // cells.strides[0]
    steps = [stride // cells.strides[0] for stride in part.strides[:-1]]
    return first + np.tensordot(steps, np.indices(part.shape[:-1]), 1).astype(np.int64)


@kernel
def exchange(target: Floats, places: Indices, source: Floats, origins: Indices) -> bool:
    """Narrow entries of one array of intervals by those of another. False if one is empty."""
    for k in range(len(places)):  # noqa: SIM110
        if not narrow(target, places[k], load(source, origins[k])):
            return False
    return True


@inner
def plus(a: Interval, b: Interval) -> Interval:
    return sum_down(a[0] + b[0]), sum_up(a[1] + b[1])


@inner
def times(a: Interval, b: Interval) -> Interval:
    high = up(a[1] * b[1]) if a[1] > 0.0 and b[1] > 0.0 else 0.0
    return max(down(a[0] * b[0]), 0.0), high


@inner
def over(a: Interval, b: Interval) -> Interval:
    """Zero over anything is zero, and anything else over zero is unbounded."""
    low = max(down(a[0] / b[1]), 0.0) if a[0] > 0.0 else 0.0
    return low, (up(a[1] / b[0]) if b[0] > 0.0 else INF) if a[1] > 0.0 else 0.0


@inner
def share(a: Interval, b: Interval) -> Interval:
    """a / (a + b), with each used once."""
    low, high = over(ONE, plus(ONE, over(b, a)))
    return low if a[0] > 0.0 else 0.0, min(high, 1.0) if a[1] > 0.0 else 0.0


@inner
def towards(side: int, upward: Interval) -> Interval:
    """A flow upward, as one the way that the phase on `side` goes."""
    return upward if side == VAPOR else neg(upward)


@inner
def on_line(line: Floats, coldness: float, origin: Interval) -> Interval:
    """A function is this, plus its line's slope times the distance from this coldness."""
    return sub(add(mul(point(line[0]), point(coldness)), (line[1], line[2])), origin)


@inner
def line_range(line: Floats, coldness: Interval, origin: Interval) -> Interval:
    low, high = add(mul(point(line[0]), coldness), (line[1], line[2]))
    return sub((max(low, line[3]), min(high, line[4])), origin)


@inner
def narrow_to_sum(parts: Floats, count: int, total: Interval) -> Interval:
    """Narrow the first `count` parts by their total. Returns what they can add up to."""
    least = most = size = 0.0
    for i in range(count):
        least += parts[i, 0]
        most += parts[i, 1]
        size += max(abs(parts[i, 0]), abs(parts[i, 1]))
    slack = dot_error(size + max(abs(total[0]), abs(total[1])), count + 3)
    if not slack < INF:
        return ENTIRE
    rise, fall = total[1] - least + slack, most - total[0] + slack
    for i in range(count):
        narrow(parts, i, (parts[i, 1] - fall, parts[i, 0] + rise))
    return least - slack, most + slack


@inner
def normalise(fractions: Floats) -> bool:
    least, most = narrow_to_sum(fractions, len(fractions), ONE)
    return least <= 1.0 <= most


@inner
def sort_order(weights: Floats, order: Indices) -> None:
    """By insertion, as the order seldom changes."""
    for k in range(1, len(order)):
        i = order[k]
        while k > 0 and weights[order[k - 1], 0] > weights[i, 0]:
            order[k] = order[k - 1]
            k -= 1
        order[k] = i


@inner
def extreme_sum(
    weights: Floats, order: Indices, end: int, parts: Floats, skip: int, total: Interval
) -> float:
    """Bounds sum(weights * parts) from below (`end` 0) or above (1), without part `skip`.

    The parts add up to `total`, so this is a fractional knapsack. For any price p the sum is
    p * total + sum((weight - p) * part), so a wrong `order` only loosens the bound.
    """
    count, sign, price, left = len(parts), 1.0 - 2.0 * end, 0.0, total[end]
    for i in range(count):
        left -= parts[i, 0] if i != skip else 0.0
    for k in range(count):
        i = order[count - 1 - k if end else k]
        if i != skip:
            price, left = sign * weights[i, end], left - (parts[i, 1] - parts[i, 0])
            if left <= 0.0:
                break
    bound = price * (total[0] if price > 0.0 else total[1])
    size = abs(bound)
    for i in range(count):
        excess = sign * weights[i, end] - price
        term = excess * (parts[i, 0] if excess > 0.0 else parts[i, 1]) if i != skip else 0.0
        bound += term
        size += abs(term)
    bound -= dot_error(size, count + 2)
    return sign * (bound if abs(bound) < INF else -INF)


@inner
def weighted_mean(weights: Floats, order: Indices, fractions: Floats) -> Interval:
    sort_order(weights, order)
    low = extreme_sum(weights, order, 0, fractions, -1, ONE)
    return low, extreme_sum(weights, order, 1, fractions, -1, ONE)


@inline
def far_corners(profile: Profile, cut: int, side: int) -> tuple[Interval, Interval]:
    """Two pairs (flow on `side`, other flow). As their difference is the net flow, a function
    that rises with the first and falls with the second is largest at one of these."""
    own, other = profile.flow[side, cut, 1], profile.flow[1 - side, cut, 0]
    lead = profile.net[cut, -1, 1] if side == VAPOR else -profile.net[cut, -1, 0]
    return (min(own, sum_up(other + lead)), other), (own, max(other, sum_down(own - lead)))


@kernel
def mean_width(profile: Profile) -> float:
    """Of the logarithms of the stages' K values, plus that of the vapour flows."""
    last, total = len(profile.K) - 2, 0.0
    for j in range(1, last + 1):
        for i in range(profile.K.shape[1]):
            low, high = load(profile.K[j], i)
            total += (math.log(high / low) if high < 1e40 * low else 100.0) / profile.K.shape[1]
        low, high = load(profile.flow[VAPOR], j - 1)
        total += math.log(high / low) if high < 1e40 * low else 100.0
    return total / last
