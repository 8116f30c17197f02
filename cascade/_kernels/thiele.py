"""Each component on its own, by Thiele and Geddes's recurrences, for any feeds and draws.

Seen through a cut, the stages beyond it take the net flow `uptake` * fraction - `supply`, where the
fraction is that of the phase that enters them. Their `level`, supply / uptake, is kept as well, as
it depends on the flows only through the ratios at the cuts. These add positive terms alone and
use each K once, so they are sharp, and a trace keeps its digits.
"""

from .chain import LIQUID, VAPOR, Profile, far_corners, over, plus, share, times
from .interval import ONE, ZERO, Interval, load, meet, narrow, point, store, sub
from .jit import inline, inner, kernel
from .rounding import INF

Beyond = tuple[Interval, Interval, Interval]  # the uptake, the supply and the level
_RATIO, _UPTAKE, _SUPPLY, _LEVEL = 0, 4, 5, 6  # the rows of scratch; the first by side


@inner
def _passed(entering: float, returning: float, reach: float) -> Interval:
    return times(point(entering), share(point(reach), point(returning)))


@inline
def _through(profile: Profile, cut: int, side: int, beyond: Beyond) -> Beyond:
    """From a stage as seen in the fraction of the phase that it returns, the same as seen through
    the cut, where the phase on `side` enters it."""
    reach, supply, level = beyond
    first, second = far_corners(profile, cut, side)
    most = max(_passed(*first, reach[1])[1], _passed(*second, reach[1])[1])
    first, second = far_corners(profile, cut, 1 - side)
    least = min(
        _passed(first[1], first[0], reach[0])[0], _passed(second[1], second[0], reach[0])[0]
    )
    returned = share(load(profile.flow[1 - side], cut), reach)
    return (
        (least, most),
        times(supply, returned),
        times(level, load(profile.scratch[_RATIO + 1 - side], cut)),
    )


@inner
def _with_stage(beyond: Beyond, ratio: Interval, drawn: Interval, fed: Interval) -> Beyond:
    """Add a stage, whose fraction towards what lies beyond is `ratio` times the one returned."""
    uptake, supply, level = beyond
    reach = plus(times(uptake, ratio), drawn)
    return (
        reach,
        plus(supply, fed),
        plus(over(level, plus(ratio, over(drawn, uptake))), over(fed, reach)),
    )


@inner
def _brought(beyond: Beyond, ratio: Interval, rest: Interval) -> Interval:
    """What the supply adds to a fraction, supply / (uptake * ratio + rest)."""
    uptake, supply, level = beyond
    plain = over(supply, plus(times(uptake, ratio), rest))
    return meet(plain, over(level, plus(ratio, over(rest, uptake))))


@inline
def _from_the_top(profile: Profile, i: int, last: int) -> None:
    """Note for each stage how the stages above look from its vapour."""
    above: Beyond = load(profile.net[0], -1), ZERO, ZERO
    for j in range(1, last + 1):
        for use in range(3):
            store(profile.scratch[_UPTAKE + use], j, above[use])
        efficiency, vapor_drawn = load(profile.efficiency, j), load(profile.drawn[VAPOR], j)
        ratio = (
            load(profile.K[j], i)
            if efficiency[0] == 1.0
            else times(efficiency, load(profile.K[j], i))
        )
        drawn = plus(load(profile.drawn[LIQUID], j), times(vapor_drawn, ratio))
        outlets = plus(above[0], vapor_drawn)
        stage = _with_stage(above, ratio, drawn, load(profile.fed[j], i))
        above = _through(profile, j, VAPOR, stage)
        if efficiency[0] < 1.0:
            passing = times(outlets, sub(ONE, efficiency))
            returned = share(load(profile.flow[LIQUID], j), stage[0])
            uptake = plus(above[0], times(passing, returned))
            if stage[0][1] < INF:  # a mean of the two, which is monotone in the weight
                uptake = meet(uptake, _mixed(passing, load(profile.flow[VAPOR], j), returned))
            rest = times(over(passing, stage[0]), load(profile.scratch[_RATIO + LIQUID], j))
            above = uptake, above[1], over(above[2], plus(ONE, rest))


