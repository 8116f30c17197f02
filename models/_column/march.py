"""A column's balances as a march in logarithms, from both ends to the feeds.

The tears are the splits ln(d_i / b_i), and one flow if no specification gives it. Flows are
counted in the weights of the energy model, which makes the latent-heat balance one of
constant molar overflow. Cut j lies between the stages j and j + 1.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr

from cascade._compile.call import LogDifference, LogSum
from cascade._compile.definition import Constraint, Kind
from cascade._compile.system import System
from cascade._kernels.cells import FARTHEST, LIQUID, VAPOR
from cascade._kernels.interval import Interval
from cascade._march.equilibrium import Equilibrium
from cascade._march.route import Route, Stage
from cascade._compile.sketch import Sketch
from cascade._march.space import MarchSpace

from .._unit import total
from .mesh import Mesh
from .specs import Specifications

_TEMPERATURE, _LIQUID_HEAT, _VAPOR_HEAT = range(3)


def _log(expression: Expr) -> Expr:
    return sympy.log(expression, evaluate=False)


def _exp(expression: Expr) -> Expr:
    return sympy.exp(expression, evaluate=False)


def obstacle(mesh: Mesh) -> str | None:
    """What keeps a column from being marched through, if anything."""
    if mesh.draws:
        return "the structured search does not take side draws"
    if min(mesh.design.efficiencies) < 1.0:
        return "the structured search does not take Murphree efficiencies"
    if len(mesh.scope.names) < 2:
        return "there is only one component"
    return None


def stage_equilibrium(mesh: Mesh, pressures: Sequence[float], temperatures: Interval, heat_unit: float) -> Equilibrium:
    """The equilibrium equations of any one stage, from the same formulas as the column's."""
    properties, sketch = mesh.properties, Sketch({})
    x = [sketch.variable(0.0, 1.0) for _ in mesh.scope.names]
    T = sketch.variable(*temperatures) if properties.has_temperature else sympy.S.One
    P = sketch.variable(min(pressures), max(pressures))
    sketch.require(total(x) - 1)
    y = [sketch.let(fraction) for fraction in properties.vapor_over(x, T, P)]
    for fraction in y:
        sketch.limit(fraction, 0.0, 1.0)
    if properties.has_temperature:
        sketch.require(total(y) - 1)
    log_liquid = [_log(fraction) for fraction in x]
    log_ratios = properties.log_volatilities(x, T, P)
    if properties.energy == "latent_heat":
        means = [sketch.let(properties.weighted(phase)) for phase in (x, y)]
        for mean in means:
            sketch.limit(mean, float(min(properties.weights)), float(max(properties.weights)))
        in_liquid, in_vapor = map(_log, means)
        pairs = zip(log_liquid, properties.weights, strict=True)
        log_liquid = [log + _log(sketch.let(weight)) - in_liquid for log, weight in pairs]
        log_ratios = [log + sketch.let(in_liquid - in_vapor) for log in log_ratios]
    extra = [T]
    if properties.energy == "enthalpy":
        extra += [properties.heat(p, f, T) / sketch.let(heat_unit) for p, f in (("liquid", x), ("vapor", y))]
    return Equilibrium(sketch, pressures, log_liquid, log_ratios, extra)


def depth(mesh: Mesh, equilibrium: Equilibrium, values: Mapping[str, float], flows: Interval) -> float | None:
    """A bound on -ln of every mole fraction, or None if no useful one is to be had.

    A stage passes on at least the share S / (1 + S) of a component upward and 1 / (1 + S)
    downward, where S = K V / L. So each stage away from its feed thins it only so much.
    """
    weights = [float(weight) for weight in mesh.properties.weights]
    span = math.log(flows[1] / flows[0]) + 2.0 * math.log(max(weights) / min(weights))
    least = min(values[a.name] for _, flow in mesh.feeds for a in flow.amounts if a)
    bound = (mesh.last + 4) * (equilibrium.steepest() + span + 1.0) + abs(math.log(flows[1]) - math.log(least))
    return bound if bound < 0.1 * FARTHEST else None


