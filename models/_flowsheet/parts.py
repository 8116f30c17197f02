"""The parts of a flowsheet. Each writes its equations, and can roughly estimate its outlets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy

from cascade import _checks
from cascade._kernels.interval import Floats
from cascade.errors import ModelError

from .._column.mesh import Mesh
from .._column.specs import Specifications
from .._column.start import flat_profile
from .._estimates import estimate_flash
from .._properties import Properties
from .._unit import Scope, Values, total
from ..extractor import ExtractionStages
from ..streams import Flow, Phase, gain, together

_MOST_HEAT = 1e8  # J/mol; far beyond any enthalpy, and it keeps the domain finite


@dataclass(frozen=True, eq=False)
class Stream:
    """A connection in a flowsheet. `flow` and the mole fractions `z` are SymPy expressions."""

    name: str
    _phase: Phase
    _temperature: sympy.Expr | None = None

    @property
    def flow(self) -> sympy.Expr:
        return self._phase.flow

    @property
    def z(self) -> list[sympy.Expr]:
        return list(self._phase.fractions)

    def __repr__(self) -> str:
        return f"Stream({self.name!r})"


class Rough(NamedTuple):
    """An estimate of a stream."""

    flows: Floats
    vapor: float  # how much of the flow is vapour

    @property
    def z(self) -> Floats:
        return self.flows / self.flows.sum()


class Part:
    def __init__(self, scope: Scope, properties: Properties, inlets: Sequence[Stream]) -> None:
        self.scope, self.properties, self.inlets = scope, properties, list(inlets)
        self.outlets: list[Stream] = []
        self.flows: list[sympy.Symbol] = []
        self.temperatures: list[sympy.Expr] = []
        self.pressures: list[sympy.Symbol] = []
        self.holdups: dict[str, sympy.Symbol] = {}
        self.entering = together([inlet._phase.as_flow() for inlet in inlets], len(scope.names))

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        """Estimate the outlets, and write starting values for the part's variables."""
        raise NotImplementedError

    def _outlet(self, name: str, phase: Phase, temperature: sympy.Expr | None = None) -> None:
        known = temperature if temperature is not None and temperature.is_Symbol else None
        self.outlets.append(
            Stream(self.scope.prefix + name if name else self.scope.prefix[:-1], phase, known)
        )

    def _flow(self, name: str) -> sympy.Symbol:
        self.flows.append(self.scope.variable(name, 0, math.inf))
        return self.flows[-1]

    def _conditions(self, pressure: float) -> tuple[sympy.Expr, sympy.Symbol]:
        self.temperatures.append(self.properties.temperature("T"))
        self.pressures.append(self.scope.parameter("pressure", pressure))
        self.scope.unit._positive(*self.pressures)
        return self.temperatures[0], self.pressures[0]

    def _write_balances(self, held: Sequence[sympy.Symbol]) -> Flow:
        gained = gain([self.entering], [outlet._phase.as_flow() for outlet in self.outlets])
        for name, amount, fraction in zip(self.scope.names, gained.amounts, held, strict=True):
            self.holdups[self.scope.equation(f"balance[{name}]", amount)] = fraction
        self.scope.equation("total balance", gained.total, redundant=True)
        return gained


def _note(
    start: dict[str, float], symbols: Sequence[sympy.Expr], numbers: Sequence[float] | Floats
) -> None:
    start |= {s.name: float(n) for s, n in zip(symbols, numbers, strict=True) if s.is_Symbol}


def _summed(inlets: Sequence[Rough]) -> Rough:
    return Rough(np.sum([inlet.flows for inlet in inlets], axis=0), sum(i.vapor for i in inlets))


