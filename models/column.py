"""Distillation columns, absorbers and strippers."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cascade import Model, Solution
from cascade.enclosures import enclose
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import Design, is_zero, several
from ._column.easing import Easing
from ._column.reasons import why_no_state
from ._column.scan import scan
from ._column.specs import Specifications
from ._column.stack import Stack
from ._column.state import ColumnState
from ._network.feeds import feed_stream
from ._network.graph import Graph
from ._network.reacting import involved
from ._unit import Unit
from .decanter import Decanter
from .flash import flashed
from .reactions import Reaction
from .streams import Feed, SideDraw

_PLAIN_FLOWS = {"reflux_ratio", "boilup_ratio", "distillate", "bottoms", "reflux", "boilup"}


class Column(Unit):
    """A counter-current cascade of vapour-liquid stages, numbered from 1 at the top.

    stages: the equilibrium stages. A partial condenser or reboiler is one; a total one is not.
    pressure: in Pa, one value or one a stage.
    condenser, reboiler: "total", "partial" or None.
    energy: "constant_molar_overflow", "latent_heat" or "enthalpy".
    efficiency: Murphree's vapour efficiency, one value or one a stage.
    duties: the heat supplied to stages, in W by stage. It is negative for a cooler.
    subcooling: how many kelvin below its bubble point a total condenser leaves the liquid.
    liquids: 2 lets each stage hold two liquids, if they are stable. A state's x is their mixture.
    decanter: a `Decanter` after the total condenser.
    reactions, holdup: `Reaction`s, and what their rates are per: one value, or one a stage. The
        parameter "holdup_factor" multiplies all holdups. With reactions, distillate=0 is allowed.
    temperature_range, flow_range: where to search, in place of the limits that a result prints.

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
        duties: Mapping[int, float] | None = None,
        subcooling: float | None = None,
        liquids: int = 1,
        decanter: Decanter | None = None,
        reactions: Reaction | Iterable[Reaction] = (),
        holdup: float | Sequence[float] | None = None,
        temperature_range: tuple[float, float] | None = None,
        flow_range: tuple[float, float] | None = None,
        **specifications: Any,
    ) -> None:
        super().__init__(mixture)
        design = Design(
            stages,
            pressure,
            condenser,
            reboiler,
            side_draws,
            efficiency,
            duties,
            subcooling,
            liquids,
            decanter,
            reactions,
            holdup,
        )
        given = several(feeds, Feed, "feeds")
        if not given:
            raise ModelError("A column needs a feed, as in feeds=[Feed(stage=5, flows=[...])].")
        ranges = temperature_range, flow_range
        self._stack = _ColumnGraph(
            self, mixture, design, given, energy, ranges, is_zero(specifications.get("distillate"))
        ).stack
        self._stack.specs = Specifications(self._stack, specifications)
        for k, function in enumerate(self._stack.specs.own, 1):
            self.equation(function(self), f"specification {k}")

    @property
    def x(self) -> Any:
        """The symbols of the liquid's mole fractions, indexed like a state's."""
        return np.array([self._stack.scope.spread(s.x) for s in self._stack.stages.values()])

    @property
    def y(self) -> Any:
        return np.array([self._stack.scope.spread(s.y) for s in self._stack.stages.values()])

    @property
    def T(self) -> Any:
        return np.array([self[f"T[{j}]"] for j in self._stack.stages])

    @property
    def L(self) -> Any:
        return np.array([self[f"L[{j}]"] for j in self._stack.stages])

    @property
    def V(self) -> Any:
        return np.array([self[f"V[{j}]"] for j in self._stack.stages])


class _ColumnGraph(Graph):
    def __init__(
        self,
        model: Model,
        mixture: Mixture,
        design: Design,
        feeds: list[Feed],
        energy: str,
        ranges: Any,
        has_no_distillate: bool = False,
    ) -> None:
        fed = sum(mixture._amounts(f.flows, f"The feed on stage {f.stage}") for f in feeds)
        present = sorted({*np.flatnonzero(fed).tolist(), *involved(design.reactions, mixture)})
        super().__init__(model, mixture, present, energy, *ranges)
        self._recipe = mixture, design, feeds, energy, ranges, has_no_distillate
        self.stack = stack = Stack(self, self._scope, design, has_no_distillate)
        entering = []
        for k, feed in enumerate(feeds, 1):
            j = design.check_stage(feed.stage, "A feed")
            given = f"feed_{k}", feed.flows, stack.pressure[j], feed.vapor_fraction, feed.T
            entering.append(
                (j, self._enter(feed_stream(self._scope, self._properties, flashed, *given)))
            )
        stack.write(entering)
        self._built = dict(model._bounds)

    def headline(self) -> str:
        return self.stack.stages[self.stack.last].x[-1].name

    def _findings(self, is_empty: bool) -> list[str]:
        model = self._scope.model
        narrowed = [name for name, was in self._built.items() if model._bounds[name] != was]
        notes = (
            why_no_state(self.stack, self.stack.specs.values(model._parameters)) if is_empty else []
        )
        notes += super()._findings(is_empty)
        notes += ["Narrowed: {} to [{:g}, {:g}].".format(n, *model.bounds(n)) for n in narrowed[:5]]
        return notes + ["See .domain for the rest."] * bool(narrowed[5:])

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        (flat,) = map(self._start.completed, super()._points(check))
        yield flat
        yield from Easing(self._scope.model, [self.stack]).starts(flat, check)
        yield from map(dict, self._easier_states(check))

    def _easier_states(self, check: Callable[[], None]) -> Iterator[Solution]:
        """States with plain flows specified, that nearly meet the other specifications."""
        model, stack, specs = self._scope.model, self.stack, self.stack.specs
        values = model._parameters
        plain = {n: v for n, v in specs.values(values).items() if n in _PLAIN_FLOWS}
        hard = [equation for name, equation in specs.equations.items() if name not in plain]
        hard += [
            model._constraints[f"specification {k + 1}"].expression for k in range(len(specs.own))
        ]

        def twin(easy: dict[str, Any]) -> Model:
            graph = _ColumnGraph(easier := Model(), *self._recipe)
            graph.stack.specs = Specifications(graph.stack, easy)
            easier.set(**{n: v for n, v in values.items() if n in easier._parameters})
            return easier

        def misfit(state: Solution) -> float:
            return float(enclose(hard[:1], state._bounds, values).mean())

        if hard and not stack.free_draws:
            product = self._wiring.fed(values).sum() - sum(values[d.flow.name] for d in stack.draws)
            ratio = "reflux_ratio" if stack.design.condenser else "boilup_ratio"
            yield from scan(twin, plain, len(hard), ratio, product, misfit, check)

    def present(self, solutions: list[Solution]) -> list[Solution]:
        model, states = self._scope.model, list[Solution]()
        for solution in solutions:
            facts = self.stack.facts(list(self._wiring.fed(model._parameters)), solution._values)
            state = ColumnState._of_stages(solution, self._wiring, **facts)
            values = model._parameters | solution._values
            state._defer("condenser_T", functools.partial(self.stack.condenser_temperature, values))
            states.append(state)
        return states
