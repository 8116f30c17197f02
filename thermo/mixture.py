"""Components with a model of how they mix."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from cascade import _checks
from cascade.errors import ModelError

from ._amounts import ByMass, Composition, in_moles
from ._compounds import look_up
from ._names import identify
from ._pairs import Liquid, activity_model
from .activity import ActivityModel, Ideal, weighted
from .component import Component, T
from .constants import GAS_CONSTANT

Enthalpy = Callable[[Sequence[sympy.Expr], sympy.Expr], sympy.Expr]


class Mixture:
    """A liquid that follows an activity model, under an ideal vapour.

    components: `Component`s, or bare names where no vapour is involved.
    relative_volatility: constant volatilities in place of vapour pressures and temperatures.
    liquid_enthalpy, vapor_enthalpy: functions of (mole fractions, T) in place of the
        components' enthalpies.
    excess_enthalpy: whether the liquid's enthalpy includes the activity model's heat of mixing.
    """

    def __init__(
        self,
        components: Iterable[Component | str],
        activity: ActivityModel | None = None,
        *,
        relative_volatility: ArrayLike | None = None,
        liquid_enthalpy: Enthalpy | None = None,
        vapor_enthalpy: Enthalpy | None = None,
        excess_enthalpy: bool = False,
    ) -> None:
        if isinstance(components, str) or not isinstance(components, Iterable):
            raise ModelError("A mixture needs a list of components, as in ['ethanol', 'water'].")
        self.components = tuple(c if isinstance(c, Component) else Component(c) for c in components)
        self.names = [component.name for component in self.components]
        if not self.names:
            raise ModelError("A mixture needs at least one component.")
        repeated = {name for name in self.names if self.names.count(name) > 1}
        if repeated:
            raise ModelError(f"The mixture has {_checks.listing(repeated)} twice. List each once.")
        self.activity = Ideal() if activity is None else activity
        if not isinstance(self.activity, ActivityModel):
            raise ModelError(
                f"activity must be a model such as NRTL(...), not {activity!r}. "
                "To look parameters up by name, use Mixture.from_names."
            )
        if self.activity.size not in (None, len(self)):
            raise ModelError(
                f"The {type(self.activity).__name__} matrices have shape "
                f"{(self.activity.size,) * 2}, "
                f"but the mixture has {len(self)} components. Give a row and a column for each."
            )
        self.relative_volatility = None
        if relative_volatility is not None:
            if activity is not None:
                raise ModelError("Give relative_volatility or an activity model, not both.")
            given = _checks.array(relative_volatility, "relative_volatility", [len(self)])
            self.relative_volatility = [_checks.positive(a, "A relative volatility") for a in given]
        self._enthalpies = {"liquid": liquid_enthalpy, "vapor": vapor_enthalpy}
        self._activity_sources: dict[str, str] = {}
        self._remarks: list[str] = []  # sentences on names, estimates and doubtful pairs
        self._fitted_to_boiling: set[tuple[int, int]] = set()  # pairs, the lower index first
        self._has_excess_enthalpy = excess_enthalpy
        self._x = tuple(sympy.Symbol(f"x_{i}") for i in range(len(self)))

    @classmethod
    def from_names(
        cls,
        names: Iterable[str],
        activity: str | ActivityModel = "NRTL",
        *,
        pairs: Mapping[tuple[str, str], Mapping[str, object]] | None = None,
        estimate_missing: bool = False,
        excess_enthalpy: bool = False,
    ) -> "Mixture":
        """Look components up by name or CAS number. This needs the `databank` extra.

        activity: "NRTL", "Wilson" or "UNIQUAC" with ChemSep's parameters, "UNIFAC",
            "Dortmund" for modified UNIFAC, "ideal", or a model of your own.
        pairs: parameters in place of ChemSep's, as in
            {("water", "toluene"): {"b": (b_ij, b_ji), "alpha": 0.2}}.
        estimate_missing: whether to fit the pairs that ChemSep lacks to UNIFAC's predictions.
        """
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise ModelError(
                "Mixture.from_names needs a list of names, as in ['ethanol', 'water']."
            )
        found = [look_up(name) for name in names]
        numbers = [compound.cas for compound in found]
        twice = [compound.name for compound in found if numbers.count(compound.cas) > 1]
        if twice:
            raise ModelError(f"{_checks.listing(twice)} name the same compound. List it once.")
        if not isinstance(estimate_missing, bool | np.bool_):
            raise ModelError(f"estimate_missing must be True or False, not {estimate_missing!r}.")
        if not isinstance(pairs, Mapping | None):
            raise ModelError("pairs must be a dictionary, as in {(name, name): {'b': (1, 2)}}.")
        given = {}
        for pair, values in (pairs or {}).items():
            both = [identify(name).cas for name in pair] if isinstance(pair, tuple) else []
            if len(set(both)) != 2 or not set(both) <= set(numbers):
                raise ModelError(f"{pair!r} in pairs is not two of the mixture's components.")
            given[numbers.index(both[0]), numbers.index(both[1])] = values
        if not isinstance(activity, ActivityModel):
            liquid = activity_model(activity, found, given, estimate_missing)
        elif given or estimate_missing:
            raise ModelError(
                "Give pairs or estimate_missing with the name of a model, or a whole model, "
                "not both."
            )
        else:
            liquid = Liquid(activity)
        components = [compound.component for compound in found]
        mixture = cls(components, liquid.model, excess_enthalpy=excess_enthalpy)
        mixture._activity_sources = liquid.sources
        mixture._remarks = [remark for part in found for remark in part.remarks] + liquid.remarks
        mixture._fitted_to_boiling = liquid.fitted_to_boiling
        return mixture

    def sources(self) -> dict[str, str]:
        """Where each parameter came from, as far as that is known."""
        pure = {
            f"{c.name} {what}": source
            for c in self.components
            for what, source in c.sources.items()
        }
        return pure | self._activity_sources

    def _described(self, has_vapor: bool) -> list[str]:
        """The lines by which a result says what it is about."""
        model = f"{self.activity._name} liquid" + ", ideal vapour" * has_vapor
        if self.relative_volatility:
            model = "constant relative volatilities"
        return [f"Thermodynamic model: {model}.", *self._remarks]

    def __len__(self) -> int:
        return len(self.components)

    def __repr__(self) -> str:
        return f"Mixture({self.names}, {self.activity!r})"

    def index(self, component: str | int) -> int:
        """The position of a component, given by name or by position."""
        if isinstance(component, int | np.integer) and 0 <= component < len(self):
            return int(component)
        if component in self.names:
            return self.names.index(component)
        folded = [name.strip().casefold() for name in self.names]
        if folded.count(wanted := str(component).strip().casefold()) != 1:
            raise ModelError(_checks.unknown(str(component), "component", self.names))
        return folded.index(wanted)

    def log_gammas(self, x: Sequence[Any], temperature: Any) -> list[sympy.Expr]:
        """The logarithms of the activity coefficients, as expressions."""
        return [self._at(formula, x, temperature) for formula in self._log_gammas]

    def gammas(self, x: Composition, temperature: float) -> NDArray[np.float64]:
        """The activity coefficients, as numbers."""
        kelvin = _checks.positive(temperature, "The temperature")
        return np.exp(self._log_gamma_values(self._fractions(x, "x"), kelvin))

    def log_volatilities(
        self, x: Sequence[Any], temperature: Any, pressure: Any, only: Iterable[int] | None = None
    ) -> list[sympy.Expr]:
        """ln K, where K = y / x at equilibrium, for all components or `only` some."""
        wanted = range(len(self)) if only is None else only
        if self.relative_volatility:
            mean = sympy.log(weighted(self.relative_volatility, x))
            return [sympy.log(sympy.Rational(self.relative_volatility[i])) - mean for i in wanted]
        logs = [self._log_gammas[i] + self.components[i]._log_vapor_pressure() for i in wanted]
        return [self._at(log, x, temperature) - sympy.log(pressure) for log in logs]

    def enthalpy(self, phase: str, x: Sequence[Any], temperature: Any) -> sympy.Expr:
        """The molar enthalpy of the "liquid" or the "vapor", as an expression."""
        own = self._enthalpies[_checks.choice(phase, "phase", self._enthalpies)]
        if own is not None:
            return sympy.sympify(own(x, temperature))
        wanted = "heat_of_vaporization with a heat_capacity or an enthalpy"
        pure = [
            c._needs(f"{phase}_enthalpy", wanted, "an enthalpy balance") for c in self.components
        ]
        mixed = weighted(pure, self._x)
        if phase == "liquid" and self._has_excess_enthalpy:
            energy = sympy.sympify(self.activity.gibbs(self._x, sympy.S.One, T))
            mixed -= GAS_CONSTANT * T**2 * energy.diff(T)
        return self._at(mixed, x, temperature)

    def _at(self, formula: sympy.Expr, x: Sequence[Any], temperature: Any) -> sympy.Expr:
        if len(x) != len(self):
            raise ModelError(f"x has {len(x)} entries, but the mixture has {len(self)} components.")
        values = map(sympy.sympify, [*x, temperature])
        return formula.xreplace(dict(zip([*self._x, T], values, strict=True)))

    @functools.cached_property
    def _log_gammas(self) -> list[sympy.Expr]:
        return self.activity.log_gammas(self._x, T)

    def _log_gamma_values(self, x: NDArray[np.float64], temperature: Any) -> NDArray[np.float64]:
        """ln gamma for one composition, or for an array with a component a row."""
        return np.array(
            np.broadcast_arrays(*_numeric(self._x, *self._log_gammas)(*x, temperature), x[0])
        )[:-1]

    def _amounts(self, values: Composition, what: str) -> NDArray[np.float64]:
        return in_moles(values, what, self.components, self.index)

    def _fractions(self, values: Composition, what: str) -> NDArray[np.float64]:
        """A plain list must sum to 1. Amounts by name or by mass may be flows."""
        fractions = self._amounts(values, what)
        if isinstance(values, Mapping | ByMass):
            if not fractions.any():
                raise ModelError(f"{what} is empty. Give an amount above zero.")
            return fractions / fractions.sum()
        if abs(fractions.sum() - 1.0) > 1e-6:
            raise ModelError(
                f"The mole fractions in {what} sum to {fractions.sum():.9g}, not 1. "
                "Correct them, or divide each by the sum."
            )
        return fractions

    def _liquid_range(
        self, present: Iterable[int], pressures: Sequence[float]
    ) -> tuple[float, float]:
        """From half the lowest boiling point, where all has frozen, to twice the highest, where
        all is past its critical point."""
        components = [self.components[i] for i in present]
        low = min(component.boiling_point(min(pressures)) for component in components) / 2
        high = max(component.boiling_point(max(pressures)) for component in components) * 2
        return math.ceil(max(low, *(c._coldest for c in components))), math.ceil(high)


@functools.lru_cache(maxsize=64)
def _numeric(x: tuple[sympy.Symbol, ...], *formulas: sympy.Expr) -> Callable[..., Any]:
    # SymPy prints floats with 15 digits unless they carry more.
    exact = [f.xreplace({n: sympy.Float(n, 17) for n in f.atoms(sympy.Float)}) for f in formulas]
    return sympy.lambdify([*x, T], exact, "numpy", cse=True, docstring_limit=0)
