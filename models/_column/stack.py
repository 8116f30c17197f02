"""A column as nodes of a network."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from cascade._types import Floats
from cascade.errors import ModelError
from cascade.guide import Values

from .._estimates import bubble_temperature
from .._gibbs import boiling_together
from .._network.decanters import RefluxDrum
from .._network.graph import Graph
from .._network.junctions import Exchanger, Splitter
from .._network.nodes import Node, Stream, gain
from .._network.reacting import Chemistry
from .._network.scope import Scope
from .._network.stages import Stage
from .._network.wiring import value_of
from ..decanter import Decanter
from ..streams import SideDraw
from .design import Design


class Stack:
    """Dictionaries go by stage, from 1 at the top. A total condenser counts as stage 0, and a
    total reboiler as the one after the last."""

    specs: Any  # its `Specifications`, once it has them

    def __init__(
        self, graph: Graph, scope: Scope, design: Design, has_no_distillate: bool = False
    ) -> None:
        self.graph, self.scope, self.design = graph, scope, design
        self.properties, self.last = graph._properties, design.stages
        self.has_no_distillate = (
            has_no_distillate
            and bool(design.reactions and design.condenser)
            and not design.decanter
        )
        self.pressure = self._pressures()
        self.chemistry = Chemistry(scope, self.properties, design.reactions)
        self.stages = {j: self._stage(j) for j in range(1, self.last + 1)}
        self.nodes: list[Node] = list(self.stages.values())
        for upper, lower in itertools.pairwise(self.stages.values()):
            graph._join(upper.liquid, lower)
            graph._join(lower.vapor, upper)
        top, bottom = self.stages[1], self.stages[self.last]
        self.reflux, self.distillate = top.liquid, top.vapor
        self.boilup, self.bottoms = bottom.vapor, bottom.liquid
        self.subcooling: sympy.Expr = sympy.S.Zero
        self._condenser: Stage | Exchanger | RefluxDrum = top
        if design.condenser == "total":
            self._condenser = (
                self._drum(top, design.decanter) if design.decanter else self._total_condenser(top)
            )
        self._reboiler = self._total_reboiler(bottom) if design.reboiler == "total" else bottom
        self.draws = [self._draw(draw, k) for k, draw in enumerate(design.side_draws, 1)]
        pairs = zip(design.side_draws, self.draws, strict=True)
        self.free_draws = [stream for draw, stream in pairs if draw.flow is None]
        names = ["distillate", "bottoms", *(f"side_draw_{k + 1}" for k in range(len(self.draws)))]
        self.products = [self.distillate, self.bottoms, *self.draws]
        for product, name in zip(self.products, names, strict=True):
            product.name = scope.prefix + name
        self.feeds: list[tuple[int, Stream]] = []
        self.duties: dict[str, sympy.Symbol] = {}

    def _pressures(self) -> dict[int, sympy.Symbol]:
        """A total condenser or reboiler has that of the stage next to it."""
        values = self.design.pressures
        if len(set(values)) == 1:
            symbols = [self.scope.positive("pressure", values[0])] * len(values)
        else:
            symbols = [self.scope.positive(f"pressure[{j}]", p) for j, p in enumerate(values, 1)]
        return dict(enumerate([symbols[0], *symbols, symbols[-1]]))

    def _stage(self, j: int) -> Stage:
        design, duty = self.design, sympy.S.Zero
        if j in design.partial_ends:
            duty = None
        elif j in design.duties:
            duty = self.properties.needing_heats(
                self.scope.parameter(f"duty[{j}]", design.duties[j])
            )
        options = {"efficiency": design.efficiencies[j - 1], "duty": duty}
        options["has_floor"] = min(design.efficiencies) < 1.0
        options["may_lack_vapor"] = self.has_no_distillate and j == 1 and duty is None
        stage = Stage(
            self.scope, self.properties, j, self.pressure[j], liquids=design.liquids, **options
        )
        stage.react(self.chemistry, design.reactions_on(j), design.holdups[j - 1])
        return self.graph._add(stage)

    def _draw(self, draw: SideDraw, k: int) -> Stream:
        stage, name = self.stages[draw.stage], f"side_draw_{k}"
        flow = stage._new_flow(name) if draw.flow is None else self.scope.positive(name, draw.flow)
        return stage.draw(draw.phase, flow)

    def _exchanger(self, inlet: Stream, phase: str, j: int, below: sympy.Expr) -> Exchanger:
        state = self.pressure[j], below, self.design.liquids
        node = Exchanger(self.scope, self.properties, inlet, phase, j, *state)
        self.nodes.append(node)
        return self.graph._add(node, inlet)

    def _split(self, inlet: Stream, flows: dict[str, str], balance: str) -> list[Stream]:
        splitter = Splitter(
            self.scope, inlet, flows, balance, "D" if self.has_no_distillate else None
        )
        self.nodes.append(self.graph._add(splitter, inlet))
        return self.nodes[-1]._outlets

    def _total_condenser(self, top: Stage) -> Exchanger:
        if self.design.subcooling is not None:
            self.subcooling = self.scope.not_negative("subcooling", self.design.subcooling)
        condenser = self._exchanger(top.vapor, "liquid", 0, self.subcooling)
        flows = {"reflux": "L[0]", "distillate": "D"}
        self.reflux, self.distillate = self._split(condenser.changed, flows, "condenser balance")
        self.graph._join(self.reflux, top)
        return condenser

    def _drum(self, top: Stage, decanter: Decanter) -> RefluxDrum:
        scope, shares = self.scope, () if decanter.reflux is None else decanter.reflux
        state = scope.positive("decanter.T", decanter.T), self.pressure[0]
        names = "decanter.rich_reflux", "decanter.lean_reflux"
        refluxed = [
            scope.keep_share(scope.parameter(*pair)) for pair in zip(names, shares, strict=False)
        ]
        drum = RefluxDrum(
            scope, self.properties, top.vapor, *state, scope.place(decanter.draw), refluxed
        )
        self.nodes.append(self.graph._add(drum, top.vapor))
        self.reflux, self.distillate = drum._outlets
        self.graph._join(self.reflux, top)
        return drum

    def _total_reboiler(self, bottom: Stage) -> Exchanger:
        flows = {"boiled": f"V[{self.last + 1}]", "bottoms": "B"}
        boiled, self.bottoms = self._split(bottom.liquid, flows, "reboiler balance")
        reboiler = self._exchanger(boiled, "vapor", self.last + 1, sympy.S.Zero)
        self.boilup = reboiler.changed
        self.graph._join(self.boilup, bottom)
        return reboiler

    def write(self, feeds: Sequence[tuple[int, Stream]]) -> None:
        self.feeds = list(feeds)
        design, graph, fed = self.design, self.graph, {stage for stage, _ in feeds}
        if design.condenser is None and 1 not in fed:
            raise ModelError("Without a condenser, stage 1 needs a liquid feed.")
        if design.reboiler is None and self.last not in fed:
            raise ModelError(f"Without a reboiler, stage {self.last} needs a vapour feed.")
        for j, stream in feeds:
            graph._join(stream, self.stages[j], from_outside=True)
        graph._write()
        inlets = [stream for _, stream in feeds]
        sources = [source for stage in self.stages.values() for source in stage._sources]
        graph._balance(self.scope, inlets, self.products, sources=sources)
        self.fed = gain(inlets, [], len(self.scope.names))
        if self.properties.energy == "constant_molar_overflow":
            return
        if design.condenser:
            self._duty("condenser_duty", "Qc", self._condenser._heat_removed())
            self._condenser._reported_duty = -self.duties["condenser_duty"]
        if design.reboiler:
            self._duty("reboiler_duty", "Qr", self._reboiler._heat_added())
            self._reboiler._reported_duty = self.duties["reboiler_duty"]

    def facts(self, feeds: Sequence[Floats], solved: Values) -> dict[str, Any]:
        """What a state needs besides the `solved` variables, given the feeds' flows."""
        values = {**self.scope.model._parameters, **solved}
        draws = zip(self.design.side_draws, self.draws, strict=True)
        return {
            "stages": self.last,
            "feeds": [[j, flows.tolist()] for (j, _), flows in zip(self.feeds, feeds, strict=True)],
            "side_draws": [[d.stage, d.phase, values[stream.flow.name]] for d, stream in draws],
            "subcooling": value_of(self.subcooling, values),
            "has_condenser": self.design.condenser is not None,
            "condenser_T": None,
        } | self._options()

    def _options(self) -> dict[str, Any]:
        rows = [r._coefficients(self.scope.mixture).tolist() for r in self.design.reactions]
        found: dict[str, Any] = {"stoichiometry": rows} if rows else {}
        if self.design.decanter:
            found["decanter_T"] = self.scope.model._parameters[self._condenser.T.name]
        return found

    def condenser_temperature(self, values: Values) -> float | None:
        """That of a total condenser, where the equations do without it."""
        top = self.stages[1]
        if self._condenser is top or self._condenser.T.is_Symbol or not top.T.is_Symbol:
            return None
        z = np.array(self.scope.spread([values[y.name] for y in top.y]), float)
        pressure, near = values[self.pressure[0].name], values[top.T.name]
        if self.design.liquids > 1:
            return boiling_together(self.scope.mixture, z, pressure, near)
        return bubble_temperature(self.scope.mixture, z, pressure, near)

    def _duty(self, name: str, variable: str, value: sympy.Expr) -> None:
        self.duties[name] = self.graph._define(self.scope, variable, f"{name} balance", value)