class Mixer(Part):
    """It also serves as the open end of a recycle, whose one inlet is joined later."""

    def __init__(self, scope: Scope, properties: Properties) -> None:
        super().__init__(scope, properties, [])
        heat = scope.variable("heat", -_MOST_HEAT, _MOST_HEAT)
        self._outlet("", Phase(self._flow("flow"), scope.fractions("z"), heat))

    def join(self, inlets: Sequence[Stream]) -> None:
        self.inlets, mixed = list(inlets), self.outlets[0]._phase
        self.entering = together([inlet._phase.as_flow() for inlet in inlets], len(mixed.fractions))
        if len(inlets) == 1:
            source = inlets[0]._phase
            pairs = [*zip(mixed.fractions, source.fractions, strict=True)]
            for name, (own, given) in zip(self.scope.names, pairs, strict=True):
                self.scope.equation(f"composition[{name}]", given - own)
            self.scope.equation("total balance", source.flow - mixed.flow)
            self.scope.equation("heat balance", source.molar_heat - mixed.molar_heat)
        else:
            self.scope.equation("heat balance", self._write_balances(mixed.fractions).heat)
        self.scope.equation("summation", total(mixed.fractions) - 1, redundant=len(inlets) == 1)

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        mixed, phase = _summed(inlets), self.outlets[0]._phase
        _note(
            start,
            [phase.flow, phase.molar_heat, *phase.fractions],
            [mixed.flows.sum(), 0.0, *mixed.z],
        )
        return [mixed]


class Splitter(Part):
    def __init__(
        self, scope: Scope, properties: Properties, inlet: Stream, given: Mapping[str, float | None]
    ) -> None:
        super().__init__(scope, properties, [inlet])
        chosen = [(name, value) for name, value in given.items() if value is not None]
        if len(chosen) != 1:
            raise ModelError("A splitter needs exactly one of fraction, ratio and flow.")
        self._kind, self._setting = chosen[0][0], scope.parameter(*chosen[0])
        scope.unit._positive(self._setting)
        scope.unit._watch(self._check_fraction)
        first, second = self._flow("first"), self._flow("second")
        base = {"fraction": inlet.flow, "ratio": second, "flow": 1}[self._kind]
        scope.equation("specification", first - self._setting * base)
        scope.equation("total balance", inlet.flow - first - second)
        for name, flow in (("first", first), ("second", second)):
            self._outlet(name, inlet._phase._replace(flow=flow), inlet._temperature)

    def _check_fraction(self, values: Values) -> None:
        if self._kind == "fraction":
            _checks.share(values[self._setting.name], self._setting.name)

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        (inlet,), setting = inlets, values[self._setting.name]
        whole = inlet.flows.sum()
        share = {"fraction": setting, "ratio": setting / (1 + setting), "flow": setting / whole}
        shares = np.clip([share[self._kind], 1.0 - share[self._kind]], 1e-3, 1.0)
        _note(start, self.flows, shares * whole)
        return [Rough(part * inlet.flows, part * inlet.vapor) for part in shares]


class PhaseChange(Part):
    """A total condenser or reboiler: the stream leaves as a saturated "liquid" or "vapor"."""

    def __init__(
        self, scope: Scope, properties: Properties, inlet: Stream, phase: str, pressure: float
    ) -> None:
        super().__init__(scope, properties, [inlet])
        self._share, z = float(phase == "vapor"), inlet.z
        self._drop: list[sympy.Symbol] = []
        T = sympy.S.One
        if properties.needs_saturation:
            T, P = self._conditions(pressure)
            self._drop = properties.write_saturation(phase, z, T, P)
        self._outlet("", inlet._phase._replace(molar_heat=properties.heat(phase, z, T)), T)

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        (inlet,) = inlets
        for pressure in self.pressures:
            found = estimate_flash(
                self.scope.mixture, inlet.z, [None, values[pressure.name], self._share], 2
            )
            _note(start, [*self.temperatures, *self._drop], [found.T, *found.x[: len(self._drop)]])
        return [Rough(inlet.flows, self._share * inlet.flows.sum())]


