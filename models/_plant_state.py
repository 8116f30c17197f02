"""A steady state of a flowsheet."""

import functools
import math
from typing import Self, TypeVar

import numpy as np
import sympy

from cascade._tables import Block
from cascade._types import Floats
from cascade.enclosures import enclose
from cascade.solution import Solution

from ._column.state import ColumnState
from ._network.wiring import Wiring
from ._state import HoldingState, State
from .extractor import ExtractorState
from .streams import Product, closure

AnyState = TypeVar("AnyState", bound=State)


def _made(wiring: Wiring, solution: Solution) -> Floats:
    """Of each component, by all reactions."""
    made = np.zeros(len(wiring.scope.names))
    for source in wiring.reactions():
        made += solution[source.extent] * np.array(source.stoichiometry, float)
    return made


class FlowsheetState(HoldingState, kind="flowsheet"):
    @classmethod
    def _of_network(cls, solution: Solution, wiring: Wiring) -> Self:
        """Lists the streams that enter or leave a part."""
        scope, sources = wiring.scope, wiring.sources()
        inner = {
            inlet
            for node in wiring.nodes
            for inlet in node._inlets
            if inlet in sources and sources[inlet]._scope.prefix == node._scope.prefix
        }
        streams = [stream for stream in wiring.streams() if stream not in inner]
        rows = [[s.flow, s._T or sympy.S.One, *s.z] for s in streams]
        point = {name: (solution[name],) * 2 for name in solution}
        numbers = enclose([e for row in rows for e in row], point, scope.model._parameters)
        table = zip(streams, numbers.mean(axis=1).reshape(len(rows), -1).tolist(), strict=True)
        return cls._of_stages(
            solution,
            wiring,
            streams={
                s.name: [flow, z, None if s._T in (None, 1) else T] for s, (flow, T, *z) in table
            },
            feeds=[feed.name for feed in wiring.feeds],
            products=[stream.name for stream in wiring.products()],
            made=_made(wiring, solution).tolist(),
            extractors={},
            columns={},
            condensers={},
        )

    @property
    def streams(self) -> dict[str, Product]:
        """Every stream by name. A part's outlets are named like "C1.distillate"."""
        known = {f"{name}.distillate": T for name, T in self._condensers().items()}
        return {
            name: self._product(flow, np.array(z), T or known.get(name) or math.nan)
            for name, (flow, z, T) in self._unit["streams"].items()
        }

    @property
    def products(self) -> dict[str, Product]:
        """The streams that leave the flowsheet."""
        streams = self.streams
        return {name: streams[name] for name in self._unit["products"]}

    @property
    def columns(self) -> dict[str, ColumnState]:
        return {
            name: self._part(
                ColumnState, name, facts | {"condenser_T": self._condensers().get(name)}
            )
            for name, facts in self._unit["columns"].items()
        }

    @property
    def extractors(self) -> dict[str, ExtractorState]:
        states = {}
        for name, facts in self._unit.get("extractors", {}).items():
            states[name] = state = self._part(ExtractorState, name, facts)
            state._defer("liquids_stable", functools.partial(self._fact, f"{name}.liquids_stable"))
        return states

    @property
    def closure(self) -> float:
        """The largest imbalance of a component around the flowsheet, relative to its feed."""
        streams = self.streams
        fed = np.sum([streams[name].flows for name in self._unit["feeds"]], axis=0)
        return closure(fed, list(self.products.values()), np.array(self._unit.get("made", 0.0)))

    def _condensers(self) -> dict[str, float | None]:
        """By column, the temperatures that the equations do without."""
        return self._fact("condensers") if "condensers" in self._unit else {}

    def _part(self, kind: type[AnyState], name: str, facts: dict[str, object]) -> AnyState:
        prefix = name + "."
        own = {full: full.removeprefix(prefix) for full in self._values if full.startswith(prefix)}
        values = {short: self._values[full] for full, short in own.items()}
        bounds = {short: self._bounds[full] for full, short in own.items()}
        part = name + ": "
        warnings = self.warnings if self._prints_units else []
        shared: dict[str, object] = {
            "components": self.components,
            "parameters": {},
            "warnings": [w.removeprefix(part) for w in warnings if w.startswith(part)],
            "stable": None,
        }
        shared |= {
            fact: self._unit[fact] for fact in ("model", "molar_masses") if self._prints_units
        }
        return kind(values, bounds, self.proved, self.on_boundary, shared | facts)

    def _details(self) -> list[Block]:
        return [self._product_table(self.streams)]
