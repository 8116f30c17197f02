"""A mixture's formulas for the components that are present, ready to be used on many stages."""

import copy
import functools
import math
from collections.abc import Iterable, Sequence

import sympy
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._kernels.interval import Interval
from cascade.errors import ModelError
from cascade.expressions import Call, written_out
from cascade.thermo import T

from ._unit import Scope, total

ENERGY_MODELS = ["constant_molar_overflow", "latent_heat", "enthalpy"]
Fractions = Sequence[sympy.Expr]


class Properties:
    def __init__(
        self, scope: Scope, energy: str = "enthalpy", temperatures: ArrayLike | None = None
    ) -> None:
        self._scope, self._mixture = scope, scope.mixture
        self.energy = _checks.choice(energy, "energy", ENERGY_MODELS)
        self.has_temperature = not self._mixture.relative_volatility
        self._x = [sympy.Symbol(f"x_{i}") for i in scope.present]
        self._pressure = sympy.Symbol("P")
        self._temperatures = (
            None if temperatures is None else _checks.span(temperatures, "temperature_range")
        )
        self.used = ["vapor_pressure"]  # the properties whose ranges of validity matter
        if energy == "enthalpy":
            self.used += [
                "heat_of_vaporization",
                "heat_capacity",
                "liquid_enthalpy",
                "vapor_enthalpy",
            ]

    def within(self, scope: Scope) -> "Properties":
        """The same formulas, for a part of the unit."""
        part = copy.copy(self)
        part._scope = scope
        return part

    def _formula(self, expression: sympy.Expr) -> sympy.Lambda:
        if not self.has_temperature and expression.has(T):
            raise ModelError(
                "A mixture with constant relative volatilities has no temperature, so its "
                "enthalpies cannot depend on T."
            )
        return sympy.Lambda((*self._x, T, self._pressure), expression)

    @functools.cached_property
    def _log_volatilities(self) -> list[sympy.Lambda]:
        x = self._scope.spread(self._x)
        logs = self._mixture.log_volatilities(x, T, self._pressure, self._scope.present)
        return [self._formula(log) for log in logs]

    @functools.cached_property
    def _enthalpies(self) -> dict[str, sympy.Lambda]:
        x = self._scope.spread(self._x)
        return {p: self._formula(self._mixture.enthalpy(p, x, T)) for p in ("liquid", "vapor")}

    @functools.cached_property
    def weights(self) -> list[sympy.Expr]:
        """What a mole of each component's vapour carries, if liquids carry nothing: its heat of
        vaporization, at the normal boiling point if that matters. Otherwise 1."""
        if self.energy != "latent_heat":
            return [sympy.S.One] * len(self._x)
        heats = []
        for component in self._scope.pick(self._mixture.components):
            heat = component._needs(
                "heat_of_vaporization", "heat_of_vaporization", "energy='latent_heat'"
            )
            if not heat.is_number:
                heat = heat.xreplace({T: sympy.Float(component.boiling_point())})
            heats.append(
                sympy.Float(
                    _checks.positive(heat, f"The heat_of_vaporization of {component.name!r}")
                )
            )
        return heats

    def log_volatilities(
        self, x: Fractions, temperature: sympy.Expr, pressure: sympy.Expr
    ) -> list[sympy.Expr]:
        return [Call(formula, *x, temperature, pressure) for formula in self._log_volatilities]

    @functools.cached_property
    def _log_gammas(self) -> list[sympy.Lambda]:
        logs = self._mixture.log_gammas(self._scope.spread(self._x), T)
        return [sympy.Lambda((*self._x, T), log) for log in self._scope.pick(logs)]

    def log_gammas(self, x: Fractions, temperature: sympy.Expr) -> list[sympy.Expr]:
        return [Call(formula, *x, temperature) for formula in self._log_gammas]

    def vapor_over(
        self, x: Fractions, temperature: sympy.Expr, pressure: sympy.Expr
    ) -> list[sympy.Expr]:
        """K x, which sums to 1 at the bubble point."""
        logs = self.log_volatilities(x, temperature, pressure)
        return [f * sympy.exp(log, evaluate=False) for f, log in zip(x, logs, strict=True)]

    @property
    def needs_saturation(self) -> bool:
        """Whether the heat of a saturated stream depends on its bubble or dew point."""
        return self.energy == "enthalpy" and self.has_temperature

    def write_equilibrium(
        self, x: Fractions, y: Fractions, reached: Fractions, stage: int | None = None
    ) -> None:
        """A stage's summations, and its equilibria y = `reached`."""
        scope, place = self._scope, "" if stage is None else f"[{stage}]"
        for name, fraction, value in zip(scope.names, y, reached, strict=True):
            scope.equation(
                f"equilibrium[{'' if stage is None else f'{stage},'}{name}]", fraction - value
            )
        scope.equation(f"liquid summation{place}", total(x) - 1)
        scope.equation(f"vapor summation{place}", total(y) - 1, redundant=not self.has_temperature)

    def write_saturation(
        self,
        phase: str,
        z: Fractions,
        temperature: sympy.Expr,
        pressure: sympy.Expr,
        stage: int | None = None,
    ) -> list[sympy.Symbol]:
        """Put a stream at its bubble or dew point. Returns a vapour's first drop."""
        scope = self._scope
        if phase == "liquid":
            scope.equation("bubble point", total(self.vapor_over(z, temperature, pressure)) - 1)
            return []
        drop = scope.fractions("x", stage)
        for name, has, needs in zip(
            scope.names, z, self.vapor_over(drop, temperature, pressure), strict=True
        ):
            scope.equation(f"dew point[{name}]", has - needs)
        scope.equation("dew point", total(drop) - 1)
        return drop

    def heat(self, phase: str, fractions: Fractions, temperature: sympy.Expr) -> sympy.Expr:
        """What a mole of the phase counts for in the energy balance."""
        if self.energy == "enthalpy":
            return Call(self._enthalpies[phase], *fractions, temperature, sympy.S.One)
        if phase == "liquid":
            return sympy.S.Zero
        return self.weighted(fractions) if self.energy == "latent_heat" else sympy.S.One

    def weighted(self, fractions: Fractions) -> sympy.Expr:
        return total(w * f for w, f in zip(self.weights, fractions, strict=True))

    def molar_mass(self, fractions: Fractions) -> sympy.Expr:
        components = self._scope.pick(self._mixture.components)
        masses = [c._needs("molar_mass", "molar_mass", "a mass flow") for c in components]
        return total(mass * f for mass, f in zip(masses, fractions, strict=True))

    def temperature(self, name: str) -> sympy.Expr:
        """A new variable, or a placeholder if the mixture has no temperature."""
        return self._scope.variable(name, 0, math.inf) if self.has_temperature else sympy.S.One

    def temperature_range(self, pressures: Sequence[float]) -> Interval:
        return self._temperatures or self._mixture._liquid_range(self._scope.present, pressures)

    def heat_value(self, phase: str, fractions: Iterable[float], kelvin: float) -> float:
        numbers = [sympy.Float(fraction) for fraction in fractions]
        heat = self.heat(phase, numbers, sympy.Float(0.0 if math.isnan(kelvin) else kelvin))
        return _checks.real(written_out(heat), f"The enthalpy of the {phase} at {kelvin:g} K")

    def latent_heat(self, fractions: Sequence[float], kelvin: float) -> float:
        return self.heat_value("vapor", fractions, kelvin) - self.heat_value(
            "liquid", fractions, kelvin
        )
