"""What is joined to what."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from cascade._types import Floats
from cascade.guide import Values
from cascade.structure import Law

from .nodes import Node, Stream
from .properties import Properties
from .reacting import Chemistry, Source
from .scope import Scope


class Rough(NamedTuple):
    """An estimate of what is fed to a part, for turning its specifications into flows."""

    flows: Floats  # of the components that are present
    molar_mass: float
    latent_heat: float


class Hint(NamedTuple):
    """sum(coefficient * flow) is about `value`."""

    terms: Sequence[tuple[float, sympy.Expr]]
    value: float


class Wiring:
    def __init__(self, scope: Scope, properties: Properties) -> None:
        self.scope, self.properties = scope, properties
        self.nodes: list[Node] = []
        self.feeds: list[Stream] = []
        self.chemistries: dict[str, Chemistry] = {}  # by part
        self.laws: dict[object, Law] = {}
        self.definitions: dict[sympy.Symbol, sympy.Expr] = {}
        # By part: what its specifications say of its flows, where they are not linear in them.
        self.hints: dict[str, Callable[[Values, Rough], list[Hint]]] = {}
        # By part: the least and the most flow that its specifications bring about.
        self.scales: dict[str, Callable[[Values, Rough], tuple[float, float]]] = {}

    def streams(self) -> list[Stream]:
        return [*self.feeds, *(outlet for node in self.nodes for outlet in node._outlets)]

    def products(self) -> list[Stream]:
        """The streams that are joined to nothing."""
        used = {inlet for node in self.nodes for inlet in node._inlets}
        return [stream for stream in self.streams() if stream not in used]

    def sources(self) -> dict[Stream, Node]:
        return {outlet: node for node in self.nodes for outlet in node._outlets}

    def sure_flows(self) -> set[sympy.Symbol]:
        return {f for node in self.nodes for f in node._flows if f not in node._may_be_empty}

    def reactions(self) -> list[Source]:
        return [source for node in self.nodes for source in node._sources]

    def parts(self) -> dict[str, list[Node]]:
        """The nodes by their prefix."""
        parts: dict[str, list[Node]] = {}
        for node in self.nodes:
            parts.setdefault(node._scope.prefix, []).append(node)
        return parts

    def fed(self, values: Values) -> Floats:
        """A row of component flows for each feed."""
        rows = [self.scope.amount_values(values, feed.name) for feed in self.feeds]
        return np.reshape(rows, (len(rows), len(self.scope.mixture)))

    def rough(self, flows: Floats, kelvin: float) -> Rough:
        scope, z = self.scope, flows[self.scope.present] / flows.sum()
        masses = [c.molar_mass or 1.0 for c in scope.pick(scope.mixture.components)]
        latent = self.properties.rough_heats(z.tolist(), kelvin)[1]
        return Rough(flows[scope.present], float(z @ masses), latent)


def value_of(quantity: sympy.Expr, values: Values) -> float:
    """Of an expression in parameters."""
    if quantity.is_Symbol:
        return values[quantity.name]
    if quantity.is_Number:
        return float(quantity)
    if quantity.is_Add:
        return sum(value_of(term, values) for term in quantity.args)
    return float(quantity.xreplace({s: values[s.name] for s in quantity.free_symbols}))
