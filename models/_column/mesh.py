"""The MESH equations of a column: material balances, equilibria, summations and heat balances."""

import math
from collections.abc import Sequence

import sympy

from cascade._kernels.interval import Interval
from cascade.errors import ModelError

from .._properties import Properties
from .._unit import Scope, Values
from ..streams import Flow, Phase, gain, together, write_overall_balance
from .design import Design

# The flows that are searched, relative to the feed and to the largest flow that is specified.
LEAST_FLOW, MOST_FLOW = 1e-9, 1e3


class Mesh:
    """Writes a column into a scope. Dictionaries go by stage, from 1 at the top.

    The reflux of a total condenser is the liquid of stage 0, and the boil-up of a total
    reboiler is the vapour of stage N + 1.
    """

    def __init__(self, scope: Scope, properties: Properties, design: Design) -> None:
        self.scope, self.properties, self.design = scope, properties, design
        self.stages = stages = range(1, design.stages + 1)
        self.last = design.stages
        self.flows: list[sympy.Symbol] = []
        # With Murphree's efficiency, nothing else keeps a fraction from being exactly zero.
        self.least_fraction = 1e-300 if min(design.efficiencies) < 1.0 else 0.0
        self.x = {j: scope.fractions("x", j, self.least_fraction) for j in stages}
        self.y = {j: scope.fractions("y", j, self.least_fraction) for j in stages}
        self.T = {j: properties.temperature(f"T[{j}]") for j in stages}
        self.pressure = self._pressures()
        self.liquid = {
            j: self._phase("liquid", self._flow(f"L[{j}]"), self.x[j], j) for j in stages
        }
        self.vapor = {j: self._phase("vapor", self._flow(f"V[{j}]"), self.y[j], j) for j in stages}
        self.distillate, self.bottoms = self.vapor[1], self.liquid[self.last]
        self.first_drop: list[sympy.Symbol] = []  # at the dew point of a total reboiler's vapour
        self.duties: dict[str, sympy.Symbol] = {}
        self.duty_values: dict[str, sympy.Expr] = {}
        self.holdups: dict[str, sympy.Symbol] = {}
        self.feeds: list[tuple[int, Flow]] = []
        if design.condenser == "total":
            self._total_condenser()
        if design.reboiler == "total":
            self._total_reboiler()
        self.draws = [
            (
                draw.stage,
                (self.liquid if draw.phase == "liquid" else self.vapor)[draw.stage]._replace(
                    flow=scope.parameter(f"side_draw_{k}", draw.flow)
                ),
            )
            for k, draw in enumerate(design.side_draws, 1)
        ]
        scope.unit._positive(*self.pressure.values(), *(draw.flow for _, draw in self.draws))

    def _pressures(self) -> dict[int, sympy.Symbol]:
        """By stage. A total condenser or reboiler has that of the stage next to it."""
        values = self.design.pressures
        if len(set(values)) == 1:
            symbols = [self.scope.parameter("pressure", values[0])] * len(values)
        else:
            symbols = [self.scope.parameter(f"pressure[{j}]", p) for j, p in enumerate(values, 1)]
        return dict(enumerate([symbols[0], *symbols, symbols[-1]]))

    def _flow(self, name: str) -> sympy.Symbol:
        self.flows.append(self.scope.variable(name, 0, math.inf))
        return self.flows[-1]

    def _phase(
        self, phase: str, flow: sympy.Expr, fractions: Sequence[sympy.Expr], j: int
    ) -> Phase:
        return Phase(
            flow, fractions, self.properties.heat(phase, fractions, self.T.get(j, sympy.S.One))
        )

    def _total_condenser(self) -> None:
        if self.properties.needs_saturation:
            self.T[0] = self.properties.temperature("T[0]")
            self.properties.write_saturation("liquid", self.y[1], self.T[0], self.pressure[0])
        self.liquid[0] = reflux = self._phase("liquid", self._flow("L[0]"), self.y[1], 0)
        self.distillate = reflux._replace(flow=self._flow("D"))
        rising = self.vapor[1]
        self.scope.equation("condenser balance", rising.flow - reflux.flow - self.distillate.flow)
        self._duty("condenser_duty", rising.flow * (rising.molar_heat - reflux.molar_heat))

    def _total_reboiler(self) -> None:
        j, falling = self.last + 1, self.liquid[self.last]
        if self.properties.needs_saturation:
            self.T[j] = self.properties.temperature(f"T[{j}]")
            conditions = self.T[j], self.pressure[j], j
            self.first_drop = self.properties.write_saturation(
                "vapor", falling.fractions, *conditions
            )
        self.vapor[j] = boilup = self._phase("vapor", self._flow(f"V[{j}]"), falling.fractions, j)
        self.bottoms = falling._replace(flow=self._flow("B"))
        self.scope.equation("reboiler balance", falling.flow - boilup.flow - self.bottoms.flow)
        self._duty("reboiler_duty", boilup.flow * (boilup.molar_heat - falling.molar_heat))

    def _duty(self, name: str, value: sympy.Expr) -> None:
        if self.properties.energy != "constant_molar_overflow":
            symbol = self.scope.variable({"condenser_duty": "Qc", "reboiler_duty": "Qr"}[name])
            self.duties[name], self.duty_values[name] = symbol, value
            self.scope.equation(f"{name} balance", value - symbol)

    @property
    def reflux(self) -> Phase:
        return self.liquid[0 if self.design.condenser == "total" else 1]

    @property
    def boilup(self) -> Phase:
        return self.vapor[self.last + (self.design.reboiler == "total")]

    def write_stages(self, feeds: Sequence[tuple[int, Flow]]) -> None:
        self.feeds = list(feeds)
        fed = {stage for stage, _ in feeds}
        if self.design.condenser is None and 1 not in fed:
            raise ModelError("Without a condenser, stage 1 needs a liquid feed.")
        if self.design.reboiler is None and self.last not in fed:
            raise ModelError(f"Without a reboiler, stage {self.last} needs a vapour feed.")
        falling = {j: phase.as_flow() for j, phase in self.liquid.items()}
        rising = {j: phase.as_flow() for j, phase in self.vapor.items()}
        for j in self.stages:
            entering = [flow for flow in (falling.get(j - 1), rising.get(j + 1)) if flow]
            entering += [flow for stage, flow in feeds if stage == j]
            leaving = [
                falling[j],
                rising[j],
                *(d.as_flow() for stage, d in self.draws if stage == j),
            ]
            self._write_balances(j, gain(entering, leaving))
            self._write_equilibrium(j)
        products = [self.distillate, self.bottoms, *(draw for _, draw in self.draws)]
        write_overall_balance(
            self.scope, gain([self.fed(self.stages)], [p.as_flow() for p in products])
        )

    def _write_balances(self, j: int, gained: Flow) -> None:
        for name, amount, fraction in zip(self.scope.names, gained.amounts, self.x[j], strict=True):
            self.holdups[self.scope.equation(f"balance[{j},{name}]", amount)] = fraction
        self.scope.equation(f"total balance[{j}]", gained.total, redundant=True)
        heat = gained.heat
        if j == 1 and self.design.condenser == "partial":
            self._duty("condenser_duty", heat)
        elif j == self.last and self.design.reboiler == "partial":
            self._duty("reboiler_duty", -heat)
        else:
            self.scope.equation(f"heat balance[{j}]", heat)

    def _write_equilibrium(self, j: int) -> None:
        ideal = self.properties.vapor_over(self.x[j], self.T[j], self.pressure[j])
        efficiency = sympy.Rational(self.design.efficiencies[j - 1])
        if efficiency != 1:
            below = zip(ideal, self.vapor_below(j), strict=True)
            ideal = [efficiency * best + (1 - efficiency) * entering for best, entering in below]
        self.properties.write_equilibrium(self.x[j], self.y[j], ideal, j)

    def vapor_below(self, j: int) -> Sequence[sympy.Expr]:
        if j + 1 in self.vapor:
            return self.vapor[j + 1].fractions
        fed = self.fed([j])
        return [amount / fed.total for amount in fed.amounts]

    def pressure_values(self, values: Values) -> list[float]:
        return [values[symbol.name] for symbol in self.pressure.values()]

    def temperature_range(self, values: Values) -> Interval:
        return self.properties.temperature_range(self.pressure_values(values))

    def fed(self, stages: Sequence[int]) -> Flow:
        """All feeds to these stages together."""
        return together([flow for j, flow in self.feeds if j in stages], len(self.scope.names))
