"""The tear variables of a column, and the flows that follow from them.

The tears are each component's split ln((f - b) / b) between the bottoms and the rest, and one
flow if no specification gives it. Flows are counted in the weights of the energy model, which
turns the latent-heat balance into constant molar overflow. Cut j lies below stage j.
"""

import math
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr

from cascade._kernels.interval import Interval
from cascade._march.route import Route
from cascade.expressions import LogSum

from .._unit import total
from .atlas import exp, log
from .mesh import Mesh
from .specs import Specifications


class Tears:
    def __init__(self, mesh: Mesh, specs: Specifications, route: Route, flows: Interval) -> None:
        self._mesh, self._route, self._flows, self._given = mesh, route, flows, specs.symbols
        self.unused = dict(specs.equations)  # those that are not built into the flows
        self.weights = [route.let(weight) for weight in mesh.properties.weights]
        self.is_weighted = mesh.properties.energy == "latent_heat"
        self.has_implicit_flows = mesh.properties.energy == "enthalpy"
        self.cuts = sorted(mesh.liquid.keys() & {j - 1 for j in mesh.vapor})
        self._split_products()
        # The vapour that passes an end without a condenser or a reboiler is known.
        ends = [
            (mesh.design.condenser, 0, self.top),
            (mesh.design.reboiler, mesh.last, sympy.S.Zero),
        ]
        self.open_ends = {cut: rising for end, cut, rising in ends if end is None}
        self._choose_flows()

    def _weigh(self, amounts: Sequence[Expr]) -> list[Expr]:
        return [self._route.let(w * a) for w, a in zip(self.weights, amounts, strict=True)]

    def _drawn(self, stages: range, phase: str | None = None) -> Expr:
        draws = zip(self._mesh.draws, self._mesh.design.side_draws, strict=True)
        return total(
            d.flow for (j, d), given in draws if j in stages and phase in (None, given.phase)
        )

    def _split_products(self) -> None:
        route, mesh = self._route, self._mesh
        fed, drawn = mesh.fed(mesh.stages), self._drawn(mesh.stages)
        self._fed = self._weigh(fed.amounts)
        splits = [route.variable(-route.depth, route.depth) for _ in self._fed]
        self.count = len(splits)
        to_bottom = [route.let(-LogSum(split, sympy.S.Zero)) for split in splits]
        to_rest = [route.let(split + share) for split, share in zip(splits, to_bottom, strict=True)]
        self.log_shares = [*to_rest, *to_bottom]
        for share in self.log_shares:
            route.limit(share, high=0.0)
        self.log_rest = [route.let(log(f) + s) for f, s in zip(self._fed, to_rest, strict=True)]
        self.log_bottoms = [
            route.let(log(f) + s) for f, s in zip(self._fed, to_bottom, strict=True)
        ]
        shares = [route.let(exp(share)) for share in to_rest]
        D = total(f * share for f, share in zip(fed.amounts, shares, strict=True)) - drawn
        products = route.let(fed.total - drawn)
        for name in self.unused.keys() & {"distillate", "bottoms"}:
            del self.unused[name]
            given = self._given[name] if name == "distillate" else products - self._given[name]
            route.require(D - given)
            D = given
        self.distillate = route.let(D)
        self.bottoms = route.let(products - self.distillate)
        weighted = total(f * share for f, share in zip(self._fed, shares, strict=True))
        self.top = route.let(weighted) if self.is_weighted else self.distillate

    def net(self, cut: int) -> Expr:
        """The vapour flow less the liquid flow."""
        above = range(cut + 1)
        fed = total(self._weigh(self._mesh.fed(above).amounts))
        return self._route.let(self.top + self._route.let(self._drawn(above) - fed))

    def _anchor(self) -> tuple[int, Expr]:
        """A cut and its vapour flow: from a specification if possible, or else a tear."""
        design, last = self._mesh.design, self._mesh.last
        total_top, total_bottom = design.condenser == "total", design.reboiler == "total"
        top, bottom, plain = int(not total_top), last - int(not total_bottom), not self.is_weighted
        options: list[tuple[str, bool, int, Callable[[Expr], Expr]]] = [
            ("boilup", plain, bottom, lambda flow: flow),
            ("reflux", plain, top, lambda flow: flow + self.net(top)),
            ("reflux_ratio", plain or total_top, top, lambda r: r * self.top + self.net(top)),
            ("boilup_ratio", plain or total_bottom, bottom, lambda r: -r * self.net(last)),
        ]
        for name, is_exact, cut, rising in options:
            if is_exact and cut in self.cuts and self.unused.pop(name, None) is not None:
                return cut, rising(self._given[name])
        if self.open_ends:
            return next(iter(self.open_ends.items()))
        self.count += 1
        low, high = self._weighted_range()
        return top, exp(self._route.variable(math.log(low), math.log(high)))

    def _weighted_range(self) -> Interval:
        weights = [float(weight) for weight in self._mesh.properties.weights]
        return 0.99 * self._flows[0] * min(weights), 1.01 * self._flows[1] * max(weights)

    def _choose_flows(self) -> None:
        """The flows across each cut. Enthalpy balances leave them as further variables."""
        route = self._route
        self.anchor, anchored = self._anchor()
        anchored = route.let(anchored)

        def boiled(stages: range) -> Expr:
            return self._mesh.fed(stages).heat - self._drawn(stages, "vapor")

        def carried(cut: int) -> Expr:
            below, above = range(cut + 1, self.anchor + 1), range(self.anchor + 1, cut + 1)
            return route.let(anchored + route.let(boiled(below) - boiled(above)))

        self.rising: dict[int, Expr] = {}
        for cut in self.cuts:
            is_free = self.has_implicit_flows and cut != self.anchor
            self.rising[cut] = route.variable(*self._flows) if is_free else carried(cut)
        for cut, rising in self.open_ends.items():
            if cut != self.anchor and not self.has_implicit_flows:
                route.require(carried(cut) - rising)
        self.falling = {cut: route.let(self.rising[cut] - self.net(cut)) for cut in self.cuts}
        for flow in (*self.rising.values(), *self.falling.values()):
            route.limit(flow, *self._weighted_range())
