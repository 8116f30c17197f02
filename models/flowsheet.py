"""Units joined by streams into one system of equations."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from cascade import Solution, _checks
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import Design, checked_liquids, is_zero, several
from ._column.easing import Easing
from ._column.specs import Specifications
from ._column.stack import Stack
from ._network.decanters import Decanting
from ._network.junctions import Heater, Mixer
from ._network.nodes import Stream, gain
from ._network.scope import Scope
from ._network.splitting import extraction_test
from ._network.stages import Stage, liquid_conditions
from ._plant_state import FlowsheetState
from ._unit import Unit
from .decanter import Decanter
from .extractor import add_extractor
from .network import Network
from .reactions import Reaction
from .streams import SideDraw


class _Plant(Network):
    stacks: dict[str, Stack]
    extractors: dict[str, tuple[int, list[Stream]]]  # with their stages and inlets

    obstacle = ""

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        """Flat profiles are a poor start for purities, so those are approached from ratios."""
        *early, flat = map(self._start.completed, super()._points(check))
        easing = Easing(self._scope.model, list(self.stacks.values()))
        is_hard = any("[" in name for stack in self.stacks.values() for name in stack.specs.symbols)
        eased = easing.starts(flat, check)
        order = (eased, early, [flat]) if is_hard else (early, [flat], eased)
        for point in itertools.chain(*order):
            self.obstacle = easing.obstacle
            yield point
        self.obstacle = easing.obstacle

    def headline(self) -> str | None:
        """The last component in the last product that has variables of its own."""
        fractions = [product.z[-1] for product in self._wiring.products()]
        return next((z.name for z in fractions[::-1] if str(z) in self._scope.model._bounds), None)

    def failure_notes(self) -> list[str]:
        return [self.obstacle] * bool(self.obstacle)

    def present(self, solutions: list[Solution]) -> list[Solution]:
        states = [FlowsheetState._of_network(solution, self._wiring) for solution in solutions]
        for state, solution in zip(states, solutions, strict=True):
            flows = {name: stream.flows for name, stream in state.streams.items()}
            for name, stack in self.stacks.items():
                state._unit["columns"][name] = stack.facts(
                    [flows[s.name] for _, s in stack.feeds], solution._values
                )
            for name, (stages, (feed, solvent)) in self.extractors.items():
                state._unit["extractors"][name] = {
                    "stages": stages,
                    "fed": (flows[feed.name] + flows[solvent.name]).tolist(),
                    "parameters": {"T": state._quantity(f"{name}.T")},
                }
                test = extraction_test(self._wiring, name + ".", solution)
                state._defer(f"{name}.liquids_stable", test)
            values = state._unit["parameters"] | state._values
            state._defer("condensers", functools.partial(_condensers, dict(self.stacks), values))
        return [*states]


def _condensers(stacks: Mapping[str, Stack], values: Values) -> dict[str, float | None]:
    return {name: stack.condenser_temperature(values) for name, stack in stacks.items()}


class Flowsheet(Unit):
    """Each method adds a named part and returns its outlets. A stream feeds at most one part.

    `pressure` is that of the parts that are given none. `energy` is as for `Column`.
    A part's variables and parameters start with its name, as in "C1.reflux_ratio".
    """

    def __init__(
        self,
        mixture: Mixture,
        pressure: float = ATMOSPHERE,
        *,
        energy: str = "constant_molar_overflow",
        temperature_range: tuple[float, float] | None = None,
        flow_range: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(mixture)
        self._pressure = _checks.positive(pressure, "pressure")
        ranges: dict[str, Any] = {"temperature_range": temperature_range, "flow_range": flow_range}
        self._plant = _Plant(self, mixture, energy=energy, **ranges)
        self._plant.stacks, self._plant.extractors = {}, {}

    def feed(
        self,
        name: str,
        flows: Composition,
        *,
        vapor_fraction: float | None = None,
        T: float | None = None,
        pressure: float | None = None,
    ) -> Stream:
        """Flows as for a `Feed`, and a saturated liquid unless said otherwise."""
        with self._adding(name, []) as scope:
            P = self._pressure_of(scope, pressure)
            return self._plant.feed(name, flows, P, vapor_fraction=vapor_fraction, T=T)

    def recycle(self, name: str) -> Stream:
        """A stream to use now, whose source is given later by `connect`."""
        with self._adding(name, []) as scope:
            return self._plant._add(Mixer(scope)).mixed

    def connect(self, source: Stream, recycle: Stream) -> None:
        """Close a recycle."""
        plant = self._plant
        part = plant._wiring.sources().get(recycle) if isinstance(recycle, Stream) else None
        if not isinstance(part, Mixer) or part._inlets:
            raise ModelError("connect(source, recycle) needs an open stream from recycle() second.")
        plant._join(plant._free([source])[0], part)
        plant._write()

    def mixer(self, name: str, inlets: Iterable[Stream]) -> Stream:
        streams = several(inlets, Stream, "A mixer's inlets", least=1)
        with self._adding(name, streams) as scope:
            return self._plant._add(Mixer(scope), *streams).mixed

    def splitter(
        self,
        name: str,
        inlet: Stream,
        *,
        fraction: float | None = None,
        ratio: float | None = None,
        flow: float | None = None,
    ) -> list[Stream]:
        """Two outlets. The first is a `fraction` of all, a `ratio` to the second, or a `flow`."""
        given = {"fraction": fraction, "ratio": ratio, "flow": flow}
        chosen = [(kind, value) for kind, value in given.items() if value is not None]
        with self._adding(name, [inlet]) as scope:
            if len(chosen) != 1:
                raise ModelError("A splitter needs exactly one of fraction, ratio and flow.")
            setting = scope.positive(*chosen[0])
            if fraction is not None:
                scope.keep_share(setting)
            first, second = self._plant.split(name, inlet)
            base = {"fraction": inlet.flow, "ratio": second.flow, "flow": 1}[chosen[0][0]]
            scope.equation("specification", first.flow - setting * base)
            return [first, second]

    def condenser(self, name: str, inlet: Stream, *, pressure: float | None = None) -> Stream:
        """The stream as a saturated liquid."""
        return self._phase_change(name, inlet, "liquid", pressure)

    def reboiler(self, name: str, inlet: Stream, *, pressure: float | None = None) -> Stream:
        """The stream as a saturated vapour."""
        return self._phase_change(name, inlet, "vapor", pressure)

    def stage(
        self,
        name: str,
        inlets: Stream | Iterable[Stream],
        *,
        pressure: float | None = None,
        vapor_fraction: float | None = None,
        T: float | None = None,
        liquids: int = 1,
        reactions: Reaction | Iterable[Reaction] = (),
        holdup: float | None = None,
    ) -> list[Stream]:
        """The vapour and the liquid of an equilibrium stage, adiabatic if given no condition.

        liquids, reactions and holdup are as for a `Column`.
        """
        streams = several(inlets, Stream, "A stage's inlets", least=1)
        properties, is_adiabatic = self._plant._properties, vapor_fraction is None and T is None
        with self._adding(name, streams) as scope:
            if T is not None and (vapor_fraction is not None or not properties.has_temperature):
                raise ModelError(
                    "A stage takes vapor_fraction or T, and T only with vapour pressures."
                )
            options: dict[str, Any] = {} if is_adiabatic else {"duty": None}
            options["liquids"] = checked_liquids(liquids)
            stage = Stage(scope, properties, None, self._pressure_of(scope, pressure), **options)
            self._plant._react(stage, scope, reactions, holdup)
            self._plant._add(stage, *streams)
            if vapor_fraction is not None:
                share = scope.keep_share(scope.parameter("vapor_fraction", vapor_fraction))
                entering = gain(streams, [], len(scope.names), stage._sources).total
                scope.equation("specification", stage.vapor.flow - share * entering)
            elif T is not None:
                scope.equation("specification", stage.T - scope.positive("temperature", T))
            return [stage.vapor, stage.liquid]

    def column(
        self,
        name: str,
        stages: int,
        feeds: Mapping[int, Stream],
        *,
        pressure: float | Sequence[float] | None = None,
        condenser: str | None = "total",
        reboiler: str | None = "partial",
        side_draws: Iterable[SideDraw] = (),
        efficiency: float | Sequence[float] = 1.0,
        duties: Mapping[int, float] | None = None,
        subcooling: float | None = None,
        liquids: int = 1,
        decanter: Decanter | None = None,
        reactions: Reaction | Iterable[Reaction] = (),
        holdup: float | Sequence[float] | None = None,
        **specifications: Any,
    ) -> list[Stream]:
        """The distillate, the bottoms and any side draws of a `Column`. `feeds` go by stage."""
        if not isinstance(feeds, Mapping) or not feeds:
            raise ModelError("feeds must be a dictionary from stage numbers to streams.")
        design = Design(
            stages,
            self._or_default(pressure),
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
        placed = [(design.check_stage(stage, "A feed"), stream) for stage, stream in feeds.items()]
        with self._adding(name, list(feeds.values())) as scope:
            stack = Stack(self._plant, scope, design, is_zero(specifications.get("distillate")))
            stack.write(placed)
            stack.specs = Specifications(stack, specifications)
            for k, function in enumerate(stack.specs.own, 1):
                scope.equation(f"specification {k}", function(self))
            self._plant.stacks[name] = stack
            return list(stack.products)

    def extractor(
        self,
        name: str,
        stages: int,
        T: float,
        feed: Stream,
        solvent: Stream,
        *,
        key: str,
        cutoff: float = 0.01,
        pressure: float | None = None,
    ) -> list[Stream]:
        """The raffinate and extract of an `Extractor`. `key` is the solvent's main component."""
        with self._adding(name, inlets := [feed, solvent]) as scope:
            marker = scope.names[self.mixture.index(key)]
            state = T, self._or_default(pressure)
            outlets = add_extractor(self._plant, scope, stages, state, inlets, marker, cutoff)
            self._plant.extractors[name] = int(stages), inlets
            return outlets

    def decanter(
        self, name: str, inlet: Stream, *, T: float, draw: str, pressure: float | None = None
    ) -> list[Stream]:
        """The liquid that is richer in the component `draw`, and the other one, at T.

        A single liquid leaves by the outlet on whose side of the gap it lies.
        """
        with self._adding(name, [inlet]) as scope:
            state = liquid_conditions(scope, T, self._or_default(pressure))
            node = Decanting(scope, self._plant._properties, inlet, *state, scope.place(draw))
            return list(self._plant._add(node, inlet)._outlets)

    def heater(
        self,
        name: str,
        inlet: Stream,
        *,
        T: float | None = None,
        duty: float | None = None,
        phase: str | None = None,
        pressure: float | None = None,
    ) -> Stream:
        """The stream after a `duty` in W, which is negative for a cooler, or at a temperature T.

        At T it is all of one `phase`, "liquid" or "vapor": by default the inlet's, or a liquid.
        A state warns if it would not be. The variable or parameter "name.duty" has the heat.
        """
        plant, properties = self._plant, self._plant._properties
        with self._adding(name, [inlet]) as scope:
            if (T is None) == (duty is None):
                raise ModelError("A heater needs exactly one of T and duty.")
            if duty is not None:
                watts = properties.needing_heats(
                    scope.parameter("duty", _checks.real(duty, "duty"))
                )
                return plant._add(Heater(scope, properties, inlet, watts, None), inlet).heated
            if not properties.needs_saturation:
                raise ModelError("A heater's T needs energy='enthalpy', and vapour pressures.")
            kind = _checks.choice(phase or inlet._phase or "liquid", "phase", ["liquid", "vapor"])
            state = kind, scope.positive("T", T), self._pressure_of(scope, pressure)
            heater = plant._add(Heater(scope, properties, inlet, None, state), inlet)
            plant._define(scope, "duty", "duty balance", heater._heat_added())
            return heater.heated

    def _phase_change(self, name: str, inlet: Stream, phase: str, pressure: float | None) -> Stream:
        with self._adding(name, [inlet]) as scope:
            matters = self._plant._properties.needs_saturation
            P = self._pressure_of(scope, pressure) if matters else pressure or self._pressure
            return self._plant.saturate(name, inlet, phase, P)

    def _or_default(self, pressure: Any) -> Any:
        return self._pressure if pressure is None else pressure

    def _pressure_of(self, scope: Scope, pressure: float | None) -> Any:
        return scope.positive("pressure", self._or_default(pressure))

    @contextlib.contextmanager
    def _adding(self, name: str, inlets: list[Stream]) -> Iterator[Scope]:
        plant = self._plant
        taken = [*plant._wiring.parts(), *(feed.name + "." for feed in plant._wiring.feeds)]
        if "." in _checks.label(name, "a part") or name + "." in taken:
            raise ModelError(f"The name {name!r} is already in use or has a dot. Choose another.")
        plant._free(inlets)
        with plant._part(name) as scope:
            yield scope
            plant._write()

    def _system(self, check: Callable[[], None] = lambda: None) -> Any:
        plant = self._plant
        unconnected = [node._name() for node in plant._wiring.nodes if not node._inlets]
        if unconnected:
            raise ModelError(
                f"{_checks.listing(unconnected)} has no source. Give it one with connect."
            )
        if self._structure is None:
            plant._write_overall_balance()
        return super()._system(check)
