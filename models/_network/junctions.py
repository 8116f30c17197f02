"""Nodes that separate nothing: mixers, splitters, heaters, and total condensers and reboilers."""

from collections.abc import Mapping

import sympy
from sympy import Expr

from cascade.errors import ModelError

from .fluids import Fluid
from .nodes import Node, Stream, stream_from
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
    def __init__(
        self,
        scope: Scope,
        inlet: Stream,
        flows: Mapping[str, str],
        balance: str,
        empty: str | None = None,
    ) -> None:
        """`flows` has the name of each outlet's variable. That which is `empty` may be zero."""
        super().__init__(scope)
        self._balance = balance
        for outlet, flow in flows.items():
            self._outlet(inlet._with(self._name(outlet), self._new_flow(flow, flow == empty)))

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
        liquids: int = 1,
    ) -> None:
        super().__init__(scope, label)
        self._properties, self._pressure = properties, pressure
        if subcooling and not properties.needs_saturation:
            raise ModelError("subcooling needs energy='enthalpy', and vapour pressures.")
        self.T: Expr = sympy.S.One  # of saturation
        self.first_drop: list[sympy.Symbol] = []
        self.first_bubble: list[sympy.Symbol] = []
        fluid, departure = None, sympy.S.Zero
        if properties.needs_saturation:
            self.T = properties.temperature(scope, indexed("T", label))
            fluid = self._saturate(inlet.z, phase, liquids)
            if subcooling and not properties.mixes_ideally and fluid.inner:
                fluid = self._fluid(fluid.model, inlet.z, self.T - subcooling, pressure, "cooled")
            departure = properties.departure(fluid)
        heat = properties.heat(phase, inlet.z, self.T, subcooling)
        known = self.T - subcooling if self.T.is_Symbol else None
        name = self._name() if label is None else scope.prefix + indexed(phase, label)
        heats = heat + departure if departure else heat, known, phase, departure, fluid
        self.changed = self._outlet(Stream(name, inlet.flow, inlet.z, *heats))

    def _saturate(self, z: list[Expr], phase: str, liquids: int) -> Fluid:
        properties, scope = self._properties, self._scope
        if phase == "vapor":
            self.first_drop = scope.fractions("x", self._label)
        elif not properties.vapor.is_ideal_gas:
            self.first_bubble = scope.fractions("y", self._label)
        model = properties.liquids if liquids > 1 else properties.liquid
        liquid = self._fluid(model, self.first_drop or z, self.T, self._pressure, "x")
        vapor = self._fluid(properties.vapor, self.first_bubble or z, self.T, self._pressure, "y")
        self._contact = liquid, vapor
        return vapor if phase == "vapor" else liquid

    def _write(self) -> None:
        if not self._fluids:
            return
        liquid, vapor = self._fluids["x"], self._fluids["y"]
        needed, title = (
            liquid.fractions_in(vapor),
            "dew point" if self.first_drop else "bubble point",
        )
        first, rows = self.first_drop or self.first_bubble, {}
        if first:
            pairs = zip(self._scope.names, vapor.z, needed, strict=True)
            rows = {indexed(title, name): has - needs for name, has, needs in pairs}
        rows[title] = total(first or needed) - 1
        self._equations += [self._scope.equation(*row) for row in rows.items()]
        self._keep_apart(liquid, vapor, self._properties.least_gap)

    def _heat_removed(self) -> Expr:
        return self.changed.flow * (self._inlets[0]._heat - self.changed._heat)

    def _heat_added(self) -> Expr:
        return self.changed.flow * (self.changed._heat - self._inlets[0]._heat)


class Heater(Node):
    """Gives a stream a `duty`, or brings it to `T` as a "liquid" or a "vapor"."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        inlet: Stream,
        duty: Expr | None,
        state: tuple[str, Expr, Expr] | None,
    ) -> None:
        """`state` has the phase, T and the pressure."""
        super().__init__(scope)
        if state:
            fluid = self._fluid(getattr(properties, state[0]), inlet.z, *state[1:], "z")
            self.heated = self._outlet(stream_from(self._name(), inlet.flow, fluid, properties))
        else:
            heat = inlet._heat + duty / inlet.flow
            self.heated = self._outlet(Stream(self._name(), inlet.flow, inlet.z, heat))

    def _write(self) -> None:
        pass

    def _heat_added(self) -> Expr:
        return -self._gain().heat
