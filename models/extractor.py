"""Counter-current liquid-liquid extraction."""

import itertools
from typing import Any

import numpy as np

from cascade import Solution, _checks
from cascade._tables import Block
from cascade.errors import ModelError
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import MOST_STAGES
from ._network.feeds import stream_of
from ._network.graph import Graph
from ._network.nodes import Stream
from ._network.scope import Scope
from ._network.splitting import extraction_test
from ._network.stages import ExtractionStage, liquid_conditions
from ._state import CascadeState
from ._unit import Unit
from .streams import Product, closure


class ExtractorState(CascadeState, kind="extractor"):
    """The raffinate is x and L, and the extract is y and V."""

    @property
    def raffinate(self) -> Product:
        return self._product(self.L[-1], self.x[-1], self._quantity("T"))

    @property
    def extract(self) -> Product:
        return self._product(self.V[0], self.y[0], self._quantity("T"))

    @property
    def closure(self) -> float:
        own = self._fractions("feed[{}]") + self._fractions("solvent[{}]")
        return closure(np.array(self._unit.get("fed", own)), [self.raffinate, self.extract])

    @property
    def stable(self) -> bool | None:
        """True if it is proved that no stage would form other liquids, False if it is proved
        that one would, and None if neither is."""
        return self._fact_if_any("liquids_stable")

    def _status(self) -> str:
        labels = {True: ", stable liquids", False: ", UNSTABLE liquids", None: ""}
        return super()._status() + labels[self.stable]

    def _details(self) -> list[Block]:
        products = self._product_table({"raffinate": self.raffinate, "extract": self.extract})
        return [products, "", self._stage_table("xy")]


def add_extractor(
    graph: Graph,
    scope: Scope,
    count: Any,
    state: tuple[float, float],
    inlets: list[Stream],
    key: str,
    cutoff: Any,
) -> list[Stream]:
    """The raffinate and extract of a feed and a solvent. Component `key` marks the extract."""
    if _checks.whole(count, "stages", 1) > MOST_STAGES:
        raise ModelError(f"An extractor has at most {MOST_STAGES} stages, not {count}.")
    conditions = (
        liquid_conditions(scope, *state),
        scope.names.index(key),
        scope.positive("cutoff", cutoff),
    )
    stages = [
        graph._add(ExtractionStage(scope, graph._properties, j, *conditions, not scope.prefix))
        for j in range(1, int(count) + 1)
    ]
    graph._join(inlets[0], stages[0])
    graph._join(inlets[1], stages[-1])
    for upper, lower in itertools.pairwise(stages):
        graph._join(upper.raffinate, lower)
        graph._join(lower.extract, upper)
    graph._write()
    for j, stage in enumerate(stages[1:], 2):
        rising = stages[j].extract if j < len(stages) else inlets[1]
        graph._balance(scope, [inlets[0], rising], [stage.raffinate, stages[0].extract], j)
    outlets = [stages[-1].raffinate, stages[0].extract]
    for outlet, name in zip(outlets, ("raffinate", "extract"), strict=True):
        outlet.name = scope.prefix + name
    return outlets


class Extractor(Unit):
    """Isothermal stages. The feed enters stage 1 and the solvent the last, each as for `Feed`.

    On each stage the extract is the liquid that holds more of the solvent's main component,
    by at least `cutoff` in mole fraction. That also leaves out two equal liquids. Only an
    equation of state heeds the `pressure`.
    """

    def __init__(
        self,
        mixture: Mixture,
        stages: int,
        T: float,
        feed: Composition,
        solvent: Composition,
        *,
        cutoff: float = 0.01,
        pressure: float = ATMOSPHERE,
        flow_range: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(mixture)
        inlets = {
            name: mixture._amounts(flows, name)
            for name, flows in (("feed", feed), ("solvent", solvent))
        }
        if not all(flows.any() for flows in inlets.values()):
            raise ModelError("An extractor needs a feed and a solvent with flows above zero.")
        present = np.flatnonzero(sum(inlets.values())).tolist()
        graph = _Extraction(self, mixture, present, flow_range=flow_range)
        graph.key, scope = mixture.names[int(np.argmax(inlets["solvent"]))], graph._scope
        streams = [graph._enter(stream_of(n, scope.amounts(n, f))) for n, f in inlets.items()]
        add_extractor(graph, scope, stages, (T, pressure), streams, graph.key, cutoff)


class _Extraction(Graph):
    key: str

    def _findings(self, is_empty: bool) -> list[str]:
        cutoff = self._scope.model._parameters["cutoff"]
        rule = f"Each extract has at least {cutoff:g} more {self.key} than its raffinate."
        why = (
            "So some stage would hold one liquid, or two that only a lower cutoff= admits. "
            "Try another ratio of solvent to feed."
        )
        return [*super()._findings(is_empty), rule, *([why] if is_empty else [])]

    def present(self, solutions: list[Solution]) -> list[Solution]:
        wiring = self._wiring
        states = [ExtractorState._of_stages(s, wiring, stages=len(wiring.nodes)) for s in solutions]
        for state, solution in zip(states, solutions, strict=True):
            state._defer("liquids_stable", extraction_test(wiring, "", solution))
        return [*states]

    def headline(self) -> str:
        """How much of the solvent the raffinate takes along."""
        return f"x[{len(self._wiring.nodes)},{self.key}]"
