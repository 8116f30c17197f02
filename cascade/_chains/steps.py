"""A chain's balances as a march in logarithms, from both ends until they overlap at the feeds.

With side draws or efficiencies it runs up from the bottom alone, and must arrive at the distillate.
"""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence

import sympy
from sympy import Add, Expr

from .._compile.definition import Kind
from ..expressions import LogDifference, LogSum
from ..structure import LEAST_FRACTION, LIQUID, VAPOR
from .equilibrium import exp, log
from .route import Lookup, Route
from .tears import Tears


class Steps:
    """Writes the stages into a route, and gives each variable of the chain a value in it."""

    def __init__(self, route: Route, tears: Tears, check: Callable[[], None]) -> None:
        self._route, self._tears, self._check = route, tears, check
        self._chain, self._setting = chain, _ = route.chain, route.setting
        self._found: dict[int, Lookup] = {}
        self._drawn: list[list[Expr]] = []  # the logarithms of each side draw's flows
        self.lookups: list[tuple[int, Lookup]] = []
        self.linked: list[sympy.Symbol] = []
        if route.is_one_sided:
            self._arrive_at_top(self._march_up(1)[1])
        else:
            self._meet_at_feeds()
        if 0 in chain.trays and (chain.trays[0].T != 1 or chain.weights is None):
            top = self._found[1].logs if route.is_one_sided else tears.log_rest
            self._found[0] = self._look_up(0, LIQUID, top)
        if (j := chain.last + 1) in chain.trays and (
            chain.trays[j].T != 1 or chain.weights is None
        ):
            self._found[j] = self._look_up(j, VAPOR, tears.log_bottoms)
        self._link_compositions()
        self._link_flows()
        if route.has_implicit_flows and tears.anchor is not None:
            self._require_heat_balances(tears.anchor)
        self._require_the_rest()

    def _look_up(self, j: int, side: int, logs: Sequence[Expr]) -> Lookup:
        self.lookups.append((j, self._route.look_up(j, side, logs)))
        return self.lookups[-1][1]

    def _cross(self, cut: int, logs: Sequence[Expr], downward: bool) -> list[Expr]:
        """From the fractions of one stream at a cut, the flows of the other, per mole of the first.

        Each is the first plus the products behind, less the feeds behind. If a component has no
        feed ahead, it is the first less the products ahead, which cancels less.
        """
        self._check()
        route, tears = self._route, self._tears
        scale = route.let(log((tears.falling if downward else tears.rising)[cut]))
        above, below = map(
            self._setting.fed, (range(cut + 1), range(cut + 1, self._chain.last + 1))
        )
        behind, ahead = (above, below) if downward else (below, above)
        ends = tears.log_rest, tears.log_bottoms
        start, end = ends if downward else ends[::-1]
        crossed = []
        for i, flow in enumerate(logs):
            for drawn in self._drawn:
                flow = LogSum(flow, drawn[i] - scale)
            if not ahead[i]:
                flow = LogDifference(flow, end[i] - scale)
            else:
                flow = LogSum(flow, start[i] - scale)
                if behind[i]:
                    flow = LogDifference(flow, log(tears.weights[i] * behind[i]) - scale)
            crossed.append(route.let(flow))
        return crossed

    def _march_up(self, top: int) -> dict[int, Lookup]:
        chain, route, tears = self._chain, self._route, self._tears
        up: dict[int, Lookup] = {}
        for j in range(chain.last, top - 1, -1):
            if j == chain.last:
                liquid, scale = tears.log_bottoms, -log(tears.bottoms)
            else:
                liquid = self._cross(j, up[j + 1].logs, downward=False)
                scale = log(tears.rising[j]) - log(tears.falling[j])
            up[j] = self._look_up(j, LIQUID, liquid)
            if chain.trays[j].efficiency < 1.0:
                up[j] = self._with_bypass(j, up, [flow + scale for flow in liquid])
            self._found[j] = up[j]
            for _, side, drawn in self._setting.draws([j]):
                logs = up[j].logs if side == VAPOR else [flow + scale for flow in liquid]
                self._drawn.append([route.let(own + log(route.let(drawn.flow))) for own in logs])
        return up

    def _with_bypass(self, j: int, up: Mapping[int, Lookup], liquid: Sequence[Expr]) -> Lookup:
        """Murphree's stage: some of the vapour from below passes unchanged."""
        chain, let = self._chain, self._route.let
        efficiency = let(chain.trays[j].efficiency)
        if j < chain.last:
            below: Sequence[Expr | None] = up[j + 1].logs
        elif j + 1 in chain.trays:
            below = liquid
        else:
            below = [log(fraction) if fraction else None for fraction in chain.vapor_below(j)]
        logs = []
        for ideal, passing in zip(up[j].logs, below, strict=True):
            mixed = ideal + log(efficiency)
            logs.append(
                let(mixed if passing is None else LogSum(mixed, passing + log(1 - efficiency)))
            )
            self._route.limit(logs[-1], high=0.0)
        return up[j]._replace(logs=logs)

    def _arrive_at_top(self, first: Lookup) -> None:
        """What does not go to the bottoms is in the distillate and the side draws."""
        for i, rest in enumerate(self._tears.log_rest):
            flows = [first.logs[i] + log(self._tears.distillate), *(d[i] for d in self._drawn)]
            self._route.require(functools.reduce(LogSum, flows) - rest)

    def _meet_at_feeds(self) -> None:
        route, fed = self._route, self._setting.feed_stages()
        down = {1: self._look_up(1, VAPOR, self._tears.log_rest)}
        for j in range(2, max(fed) + 1):
            down[j] = self._look_up(j, VAPOR, self._cross(j - 1, down[j - 1].logs, downward=True))
        self._found |= down
        # A vapour may have several dew points over liquids that split. The step upward is
        # unique even then, so it goes on to the top.
        top = 1 if self._chain.has_many_dew_points() else min(fed)
        up = self._march_up(top)
        for j in sorted(down.keys() & up.keys()):
            tie = route.require if j in (top, *fed) else route.tie_ranges
            for one, other in itertools.permutations((down[j], up[j])):
                for (i, k), apart in one.apart.items():
                    tie(apart - other.logs[i] + other.logs[k])

    def _fractions(self, apart: Mapping[tuple[int, int], Expr]) -> list[Expr]:
        """Mole fractions, from the logarithms of the ratios of weighted ones."""
        let, weights = self._route.let, self._tears.weights
        ratio = {pair: let(exp(difference)) for pair, difference in apart.items()}
        ratio |= {(k, i): 1 / value for (i, k), value in ratio.items()}
        if self._route.weights:
            ratio = {(i, k): value * weights[k] / weights[i] for (i, k), value in ratio.items()}
        everyone = range(len(weights))
        return [1 / let(Add(1, *(ratio[k, i] for k in everyone if k != i))) for i in everyone]

    def _link(self, symbol: sympy.Symbol, value: Expr) -> None:
        self.linked.append(self._route.let(value, symbol))

    def _link_compositions(self) -> None:
        chain = self._chain
        for j, (side, apart, logs, T) in self._found.items():
            self._check()
            found = [exp(own) for own in logs]
            if self._route.weights:
                found = self._fractions({(i, k): logs[i] - logs[k] for i, k in apart})
            phases = self._fractions(apart), found
            (x, y), tray = phases if side == LIQUID else phases[::-1], chain.trays[j]
            links = list(zip(tray.x, x, strict=False)) if j else []
            links += zip(tray.y, y, strict=True) if j in chain.stages else []
            for symbol, value in links + [(tray.T, T)] * tray.T.is_Symbol:
                self._link(symbol, value)

    def _link_flows(self) -> None:
        chain, tears, weights = self._chain, self._tears, self._route.weights
        self._link(chain.distillate.flow, tears.distillate)
        self._link(chain.bottoms.flow, tears.bottoms)
        for cut in chain.cuts:
            phases = chain.liquid[cut], chain.vapor[cut + 1]
            for phase, flows in zip(phases, (tears.falling, tears.rising), strict=True):
                pairs = zip(weights or (), phase.fractions, strict=False)
                self._link(phase.flow, flows[cut] / (Add(*(w * f for w, f in pairs)) or 1))

    def _require_heat_balances(self, anchor: int) -> None:
        """The heat that rises through each cut differs from the anchor's by the feeds and draws."""
        route, chain, tears = self._route, self._chain, self._tears

        def molar(heat: Expr) -> Expr:
            return route.heats.get(heat) or route.let(heat)

        def rising_heat(cut: int) -> Expr:
            self._check()
            if cut not in chain.liquid:
                return tears.top * molar(chain.vapor[1].molar_heat)
            liquid, above = molar(chain.liquid[cut].molar_heat), range(cut + 1)
            heat = tears.net(cut) * liquid + route.let(self._setting.heat(above))
            if cut in tears.rising:
                heat += tears.rising[cut] * route.let(
                    molar(chain.vapor[cut + 1].molar_heat) - liquid
                )
            drawn = (draw.phase for draw in self._setting.draws(above))
            return heat - Add(*(route.let(d.flow) * molar(d.molar_heat) for d in drawn))

        anchored = route.let(rising_heat(anchor))
        for cut in sorted({*tears.rising, *tears.open_ends} - {anchor}):
            route.require(rising_heat(cut) - anchored)

    def _require_the_rest(self) -> None:
        """Specifications and narrowed bounds, where they speak only of the chain."""
        route, setting, chain = self._route, self._setting, self._chain
        usual = dict.fromkeys((tray.T for tray in chain.trays.values()), setting.temperatures)
        phases = [*chain.liquid.values(), *chain.vapor.values(), chain.distillate, chain.bottoms]
        usual |= dict.fromkeys((phase.flow for phase in phases), setting.flows)
        for symbol, value in chain.definitions.items():
            if setting.unknowns(value) <= set(self.linked):
                self._link(symbol, value.xreplace(route.heats))
                usual[symbol] = -float("inf"), float("inf")
        defining, linked = [v - s for s, v in chain.definitions.items()], set(self.linked)
        for _, kind, expression in self._tears.unused:
            if expression not in defining and setting.unknowns(expression) <= linked:
                route.require(expression, kind)
        for symbol in self.linked:
            ends = zip(
                (1, -1), setting.bounds[symbol.name], usual.get(symbol, (0.0, 1.0)), strict=True
            )
            for sign, bound, default in ends:
                if bound not in (default, LEAST_FRACTION):
                    route.require(sign * (symbol - bound), Kind.AT_LEAST_ZERO)