class ColumnMarch:
    def __init__(
        self,
        mesh: Mesh,
        specs: Specifications,
        route: Route,
        values: Mapping[str, float],
        bound: float,
        flows: Interval,
        heat_unit: float,
    ) -> None:
        self._mesh, self._route, self._values, self._flows = mesh, route, values, flows
        self._unused = dict(specs.equations)
        self._given = specs.symbols
        self._heat_unit = route.let(heat_unit)
        self._weights = [route.let(weight) for weight in mesh.properties.weights]
        self._is_explicit = mesh.properties.energy != "enthalpy"
        self._is_weighted = mesh.properties.energy == "latent_heat"
        self._cuts = sorted(mesh.liquid.keys() & {j - 1 for j in mesh.vapor})
        self._split_products(bound)
        self._choose_flows()
        self._march()
        self._link_variables()
        if not self._is_explicit:
            self._require_heat_balances()

    def space(self, system: System, others: Sequence[Constraint]) -> MarchSpace:
        """The space of the march, narrowed by the specifications and by `others`."""
        for expression in self._unused.values():
            self._route.require(expression)
        for constraint in others:
            self._route.require(constraint.expression, constraint.kind)
        return self._route.space(system, self._tears, self._watched)

    def _weigh(self, amounts: Sequence[Expr]) -> list[Expr]:
        return [self._route.let(w * a) for w, a in zip(self._weights, amounts, strict=True)]

    def _split_products(self, bound: float) -> None:
        route, mesh = self._route, self._mesh
        fed = mesh.fed(mesh.stages)
        self._fed = self._weigh(fed.amounts)
        splits = [route.variable(-bound, bound) for _ in self._fed]
        self._tears = len(splits)
        to_bottom = [route.let(-LogSum(split, sympy.S.Zero)) for split in splits]
        to_top = [route.let(split + share) for split, share in zip(splits, to_bottom, strict=True)]
        self._watched = [*to_top, *to_bottom]
        for share in self._watched:
            route.limit(share, high=0.0)
        self._log_d = [route.let(_log(f) + share) for f, share in zip(self._fed, to_top, strict=True)]
        self._log_b = [route.let(_log(f) + share) for f, share in zip(self._fed, to_bottom, strict=True)]
        tops = [route.let(_exp(share)) for share in to_top]
        D = total(amount * share for amount, share in zip(fed.amounts, tops, strict=True))
        for name, given in (("distillate", lambda s: s), ("bottoms", lambda s: fed.total - s)):
            if self._unused.pop(name, None) is not None:
                route.require(D - given(self._given[name]))
                D = given(self._given[name])
        self._D, self._B = route.let(D), route.let(fed.total - route.let(D))
        weighted = total(f * share for f, share in zip(self._fed, tops, strict=True))
        self._top = route.let(weighted) if self._is_weighted else self._D

    def _net(self, cut: int) -> Expr:
        """The weighted vapour flow less the liquid flow."""
        return self._top - self._route.let(total(self._weigh(self._mesh.fed(range(cut + 1)).amounts)))

    def _anchor(self) -> tuple[int, Expr]:
        """A cut and its weighted vapour flow: from a specification if possible, else a tear."""
        mesh, given = self._mesh, self._given
        total_top, total_bottom = mesh.design.condenser == "total", mesh.design.reboiler == "total"
        top, bottom = int(not total_top), mesh.last - int(not total_bottom)
        plain = not self._is_weighted
        below = total(self._fed) - self._top
        options = [
            ("boilup", plain, bottom, lambda v: v),
            ("reflux", plain, top, lambda v: v + self._net(top)),
            ("reflux_ratio", plain or total_top, top, lambda r: r * self._top + self._net(top)),
            ("boilup_ratio", plain or total_bottom, bottom, lambda r: r * below),
        ]
        for name, is_exact, cut, flow in options:
            if is_exact and self._unused.pop(name, None) is not None:
                return cut, flow(given[name])
        if mesh.design.condenser is None:
            return 0, self._top
        if mesh.design.reboiler is None:
            return mesh.last, sympy.S.Zero
        weights = [float(weight) for weight in mesh.properties.weights]
        ends = math.log(self._flows[0] * min(weights)) - 1.0, math.log(self._flows[1] * max(weights)) + 1.0
        self._tears += 1
        return top, _exp(self._route.variable(*ends))

    def _choose_flows(self) -> None:
        """The weighted flows across each cut. Enthalpy balances leave them as further variables."""
        route, mesh = self._route, self._mesh
        self._anchor_cut, anchored = self._anchor()
        anchored = route.let(anchored)
        self._rising: dict[int, Expr] = {}
        for cut in self._cuts:
            if self._is_explicit or cut == self._anchor_cut:
                gained = mesh.fed(range(cut + 1, self._anchor_cut + 1)).heat
                lost = mesh.fed(range(self._anchor_cut + 1, cut + 1)).heat
                self._rising[cut] = route.let(anchored + route.let(gained - lost))
            else:
                self._rising[cut] = route.variable(*self._flows)
        self._falling = {cut: route.let(self._rising[cut] - route.let(self._net(cut))) for cut in self._cuts}
        least = self._flows[0] * min(1.0, *map(float, mesh.properties.weights)) * 0.99
        for flow in {*self._rising.values(), *self._falling.values()}:
            route.limit(flow, least)

    def _cross(self, cut: int, logs: Sequence[Expr], downward: bool) -> list[Expr]:
        """From the fractions of one stream at a cut, the flows of the other, up to a factor."""
        route, mesh = self._route, self._mesh
        scale = route.let(_log((self._falling if downward else self._rising)[cut]))
        above, below = mesh.fed(range(cut + 1)).amounts, mesh.fed(range(cut + 1, mesh.last + 1)).amounts
        passed, ahead = (above, below) if downward else (below, above)
        start, end = (self._log_d, self._log_b) if downward else (self._log_b, self._log_d)
        crossed = []
        for i, log in enumerate(logs):
            if not ahead[i]:
                flow = LogDifference(log, end[i] - scale)
            else:
                flow = LogSum(log, start[i] - scale)
                if passed[i]:
                    flow = LogDifference(flow, _log(self._weights[i] * passed[i]) - scale)
            crossed.append(route.let(flow))
        return crossed

    def _stage(self, j: int, side: int, logs: Sequence[Expr]) -> Stage:
        return self._route.stage(side, logs, self._values[self._mesh.pressure[j].name])

    def _march(self) -> None:
        mesh = self._mesh
        first, last = min(j for j, _ in mesh.feeds), max(j for j, _ in mesh.feeds)
        down = {1: self._stage(1, VAPOR, self._log_d)}
        for j in range(2, last + 1):
            down[j] = self._stage(j, VAPOR, self._cross(j - 1, down[j - 1].logs, downward=True))
        up = {mesh.last: self._stage(mesh.last, LIQUID, self._log_b)}
        for j in range(mesh.last - 1, first - 1, -1):
            up[j] = self._stage(j, LIQUID, self._cross(j, up[j + 1].logs, downward=False))
        for j in range(first, last + 1):
            for one, other in itertools.permutations((down[j], up[j])):
                for (i, k), apart in one.apart.items():
                    self._route.require(apart - other.logs[i] + other.logs[k])
        self._stages = {j: (VAPOR, down[j]) if j < first else (LIQUID, up[j]) for j in mesh.stages}
        if not self._is_explicit and 0 in mesh.liquid:
            self._stages[0] = LIQUID, self._stage(0, LIQUID, self._log_d)
        if not self._is_explicit and mesh.last + 1 in mesh.vapor:
            self._stages[mesh.last + 1] = VAPOR, self._stage(mesh.last + 1, VAPOR, self._log_b)

    def _fractions(self, apart: Mapping[tuple[int, int], Expr]) -> list[Expr]:
        """Mole fractions from the logarithms of the ratios of weighted ones."""
        let, count = self._route.let, len(self._weights)
        ratio = {pair: let(_exp(log)) for pair, log in apart.items()}
        ratio |= {(k, i): let(_exp(-log)) for (i, k), log in apart.items()}
        if self._is_weighted:
            ratio = {(i, k): r * self._weights[k] / self._weights[i] for (i, k), r in ratio.items()}
        return [1 / let(total([1, *(ratio[k, i] for k in range(count) if k != i)])) for i in range(count)]

    def _link_variables(self) -> None:
        """Give each variable of the column as an expression of the march."""
        let, mesh = self._route.let, self._mesh
        for j, (side, stage) in self._stages.items():
            known = self._fractions(stage.apart)
            found = [_exp(log) for log in stage.logs]
            if self._is_weighted:
                found = self._fractions({(i, k): let(stage.logs[i] - stage.logs[k]) for i, k in stage.apart})
            x, y = (known, found) if side == LIQUID else (found, known)
            if j in mesh.stages:
                links = [*zip(mesh.x[j], x, strict=True), *zip(mesh.y[j], y, strict=True)]
            else:
                links = list(zip(mesh.first_drop, x, strict=False)) if j else []
            if mesh.properties.has_temperature:
                links.append((mesh.T[j], stage.properties[_TEMPERATURE]))
            for symbol, expression in links:
                let(expression, symbol)
        let(self._D, mesh.distillate.flow)
        let(self._B, mesh.bottoms.flow)
        for cut in self._cuts:
            for phase, flow in ((mesh.liquid[cut], self._falling[cut]), (mesh.vapor[cut + 1], self._rising[cut])):
                let(flow / mesh.properties.weighted(phase.fractions) if self._is_weighted else flow, phase.flow)
        heats = {}
        if not self._is_explicit:
            for phases, which in ((mesh.liquid, _LIQUID_HEAT), (mesh.vapor, _VAPOR_HEAT)):
                heats |= {p.molar_heat: self._heat(j, which) for j, p in phases.items()}
        for name, symbol in mesh.duties.items():
            let(mesh.duty_values[name].xreplace(heats), symbol)

    def _heat(self, j: int, which: int) -> Expr:
        return self._stages[j][1].properties[which] * self._heat_unit

    def _require_heat_balances(self) -> None:
        """The heat that rises through each cut differs from the anchor's by the feeds between."""
        let, mesh = self._route.let, self._mesh

        def rising_heat(cut: int) -> Expr:
            if cut == 0 and cut not in self._cuts:
                return self._top * self._heat(1, _VAPOR_HEAT)
            liquid = self._heat(cut, _LIQUID_HEAT)
            heat = let(self._net(cut)) * liquid
            if cut in self._cuts:
                heat += self._rising[cut] * let(self._heat(cut + 1, _VAPOR_HEAT) - liquid)
            return heat + mesh.fed(range(cut + 1)).heat

        cuts = set(self._cuts)
        cuts |= {0} if mesh.design.condenser is None else set()
        cuts |= {mesh.last} if mesh.design.reboiler is None else set()
        anchored = let(rising_heat(self._anchor_cut))
        for cut in sorted(cuts - {self._anchor_cut}):
            self._route.require(rising_heat(cut) - anchored)
