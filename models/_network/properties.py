"""A mixture's formulas for the components that are present, ready to be used on many stages."""

import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.expressions import Call
from cascade.thermo import T
from cascade.thermo._formulas import Formulas, P

from .._gibbs import split_estimates
from .._numeric import numeric
from .fluids import Fluid, PhaseModel
from .scope import Scope, total
from .two_liquids import TwoLiquids

ENERGY_MODELS = ["constant_molar_overflow", "latent_heat", "enthalpy"]
_TROUTON = 60.0  # J/mol/K, for a pressure of some bars
_LIQUEFYING = 5e6  # Pa; where a liquid of an equation of state is wanted, at no given pressure
Fractions = Sequence[sympy.Expr]


class Properties:
    def __init__(self, scope: Scope, energy: str = "enthalpy") -> None:
        self._scope, self._mixture = scope, scope.mixture
        self.energy = _checks.choice(energy, "energy", ENERGY_MODELS)
        self.has_temperature = not self._mixture.relative_volatility
        self._x = [sympy.Symbol(f"x_{i}") for i in scope.present]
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
        return sympy.Lambda((*self._x, T, P), expression)

    def _phase(self, kind: str) -> PhaseModel:
        formulas = self._scope.written._formulas(kind, self._scope.present, self._x)
        return PhaseModel(kind, self._x, formulas, functools.partial(self._inner_values, kind))

    def _inner_values(self, kind: str, z: Floats, kelvin: float, pascal: float) -> list[float]:
        fluid, full = (
            self._mixture._fluid,
            np.array(self._scope.spread((z + 1e-300).tolist()), float),
        )
        found = fluid.inner_values(kind, full, np.float64(kelvin), pascal) if fluid else []
        return [float(value) for value in found]

    @functools.cached_property
    def liquid(self) -> PhaseModel:
        return self._phase("liquid")

    @functools.cached_property
    def vapor(self) -> PhaseModel:
        return self._phase("vapor")

    @functools.cached_property
    def solution(self) -> PhaseModel:
        """A liquid that meets only others, and so needs no vapour pressures."""
        if self._mixture._cubic:
            return self.liquid
        logs = self._scope.pick(self._scope.written.log_gammas(self._scope.spread(self._x), T))
        estimate = functools.partial(self._inner_values, "liquid")
        return PhaseModel("liquid", self._x, Formulas(logs), estimate, has_pressure=False)

    @functools.cached_property
    def liquids(self) -> TwoLiquids:
        """One or two, told apart by the pair of components that mix least."""
        dilute = self._dilute_logs(self.typical_temperature)
        pair = np.unravel_index(np.argmax(dilute + dilute.T), dilute.shape)
        order = [int(i == pair[0]) - int(i == pair[1]) for i in range(len(self._x))]
        return TwoLiquids(self._scope, self.liquid, order)

    def settling(self, key: int) -> TwoLiquids:
        """The same without a vapour, told apart by one component."""
        order = [int(i == key) for i in range(len(self._x))]
        return TwoLiquids(self._scope, self.solution, order)

    def _dilute_logs(self, kelvin: float) -> Floats:
        """ln gamma of each component, by row, in each other one."""
        logs = self._mixture._liquid_logs(np.eye(len(self._mixture)), kelvin, _LIQUEFYING)
        return (logs - logs.diagonal()[:, None])[np.ix_(*[self._scope.present] * 2)]

    def within_gap(self, key: int, kelvin: float) -> Floats:
        """Midway between the two liquids of a component and the one that it mixes least with."""
        dilute, z = self._dilute_logs(kelvin), np.zeros(len(self._mixture))
        partner, present = int(np.argmax(dilute[key] + dilute[:, key])), self._scope.present
        for share in (0.75, 0.25, 0.9, 0.1, 0.5):
            z[present[partner]], z[present[key]] = 1 - share, share
            for liquids, _ in split_estimates(self._mixture, z, kelvin, _LIQUEFYING):
                return liquids.mean(axis=0)
        return z / z.sum()

    @property
    def typical_temperature(self) -> float:
        if not self.has_temperature:
            return 1.0
        return float(
            np.mean([c.boiling_point() for c in self._mixture._boiling(self._scope.present)])
        )

    @property
    def least_gap(self) -> tuple[None, sympy.Expr] | None:
        """In packing, between a liquid and its vapour."""
        cubic = self._mixture._cubic
        return (None, sympy.Rational(cubic.cutoff)) if cubic else None

    @functools.cached_property
    def enthalpies(self) -> dict[str, sympy.Lambda]:
        x = self._scope.spread(self._x)
        return {
            p: self._formula(self._mixture._plain_enthalpy(p, x, T)) for p in ("liquid", "vapor")
        }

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

    @functools.cached_property
    def mixes_ideally(self) -> bool:
        """Whether two liquids have the heat that their mixture would have."""
        mixture = self._mixture
        is_plain = not (
            mixture._cubic or mixture._has_excess_enthalpy or mixture._enthalpies["liquid"]
        )
        return is_plain or self.energy != "enthalpy"

    def departure(self, fluid: Fluid) -> sympy.Expr:
        """What a mole counts for beyond its `heat`."""
        if self.energy != "enthalpy" or (fluid.model.kind == "liquid" and self.mixes_ideally):
            return sympy.S.Zero
        if not isinstance(fluid.model, TwoLiquids):
            return fluid.departure
        _, share, first, second = fluid.model.parts(fluid)
        mixed = (1 - share) * self.heat_of(first) + share * self.heat_of(second)
        return mixed - self.heat("liquid", fluid.z, fluid.T)

    def heat_of(self, fluid: Fluid) -> sympy.Expr:
        plain, departure = self.heat(fluid.model.kind, fluid.z, fluid.T), self.departure(fluid)
        return plain + departure if departure else plain

    def departure_value(self, phase: str, fractions: Floats, kelvin: float, pascal: float) -> float:
        if self.energy != "enthalpy" or not self._mixture._fluid:
            return 0.0
        model: PhaseModel = getattr(self, phase)
        function = numeric(model.signature, model.formulas.departure)
        return float(
            function(*fractions, kelvin, pascal, *model.estimate(fractions, kelvin, pascal))[0]
        )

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
        """What a mole of the phase counts for in the energy balance, but for its departure."""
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

    def heat_value(self, phase: str, fractions: Iterable[float], kelvin: float) -> float:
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

    def rough_enthalpy(self, phase: str, fractions: Floats, kelvin: float, pascal: float) -> float:
        """From the fractions of all of the mixture's components."""
        function = numeric((*self._x, T), self.enthalpies[phase].expr)
        z = fractions[self._scope.present]
        departure = self.departure_value(phase, z, kelvin, pascal)
        return float(function(*z, np.float64(kelvin))[0]) + departure

    def rough_heats(self, fractions: Sequence[float], kelvin: float) -> tuple[float, float]:
        """What a mole of liquid counts for, and the heat to vaporize it. Both are finite."""
        if self.energy != "enthalpy":
            return 0.0, float(np.dot(np.array(self.weights, float), fractions))
        both = numeric((*self._x, T), *(formula.expr for formula in self.enthalpies.values()))
        with np.errstate(all="ignore"):
            liquid, vapor = map(float, both(*fractions, np.float64(kelvin)))
        if self._mixture._cubic:  # by Trouton's rule
            liquid -= _TROUTON * kelvin
        return (liquid, vapor - liquid) if 0.0 < vapor - liquid < math.inf else (0.0, 1e4)
