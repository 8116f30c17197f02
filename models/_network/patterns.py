"""Finds in the graph what the searches can use: counter-current chains, and repeated tie lines."""

import functools
from collections.abc import Iterator, Sequence

import networkx as nx
import sympy

from cascade.structure import LIQUID, VAPOR, Chain, Draw, Phase, Repeated, Tray

from .._estimates import splits_when_boiling
from .junctions import Exchanger, Mixer, Splitter
from .nodes import Node, Stream, gain
from .stages import ExtractionStage, Stage
from .wiring import Wiring, value_of


def tie_lines(wiring: Wiring) -> Iterator[Repeated]:
    for nodes in wiring.parts().values():
        stages = [node for node in nodes if isinstance(node, ExtractionStage)]
        if len(stages) > 1:
            groups = [[*stage.phases[0], *stage.phases[1]] for stage in stages]
            excess, cutoff = stages[0].apart
            yield Repeated(groups, stages[0].tie_line, [excess - cutoff])


def chains(wiring: Wiring) -> Iterator[Chain]:
    """A stage lies on another if its liquid goes there, and that one's vapour comes back."""
    routes = _Routes(wiring)
    stages = [node for node in wiring.nodes if isinstance(node, Stage) and node._flows]
    ladder: nx.DiGraph[Stage] = nx.DiGraph()
    ladder.add_nodes_from(stages)
    for upper in stages:
        lower = routes.sink(upper.liquid)
        if isinstance(lower, Stage) and lower is not upper and routes.sink(lower.vapor) is upper:
            ladder.add_edge(upper, lower)
    for top in (stage for stage in stages if not ladder.in_degree[stage]):
        chain = _Reader(wiring, routes, list(nx.dfs_preorder_nodes(ladder, top))).chain()
        if chain is not None:
            yield chain


class _Routes:
    """Follows streams through the copies that close recycles."""

    def __init__(self, wiring: Wiring) -> None:
        self._sinks = {inlet: node for node in wiring.nodes for inlet in node._inlets}
        self._sources = wiring.sources()

    def sink(self, stream: Stream) -> Node | None:
        node = self._sinks.get(stream)
        return self.sink(node._outlets[0]) if node and _is_copy(node) else node

    def origin(self, stream: Stream) -> Stream:
        seen = set()
        while (node := self._sources.get(stream)) and _is_copy(node) and node not in seen:
            seen.add(node)
            stream = node._inlets[0]
        return stream

    def source(self, stream: Stream) -> Node | None:
        return self._sources.get(self.origin(stream))


def _is_copy(node: Node) -> bool:
    return isinstance(node, Mixer) and len(node._inlets) == 1


def _phase(stream: Stream) -> Phase:
    return Phase(stream.flow, stream.z, stream._heat)


class _Reader:
    def __init__(self, wiring: Wiring, routes: _Routes, stages: Sequence[Stage]) -> None:
        self._wiring, self._routes, self._stages = wiring, routes, stages
        self._nodes: list[Node] = list(stages)
        self._liquid = {j: stage.liquid for j, stage in enumerate(stages, 1)}
        self._vapor = {j: stage.vapor for j, stage in enumerate(stages, 1)}
        self._trays: dict[int, Tray] = {}

    def _end(self, stage: Stage, leaving: Stream, phase: str, j: int) -> Stream:
        """The product at an end. If a share of it comes back as `phase`, that is stream j."""
        for inlet in stage._inlets:
            returned, path = self._routes.origin(inlet), list[Node]()
            stream = returned
            while len(path) < 2 and isinstance(
                n := self._routes.source(stream), Exchanger | Splitter
            ):
                path.append(n)
                stream = self._routes.origin(n._inlets[0])
            exchangers = [node for node in path if isinstance(node, Exchanger)]
            splitters = [node for node in path if isinstance(node, Splitter)]
            if stream is leaving and exchangers and splitters and returned._phase == phase:
                (exchanger,), (splitter,) = exchangers, splitters
                (self._liquid if phase == "liquid" else self._vapor)[j] = returned
                x, y = (exchanger.first_drop, leaving.z) if j else (leaving.z, [])
                self._trays[j] = Tray(
                    x,
                    y,
                    exchanger.T,
                    exchanger._pressure,
                    is_heat_free=True,
                    duty=exchanger._reported_duty,
                )
                self._nodes += path
                going_back = returned if path[0] is splitter else exchanger._inlets[0]
                (product,) = set(splitter._outlets) - {self._routes.origin(going_back)}
                return product
        return leaving

    def chain(self) -> Chain | None:
        stages, last, properties = self._stages, len(self._stages), self._wiring.properties
        distillate = self._end(stages[0], stages[0].vapor, "liquid", 0)
        bottoms = self._end(stages[-1], stages[-1].liquid, "vapor", last + 1)
        draws = []
        for j, stage in enumerate(stages, 1):
            inner = {self._liquid.get(j - 1), self._vapor.get(j + 1)}
            feeds = [inlet for inlet in stage._inlets if self._routes.origin(inlet) not in inner]
            if stage._efficiency < 1.0 and not self._passes_as_in_a_column(stage, j, feeds):
                return None
            fed = gain(feeds, [], len(stage.x))
            conditions = stage.T, stage._pressure, stage._efficiency
            heat = fed.heat + (stage._duty or 0)
            self._trays[j] = Tray(
                stage.x,
                stage.y,
                *conditions,
                fed.amounts,
                heat,
                stage._duty is None,
                stage._reported_duty,
            )
            sides = {"liquid": LIQUID, "vapor": VAPOR}
            draws += [Draw(j, sides[str(s._phase)], _phase(s)) for s in stage._outlets[2:]]
        scope = self._wiring.scope
        pressure = value_of(stages[0]._pressure, scope.model._parameters)
        return Chain(
            last=last,
            trays=self._trays,
            liquid={j: _phase(stream) for j, stream in self._liquid.items()},
            vapor={j: _phase(stream) for j, stream in self._vapor.items()},
            distillate=Phase(distillate.flow, stages[0].y, distillate._heat),
            bottoms=Phase(bottoms.flow, stages[-1].x, bottoms._heat),
            draws=draws,
            log_ratios=properties.log_ratios,
            weights=None if properties.energy == "enthalpy" else properties.weights,
            has_many_dew_points=functools.partial(
                splits_when_boiling, scope.mixture, scope.present, pressure
            ),
            equations={name for node in self._nodes for name in node._equations},
            definitions=dict[sympy.Symbol, sympy.Expr](self._wiring.definitions),
        )

    def _passes_as_in_a_column(self, stage: Stage, j: int, feeds: list[Stream]) -> bool:
        if stage._below is None:
            return j + 1 not in self._vapor and stage._from_outside == feeds
        return self._routes.origin(stage._below) is self._vapor.get(j + 1)
