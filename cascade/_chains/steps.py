"""A chain's balances as a march in logarithms, from both ends until they overlap at the feeds.

With side draws or efficiencies it runs up from the bottom alone, and must arrive at the distillate.
"""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence

import sympy
from sympy import Add, Expr

from .._compile.definition import Kind
from .._kernels.interval import ENTIRE
from ..expressions import LogDifference, LogSum
from ..structure import LEAST_FRACTION, LIQUID, VAPOR, Phase
from .equilibrium import HEAT_UNIT
from .laws import exp, log
from .legs import Leg
from .open_tears import OpenTears
from .route import Lookup, Route
from .tears import Tears


class Steps:
    """Writes the stages into a route, and gives each variable of the chain a value in it."""

    def __init__(self, route: Route, leg: Leg, check: Callable[[], None]) -> None:
        self._route, self._leg, self._check = route, leg, check
        self._chain, self._setting = chain, _ = leg.chain, leg.setting
        self.tears = tears = (OpenTears if leg.is_open else Tears)(route, leg)
        self._found: dict[int, Lookup] = {}
        self._drawn: list[list[Expr]] = []  # the logarithms of each side draw's flows
        self._lookups: list[tuple[int, Lookup]] = []
        self._linked: set[int] = set()
        self._note_amounts(chain.bottoms, tears.log_bottoms)
        if leg.is_one_sided:
            self._march_up(1)
        else:
            self._note_amounts(chain.distillate, tears.log_rest)
            self._meet_at_feeds()
        if 0 in chain.trays and (chain.trays[0].T != 1 or chain.weights is None):
            top = self._found[1].logs if leg.is_one_sided else tears.log_rest
            self._found[0] = self._look_up(0, LIQUID, top)
        if (j := chain.last + 1) in chain.trays and (
            chain.trays[j].T != 1 or chain.weights is None
        ):
            self._found[j] = self._look_up(j, VAPOR, tears.log_bottoms)
        for j in self._found:
            self._link_tray(j)
        self._link_flows()
        if leg.is_one_sided:
            self._arrive_at_top()
        tears.close_ends()
        self._note_what_the_model_knows()

    def _note_amounts(self, product: Phase, logs: Sequence[Expr]) -> None:
        for fraction, weight, own in zip(product.fractions, self.tears.weights, logs, strict=True):
            if not self._route.is_bound(fraction):
                self._route.logarithms.amounts[product.flow, fraction] = own - log(weight)

    def _look_up(self, j: int, side: int, logs: Sequence[Expr], gives_heats: bool = True) -> Lookup:
        """Tray j's equilibrium, where the flows on `side` are proportional to exp(logs)."""
        needed, tray = self._leg.needed_heats(j), self._chain.trays[j]
        equilibrium = self._leg.equilibrium(tuple((s, h.args[0], bool(d)) for s, h, d in needed))
        patch = 2 * equilibrium.pressures.index(self._setting.number(tray.pressure)) + side
        found = self._route.look_up(equilibrium, patch, logs, tray.inner)
        heats = [heat for _, *both in needed for heat in both if heat]
        for heat, own in zip(heats, found.heats, strict=True) if gives_heats else ():
            self._route.heats[heat] = HEAT_UNIT * own
        self._lookups.append((j, found))
        return found

    def _cross_open(self, cut: int, logs: Sequence[Expr]) -> list[Expr]:
        """As `_cross` upward, with feeds and reactions of either sign."""
        self._check()
        route, crossed = self._route, []
        scale, below = route.let(log(self.tears.rising[cut])), range(cut + 1, self._chain.last + 1)
        for i, (flow, gained) in enumerate(zip(logs, self._setting.fed(below), strict=True)):
            terms = route.logarithms.terms(gained)
            leaving = [self.tears.log_bottoms[i], *(drawn[i] for drawn in self._drawn)]
            flow = route.let(
                LogSum(flow, _log_sum([*leaving, *(terms.taken if terms else ())]) - scale)
            )
            if terms is None:
                flow += log(1 - route.let(gained) * exp(-flow - scale))
            elif terms.added:
                flow = LogDifference(flow, _log_sum(terms.added) - scale)
            crossed.append(route.let(flow))
        return crossed

    def _cross(self, cut: int, logs: Sequence[Expr], downward: bool) -> list[Expr]:
        """From the fractions of one stream at a cut, the flows of the other, per mole of the first.

        Each is the first plus the products behind, less the feeds behind. If a component has no
        feed ahead, it is the first less the products ahead, which cancels less.
        """
        self._check()
        route, tears = self._route, self.tears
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
                    flow = LogDifference(flow, tears.log_of(i, behind[i]) - scale)
            crossed.append(route.let(flow))
        return crossed

    def _march_up(self, top: int) -> dict[int, Lookup]:
        chain, route, tears = self._chain, self._route, self.tears
        up: dict[int, Lookup] = {}
        for j in range(chain.last, top - 1, -1):
            if j == chain.last:
                liquid, scale = tears.log_bottoms, -log(tears.bottoms)
            else:
                cross = (
                    self._cross_open
                    if self._leg.is_open
                    else functools.partial(self._cross, downward=False)
                )
                liquid = cross(j, up[j + 1].logs)
                scale = log(tears.rising[j]) - log(tears.falling[j])
            up[j] = self._look_up(j, LIQUID, liquid)
            if chain.trays[j].efficiency < 1.0:
                up[j] = self._with_bypass(j, up, [flow + scale for flow in liquid])
            self._found[j] = up[j]
            if self._leg.is_one_sided:  # the flows and reactions above may hang on this stage
                self._link_tray(j)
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
        for symbol, ideal in zip(chain.trays[j].ideal, up[j].logs, strict=False):
            self._route.link(symbol, exp(ideal))
        for ideal, passing in zip(up[j].logs, below, strict=True):
            mixed = ideal + log(efficiency)
            logs.append(
                let(mixed if passing is None else LogSum(mixed, passing + log(1 - efficiency)))
            )
            self._route.limit(logs[-1], high=0.0)
        return up[j]._replace(logs=logs)

    def _arrive_at_top(self) -> None:
        """What does not go to the bottoms is in the distillate and the side draws."""
        chain, tears = self._chain, self.tears
        if self._leg.is_open:
            leaving = [chain.distillate, chain.bottoms, *(draw.phase for draw in chain.draws)]
            for i, fed in enumerate(self._setting.fed(chain.stages)):
                self._route.require_balance(Add(*(p.flow * p.fractions[i] for p in leaving)) - fed)
            return
        for i, rest in enumerate(tears.log_rest):
            flows = [self._found[1].logs[i] + log(tears.distillate), *(d[i] for d in self._drawn)]
            self._route.require(_log_sum(flows) - rest)

    def _meet_at_feeds(self) -> None:
        route, fed = self._route, self._setting.feed_stages()
        # A vapour may have several dew points over liquids that split. The step upward is
        # unique even then, so it goes on to the top.
        top = 1 if self._chain.has_many_dew_points() else min(fed)
        down: dict[int, Lookup] = {}
        for j in range(1, max(fed) + 1):
            logs = self._cross(j - 1, down[j - 1].logs, True) if down else self.tears.log_rest
            down[j] = self._look_up(j, VAPOR, logs, gives_heats=j < top)
        self._found |= down
        up = self._march_up(top)
        for j in sorted(down.keys() & up.keys()):
            tie = route.require if j in (top, *fed) else route.tie_ranges
            for one, other in itertools.permutations((down[j], up[j])):
                for (i, k), apart in one.apart.items():
                    tie(apart - other.logs[i] + other.logs[k])

    def _fractions(self, apart: Mapping[tuple[int, int], Expr]) -> list[tuple[Expr, Expr]]:
        """Mole fractions with their logarithms, from the log ratios of weighted ones."""
        let, weights = self._route.let, self.tears.weights
        ratio = {pair: let(exp(difference)) for pair, difference in apart.items()}
        ratio |= {(k, i): 1 / value for (i, k), value in ratio.items()}
        if self._leg.weights:
            ratio = {(i, k): value * weights[k] / weights[i] for (i, k), value in ratio.items()}
        everyone = range(len(weights))
        logs = {**apart, **{(k, i): -difference for (i, k), difference in apart.items()}}
        if self._leg.weights:
            logs = {(i, k): own + log(weights[k] / weights[i]) for (i, k), own in logs.items()}
        found = []
        for i in everyone:
            others = [(k, i) for k in everyone if k != i]
            whole = _log_sum([sympy.S.Zero, *(logs[pair] for pair in others)])
            found.append((1 / let(Add(1, *(ratio[pair] for pair in others))), -whole))
        return found

    def _link_tray(self, j: int) -> None:
        if j in self._linked:
            return
        self._check()
        self._linked.add(j)
        (side, apart, logs, T, _), tray = self._found[j], self._chain.trays[j]
        found = [(exp(own), own) for own in logs]
        if self._leg.weights:
            found = self._fractions({(i, k): logs[i] - logs[k] for i, k in apart})
        phases = self._fractions(apart), found
        x, y = phases if side == LIQUID else phases[::-1]
        links = list(zip(tray.x, x, strict=False)) if j else []
        links += zip(tray.y, y, strict=False) if j <= self._chain.last else []
        for symbol, (value, logarithm) in links:
            self._route.link(symbol, value, logarithm)
        if tray.T.is_Symbol:
            self._route.link(tray.T, T)

    def _link_flows(self) -> None:
        chain, tears, weights, link = self._chain, self.tears, self._leg.weights, self._route.link
        link(chain.distillate.flow, tears.distillate)
        link(chain.bottoms.flow, tears.bottoms)
        for cut in chain.cuts:
            phases = chain.liquid[cut], chain.vapor[cut + 1]
            for phase, flows in zip(phases, (tears.falling, tears.rising), strict=True):
                pairs = zip(weights or (), phase.fractions, strict=False)
                link(phase.flow, flows[cut] / (Add(*(w * f for w, f in pairs)) or 1))

    def require_bounds(self) -> None:
        """Those that a user has narrowed."""
        setting, chain = self._setting, self._chain
        trays, phases = chain.trays.values(), [*chain.liquid.values(), *chain.vapor.values()]
        usual = {f: (0.0, 1.0) for tray in trays for f in (*tray.x, *tray.y)}
        usual |= dict.fromkeys((tray.T for tray in trays), setting.temperatures)
        usual |= {p.flow: setting.flows for p in (*phases, chain.distillate, chain.bottoms)}
        usual |= {s: ENTIRE for tray in trays if tray.duty for s in tray.duty.free_symbols}
        for symbol in (symbol for symbol in self._route.linked if symbol in usual):
            for sign, bound, default in zip(
                (1, -1), setting.bounds[symbol.name], usual[symbol], strict=True
            ):
                if sign * bound > sign * default and bound != LEAST_FRACTION:
                    self._route.require(sign * (symbol - bound), Kind.AT_LEAST_ZERO)

    def _note_what_the_model_knows(self) -> None:
        chain, tears, known = self._chain, self.tears, self._route.known
        weights = [sympy.Rational(weight) for weight in tears.plain_weights]
        leaving = [chain.distillate, *(draw.phase for draw in chain.draws)]
        bottoms = [log(chain.bottoms.flow) + log(f) for f in chain.bottoms.fractions]
        for i, split in enumerate(tears.splits):
            known[split] = log(Add(*(p.flow * p.fractions[i] for p in leaving))) - bottoms[i]
        if self._leg.is_open or self._setting.has_unknown_feeds:
            weighted = (own + log(w) for own, w in zip(bottoms, weights, strict=True))
            known |= zip(tears.log_bottoms, weighted, strict=True)
        for cut in chain.cuts:
            pairs = zip(weights, (vapor := chain.vapor[cut + 1]).fractions, strict=True)
            mean = Add(*(w * f for w, f in pairs)) if self._leg.weights else 1
            known[tears.rising[cut]] = vapor.flow * mean
        for j, lookup in self._lookups:
            tray = chain.trays[j]
            z = {LIQUID: tray.x or tray.y, VAPOR: tray.y}[lookup.side]
            logs = [log(w * f) for w, f in zip(weights, z, strict=True)]
            known |= {apart: logs[i] - logs[k] for (i, k), apart in lookup.apart.items()}
            if (
                tray.inner
                and lookup.side == LIQUID
                and j in chain.stages
                and not (self._leg.weights or chain.has_bypass)
            ):
                known |= zip(lookup.logs, map(log, tray.y), strict=False)


def _log_sum(logs: Sequence[Expr]) -> Expr:
    return functools.reduce(LogSum, logs)
