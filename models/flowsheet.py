"""Units joined by streams into one system of equations."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cascade import Solution, _checks
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import Design, several
from ._column.specs import Specifications
from ._column.stack import Stack
from ._network.junctions import Mixer
from ._network.nodes import Stream
from ._network.scope import Scope, total
from ._network.stages import Stage
from ._plant_state import FlowsheetState
from ._unit import Unit
from .extractor import add_extractor
from .network import Network
from .streams import SideDraw


class _Plant(Network):
    stacks: dict[str, Stack]

    def present(self, solutions: list[Solution]) -> list[Solution]:
        states = [FlowsheetState._of_network(solution, self._wiring) for solution in solutions]
        for state in states:
            streams = state._unit["streams"]
            for name, stack in self.stacks.items():
                fed = [streams[s.name][0] * np.array(streams[s.name][1]) for _, s in stack.feeds]
                state._unit["columns"][name] = stack.facts(fed)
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
        self._plant.stacks = {}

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
    ) -> list[Stream]:
        """The vapour and the liquid of an equilibrium stage, adiabatic if given no condition."""
        streams = several(inlets, Stream, "A stage's inlets", least=1)
        properties, is_adiabatic = self._plant._properties, vapor_fraction is None and T is None
        with self._adding(name, streams) as scope:
            if T is not None and (vapor_fraction is not None or not properties.has_temperature):
                raise ModelError(
                    "A stage takes vapor_fraction or T, and T only with vapour pressures."
                )
            options: dict[str, Any] = {} if is_adiabatic else {"duty": None}
            stage = Stage(scope, properties, None, self._pressure_of(scope, pressure), **options)
            self._plant._add(stage, *streams)
            if vapor_fraction is not None:
                share = scope.keep_share(scope.parameter("vapor_fraction", vapor_fraction))
                entering = total(stream.flow for stream in streams)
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
        **specifications: Any,
    ) -> list[Stream]:
        """The distillate, the bottoms and any side draws of a `Column`. `feeds` go by stage."""
        if not isinstance(feeds, Mapping) or not feeds:
            raise ModelError("feeds must be a dictionary from stage numbers to streams.")
        pressure = self._pressure if pressure is None else pressure
        design = Design(
            stages, pressure, condenser, reboiler, side_draws, efficiency, duties, subcooling
        )
        placed = [(design.check_stage(stage, "A feed"), stream) for stage, stream in feeds.items()]
        with self._adding(name, list(feeds.values())) as scope:
            stack = Stack(self._plant, scope, design)
            stack.write(placed)
            for k, function in enumerate(Specifications(stack, specifications).own, 1):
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
    ) -> list[Stream]:
        """The raffinate and extract of an `Extractor`. `key` is the solvent's main component."""
        with self._adding(name, [feed, solvent]) as scope:
            marker = scope.names[self.mixture.index(key)]
            return add_extractor(self._plant, scope, stages, T, [feed, solvent], marker, cutoff)

    def _phase_change(self, name: str, inlet: Stream, phase: str, pressure: float | None) -> Stream:
        with self._adding(name, [inlet]) as scope:
            matters = self._plant._properties.needs_saturation
            P = self._pressure_of(scope, pressure) if matters else pressure or self._pressure
            return self._plant.saturate(name, inlet, phase, P)

    def _pressure_of(self, scope: Scope, pressure: float | None) -> Any:
        return scope.positive("pressure", self._pressure if pressure is None else pressure)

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
            plant._check_all_fed()
            plant._write_overall_balance()
        return super()._system(check)
