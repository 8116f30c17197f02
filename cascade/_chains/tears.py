"""The tear variables of a chain, and the flows that follow from them.

The tears are each component's split ln((f - b) / b) between the bottoms and the rest, and one
flow if no specification gives it. Flows are counted in the route's weights, which turns a
latent-heat balance into constant molar overflow.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import sympy
from sympy import Add, Expr

from .._compile.definition import Kind
from .._kernels.interval import Interval
from ..expressions import LogSum
from ..structure import VAPOR
from .heat_flows import HeatFlows
from .laws import exp, log
from .legs import Leg
from .route import Route


class _Flows(dict[int, Expr]):
    """Those of a cut may follow from the stages behind it, so they wait until it is reached."""

    def __init__(self, find: Callable[[int], Expr]) -> None:
        self._find = find

    def __missing__(self, cut: int) -> Expr:
        self[cut] = self._find(cut)
        return self[cut]


class Tears:
    splits: Sequence[Expr] = ()

    def __init__(self, route: Route, leg: Leg) -> None:
        self._route, self._leg, self._setting, self._chain = route, leg, leg.setting, leg.chain
        chain = leg.chain
        self.plain_weights = leg.weights or [sympy.S.One] * chain.components
        self.weights = [route.let(weight) for weight in self.plain_weights]
        self._split_products()
        # The vapour that passes an end without a condenser or a reboiler is known.
        ends = (0, 0, 1), (chain.last, chain.last + 1, chain.last)
        self.open_cuts = [
            c for c, beyond, j in ends if beyond not in chain.trays and chain.has_heat_balance(j)
        ]
        self.rising, self.falling = _Flows(self._rising), _Flows(self._falling)
        self._heats: HeatFlows | None = None
        self.anchor: int | None = None
        if chain.cuts or self.open_cuts:
            self._choose_flows()

    @property
    def distillate(self) -> Expr:
        return self._distillate

    @property
    def top(self) -> Expr:
        """The distillate, counted in the weights."""
        return self._top

    def _through_open(self, cut: int) -> Expr:
        return sympy.S.Zero if cut else self.top

    def _weigh(self, amounts: Sequence[Expr]) -> list[Expr]:
        return [self._route.let(w * a) for w, a in zip(self.weights, amounts, strict=True)]

    def log_of(self, i: int, amount: Expr) -> Expr:
        """Of a component's amount in the feeds, counted in its weight."""
        if self._setting.unknowns(amount):
            return self._route.let(log(self.weights[i]) + self._route.logarithms.of(amount))
        return log(self.weights[i] * amount)

    def _drawn(self, stages: range, side: int | None = None) -> Expr:
        draws = self._setting.draws(stages)
        return Add(*(self._route.let(d.phase.flow) for d in draws if side in (None, d.side)))

    def _take_linear(
        self, flows: Sequence[Expr], wanted: Mapping[Expr, int], is_ratio: bool = False
    ) -> tuple[list[Expr], Expr] | None:
        """Use up an equation sum(slope * flow) + rest = 0. It must determine a flow on which
        some of these depend at the `wanted` rates."""
        setting = self._setting
        for constraint in self._route.unused:
            equation = constraint.expression
            if constraint.kind is not Kind.EQUATION or equation.has(sympy.Float):
                continue  # SymPy would round a float in what follows
            if not setting.unknowns(equation) <= set(flows):
                continue
            slopes = [equation.diff(flow) for flow in flows]
            rest = sympy.sympify(equation.xreplace(dict.fromkeys(flows, sympy.S.Zero)))
            if any(setting.unknowns(slope) for slope in slopes) or (is_ratio and rest != 0):
                continue
            rate = Add(*(s * wanted.get(flow, 0) for s, flow in zip(slopes, flows, strict=True)))
            if rate.is_Rational and rate != 0 and equation.is_polynomial(*flows):
                self._route.unused.remove(constraint)
                return [self._route.let(s / rate) for s in slopes], self._route.let(rest / rate)
        return None

    def _split_products(self) -> None:
        route, chain = self._route, self._chain
        amounts, drawn = self._setting.fed(chain.stages), self._drawn(chain.stages)
        self._fed = self._weigh(amounts)
        self.splits = splits = [route.tear(-route.depth, route.depth) for _ in self._fed]
        to_bottom = [route.let(-LogSum(split, sympy.S.Zero)) for split in splits]
        to_rest = [route.let(split + share) for split, share in zip(splits, to_bottom, strict=True)]
        self.log_shares = [*to_rest, *to_bottom]
        for share in self.log_shares:
            route.limit(share, high=0.0)
        logs = [self.log_of(i, amount) for i, amount in enumerate(amounts)]
        self.log_rest, self.log_bottoms = (
            [route.let(f + s) for f, s in zip(logs, shares, strict=True)]
            for shares in (to_rest, to_bottom)
        )
        shares = [route.let(exp(share)) for share in to_rest]
        D = Add(*(f * share for f, share in zip(amounts, shares, strict=True))) - drawn
        products = route.let(self._setting.inflow(chain.stages) - drawn)
        ends = chain.distillate.flow, chain.bottoms.flow
        if given := self._take_linear(ends, {ends[0]: 1, ends[1]: -1}):
            (_, of_bottoms), rest = given
            route.require(D + (known := route.let(rest + of_bottoms * products)))
            D = -known
        self._distillate = route.let(D)
        self.bottoms = route.let(products - self.distillate)
        weighted = Add(*(f * share for f, share in zip(self._fed, shares, strict=True)))
        self._top = route.let(weighted) if self._leg.weights else self.distillate

    def net(self, cut: int) -> Expr:
        """The vapour flow less the liquid flow."""
        above = range(cut + 1)
        fed = self._setting.inflow(above)
        fed = Add(*self._weigh(self._setting.fed(above))) if self._leg.weights else fed
        return self._route.let(self.top + self._route.let(self._drawn(above) - fed))

    def _anchor(self) -> tuple[int, Expr]:
        """A cut and its vapour flow: from a specification if possible, or else a tear."""
        chain, route = self._chain, self._route
        for cut in [*chain.cuts[-1:], *chain.cuts[:1]]:
            falling, rising = chain.liquid[cut].flow, chain.vapor[cut + 1].flow
            products = {chain.distillate.flow: self.distillate, chain.bottoms.flow: self.bottoms}
            if self._leg.weights:  # only flows of one composition keep their ratio when weighted
                products = {chain.distillate.flow: self.top} if cut == 0 else {}
                products |= {chain.bottoms.flow: -self.net(cut)} if cut == chain.last else {}
                products = products if len(products) == 1 else {}
            flows, wanted = [falling, rising, *products], {falling: 1, rising: 1}
            if products and (given := self._take_linear(flows, wanted, bool(self._leg.weights))):
                (of_falling, _, *slopes), rest = given
                terms = [s * flow for s, flow in zip(slopes, products.values(), strict=True)]
                return cut, of_falling * self.net(cut) - rest - Add(*terms)
        for cut in self.open_cuts[::-1] if self._setting.has_unknown_feeds else self.open_cuts:
            return cut, self._through_open(cut)
        low, high = self._weighted_range()
        return chain.cuts[0], exp(route.tear(math.log(low), math.log(high)))

    def _weighted_range(self) -> Interval:
        weights, (low, high) = [float(w) for w in self._leg.weights or [1]], self._setting.flows
        return 0.99 * low * min(weights), 1.01 * high * max(weights)

    def _choose_flows(self) -> None:
        self.anchor, anchored = self._anchor()
        self._anchored = self._route.let(anchored)
        if self._leg.has_implicit_flows:
            anchor = self.anchor, self.net(self.anchor), self._anchored
            self._heats = HeatFlows(self._route, self._setting, anchor)

    def _carried(self, cut: int) -> Expr:
        route, anchor = self._route, self.anchor or 0

        def boiled(stages: range) -> Expr:
            heat = route.let(self._setting.heat(stages)) / route.let(self._leg.latent_heat)
            return heat - self._drawn(stages, VAPOR)

        below, above = range(cut + 1, anchor + 1), range(anchor + 1, cut + 1)
        return route.let(self._anchored + route.let(boiled(below) - boiled(above)))

    def _rising(self, cut: int) -> Expr:
        if self._heats and cut != self.anchor:
            flow = self._heats.rising(cut, self.net(cut))
        else:
            flow = self._carried(cut)
        self._route.limit(flow, *self._weighted_range())
        return flow

    def _falling(self, cut: int) -> Expr:
        flow = self._route.let(self.rising[cut] - self.net(cut))
        self._route.limit(flow, *self._weighted_range())
        return flow

    def close_ends(self) -> None:
        ends = [cut for cut in self.open_cuts if cut != self.anchor]
        if self._heats:
            self._heats.close([(cut, self.net(cut), sympy.S.Zero) for cut in ends])
        for cut in [] if self._heats else ends:
            self._route.require(self._carried(cut) - self._through_open(cut))