class EquilibriumStage(Part):
    """Adiabatic, unless a vapour fraction or a temperature takes the place of its heat balance."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        inlets: Sequence[Stream],
        pressure: float,
        vapor_fraction: float | None,
        temperature: float | None,
    ) -> None:
        super().__init__(scope, properties, inlets)
        T, P = self._conditions(pressure)
        self._x, self._y = x, y = scope.fractions("x"), scope.fractions("y")
        for name, letter, fractions in (("vapor", "V", y), ("liquid", "L", x)):
            self._outlet(
                name, Phase(self._flow(letter), fractions, properties.heat(name, fractions, T)), T
            )
        heat = self._write_balances(x).heat
        properties.write_equilibrium(x, y, properties.vapor_over(x, T, P))
        if temperature is not None and (vapor_fraction is not None or not T.is_Symbol):
            raise ModelError("A stage takes vapor_fraction or T, and T only with vapour pressures.")
        if vapor_fraction is not None:
            share = scope.parameter(
                "vapor_fraction", _checks.share(vapor_fraction, "vapor_fraction")
            )
            scope.equation("specification", self.flows[0] - share * self.entering.total)
        elif temperature is not None:
            scope.equation("specification", T - scope.parameter("temperature", temperature))
        else:
            scope.equation("heat balance", heat)

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        mixed, prefix = _summed(inlets), self.scope.prefix
        whole, pressure = mixed.flows.sum(), values[self.pressures[0].name]
        known = [None, pressure, values.get(prefix + "vapor_fraction", mixed.vapor / whole)]
        if prefix + "temperature" in values:
            known = [values[prefix + "temperature"], pressure, None]
        found = estimate_flash(self.scope.mixture, mixed.z, known, 2)
        vapor = whole * min(max(found.vapor_fraction, 0.01), 0.99)
        symbols = [*self.temperatures, *self.flows, *self._x, *self._y]
        _note(start, symbols, [found.T, vapor, whole - vapor, *found.x, *found.y])
        return [Rough(vapor * found.y, vapor), Rough((whole - vapor) * found.x, 0.0)]


class ColumnPart(Part):
    def __init__(
        self, mesh: Mesh, feeds: Sequence[tuple[int, Stream]], specifications: Mapping[str, object]
    ) -> None:
        super().__init__(mesh.scope, mesh.properties, [stream for _, stream in feeds])
        mesh.write_stages([(stage, stream._phase.as_flow()) for stage, stream in feeds])
        self.mesh, self.specs = mesh, Specifications(mesh, specifications)
        self.flows, self.holdups = mesh.flows, mesh.holdups
        self.temperatures, self.pressures = list(mesh.T.values()), list(mesh.pressure.values())
        is_condensed = mesh.design.condenser == "total"
        self._outlet("distillate", mesh.distillate, mesh.T.get(0 if is_condensed else 1))
        self._outlet("bottoms", mesh.bottoms, mesh.T[mesh.last])
        for k, (stage, draw) in enumerate(mesh.draws, 1):
            self._outlet(f"side_draw_{k}", draw, mesh.T[stage])

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        feeds = [(j, *inlet) for (j, _), inlet in zip(self.mesh.feeds, inlets, strict=True)]
        start |= flat_profile(self.mesh, self.specs.values(values), values, feeds)
        z, design = _summed(inlets).z, self.mesh.design
        is_vapor = [
            design.condenser != "total",
            False,
            *(d.phase == "vapor" for d in design.side_draws),
        ]
        flows = [start.get(outlet.flow.name) or values[outlet.flow.name] for outlet in self.outlets]
        return [Rough(flow * z, flow * vapor) for flow, vapor in zip(flows, is_vapor, strict=True)]


class ExtractorPart(Part):
    def __init__(
        self, stages: ExtractionStages, properties: Properties, feed: Stream, solvent: Stream
    ) -> None:
        super().__init__(stages.scope, properties, [feed, solvent])
        stages.write(feed._phase.as_flow(), solvent._phase.as_flow())
        self.stages, self.flows, self.holdups = stages, [*stages.L, *stages.V], stages.holdups
        for name, flow, z in (
            ("raffinate", stages.L[-1], stages.x[-1]),
            ("extract", stages.V[0], stages.y[0]),
        ):
            self._outlet(name, Phase(flow, z, properties.heat("liquid", z, stages.T)), stages.T)

    def estimate(
        self, values: Values, inlets: Sequence[Rough], start: dict[str, float]
    ) -> list[Rough]:
        start |= self.stages.start(values, *(inlet.flows for inlet in inlets))
        return [
            Rough(start[o.flow.name] * np.array([start[f.name] for f in o.z]), 0.0)
            for o in self.outlets
        ]
