"""Nodes that separate nothing: mixers, splitters, and total condensers and reboilers."""

from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Expr

from cascade.errors import ModelError

from .nodes import Node, Stream
from .properties import Properties
from .scope import Scope, indexed, total

_MOST_HEAT = 1e8  # J/mol; far beyond any enthalpy, and it keeps the domain finite


class Mixer(Node):
    """With one inlet it is a copy, which serves as the open end of a recycle."""

    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        heat = scope.variable("heat", -_MOST_HEAT, _MOST_HEAT)
        flow = self._new_flow("flow")
        self.mixed = self._outlet(Stream(self._name(), flow, scope.fractions("z"), heat))

    def _write(self) -> None:
        mixed, is_copy = self.mixed, len(self._inlets) == 1
        if is_copy:
            (source,) = self._inlets
            for name, own, given in zip(self._scope.names, mixed.z, source.z, strict=True):
                self._require("composition", given - own, name)
            self._require("total balance", source.flow - mixed.flow)
            self._require("heat balance", source._heat - mixed._heat)
        else:
            self._require("heat balance", self._write_balances(mixed.z))
        self._require("summation", total(mixed.z) - 1, redundant=is_copy)


class Splitter(Node):
    def __init__(self, scope: Scope, inlet: Stream, flows: Mapping[str, str], balance: str) -> None:
        """`flows` has the name of each outlet's variable."""
        super().__init__(scope)
        self._balance = balance
        for outlet, flow in flows.items():
            self._outlet(inlet._with(self._name(outlet), self._new_flow(flow)))

    def _write(self) -> None:
        self._require(self._balance, self._gain().total)


class Exchanger(Node):
    """Turns a stream into a saturated "liquid" or "vapor". A liquid may then be subcooled."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        inlet: Stream,
        phase: str,
        label: object,
        pressure: Expr,
        subcooling: Expr = sympy.S.Zero,
    ) -> None:
        super().__init__(scope)
        self._properties, self._pressure = properties, pressure
        if subcooling and not properties.needs_saturation:
            raise ModelError("subcooling needs energy='enthalpy', and vapour pressures.")
        self.T: Expr = sympy.S.One  # of saturation
        self.first_drop: list[sympy.Symbol] = []
        if properties.needs_saturation:
            self.T = properties.temperature(scope, indexed("T", label))
            self.first_drop = scope.fractions("x", label) if phase == "vapor" else []
        heat = properties.heat(phase, inlet.z, self.T, subcooling)
        known = self.T - subcooling if self.T.is_Symbol else None
        name = self._name() if label is None else scope.prefix + indexed(phase, label)
        self.changed = self._outlet(replace(inlet, name=name, _heat=heat, _T=known, _phase=phase))

    def _write(self) -> None:
        if not self.T.is_Symbol:
            return
        liquid = self.first_drop or self.changed.z
        vapor = self._properties.vapor_over(liquid, self.T, self._pressure)
        if not self.first_drop:
            self._require("bubble point", total(vapor) - 1)
            return
        for name, has, needs in zip(self._scope.names, self.changed.z, vapor, strict=True):
            self._require("dew point", has - needs, name)
        self._require("dew point", total(liquid) - 1)

    def _heat_removed(self) -> Expr:
        return self.changed.flow * (self._inlets[0]._heat - self.changed._heat)

    def _heat_added(self) -> Expr:
        return self.changed.flow * (self.changed._heat - self._inlets[0]._heat)