@inner
def _mixed(a: Interval, b: Interval, weight: Interval) -> Interval:
    low, high = INF, 0.0
    for w in weight:
        ends = plus(times(point(w), a), times(meet(sub(ONE, point(w)), (0.0, 1.0)), b))
        low, high = min(low, ends[0]), max(high, ends[1])
    return low, high


@inline
def _from_the_bottom(profile: Profile, i: int, last: int) -> bool:
    """Go up, and on each stage join what lies below with what lies above."""
    bottoms = -profile.net[last, -1, 1], -profile.net[last, -1, 0]
    below: Beyond = bottoms, ZERO, ZERO
    is_boiled = profile.flow[VAPOR, last, 1] > 0.0
    # The vapour from below is echo * x + passing.
    echo, passing = (ONE, ZERO) if is_boiled else (ZERO, load(profile.z[VAPOR, last + 1], i))
    for j in range(last, 0, -1):
        scratch = profile.scratch
        above = load(scratch[_UPTAKE], j), load(scratch[_SUPPLY], j), load(scratch[_LEVEL], j)
        K, unchanged, efficiency = load(profile.K[j], i), ZERO, load(profile.efficiency, j)
        if efficiency[0] < 1.0:  # now y = K x + unchanged
            bypass = sub(ONE, efficiency)
            K, unchanged = plus(times(efficiency, K), times(bypass, echo)), times(bypass, passing)
        per_K, fed = over(ONE, K), load(profile.fed[j], i)
        liquid, vapor = load(profile.drawn[LIQUID], j), load(profile.drawn[VAPOR], j)
        downward, upward = plus(below[0], liquid), plus(above[0], vapor)

        rest = plus(downward, times(vapor, K))
        x = plus(_brought(above, K, rest), over(fed, plus(downward, times(upward, K))))
        x = plus(x, _brought(below, ONE, plus(liquid, times(upward, K))))
        if unchanged[1] > 0.0:
            x = sub(x, over(unchanged, plus(K, over(downward, upward))))
        escape = times(downward, per_K)
        y = plus(_brought(above, ONE, plus(vapor, escape)), over(fed, plus(upward, escape)))
        y = plus(y, _brought(below, per_K, plus(upward, times(liquid, per_K))))
        y = plus(y, times(unchanged, share(escape, upward)))
        if not (narrow(profile.z[LIQUID, j], i, x) and narrow(profile.z[VAPOR, j], i, y)):
            return False
        supply = plus(plus(above[1], below[1]), fed)
        if unchanged[1] == 0.0 and j == last:
            leaving = times(supply, share(bottoms, plus(liquid, times(upward, K))))
            if not narrow(profile.net[last], i, (-leaving[1], -leaving[0])):
                return False
        fed = plus(fed, times(escape, unchanged))
        if j == 1:
            leaving = times(plus(below[1], fed), share(above[0], plus(vapor, escape)))
            return narrow(profile.net[0], i, leaving)
        stage = _with_stage(below, per_K, plus(vapor, times(liquid, per_K)), fed)
        below = _through(profile, j - 1, LIQUID, stage)
        if profile.efficiency[j - 1, 0] < 1.0:
            rising = load(profile.flow[VAPOR], j - 1)
            echo = times(load(scratch[_RATIO + LIQUID], j - 1), share(rising, stage[0]))
            passing = over(below[1], rising)
    return True


@kernel
def narrow_components(profile: Profile) -> bool:
    """Narrow the fractions and the products by the K values and the flows. False if empty."""
    last = len(profile.K) - 2
    for cut in range(1, last + 1):
        for side in range(2):
            first, second = far_corners(profile, cut, side)
            most = max(
                over(point(first[0]), point(first[1]))[1],
                over(point(second[0]), point(second[1]))[1],
            )
            profile.scratch[_RATIO + side, cut, 1] = most
            profile.scratch[_RATIO + 1 - side, cut, 0] = over(ONE, point(most))[0]
    for i in range(profile.K.shape[1]):
        _from_the_top(profile, i, last)
        if not _from_the_bottom(profile, i, last):
            return False
    return True
