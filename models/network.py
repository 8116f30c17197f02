"""The way to write a unit of your own."""

from collections.abc import Iterable
from typing import Any

import sympy

from cascade import Model, Solution, _checks
from cascade.errors import ModelError
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import checked_holdups, checked_liquids, several
from ._network.feeds import feed_stream
from ._network.graph import Graph
from ._network.junctions import Exchanger, Splitter
from ._network.nodes import Stream
from ._network.reacting import Chemistry
from ._network.scope import Scope, checked_mixture
from ._network.stages import Stage
from ._plant_state import FlowsheetState
from .flash import flashed
from .reactions import Reaction
from .streams import Feed


class Network(Graph):
    """Writes stages and streams into a model, and becomes its guide.

    The model gets the MESH equations, bounds, a starting point, states that list the feeds and
    products, and the structured search. Add one equation for each stage with `duty=None` and
    each `split`, and call `write` last. Wherever a number is asked for, a parameter serves too.
    """

    def __init__(
        self,
        model: Model,
        mixture: Mixture,
        *,
        energy: str = "constant_molar_overflow",
        temperature_range: tuple[float, float] | None = None,
        flow_range: tuple[float, float] | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise ModelError(f"A network writes into a Model, not a {type(model).__name__}.")
        everything = range(len(checked_mixture(mixture)))
        super().__init__(model, mixture, everything, energy, temperature_range, flow_range)

    def feed(
        self,
        name: str,
        flows: Composition,
        pressure: Any = ATMOSPHERE,
        *,
        vapor_fraction: float | None = None,
        T: float | None = None,
    ) -> Stream:
        """Flows as for a `Feed`, and a saturated liquid unless said otherwise."""
        Feed(1, flows, vapor_fraction=vapor_fraction, T=T)  # for its checks
        with self._part(name):
            given = flows, self._positive(pressure, "pressure"), vapor_fraction, T
            return self._enter(feed_stream(self._scope, self._properties, flashed, name, *given))

    def stage(
        self,
        label: object,
        pressure: Any = ATMOSPHERE,
        *,
        duty: Any = 0,
        efficiency: float = 1.0,
        liquids: int = 1,
        reactions: Reaction | Iterable[Reaction] = (),
        holdup: float | None = None,
    ) -> Stage:
        """Its variables are x[label,component], T[label] and so on.

        duty: the heat supplied in W, or None for whatever the other equations need.
        efficiency: Murphree's, which acts on the first vapour that is connected to the stage.
        liquids, reactions and holdup are as for a `Column`.
        """
        if not 0.0 < _checks.real(efficiency, "efficiency") <= 1.0:
            raise ModelError("A Murphree efficiency is a share above 0 and of at most 1.")
        if duty is not None:
            duty = duty if isinstance(duty, sympy.Expr) else _exact(_checks.real(duty, "duty"))
            duty = duty and self._properties.needing_heats(duty)
        conditions = label, self._positive(pressure, "pressure")
        options = {"efficiency": efficiency, "duty": duty, "liquids": checked_liquids(liquids)}
        stage = Stage(self._scope, self._properties, *conditions, **options)
        self._react(stage, self._scope, reactions, holdup)
        return self._add(stage)

    def _react(self, stage: Stage, scope: Scope, reactions: Any, holdup: float | None) -> None:
        listed = several(reactions, Reaction, "reactions")
        (volume,) = checked_holdups(holdup, listed, 1)
        if listed:
            chemistry = self._wiring.chemistries.setdefault(
                scope.prefix, Chemistry(scope, self._properties)
            )
            stage.react(chemistry, [chemistry.number(reaction) for reaction in listed], volume)

    def connect(self, streams: Stream | Iterable[Stream], stage: Stage) -> None:
        """Lead one stream or several onto a stage. A stream that is led nowhere is a product."""
        if stage not in self._wiring.nodes or stage._is_written:
            raise ModelError(
                "connect(streams, stage) needs a stage that is not yet written second."
            )
        for stream in self._free(several(streams, Stream, "The streams to connect")):
            self._join(stream, stage)

    def saturate(self, name: str, stream: Stream, phase: str, pressure: Any = ATMOSPHERE) -> Stream:
        """The stream as a saturated "liquid" or "vapor"."""
        phase, (inlet,) = _checks.choice(phase, "phase", ["liquid", "vapor"]), self._free([stream])
        with self._part(name) as scope:
            conditions = phase, None, self._positive(pressure, "pressure")
            return self._add(Exchanger(scope, self._properties, inlet, *conditions), inlet).changed

    def split(self, name: str, stream: Stream) -> list[Stream]:
        """Two outlets, whose flows are the variables name.first and name.second."""
        (inlet,) = self._free([stream])
        with self._part(name) as scope:
            flows = {"first": "first", "second": "second"}
            return list(self._add(Splitter(scope, inlet, flows, "total balance"), inlet)._outlets)

    def write(self) -> None:
        """Write the equations, once all is connected."""
        dry = [str(node._label) for node in self._wiring.nodes if not node._inlets]
        if dry:
            raise ModelError(f"Nothing enters stage {_checks.listing(dry)}. Connect a stream.")
        self._write()
        self._write_overall_balance()

    def present(self, solutions: list[Solution]) -> list[Solution]:
        return [FlowsheetState._of_network(solution, self._wiring) for solution in solutions]

    def _positive(self, value: Any, what: str) -> sympy.Expr:
        if not isinstance(value, sympy.Symbol):
            return _exact(_checks.positive(value, what))
        if value.name not in self._scope.model.parameters:
            raise ModelError(f"The {what} must be a number or a parameter, and {value} is neither.")
        self._scope.keep_positive(value)
        return value

    def _free(self, streams: list[Stream]) -> list[Stream]:
        free = self._wiring.products()
        for stream in streams:
            if stream not in free:
                raise ModelError(
                    f"{stream!r} is not a free stream of this flowsheet. A stream feeds one part; "
                    "use a splitter to send it to two."
                )
            free.remove(stream)
        return streams

    def _write_overall_balance(self) -> None:
        constraints = self._scope.model._constraints
        for name in [name for name in constraints if name.startswith("overall balance")]:
            del constraints[name]
        if products := self._wiring.products():
            self._balance(
                self._scope, self._wiring.feeds, products, sources=self._wiring.reactions()
            )


def _exact(number: float) -> sympy.Expr:
    """As a fraction, which SymPy never rounds."""
    return sympy.Rational(number)
