"""Finds in the graph what the searches can use: counter-current chains, and lone equilibria."""

import functools
from collections.abc import Iterator, Sequence

import networkx as nx
import sympy

from cascade.structure import LIQUID, VAPOR, Chain, Draw, Law, Pattern, Phase, Site, Tray

from .._estimates import splits_when_boiling
from .junctions import Exchanger, Mixer, Splitter
from .laws import law_of
from .nodes import Node, Stream, gain
from .signs import signs
from .stages import ExtractionStage, Stage
from .wiring import Wiring, value_of

Step = Stage | ExtractionStage


def patterns(wiring: Wiring) -> Iterator[Pattern]:
    alone = dict.fromkeys(node for node in wiring.nodes if node._contact)
    for chain, nodes in _chains(wiring):
        alone = {node: None for node in alone if node not in nodes}
        yield chain
    for node in alone:
        if not (law := _law(wiring, node)).is_explicit:
            yield Site(law, _tray(node))
    yield signs(wiring)


def _law(wiring: Wiring, node: Node) -> Law:
    assert node._contact
    first, second = node._contact
    gap: tuple[int | None, sympy.Expr] | None = wiring.properties.least_gap if second else None
    if isinstance(node, ExtractionStage):
        gap = node.key, node.apart[1]
    key = first.model, second.model if second else None, gap
    if key not in wiring.laws:
        wiring.laws[key] = law_of(*key)
    return wiring.laws[key]


def _tray(node: Node) -> Tray:
    assert node._contact
    first, second = node._contact
    y, inner = (second.z, second.inner) if second else ((), ())
    return Tray(first.z, y, first.T, first.pressure, inner=[*first.inner, *inner])


def _chains(wiring: Wiring) -> Iterator[tuple[Chain, set[Node]]]:
    """A stage lies on another of its kind if its liquid goes there, and that one's vapour comes
    back. Where two would, as in coupled columns, only main outlets count."""
    routes = _Routes(wiring)
    stages = [node for node in wiring.nodes if isinstance(node, Step) and node._flows]
    ladder: nx.DiGraph[Step] = nx.DiGraph()
    ladder.add_nodes_from(stages)
    for upper in stages:
        lower = routes.sink(upper._outlets[LIQUID])
        if not isinstance(lower, Step) or _law(wiring, lower) is not _law(wiring, upper):
            continue
        if lower is not upper and routes.sink(lower._outlets[VAPOR]) is upper:
            ladder.add_edge(upper, lower)
    for top in (stage for stage in stages if not ladder.in_degree[stage]):
        reader = _Reader(wiring, routes, list(nx.dfs_preorder_nodes(ladder, top)))
        if (chain := reader.chain()) is not None:
            yield chain, set(reader.nodes)


class _Routes:
    """Follows streams through the copies that close recycles."""

    def __init__(self, wiring: Wiring) -> None:
        self._sinks = {inlet: node for node in wiring.nodes for inlet in node._inlets}
        self._sources = wiring.sources()
        self.copies: dict[sympy.Symbol, sympy.Expr] = {}
        for node in filter(_is_copy, wiring.nodes):
            ends = ([s.flow, s._heat, *s.z] for s in (node._outlets[0], node._inlets[0]))
            if not _is_copy(self.source(node._outlets[0])):  # or else they go round in a ring
                self.copies |= zip(*ends, strict=True)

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


def _is_copy(node: Node | None) -> bool:
    return isinstance(node, Mixer) and len(node._inlets) == 1


