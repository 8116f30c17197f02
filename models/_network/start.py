"""A starting point from the graph: flat profiles, at flows that balance under constant overflow."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from cascade._types import Floats
from cascade.guide import Values

from .._estimates import estimate_flash
from .._gibbs import split_estimates
from .decanters import Decanting, RefluxDrum
from .junctions import Exchanger, Mixer
from .nodes import Stream
from .stages import ExtractionStage, Stage
from .tank import reacted
from .wiring import Hint, Wiring, value_of

_PASSES = (3, 12)  # round a flowsheet, after each of which a point is given
_GUESS, _DEFAULT = 3e-2, 1e-3  # the weights of such rows, beside 1 for a balance


class Start:
    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._linear: tuple[int, list[_LinearEquation]] = 0, []

    def points(self, check: Callable[[], None]) -> Iterator[Values]:
        estimate = _Estimate(self._wiring, self._linear_equations())
        passes = _PASSES if len(self._wiring.parts()) > 1 else (1,)
        for done in range(1, passes[-1] + 1):
            check()
            estimate.improve()
            if done in passes:
                yield dict(estimate.point)

    def completed(self, point: Values, afresh: bool = False) -> Values:
        """With the inner unknowns of each phase: those it lacks, or all `afresh`."""
        values, found = {**self._wiring.scope.model._parameters, **point}, dict(point)
        known: dict[object, Sequence[float]] = {}
        for fluid in (f for node in self._wiring.nodes for f in node._fluids.values() if f.inner):
            if afresh or fluid.inner[0].name not in point:
                *z, kelvin, pascal = (
                    value_of(q, values) for q in (*fluid.z, fluid.T, fluid.pressure)
                )
                if (key := (fluid.model, *z, kelvin, pascal)) not in known:
                    with np.errstate(all="ignore"):
                        known[key] = fluid.model.estimate(np.array(z) / sum(z), kelvin, pascal)
                found |= zip((s.name for s in fluid.inner), known[key], strict=True)
        return found

    def _linear_equations(self) -> "list[_LinearEquation]":
        """The specifications that are linear in flows and hold no other variable."""
        model, nodes = self._wiring.scope.model, self._wiring.nodes
        if self._linear[0] != len(model._constraints):
            own = {name for node in nodes for name in node._equations}
            flows = {flow for node in nodes for flow in node._flows}
            others = (c for c in model._constraints.values() if c.name not in own and not c.kind)
            found = []
            for expression in (constraint.expression for constraint in others):
                unknowns = [s for s in expression.free_symbols if s.name in model._bounds]
                slopes = [expression.diff(s) for s in unknowns if flows.issuperset(unknowns)]
                if slopes and not any(slope.has(*unknowns) for slope in slopes):
                    rest = expression.xreplace(dict.fromkeys(unknowns, sympy.S.Zero))
                    found.append((list(zip(slopes, unknowns, strict=True)), -sympy.sympify(rest)))
            self._linear = len(model._constraints), found
        return self._linear[1]


_LinearEquation = tuple[list[tuple[sympy.Expr, sympy.Symbol]], sympy.Expr]


class _Estimate:
    """Streams have a composition and a share of vapour. Each pass redoes the flows from them."""

    def __init__(self, wiring: Wiring, linear: Sequence[_LinearEquation]) -> None:
        self._wiring, self._scope, self._linear = wiring, wiring.scope, linear
        self._values = wiring.scope.model._parameters
        self.point: dict[str, float] = {}
        fed = wiring.fed(self._values)
        self._all_fed = fed.sum(axis=0)
        self._z = dict(zip(wiring.feeds, fed / fed.sum(axis=1, keepdims=True), strict=True))
        self._vapor: dict[Stream, float] = {}
        self._rows: list[tuple[float, Hint]] = []

    def improve(self) -> None:
        self._rows = [
            (1.0, Hint([(self._value(a), flow) for a, flow in terms], self._value(rest)))
            for terms, rest in self._linear
        ]
        for prefix, nodes in self._wiring.parts().items():
            own = {outlet for node in nodes for outlet in node._outlets}
            inlets = [inlet for node in nodes for inlet in node._inlets if inlet not in own]
            if isinstance(nodes[0], ExtractionStage):
                self._extract(nodes, [self._flows(inlet) for inlet in inlets])
            else:
                self._boil(prefix, nodes, np.sum([self._flows(inlet) for inlet in inlets], axis=0))
        for node in self._wiring.nodes:
            terms = [(1.0, s.flow) for s in node._inlets] + [(-1.0, s.flow) for s in node._outlets]
            made = sum(
                self.point[s.extent.name] * float(sum(s.stoichiometry)) for s in node._sources
            )
            self._rows.append((1.0, Hint(terms, -made)))
        self._solve_flows()

    def _value(self, quantity: sympy.Expr) -> float:
        return value_of(quantity, self._values)

    def _flows(self, stream: Stream) -> Floats:
        """A stream that has no estimate yet is taken to be like all feeds together."""
        if stream not in self._z:
            return self._all_fed
        return self._z[stream] * self._flow(stream.flow)

    def _flow(self, flow: sympy.Expr) -> float:
        if any(symbol.name not in self._values for symbol in flow.free_symbols):
            return self.point.get(getattr(flow, "name", ""), float(self._all_fed.sum()))
        return self._value(flow)

    def _note(self, symbols: Sequence[sympy.Expr], fractions: Floats) -> None:
        self.point.update(
            zip((s.name for s in symbols), self._scope.pick(fractions.tolist()), strict=False)
        )

    def _boil(self, prefix: str, nodes: Sequence[Any], fed: Floats) -> None:
        """A part with one stage is a flash. Any other passes on what it is fed."""
        if sources := [source for node in nodes for source in node._sources]:
            pressure = self._value(nodes[0]._pressure)
            fed, extents = reacted(self._scope, sources, fed, pressure, self._values)
            self.point |= extents
        z, properties = fed / fed.sum(), self._wiring.properties
        hot = [node for node in nodes if isinstance(node, Stage | Exchanger)]
        for node in nodes:
            entering = [self._flow(s.flow) * self._vapor_share(s) for s in node._inlets]
            for outlet in node._outlets:
                self._z[outlet], self._vapor[outlet] = z, sum(entering) / fed.sum()
            if isinstance(node, RefluxDrum):
                for outlet in node._outlets:
                    self._note(outlet.z, z)
            if isinstance(node, Mixer):
                self._note(node.mixed.z, z)
                self.point[node.mixed._heat.name] = 0.0
        if isinstance(nodes[0], Decanting):
            self._decant(nodes[0], fed)
        if not hot:
            return
        known: list[float | None] = [None, self._value(hot[0]._pressure), 0.0]
        if len(nodes) == 1:
            known[2] = min(
                max(self._vapor_share(hot[0]._outlets[0], sum(entering) / fed.sum()), 0), 1
            )
            known[2] = self._values.get(prefix + "vapor_fraction", known[2])
            if prefix + "temperature" in self._values:
                known[::2] = self._values[prefix + "temperature"], None
        found = estimate_flash(self._scope.mixture, z, known, is_rough=True)
        liquid, latent = properties.rough_heats(self._scope.pick(z.tolist()), found.T)
        for node in hot:
            self.point |= {node.T.name: found.T} if node.T.is_Symbol else {}
            if isinstance(node, Exchanger):
                self._note(node.first_drop, found.x)
                self._note(node.first_bubble, found.y)
                continue
            self._note(node.x, found.x)
            self._note(node.y, found.y)
            self._note(node._fluids.get("y_ideal", node._fluids["y"]).z, found.y)
            if node._duty is not None and not any(
                s.name in self._scope.model._bounds for s in node._duty.free_symbols
            ):
                terms = [
                    (self._vapor_share(s, feed=(liquid, latent)), s.flow) for s in node._inlets
                ]
                terms += [(-self._vapor_share(s), s.flow) for s in node._outlets]
                heat = sum(self.point[s.extent.name] * float(s.heat) for s in node._sources)
                self._rows.append((1.0, Hint(terms, -(self._value(node._duty) + heat) / latent)))
        if len(nodes) == 1 and isinstance(stage := nodes[0], Stage):
            self._z |= {s: found.y if s._phase == "vapor" else found.x for s in stage._outlets}
            share = min(max(found.vapor_fraction, 0.01), 0.99)
            self._rows.append((_GUESS, Hint([(1.0, stage.vapor.flow)], share * fed.sum())))
        rough = self._wiring.rough(fed, found.T)
        hints = self._wiring.hints.get(prefix)
        self._rows += [(_GUESS, hint) for hint in (hints(self._values, rough) if hints else ())]
        for symbol in self._wiring.definitions:
            if symbol.name.startswith(prefix):
                self.point[symbol.name] = latent * fed.sum()

    def _decant(self, node: Decanting, fed: Floats) -> None:
        """A decanter is there to split, so it starts with two liquids if the mixture has any."""
        state, key = (
            (self._value(node.T), self._value(node.whole.pressure)),
            self._scope.present[node._key],
        )
        trials = [fed / fed.sum(), self._wiring.properties.within_gap(node._key, state[0])]
        splits = (
            split for z in trials for split in split_estimates(self._scope.mixture, z, *state)
        )
        for liquids, shares in itertools.islice(splits, 1):
            rich, lean = np.argsort(-liquids[:, key])
            self._z |= zip(node._outlets, liquids[[rich, lean]], strict=True)
            self._rows.append(
                (_GUESS, Hint([(1.0, node._outlets[0].flow)], shares[rich] * fed.sum()))
            )
            model, z = node.whole.model, (shares @ liquids)[self._scope.present]
            self.point |= zip(map(str, node.whole.inner), model.estimate(z, *state), strict=True)

    def _vapor_share(
        self, stream: Stream, unknown: float = 0.0, feed: tuple[float, float] | None = None
    ) -> float:
        """`feed` has the heat of the saturated liquid, and that to vaporize it."""
        if stream in self._vapor:
            return self._vapor[stream] if stream._phase is None else float(stream._phase == "vapor")
        if stream._phase is not None:
            return float(stream._phase == "vapor")
        if f"{stream.name}.vapor_fraction" in self._values:
            return self._values[f"{stream.name}.vapor_fraction"]
        if feed and f"{stream.name}.heat" in self._values:
            return min(max((self._values[f"{stream.name}.heat"] - feed[0]) / feed[1], 0.0), 1.0)
        return unknown

    def _extract(self, stages: Sequence[Any], inlets: Sequence[Floats]) -> None:
        """Every stage as the one split of all that is fed, or else as the two inlets."""
        fed, sizes = np.sum(inlets, axis=0), np.sum(inlets, axis=1)
        state = self._value(stages[0].T), self._value(stages[0]._pressure)
        splits = split_estimates(self._scope.mixture, fed / fed.sum(), *state)
        phases, shares = next(splits, (inlets / sizes[:, None], sizes / fed.sum()))
        order = np.argsort(phases[:, self._scope.present[stages[0].key]])
        for stage in stages:
            for p, symbols, outlet in zip(order, stage.phases, stage._outlets, strict=True):
                self._note(symbols, phases[p] + 1e-12)
                self._z[outlet] = phases[p]
                self._rows.append((_GUESS, Hint([(1.0, outlet.flow)], shares[p] * fed.sum())))

    def _solve_flows(self) -> None:
        """By least squares. Weak defaults settle what the specifications leave open."""
        feed, nodes = float(self._all_fed.sum()), self._wiring.nodes
        column = {flow: k for k, flow in enumerate(f for node in nodes for f in node._flows)}
        if not column:
            return
        leaving = {stream.flow for stream in self._wiring.products()}
        for flow in column:
            weight = _DEFAULT if flow in leaving else _DEFAULT / len(column) ** 0.5
            self._rows.append((weight, Hint([(1.0, flow)], feed * (0.5 if flow in leaving else 2))))
        entries, targets = [], []
        for row, (weight, (terms, value)) in enumerate(self._rows):
            weight /= max(1.0, *(abs(a) for a, _ in terms))
            entries += [(weight * a, row, column[flow]) for a, flow in terms if flow in column]
            given = sum(a * self._flow(flow) for a, flow in terms if flow not in column)
            targets.append(weight * (value - given))
        data, *places = zip(*entries, strict=True)
        matrix = coo_array((data, places), (len(targets), len(column))).tocsc()
        flows = np.atleast_1d(spsolve((matrix.T @ matrix).tocsc(), matrix.T @ targets))
        flows = np.where(flows > 0.0, flows, 0.01 * feed)
        self.point.update(zip((flow.name for flow in column), flows.tolist(), strict=True))
