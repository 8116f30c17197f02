"""The nodes and streams of a unit, and the guide to its model that follows from them."""

import contextlib
import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import sympy

from cascade import Guide, Model, Solution, _checks
from cascade._types import Floats, Span
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.structure import Pattern
from cascade.thermo import Mixture

from .._doubts import as_lines
from .doubts import doubts_without_state, model_lines
from .limits import Limits
from .nodes import Node, Stream, gain
from .patterns import patterns
from .properties import Properties
from .reacting import Source
from .scope import Scope, indexed, total
from .splitting import are_stable, settling_fluids
from .stages import Stage
from .start import Start
from .wiring import Wiring

AnyNode = TypeVar("AnyNode", bound=Node)


class Graph(Guide):
    """It becomes the guide of the model that it writes into."""

    def __init__(
        self,
        model: Model,
        mixture: Mixture,
        present: Iterable[int],
        energy: str = "enthalpy",
        temperature_range: Span | None = None,
        flow_range: Span | None = None,
    ) -> None:
        self._scope = Scope(model, mixture, present)
        self._properties = Properties(self._scope, energy)
        self._wiring = Wiring(self._scope, self._properties)
        self._limits = Limits(self._wiring, temperature_range, flow_range)
        self._start = Start(self._wiring)
        model.guide = self

    def _add(self, node: AnyNode, *inlets: Stream) -> AnyNode:
        self._wiring.nodes.append(node)
        for inlet in inlets:
            self._join(inlet, node)
        return node

    def _enter(self, feed: Stream) -> Stream:
        self._wiring.feeds.append(feed)
        return feed

    def _join(self, stream: Stream, node: Node, from_outside: bool = False) -> None:
        """A stage's efficiency acts on its first vapour that is not `from_outside` its column."""
        node._inlets.append(stream)
        if isinstance(node, Stage):
            if from_outside or stream._phase is None:
                node._from_outside.append(stream)
            elif stream._phase == "vapor":
                node._below = node._below or stream

    def _write(self) -> None:
        for node in self._wiring.nodes:
            if node._inlets and not node._is_written:
                node.write()

    def _balance(
        self,
        scope: Scope,
        inlets: list[Stream],
        outlets: list[Stream],
        label: object = None,
        sources: Sequence[Source] = (),
    ) -> None:
        """The balance around several nodes follows from theirs, but prunes far better."""
        gained = gain(inlets, outlets, len(scope.names), sources)
        title = "overall balance" if label is None else "envelope"
        if label is None:
            scope.equation(title, gained.total, redundant=True)
        for name, amount in zip(scope.names, gained.amounts, strict=True):
            scope.equation(indexed(title, label, name), amount, redundant=True)
        if sources:
            streams = gain(inlets, outlets, len(scope.names)).amounts
            matrix = sympy.Matrix(list({tuple(source.stoichiometry): 0 for source in sources}))
            for k, weights in enumerate(matrix.nullspace(), 1):
                kept = total(w * amount for w, amount in zip(weights, streams, strict=True))
                scope.equation(f"{title} of conserved group {k}", kept, redundant=True)

    def _define(self, scope: Scope, name: str, equation: str, value: sympy.Expr) -> sympy.Symbol:
        """A variable that only reports a value, such as a duty."""
        symbol = scope.variable(name)
        scope.equation(equation, value - symbol)
        self._wiring.definitions[symbol] = value
        return symbol

    @contextlib.contextmanager
    def _part(self, name: str) -> Iterator[Scope]:
        """The scope of a named part. If the part is refused, all stays as it was."""
        model, scope = self._scope.model, copy.copy(self._scope)
        scope.prefix = _checks.label(name, "a part") + "."
        holders = (model, self._scope, self._wiring)
        held = (value for holder in holders for value in vars(holder).values())
        before: list[tuple[Any, Any]] = [(v, v.copy()) for v in held if isinstance(v, dict | list)]
        try:
            yield scope
        except ModelError:
            for container, contents in before:
                container.clear()
                (container.update if isinstance(container, dict) else container.extend)(contents)
            model._translator = model._structure = None
            raise

    def _amounts(self, name: str) -> Floats:
        return self._scope.amount_values(self._scope.model._parameters, name)

    def revise(self, parameters: dict[str, float]) -> dict[str, float]:
        for rule in self._scope.rules:
            parameters.update(rule(parameters) or {})
        return parameters

    def limits(self, parameters: Values) -> Mapping[str, Span]:
        return self._limits.at(parameters)

    def structure(self) -> Sequence[Pattern]:
        return list(patterns(self._wiring))

    def starts(self, check: Callable[[], None]) -> Iterator[Values]:
        return map(self._start.completed, self._points(check))

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        """Starts, without the inner unknowns of the phases."""
        return self._start.points(check)

    @property
    def has_side_condition(self) -> bool:
        return any(settling_fluids(self._wiring))

    def admits(self, solution: Solution) -> bool | None:
        return are_stable(self._wiring, solution)

    def amend(self, root: Values) -> Values | None:
        splits = [fluid.inner[0].name for _, fluid in settling_fluids(self._wiring)]
        settled = self._start.completed(root, afresh=True) if splits else root
        return settled if any(abs(settled[name] - root[name]) > 0.5 for name in splits) else None

    def holdups(self) -> Mapping[str, tuple[str, float]]:
        holdup = self._wiring.fed(self._scope.model._parameters).sum()
        held = (pair for node in self._wiring.nodes for pair in node._holdups.items())
        return {name: (symbol.name, holdup) for name, symbol in held}

    def notes(self, is_empty: bool) -> list[str]:
        doubts = (
            doubts_without_state(self._wiring, self._scope.model._parameters) if is_empty else []
        )
        return [*self._findings(is_empty), *model_lines(self._wiring), *as_lines(doubts)]

    def _findings(self, is_empty: bool) -> list[str]:
        """What was searched, and why nothing was found."""
        return self._limits.notes(is_empty)