class _Reader:
    def __init__(self, wiring: Wiring, routes: _Routes, stages: Sequence[Step]) -> None:
        self._wiring, self._routes, self._stages = wiring, routes, stages
        self._law = _law(wiring, stages[0])
        self.nodes: list[Node] = list(stages)
        self._liquid = {j: stage._outlets[LIQUID] for j, stage in enumerate(stages, 1)}
        self._vapor = {j: stage._outlets[VAPOR] for j, stage in enumerate(stages, 1)}
        self._trays: dict[int, Tray] = {}

    def _end(self, stage: Step, leaving: Stream, phase: str, j: int) -> Stream:
        """The product at an end. If a share of it comes back as `phase`, that is stream j."""
        for inlet in stage._inlets if isinstance(stage, Stage) else ():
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
                if exchanger._contact and _law(self._wiring, exchanger) is not self._law:
                    continue
                (self._liquid if phase == "liquid" else self._vapor)[j] = returned
                x, y = (
                    (exchanger.first_drop, leaving.z) if j else (leaving.z, exchanger.first_bubble)
                )
                inner = _tray(exchanger).inner if exchanger._contact else ()
                tray = Tray(x, y, exchanger.T, exchanger._pressure, inner=inner)
                self._trays[j] = tray._replace(is_heat_free=True, duty=exchanger._reported_duty)
                self.nodes += path
                going_back = returned if path[0] is splitter else exchanger._inlets[0]
                (product,) = set(splitter._outlets) - {self._routes.origin(going_back)}
                return product
        return leaving

    def _stage_tray(self, stage: Step, feeds: Sequence[Stream]) -> Tray:
        count, tray = len(self._law.x), _tray(stage)
        fed, both = gain(feeds, [], count), gain(feeds, [], count, stage._sources)
        made = gain([], [], count, stage._sources).amounts if stage._sources else ()
        inlets = [Phase(feed.flow, feed.z, feed._heat) for feed in feeds]
        tray = tray._replace(fed=fed.amounts, made=made, inflow=both.total, inlets=inlets)
        if isinstance(stage, ExtractionStage):
            return tray._replace(is_heat_free=True)
        return tray._replace(
            y=stage.y,
            ideal=() if tray.y is stage.y else tray.y,
            efficiency=stage._efficiency,
            heat=both.heat + (stage._duty or 0),
            is_heat_free=stage._duty is None,
            duty=stage._reported_duty,
        )

    def chain(self) -> Chain | None:
        stages, last, properties = self._stages, len(self._stages), self._wiring.properties
        distillate = self._end(stages[0], self._vapor[1], "liquid", 0)
        bottoms = self._end(stages[-1], self._liquid[last], "vapor", last + 1)
        draws = []
        for j, stage in enumerate(stages, 1):
            inner = {self._liquid.get(j - 1), self._vapor.get(j + 1)}
            feeds = [inlet for inlet in stage._inlets if self._routes.origin(inlet) not in inner]
            if isinstance(stage, Stage) and not self._passes_as_in_a_column(stage, j, feeds):
                return None
            self._trays[j] = self._stage_tray(stage, feeds)
            sides = {"liquid": LIQUID, "vapor": VAPOR}
            draws += [Draw(j, sides[str(s._phase)], self._phase(s)) for s in stage._outlets[2:]]
        scope, boils = self._wiring.scope, isinstance(stages[0], Stage)
        pressure = value_of(stages[0]._pressure, scope.model._parameters)
        return Chain(
            last=last,
            trays=self._trays,
            liquid={j: self._phase(stream) for j, stream in self._liquid.items()},
            vapor={j: self._phase(stream) for j, stream in self._vapor.items()},
            distillate=self._phase(distillate)._replace(fractions=self._trays[1].y),
            bottoms=self._phase(bottoms)._replace(fractions=self._trays[last].x),
            draws=draws,
            law=self._law,
            weights=None if properties.energy == "enthalpy" and boils else properties.weights,
            has_many_dew_points=functools.partial(
                splits_when_boiling, scope.mixture, scope.present, pressure
            ),
            equations={n for node in self.nodes for n in node._equations if n not in node._beside},
            definitions=self._wiring.definitions | self._routes.copies | self._rates(),
        )

    def _rates(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {s.extent: s.rate for s in self._wiring.reactions() if s.rate is not None}

    def _phase(self, stream: Stream) -> Phase:
        if isinstance(self._stages[0], ExtractionStage):  # it has no heat balances
            return Phase(stream.flow, stream.z, sympy.S.Zero)
        if not stream._departure:
            return Phase(stream.flow, stream.z, stream._heat)
        is_own = any(stream._fluid in (node._contact or ()) for node in self.nodes)
        is_laws = is_own and stream._fluid and stream._fluid.departure == stream._departure
        plain = stream._heat - stream._departure
        return Phase(stream.flow, stream.z, plain, stream._departure, bool(is_laws))

    def _passes_as_in_a_column(self, stage: Stage, j: int, feeds: list[Stream]) -> bool:
        if stage._efficiency == 1.0:
            return True
        if stage._below is None:
            return j + 1 not in self._vapor and stage._from_outside == feeds
        return self._routes.origin(stage._below) is self._vapor.get(j + 1)
