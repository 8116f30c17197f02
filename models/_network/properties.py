"""A mixture's formulas for the components that are present, ready to be used on many stages."""

import functools
import math
from collections.abc import Sequence

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.expressions import Call
from cascade.thermo import T

from .._numeric import numeric
from .scope import Scope, total

ENERGY_MODELS = ["constant_molar_overflow", "latent_heat", "enthalpy"]
Fractions = Sequence[sympy.Expr]


class Properties:
    def __init__(self, scope: Scope, energy: str = "enthalpy") -> None:
        self._scope, self._mixture = scope, scope.mixture
        self.energy = _checks.choice(energy, "energy", ENERGY_MODELS)
        self.has_temperature = not self._mixture.relative_volatility
        self._x = [sympy.Symbol(f"x_{i}") for i in scope.present]
        self._pressure = sympy.Symbol("P")
        self.used = ["vapor_pressure"]  # the properties whose ranges of validity matter
        if energy == "enthalpy":
            self.used += [
                "heat_of_vaporization",
                "heat_capacity",
                "liquid_enthalpy",
                "vapor_enthalpy",
            ]

    def _formula(self, expression: sympy.Expr) -> sympy.Lambda:
        if not self.has_temperature and expression.has(T):
            raise ModelError(
                "A mixture with constant relative volatilities has no temperature, so its "
                "enthalpies cannot depend on T."
            )
        return sympy.Lambda((*self._x, T, self._pressure), expression)

    @functools.cached_property
    def log_ratios(self) -> list[sympy.Lambda]:
        x = self._scope.spread(self._x)
        logs = self._mixture.log_volatilities(x, T, self._pressure, self._scope.present)
        return [self._formula(log) for log in logs]

    @functools.cached_property
    def enthalpies(self) -> dict[str, sympy.Lambda]:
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
        return [Call(formula, *x, temperature, pressure) for formula in self.log_ratios]

    @functools.cached_property
    def _log_gammas(self) -> list[sympy.Lambda]:
        logs = self._mixture.log_gammas(self._scope.spread(self._x), T)
        return [sympy.Lambda((*self._x, T), log) for log in self._scope.pick(logs)]

    def log_gammas(self, x: Fractions, temperature: sympy.Expr) -> list[sympy.Expr]:
        return [Call(formula, *x, temperature) for formula in self._log_gammas]

    def log_fugacity_coefficients(
        self, phase: str, x: Fractions, temperature: sympy.Expr, pressure: sympy.Expr
    ) -> list[sympy.Expr]:
        """ln(f / x P) in the "liquid" or the "vapor", which is an ideal gas."""
        if phase == "vapor":
            return [sympy.S.Zero] * len(x)
        return self.log_volatilities(x, temperature, pressure)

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

    def heat(
        self,
        phase: str,
        fractions: Fractions,
        temperature: sympy.Expr,
        subcooling: sympy.Expr = sympy.S.Zero,
    ) -> sympy.Expr:
        """What a mole of the phase counts for in the energy balance."""
        if self.energy == "enthalpy":
            formula = self.enthalpies[phase]
            if subcooling:
                formula = self._formula(formula.expr.xreplace({T: T - subcooling}))
            return Call(formula, *fractions, temperature, sympy.S.One)
        if phase == "liquid":
            return sympy.S.Zero
        if self.energy == "latent_heat":
            return total(w * f for w, f in zip(self.weights, fractions, strict=True))
        return sympy.S.One

    def needing_heats(self, duty: sympy.Expr) -> sympy.Expr:
        if self.energy == "constant_molar_overflow":
            raise ModelError("A duty in W needs energy='latent_heat' or energy='enthalpy'.")
        return duty

    def molar_mass(self, fractions: Fractions) -> sympy.Expr:
        components = self._scope.pick(self._mixture.components)
        masses = [c._needs("molar_mass", "molar_mass", "a mass flow") for c in components]
        return total(mass * f for mass, f in zip(masses, fractions, strict=True))

    def temperature(self, scope: Scope, name: str) -> sympy.Expr:
        """A new variable, or a placeholder if the mixture has no temperature."""
        return scope.variable(name, 0) if self.has_temperature else sympy.S.One

    def heat_value(self, phase: str, fractions: Sequence[float], kelvin: float) -> float:
        """As the equations have it, to the last digit."""
        numbers = [sympy.Float(fraction) for fraction in fractions]
        heat = self.heat(phase, numbers, sympy.Float(0.0 if math.isnan(kelvin) else kelvin))
        if isinstance(heat, Call):
            heat = heat.args[0](*heat.args[1:])
        if not heat.is_real:
            raise ModelError(
                f"The enthalpy of a feed's {phase} is undefined at {kelvin:g} K. Give correlations "
                "that hold there, or change the feed's condition."
            )
        return float(heat)

    def rough_enthalpy(self, phase: str, fractions: Floats, kelvin: float) -> float:
        """From the fractions of all of the mixture's components."""
        function = numeric((*self._x, T), self.enthalpies[phase].expr)
        return float(function(*fractions[self._scope.present], np.float64(kelvin))[0])

    def rough_heats(self, fractions: Sequence[float], kelvin: float) -> tuple[float, float]:
        """What a mole of liquid counts for, and the heat to vaporize it. Both are finite."""
        if self.energy != "enthalpy":
            return 0.0, float(np.dot(np.array(self.weights, float), fractions))
        both = numeric((*self._x, T), *(formula.expr for formula in self.enthalpies.values()))
        with np.errstate(all="ignore"):
            liquid, vapor = map(float, both(*fractions, np.float64(kelvin)))
        return (liquid, vapor - liquid) if 0.0 < vapor - liquid < math.inf else (0.0, 1e4)
