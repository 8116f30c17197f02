"""Where to cut a box on which the sweeps have stalled."""

from collections.abc import Iterable

import numpy as np
from sympy import Expr

from .._kernels.interval import Floats, Indices
from .setting import Setting

_WIDEST_FLOW = 3.0  # a range of flows counts as at most this wide, in its logarithm
_END_WEIGHT = 2.0  # the temperature of an end fixes more than one inside
_NET_WEIGHT, _HEAT_WEIGHT, _BESIDE_NETS = 2.0, 0.5, 0.25


class Branching:
    """What the specifications leave open comes first: the distillate, and the flow at the end
    that is better known. Then come the ends, from which the sweeps work inward."""

    def __init__(self, setting: Setting) -> None:
        chain = setting.chain
        column = {name: k for k, name in enumerate(setting.system.names)}

        def numbers(quantities: Iterable[Expr]) -> Indices:
            return np.array([column[q.name] for q in quantities if str(q) in column], np.int64)

        ends = [*chain.cuts[:1], *chain.cuts[-1:]]
        self._products = numbers([chain.distillate.flow, chain.bottoms.flow])
        self._flows = numbers(p.flow for c in ends for p in (chain.vapor[c + 1], chain.liquid[c]))
        self._fractions = numbers([*chain.distillate.fractions, *chain.bottoms.fractions])
        self._draws = numbers(draw.phase.flow for draw in chain.draws)
        self._ends = numbers(chain.trays[j].T for j in (1, chain.last))
        self._temperatures = numbers(chain.trays[j].T for j in chain.stages)
        self.variables = np.append(numbers(chain.variables), self._draws)
        crossings, places = setting.crossings, setting.plant.places
        self._nets = np.array([[places[n] for n in c.amounts] for c in crossings], np.int64)
        self._heats = np.array([places[crossing.heat] for crossing in crossings], np.int64)
        self._beside = numbers(chain.vapor[crossing.cut + 1].flow for crossing in crossings)
        open_ends = (s for j, s in chain.open_ends if chain.has_heat_balance(j))
        self._passed = np.append(self._flows, numbers(f for s in open_ends for f in s.fractions))
        self._inside = np.array([numbers(chain.trays[j].x) for j in chain.stages])

    def score(self, ranges: Floats, score: Floats) -> None:
        """Write how much a cut in each of the chain's variables is wanted."""
        low, high = ranges.T
        log_width = np.log(high / low)
        root_width = np.sqrt(high) - np.sqrt(low)
        score[self._inside] = 0.02 * root_width[self._inside]
        if len(self._temperatures):
            widths = log_width[self._temperatures]
            score[self._temperatures[widths.argmax()]] = widths.mean()
        score[self._ends] = _END_WEIGHT * log_width[self._ends]
        score[self._fractions] = root_width[self._fractions]
        if len(self._flows):
            best_known = self._flows[log_width[self._flows].argmin()]
            score[best_known] = min(log_width[best_known], _WIDEST_FLOW)
        if len(self._nets):  # they say more than the streams that go to another chain and back
            score[self._passed] *= _BESIDE_NETS
            shares = (high - low)[self._nets] / high[self._beside, None]
            score[self._nets] = _NET_WEIGHT * np.minimum(shares, 1.0)
            sizes = np.abs(ranges[self._heats]).max(axis=1)
            score[self._heats] = _HEAT_WEIGHT * (high - low)[self._heats] / sizes
        score[self._draws] = 1.0 - low[self._draws] / high[self._draws]
        smaller = self._products[high[self._products].argmin()]
        score[smaller] = max(score[smaller], 1.0 - low[smaller] / high[smaller])

    def lowest_wide(self, ranges: Floats, least: float) -> Indices:
        """One fraction of the lowest stage that is wider than `least` in a square root, if any."""
        widths = np.diff(np.sqrt(ranges[self._inside]))[..., 0]
        for j in np.flatnonzero((widths > least).any(axis=1))[-1:]:
            low, high = ranges[self._inside[j]].T
            return self._inside[j, [(high / (low + 1e-9) * (widths[j] > 0.3 * least)).argmax()]]
        return np.zeros(0, np.int64)

    def cut(self, ranges: Floats, variable: int) -> float:
        low, high = ranges[variable]
        if variable in self._products:
            return 0.51 * low + 0.49 * high
        if (
            variable in self._flows or variable in self._draws
        ):  # very small flows are cut off in few steps
            return float(
                np.sqrt(max(low, 1e-3 * min(high, ranges[self._products, 1].max())) * high)
            )
        return float((0.51 * np.sqrt(low) + 0.49 * np.sqrt(high)) ** 2)
