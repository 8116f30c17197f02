"""Distillation columns, absorbers and strippers."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from cascade._compile.definition import Constraint, Kind
from cascade._compile.sketch import enclose
from cascade._compile.system import System
from cascade._kernels.interval import Floats, Interval
from cascade._local.function import Function
from cascade._local.transient import holdup_entries, is_stable
from cascade._march.equilibrium import Equilibrium
from cascade._march.route import Route
from cascade._search.space import Space
from cascade.errors import ModelError
from cascade.solution import Solution
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._column import atlas, march
from ._column.design import Design, several
from ._column.mesh import LEAST_FLOW, MOST_FLOW, Mesh
from ._column.scan import first_found, scan
from ._column.specs import Specifications
from ._column.start import flat_profile
from ._column.state import ColumnState, column_facts
from ._column.tears import Tears
from ._estimates import doubts
from ._feeds import feed_flow
from ._properties import Properties
from ._unit import Scope, Unit, Values
from .streams import Feed, SideDraw

_PLAIN_FLOWS = {"reflux_ratio", "boilup_ratio", "distillate", "bottoms", "reflux", "boilup"}
_SCOUTING_BOXES = 3000


class Column(Unit):
    """A counter-current cascade of vapour-liquid stages, numbered from 1 at the top.

    stages: the equilibrium stages. A partial condenser or reboiler is one; a total one is not.
    pressure: in Pa, one value or one a stage.
    condenser, reboiler: "total", "partial" or None.
    energy: "constant_molar_overflow", "latent_heat" or "enthalpy".
    efficiency: Murphree's vapour efficiency, one value or one a stage.
    temperature_range: where to search, if not from half the lowest boiling point to twice
        the highest.

    Give one specification for the condenser and one for the reboiler, from:
    - reflux_ratio, boilup_ratio;
    - distillate, bottoms, reflux, boilup in mol/s, or with mass_ before them in kg/s;
    - condenser_duty, reboiler_duty in W, both positive;
    - distillate_purity, bottoms_purity, distillate_recovery, bottoms_recovery, each a
      dictionary from a component to a fraction, and temperature, from a stage to kelvin;
    - specification: a function from the column to an equation in its symbols `x`, `y`, `T`,
      `L` and `V`, or a list of such functions.
    """

    def __init__(
        self,
        mixture: Mixture,
        stages: int,
        pressure: float | Sequence[float] = ATMOSPHERE,
        feeds: Feed | Iterable[Feed] = (),
        *,
        condenser: str | None = "total",
        reboiler: str | None = "partial",
        energy: str = "constant_molar_overflow",
        side_draws: Iterable[SideDraw] = (),
        efficiency: float | Sequence[float] = 1.0,
        temperature_range: tuple[float, float] | None = None,
        **specifications: Any,
    ) -> None:
        super().__init__(mixture)
        self._options: dict[str, Any] = {
            "condenser": condenser,
            "reboiler": reboiler,
            "energy": energy,
        }
        design = Design(stages, pressure, condenser, reboiler, side_draws, efficiency)
        self._feeds: list[Feed] = several(feeds, Feed, "feeds")
        if not self._feeds:
            raise ModelError("A column needs a feed, as in feeds=[Feed(stage=5, flows=[...])].")
        fed = sum(mixture._amounts(f.flows, f"The feed on stage {f.stage}") for f in self._feeds)
        scope = Scope(self, "", np.flatnonzero(fed).tolist())
        properties = Properties(scope, energy, temperature_range)
        self._mesh = mesh = Mesh(scope, properties, design)
        entering = []
        for k, feed in enumerate(self._feeds, 1):
            j = design.check_stage(feed.stage, "A feed")
            condition = mesh.pressure[j], feed.vapor_fraction, feed.T
            entering.append((j, feed_flow(scope, properties, f"feed_{k}", feed.flows, *condition)))
        mesh.write_stages(entering)
        self._specs = Specifications(mesh, specifications)
        self._bound(mesh.flows, self._flow_range)
        if properties.has_temperature:
            self._bound(mesh.T.values(), mesh.temperature_range)
        self._built_in, self._own_variables = len(self._constraints), dict(self._bounds)
        for k, function in enumerate(self._specs.own, 1):
            self.equation(function(self), f"specification {k}")
        self._atlas: tuple[object, Equilibrium] | None = None

    @property
    def x(self) -> Any:
        """The symbols of the liquid's mole fractions, indexed like a state's."""
        return np.array([self._mesh.scope.spread(row) for row in self._mesh.x.values()])

    @property
    def y(self) -> Any:
        return np.array([self._mesh.scope.spread(row) for row in self._mesh.y.values()])

    @property
    def T(self) -> Any:
        return np.array([self[f"T[{j}]"] for j in self._mesh.stages])

    @property
    def L(self) -> Any:
        return np.array([self[f"L[{j}]"] for j in self._mesh.stages])

    @property
    def V(self) -> Any:
        return np.array([self[f"V[{j}]"] for j in self._mesh.stages])

    def _feed_flows(self, values: Values) -> list[Floats]:
        return [self._amounts(values, f"feed_{k + 1}") for k in range(len(self._feeds))]

    def _flow_range(self, values: Values) -> Interval:
        feed = float(np.sum(self._feed_flows(values)))
        return LEAST_FLOW * feed, MOST_FLOW * self._specs.largest_flow(values, feed)

    def _notes(self) -> list[str]:
        domain = self._domain()
        searched = "Searched: all compositions, flows from {:.3g} to {:.3g} mol/s".format(
            *self._flow_range(self._parameters)
        )
        if self._mesh.properties.has_temperature:
            searched += ", and {:g} to {:g} K".format(
                *self._mesh.temperature_range(self._parameters)
            )
        narrowed = [
            name for name in self._own_variables if self._bounds[name] != self._own_variables[name]
        ]
        narrowings = [
            "Narrowed: {} to [{:g}, {:g}].".format(name, *domain[name]) for name in narrowed[:5]
        ]
        return [
            searched + ".",
            *narrowings,
            *(["See .domain for the rest."] if narrowed[5:] else []),
        ]

    def _structured_space(self, system: System) -> Space | str:
        mesh, values = self._mesh, self._parameters
        if system.names != list(self._own_variables):
            return "variables were added to the column or fixed"
        reason = march.obstacle(mesh)
        if reason:
            return reason
        pressures = mesh.pressure_values(values)
        if self._atlas is None or self._atlas[0] != pressures:
            self._atlas = pressures, atlas.stage_equilibrium(mesh, values)
        equilibrium, flows = self._atlas[1], self._flow_range(values)
        depth = atlas.depth(mesh, equilibrium, values, flows)
        if depth is None:
            return "the volatilities have no usable bound; try a narrower temperature_range"
        route = Route(values, equilibrium, depth)
        tears = Tears(mesh, self._specs, route, flows)
        march.March(mesh, tears, route, values)
        for expression in tears.unused.values():
            route.require(expression)
        for constraint in self._added_constraints():
            route.require(constraint.expression, constraint.kind)
        return route.space(system, tears.count, tears.log_shares)

    def _added_constraints(self) -> list[Constraint]:
        """The user's equations, inequalities and narrowed bounds."""
        added = [
            c
            for c in list(self._constraints.values())[self._built_in :]
            if c.kind is not Kind.REDUNDANT
        ]
        for name, built in self._own_variables.items():
            for sign, bound, was in zip((1, -1), self._bounds[name], built, strict=True):
                if bound != was:
                    added.append(
                        Constraint(name, Kind.AT_LEAST_ZERO, sign * (sympy.Symbol(name) - bound))
                    )
        return added

    def _headline(self) -> str:
        return f"x[{self._mesh.last},{self._mesh.scope.names[-1]}]"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_atlas": None}

    def _holdups(self) -> Mapping[str, tuple[str, float]]:
        holdup = float(np.sum(self._feed_flows(self._parameters)))
        return {name: (symbol.name, holdup) for name, symbol in self._mesh.holdups.items()}

    def _starting_points(self) -> Iterator[Mapping[str, float]]:
        values = self._parameters
        feeds = [
            (stage, flows, flows.sum() * values.get(f"feed_{k}.vapor_fraction", 0.0))
            for k, ((stage, _), flows) in enumerate(
                zip(self._mesh.feeds, self._feed_flows(values), strict=True), 1
            )
        ]
        yield flat_profile(self._mesh, self._specs.values(values), values, feeds)
        yield from map(dict, self._easier_states())
        if march.obstacle(self._mesh) is None:
            yield from map(dict, first_found(self, _SCOUTING_BOXES))

    def _easier_states(self) -> Iterator[Solution]:
        """States with plain flows specified, that nearly meet the other specifications."""
        design, values, specs = self._mesh.design, self._parameters, self._specs
        plain = {n: v for n, v in specs.values(values).items() if n in _PLAIN_FLOWS}
        hard = [equation for name, equation in specs.equations.items() if name not in plain]
        hard += [
            self._constraints[f"specification {k + 1}"].expression for k in range(len(specs.own))
        ]

        def twin(easy: dict[str, Any]) -> Column:
            options: dict[str, Any] = self._options | {
                "side_draws": design.side_draws,
                "efficiency": design.efficiencies,
            }
            column = Column(
                self.mixture, design.stages, design.pressures, self._feeds, **options, **easy
            )
            column.set(**{n: v for n, v in values.items() if n in column._parameters})
            return column

        def misfit(state: Solution) -> float:
            return float(enclose(hard[:1], state._bounds, values).mean())

        if hard:
            drawn = sum(values[draw.flow.name] for _, draw in self._mesh.draws)
            product = float(np.sum(self._feed_flows(values))) - drawn
            ratio = "reflux_ratio" if design.condenser else "boilup_ratio"
            yield from scan(twin, plain, len(hard), ratio, product, misfit)

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        mesh, values = self._mesh, self._parameters
        facts = column_facts(mesh, values, self._feed_flows(values))
        states: list[Solution] = []
        for solution in solutions:
            state = ColumnState._of(solution, self, **facts)
            found = doubts(
                self.mixture, state.x, state.T, mesh.properties.used, list(map(str, mesh.stages))
            )
            state._warn(found)
            state._defer(
                "stable", functools.partial(_settles, self._system(), self._holdups(), solution)
            )
            states.append(state)
        return states


def _settles(
    system: System, holdups: Mapping[str, tuple[str, float]], state: Solution
) -> bool | None:
    point = np.array([state[name] for name in system.names])
    return is_stable(Function(system), point, holdup_entries(system, holdups))
