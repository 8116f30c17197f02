"""Units joined by streams into one system of equations."""

import contextlib
import copy
import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._compile.sketch import enclose
from cascade._compile.system import System
from cascade._kernels.interval import Interval
from cascade._local.function import middle
from cascade._search.contractors import Contractor
from cascade.errors import ModelError
from cascade.solution import Solution
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import Design, several
from ._column.mesh import LEAST_FLOW, MOST_FLOW, Mesh
from ._column.state import column_facts
from ._estimates import doubts
from ._feeds import feed_flow
from ._flowsheet import parts
from ._flowsheet.parts import Part, Rough, Stream
from ._flowsheet.state import FlowsheetState
from ._properties import Properties
from ._unit import Scope, Unit, Values
from .extractor import ExtractionStages
from .streams import Feed, Phase, SideDraw, gain, write_overall_balance

_ESTIMATING_PASSES = 12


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
    ) -> None:
        super().__init__(mixture)
        self._pressure = _checks.positive(pressure, "pressure")
        self._whole = Scope(self, "", range(len(mixture)))
        self._properties = Properties(self._whole, energy, temperature_range)
        self._feeds: list[Stream] = []
        self._parts: dict[str, Part] = {}

    def feed(
        self,
        name: str,
        flows: ArrayLike,
        *,
        vapor_fraction: float | None = None,
        T: float | None = None,
        pressure: float | None = None,
    ) -> Stream:
        """Component flows in mol/s, as a saturated liquid unless said otherwise."""
        Feed(1, flows, vapor_fraction=vapor_fraction, T=T)  # for its checks
        with self._adding(name, []) as (scope, properties):
            P = scope.parameter(
                "pressure", _checks.positive(pressure or self._pressure, "pressure")
            )
            flow = feed_flow(self._whole, properties, name, flows, P, vapor_fraction, T)
            phase = Phase(
                flow.total, [a / flow.total for a in flow.amounts], flow.heat / flow.total
            )
            self._feeds.append(Stream(name, phase, None if T is None else self[f"{name}.T"]))
        return self._feeds[-1]

    def recycle(self, name: str) -> Stream:
        """A stream to use now, whose source is given later by `connect`."""
        with self._adding(name, []) as context:
            return self._keep(name, parts.Mixer(*context))[0]

    def connect(self, source: Stream, recycle: Stream) -> None:
        """Close a recycle."""
        part = self._parts.get(getattr(recycle, "name", ""))
        if not isinstance(part, parts.Mixer) or part.inlets or part.outlets[0] is not recycle:
            raise ModelError("connect(source, recycle) needs an open stream from recycle() second.")
        self._check_inlets([source])
        part.join([source])

    def mixer(self, name: str, inlets: Iterable[Stream]) -> Stream:
        streams = several(inlets, Stream, "A mixer's inlets", least=1)
        with self._adding(name, streams) as context:
            mixer = parts.Mixer(*context)
            mixer.join(streams)
            return self._keep(name, mixer)[0]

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
        with self._adding(name, [inlet]) as context:
            return self._keep(name, parts.Splitter(*context, inlet, given))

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
        with self._adding(name, streams) as (scope, properties):
            conditions = pressure or self._pressure, vapor_fraction, T
            return self._keep(name, parts.EquilibriumStage(scope, properties, streams, *conditions))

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
        **specifications: Any,
    ) -> list[Stream]:
        """The distillate, the bottoms and any side draws of a `Column`. `feeds` go by stage."""
        if not isinstance(feeds, Mapping) or not feeds:
            raise ModelError("feeds must be a dictionary from stage numbers to streams.")
        pressure = self._pressure if pressure is None else pressure
        design = Design(stages, pressure, condenser, reboiler, side_draws, efficiency)
        placed = [(design.check_stage(stage, "A feed"), stream) for stage, stream in feeds.items()]
        with self._adding(name, list(feeds.values())) as context:
            part = parts.ColumnPart(Mesh(*context, design), placed, specifications)
            for k, function in enumerate(part.specs.own, 1):
                self.equation(function(self), f"{name}.specification {k}")
            return self._keep(name, part)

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
        with self._adding(name, [feed, solvent]) as (scope, properties):
            marker = scope.names[self.mixture.index(key)]
            cascade = ExtractionStages(scope, stages, T, marker, cutoff, all_fed=False)
            return self._keep(name, parts.ExtractorPart(cascade, properties, feed, solvent))

    def _phase_change(self, name: str, inlet: Stream, phase: str, pressure: float | None) -> Stream:
        with self._adding(name, [inlet]) as context:
            return self._keep(
                name, parts.PhaseChange(*context, inlet, phase, pressure or self._pressure)
            )[0]

    @contextlib.contextmanager
    def _adding(self, name: str, inlets: Sequence[Stream]) -> Iterator[tuple[Scope, Properties]]:
        """The scope of a new part. If the part is refused, the flowsheet stays as it was."""
        if "." in _checks.label(name, "a part") or name in (
            *self._parts,
            *(f.name for f in self._feeds),
        ):
            raise ModelError(f"The name {name!r} is already in use or has a dot. Choose another.")
        self._check_inlets(inlets)
        before = {
            key: copy.copy(value)
            for key, value in vars(self).items()
            if isinstance(value, dict | list)
        }
        scope = Scope(self, name + ".", self._whole.present)
        try:
            yield scope, self._properties.within(scope)
        except ModelError:
            vars(self).update(before, _translator=None, _structure=None)
            raise

    def _check_inlets(self, inlets: Sequence[Stream]) -> None:
        free = self._free_streams()
        for inlet in inlets:
            if inlet not in free:
                raise ModelError(
                    f"{inlet!r} is not a free stream of this flowsheet. A stream feeds one part; "
                    "use a splitter to send it to two."
                )
            free.remove(inlet)

    def _streams(self) -> list[Stream]:
        return [*self._feeds, *(outlet for part in self._parts.values() for outlet in part.outlets)]

    def _free_streams(self) -> list[Stream]:
        used = {inlet for part in self._parts.values() for inlet in part.inlets}
        return [stream for stream in self._streams() if stream not in used]

    def _keep(self, name: str, part: Part) -> list[Stream]:
        self._parts[name] = part
        self._bound(part.flows, self._flow_range)
        if part.temperatures and self._properties.has_temperature:
            self._bound(part.temperatures, functools.partial(self._temperature_range, part))
        return list(part.outlets)

    def _fed(self, values: Values) -> Any:
        return np.array([self._amounts(values, feed.name) for feed in self._feeds])

    def _flow_range(self, values: Values) -> Interval:
        feed = float(self._fed(values).sum())
        columns = (p for p in self._parts.values() if isinstance(p, parts.ColumnPart))
        largest = max((part.specs.largest_flow(values, feed) for part in columns), default=feed)
        return LEAST_FLOW * feed, MOST_FLOW * largest

    def _temperature_range(self, part: Part, values: Values) -> Interval:
        return self._properties.temperature_range([values[p.name] for p in part.pressures])

    def _system(self) -> System:
        unconnected = [name for name, part in self._parts.items() if not part.inlets]
        if unconnected:
            raise ModelError(
                f"{_checks.listing(unconnected)} has no source. Give it one with connect."
            )
        fed = self._fed(self._parameters).reshape(-1, len(self.mixture)).any(axis=0)
        unfed = [name for name, is_fed in zip(self.mixture.names, fed, strict=True) if not is_fed]
        if unfed:
            raise ModelError(
                f"{_checks.listing(unfed)} is in no feed. Feed it, or leave it out of the mixture."
            )
        if self._structure is None and self._free_streams():
            for name in [name for name in self._constraints if name.startswith("overall balance")]:
                del self._constraints[name]
            ends = [
                [s._phase.as_flow() for s in side] for side in (self._feeds, self._free_streams())
            ]
            write_overall_balance(self._whole, gain(*ends))
        return super()._system()

    def _notes(self) -> list[str]:
        low, high = self._flow_range(self._parameters)
        return [
            f"Searched: all compositions, flows from {low:.3g} to {high:.3g} mol/s, "
            "and the temperatures in .domain."
        ]

    def _contractors(self, system: System) -> list[Contractor]:
        extractors = (p for p in self._parts.values() if isinstance(p, parts.ExtractorPart))
        return [
            found for part in extractors for found in part.stages.paving(system, self._parameters)
        ]

    def _holdups(self) -> Mapping[str, tuple[str, float]]:
        holdup = float(self._fed(self._parameters).sum())
        return {
            name: (x.name, holdup) for p in self._parts.values() for name, x in p.holdups.items()
        }

    def _starting_points(self) -> Iterator[Mapping[str, float]]:
        """Pass estimates round the flowsheet, from recycles that start as all feeds together."""
        values, start = self._parameters, dict[str, float]()
        fed = self._fed(values)
        known = dict.fromkeys(self._streams(), Rough(fed.sum(axis=0), 0.0))
        for feed, flows in zip(self._feeds, fed, strict=True):
            known[feed] = Rough(flows, flows.sum() * values.get(f"{feed.name}.vapor_fraction", 0.0))
        for done in range(1, _ESTIMATING_PASSES + 1):
            for part in self._parts.values():
                outlets = part.estimate(values, [known[inlet] for inlet in part.inlets], start)
                known |= zip(part.outlets, outlets, strict=True)
            if done in (3, _ESTIMATING_PASSES):
                yield dict(start)

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        return [self._state(solution) for solution in solutions]

    def _state(self, solution: Solution) -> FlowsheetState:
        streams = self._streams()
        rows = [[s.flow, s._temperature or sympy.S.Zero, *s.z] for s in streams]
        point = {name: (solution[name],) * 2 for name in solution}
        numbers = middle(enclose([e for row in rows for e in row], point, self._parameters))
        table = dict(zip(streams, numbers.reshape(len(rows), -1).tolist(), strict=True))
        columns = {}
        for name, part in self._parts.items():
            if isinstance(part, parts.ColumnPart):
                flows = [table[inlet][0] * np.array(table[inlet][2:]) for inlet in part.inlets]
                columns[name] = column_facts(part.mesh, self._parameters, flows)
        facts = {
            "streams": {
                s.name: [flow, z, T if s._temperature else None]
                for s, (flow, T, *z) in table.items()
            },
            "feeds": [feed.name for feed in self._feeds],
            "products": [stream.name for stream in self._free_streams()],
            "columns": columns,
        }
        state = FlowsheetState._of(solution, self, **facts)
        for name, column in state.columns.items():
            found = doubts(self.mixture, column.x, column.T, self._properties.used)
            state._warn([f"{name}: {doubt}" for doubt in found])
        return state
