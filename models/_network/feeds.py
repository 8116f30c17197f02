"""Turns a feed into parameters, among them the heat that it brings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ConvergenceError, ModelError
from cascade.guide import Values
from cascade.thermo._amounts import Composition

from .._estimates import warn_if_frozen
from .._gibbs import Phases
from .nodes import Stream
from .properties import Properties
from .scope import Scope, total

Flasher = Callable[..., Any]  # takes the arguments of `Flash`, and gives its solved state


def feed_stream(
    scope: Scope,
    properties: Properties,
    flash: Flasher,
    name: str,
    flows: Composition,
    pressure: sympy.Expr,
    vapor_fraction: float | None,
    temperature: float | None,
) -> Stream:
    amounts = scope.amounts(name, scope.mixture._amounts(flows, f"The flows of {name}"))
    if temperature is None:
        condition = scope.parameter(f"{name}.vapor_fraction", vapor_fraction or 0.0)
    elif properties.has_temperature:
        condition = scope.parameter(f"{name}.T", temperature)
    else:
        raise ModelError(f"Constant relative volatilities know no T. Give {name} a vapor_fraction.")
    heat = scope.parameter(f"{name}.heat", 0.0)
    scope.watch(_FeedHeat(scope, properties, flash, amounts, pressure, condition, heat))
    return stream_of(name, amounts, heat, None if temperature is None else condition)


def stream_of(
    name: str,
    amounts: Sequence[sympy.Expr],
    heat: sympy.Expr = sympy.S.Zero,
    T: sympy.Expr | None = None,
) -> Stream:
    flow = total(amounts)
    return Stream(name, flow, [amount / flow for amount in amounts], heat, T)


def one_mole(scope: Scope, name: str, fractions: Floats) -> Stream:
    """With exactly normalised fractions."""
    return stream_of(name, scope.amounts(name, fractions))._with(name, sympy.S.One)


class _FeedHeat:
    """Works out what a mole of a feed counts for in the energy balance, by local flashes."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        flash: Flasher,
        amounts: Sequence[sympy.Expr],
        pressure: sympy.Expr,
        condition: sympy.Symbol,
        heat: sympy.Symbol,
    ) -> None:
        self._scope, self._properties, self._flasher = scope, properties, flash
        self._inputs, self._name = [*amounts, pressure, condition, *scope.varied], heat.name
        self._by_temperature = condition.name.endswith(".T")
        self._mixture = scope.mixture
        self._last: tuple[list[float], float] = [], 0.0

    def __call__(self, values: Values) -> Values:
        inputs = [values[s.name] if s.is_Symbol else float(s) for s in self._inputs]
        if inputs != self._last[0]:
            *amounts, pressure, condition = inputs[: len(self._scope.names) + 2]
            self._mixture = self._scope.mixture_at(values)
            z = np.array(self._scope.spread(amounts), float) / sum(amounts)
            find = self._at_temperature if self._by_temperature else self._at_fraction
            self._last = inputs, find(z, pressure, condition)
        return {self._name: self._last[1]}

    def _flash(self, z: Floats, pressure: float, **condition: float) -> Any:
        try:
            return self._flasher(self._mixture, z, pressure=pressure, **condition)
        except ConvergenceError:
            raise ModelError(
                f"The feed {z.round(6).tolist()} has no two-phase state at {pressure:g} Pa with "
                f"{condition}. Check the vapour pressures, or give the feed another condition."
            ) from None

    def _heat(
        self, phase: str, z: Floats, state: tuple[float, float], full: Properties | None = None
    ) -> float:
        """`state` has T and the pressure."""
        properties, present = full or self._properties, z[self._scope.present]
        plain = properties.heat_value(phase, list(present), state[0])
        return plain + properties.departure_value(phase, present, *state)

    def _of_state(self, state: Any, properties: Properties | None = None) -> float:
        share, heats = state.vapor_fraction, []
        for phase, fractions, amount in (("liquid", state.x, 1 - share), ("vapor", state.y, share)):
            try:
                heats.append(self._heat(phase, fractions, (state.T, state.pressure), properties))
            except ModelError:
                if amount:  # a first drop or bubble needs no enthalpy
                    raise
        return heats[0] + share * (heats[-1] - heats[0])

    def _settled(self, z: Floats, state: tuple[float, float]) -> float:
        """For a feed that need have no bubble or dew point."""
        with np.errstate(all="ignore"):
            phases = Phases(self._mixture, z[None], *state).settled()
        if phases.kinds == ["vapor", "liquid"]:
            return self._of_state(self._flash(z, state[1], T=state[0]))
        rows = zip(phases.kinds, phases.x, strict=True)
        return float(phases.shares @ [self._heat(kind, x, state) for kind, x in rows])

    def _at_fraction(self, z: Floats, pressure: float, share: float) -> float:
        _checks.share(share, "A feed's vapor_fraction")
        energy = self._properties.energy
        if energy == "constant_molar_overflow" or (energy == "latent_heat" and share in (0, 1)):
            return share * self._heat("vapor", z, (0.0, 0.0))
        return self._of_state(self._flash(z, pressure, vapor_fraction=share))

    def _at_temperature(self, z: Floats, pressure: float, kelvin: float) -> float:
        _checks.positive(kelvin, "A feed's T")
        warn_if_frozen(self._mixture, z, kelvin, self._name.removesuffix(".heat"))
        mixture, state = self._mixture, (kelvin, pressure)
        if (mixture._cubic or mixture._gases) and self._properties.energy == "enthalpy":
            return self._settled(z, state)
        bubble = self._flash(z, pressure, vapor_fraction=0.0)
        if kelvin <= bubble.T and self._properties.energy == "enthalpy":
            return self._heat("liquid", z, state)
        dew = self._flash(z, pressure, vapor_fraction=1.0)
        if bubble.T < kelvin < dew.T:
            return self._of_state(self._flash(z, pressure, T=kelvin))
        phase = "liquid" if kelvin <= bubble.T else "vapor"
        if self._properties.energy == "enthalpy":
            return self._heat(phase, z, state)
        # The simple energy models take McCabe and Thiele's q from the true enthalpies.
        full = Properties(self._scope)
        try:
            low, high = self._of_state(bubble, full), self._of_state(dew, full)
        except ModelError as error:
            raise ModelError(
                f"A feed at {kelvin:g} K is outside its boiling range, {bubble.T:.2f} to "
                f"{dew.T:.2f} K, so it needs enthalpies, or a vapor_fraction instead. {error}"
            ) from None
        return (
            (self._heat(phase, z, state, full) - low)
            / (high - low)
            * self._heat("vapor", z, (0.0, 0.0))
        )
