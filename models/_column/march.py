"""A column's balances as a march in logarithms, from both ends until they overlap at the feeds.

Side draws and Murphree efficiencies make the step downward implicit. Then the march runs up
from the bottom alone, and must arrive at the distillate.
"""

import functools
import itertools
from collections.abc import Mapping, Sequence

from sympy import Expr

from cascade._kernels.cells import LIQUID, VAPOR
from cascade._march.route import Route, Stage
from cascade.expressions import LogDifference, LogSum

from .._estimates import splits_when_boiling
from .._unit import Values, total
from .atlas import HEAT_UNIT, LIQUID_HEAT, TEMPERATURE, VAPOR_HEAT, exp, log
from .mesh import Mesh
from .tears import Tears


def is_one_sided(mesh: Mesh) -> bool:
    return bool(mesh.draws) or min(mesh.design.efficiencies) < 1.0


def obstacle(mesh: Mesh) -> str | None:
    """What keeps a column from being marched through, if anything."""
    if len(mesh.scope.names) < 2:
        return "there is only one component"
    if is_one_sided(mesh) and mesh.properties.energy == "latent_heat":
        return "the structured search takes no side draws or efficiencies with energy='latent_heat'"
    return None


class March:
    """Writes the stages into a route, and gives each variable of the column a value in it."""

    def __init__(self, mesh: Mesh, tears: Tears, route: Route, values: Values) -> None:
        self._mesh, self._tears, self._route, self._values = mesh, tears, route, values
        self._stages: dict[int, tuple[int, Stage]] = {}  # with the side that was known
        self._drawn: list[list[Expr]] = []  # the logarithms of each side draw's flows
        self._heats: dict[Expr, Expr] = {}  # the mesh's enthalpies that lookups give
        if is_one_sided(mesh):
            self._arrive_at_top(self._march_up(1)[1])
        else:
            self._meet_at_feeds()
        if tears.has_implicit_flows and 0 in mesh.liquid:
            top = self._stages[1][1].logs if is_one_sided(mesh) else tears.log_rest
            self._stages[0] = LIQUID, self._stage(0, LIQUID, top)
        if tears.has_implicit_flows and mesh.last + 1 in mesh.vapor:
            self._stages[mesh.last + 1] = (
                VAPOR,
                self._stage(mesh.last + 1, VAPOR, tears.log_bottoms),
            )
        self._link_compositions()
        self._link_flows()
        if tears.has_implicit_flows:
            self._require_heat_balances()
        for name, symbol in mesh.duties.items():
            route.let(mesh.duty_values[name].xreplace(self._heats), symbol)

    def _stage(self, j: int, side: int, logs: Sequence[Expr]) -> Stage:
        return self._route.stage(side, logs, self._values[self._mesh.pressure[j].name])

    def _cross(self, cut: int, logs: Sequence[Expr], downward: bool) -> list[Expr]:
        """From the fractions of one stream at a cut, the flows of the other, per mole of the first.

        Each is the first plus the products behind, less the feeds behind. If a component has no
        feed ahead, it is the first less the products ahead, which cancels less.
        """
        route, mesh, tears = self._route, self._mesh, self._tears
        scale = route.let(log((tears.falling if downward else tears.rising)[cut]))
        above, below = (
            mesh.fed(r).amounts for r in (range(cut + 1), range(cut + 1, mesh.last + 1))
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

    def _march_up(self, top: int) -> dict[int, Stage]:
        mesh, tears = self._mesh, self._tears
        up: dict[int, Stage] = {}
        for j in range(mesh.last, top - 1, -1):
            if j == mesh.last:
                liquid, scale = tears.log_bottoms, -log(tears.bottoms)
            else:
                liquid = self._cross(j, up[j + 1].logs, downward=False)
                scale = log(tears.rising[j]) - log(tears.falling[j])
            up[j] = self._stage(j, LIQUID, liquid)
            if mesh.design.efficiencies[j - 1] < 1.0:
                up[j] = self._with_bypass(j, up, [flow + scale for flow in liquid])
            self._stages[j] = LIQUID, up[j]
            for (stage, draw), given in zip(mesh.draws, mesh.design.side_draws, strict=True):
                if stage == j:
                    logs = (
                        up[j].logs if given.phase == "vapor" else [flow + scale for flow in liquid]
                    )
                    self._drawn.append([self._route.let(own + log(draw.flow)) for own in logs])
        return up

    def _with_bypass(self, j: int, up: Mapping[int, Stage], liquid: Sequence[Expr]) -> Stage:
        """Murphree's stage: some of the vapour from below passes unchanged."""
        mesh, let = self._mesh, self._route.let
        efficiency = let(mesh.design.efficiencies[j - 1])
        if j < mesh.last:
            below: Sequence[Expr | None] = up[j + 1].logs
        elif mesh.design.reboiler == "total":
            below = liquid
        else:
            below = [log(fraction) if fraction else None for fraction in mesh.vapor_below(j)]
        logs = []
        for ideal, passing in zip(up[j].logs, below, strict=True):
            mixed = ideal + log(efficiency)
            logs.append(
                let(mixed if passing is None else LogSum(mixed, passing + log(1 - efficiency)))
            )
            self._route.limit(logs[-1], high=0.0)
        return up[j]._replace(logs=logs)

    def _arrive_at_top(self, first: Stage) -> None:
        """What does not go to the bottoms is in the distillate and the side draws."""
        for i, rest in enumerate(self._tears.log_rest):
            flows = [first.logs[i] + log(self._tears.distillate), *(d[i] for d in self._drawn)]
            self._route.require(functools.reduce(LogSum, flows) - rest)

    def _meet_at_feeds(self) -> None:
        fed = [j for j, _ in self._mesh.feeds]
        down = {1: self._stage(1, VAPOR, self._tears.log_rest)}
        for j in range(2, max(fed) + 1):
            down[j] = self._stage(j, VAPOR, self._cross(j - 1, down[j - 1].logs, downward=True))
        self._stages |= {j: (VAPOR, stage) for j, stage in down.items()}
        # A vapour may have several dew points over liquids that split. The step upward is
        # unique even then, so it goes on to the top.
        top = 1 if self._may_split() else min(fed)
        up = self._march_up(top)
        for j in sorted(down.keys() & up.keys()):
            tie = self._route.require if j in (top, *fed) else self._route.tie_ranges
            for one, other in itertools.permutations((down[j], up[j])):
                for (i, k), apart in one.apart.items():
                    tie(apart - other.logs[i] + other.logs[k])

    def _may_split(self) -> bool:
        scope = self._mesh.scope
        return splits_when_boiling(
            scope.mixture, scope.present, self._values[self._mesh.pressure[1].name]
        )

    def _fractions(self, apart: Mapping[tuple[int, int], Expr]) -> list[Expr]:
        """Mole fractions, from the logarithms of the ratios of weighted ones."""
        let, weights = self._route.let, self._tears.weights
        ratio = {pair: let(exp(difference)) for pair, difference in apart.items()}
        ratio |= {(k, i): 1 / value for (i, k), value in ratio.items()}
        if self._tears.is_weighted:
            ratio = {(i, k): value * weights[k] / weights[i] for (i, k), value in ratio.items()}
        everyone = range(len(weights))
        return [1 / let(total([1, *(ratio[k, i] for k in everyone if k != i)])) for i in everyone]

    def _link_compositions(self) -> None:
        let, mesh = self._route.let, self._mesh
        for j, (side, stage) in self._stages.items():
            found = [exp(own) for own in stage.logs]
            if self._tears.is_weighted:
                found = self._fractions(
                    {(i, k): stage.logs[i] - stage.logs[k] for i, k in stage.apart}
                )
            phases = self._fractions(stage.apart), found
            x, y = phases if side == LIQUID else phases[::-1]
            if j in mesh.stages:
                links = [*zip(mesh.x[j], x, strict=True), *zip(mesh.y[j], y, strict=True)]
            else:
                links = list(zip(mesh.first_drop, x, strict=False)) if j else []
            if mesh.properties.has_temperature:
                links.append((mesh.T[j], stage.properties[TEMPERATURE]))
            for symbol, expression in links:
                let(expression, symbol)

    def _link_flows(self) -> None:
        let, mesh, tears = self._route.let, self._mesh, self._tears
        let(tears.distillate, mesh.distillate.flow)
        let(tears.bottoms, mesh.bottoms.flow)
        for cut in tears.cuts:
            for phase, flow in (
                (mesh.liquid[cut], tears.falling),
                (mesh.vapor[cut + 1], tears.rising),
            ):
                weight = mesh.properties.weighted(phase.fractions) if tears.is_weighted else 1
                let(flow[cut] / weight, phase.flow)

    def _require_heat_balances(self) -> None:
        """The heat that rises through each cut differs from the anchor's by the feeds and draws."""
        let, mesh, tears = self._route.let, self._mesh, self._tears
        bypassed = {j for j, share in enumerate(mesh.design.efficiencies, 1) if share < 1.0}
        for phases, which in ((mesh.liquid, LIQUID_HEAT), (mesh.vapor, VAPOR_HEAT)):
            for j in phases.keys() - (bypassed if which == VAPOR_HEAT else set()):
                self._heats[phases[j].molar_heat] = HEAT_UNIT * self._stages[j][1].properties[which]

        def molar(heat: Expr) -> Expr:
            return self._heats.get(heat, heat)

        def rising_heat(cut: int) -> Expr:
            if cut not in mesh.liquid:
                return tears.top * molar(mesh.vapor[1].molar_heat)
            liquid = molar(mesh.liquid[cut].molar_heat)
            heat = tears.net(cut) * liquid + mesh.fed(range(cut + 1)).heat
            if cut in tears.cuts:
                heat += tears.rising[cut] * let(molar(mesh.vapor[cut + 1].molar_heat) - liquid)
            return heat - total(d.flow * molar(d.molar_heat) for j, d in mesh.draws if j <= cut)

        anchored = let(rising_heat(tears.anchor))
        for cut in sorted({*tears.cuts, *tears.open_ends} - {tears.anchor}):
            self._route.require(rising_heat(cut) - anchored)
