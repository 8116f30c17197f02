"""Components with a model of how they mix."""

import copy
import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from cascade import _checks
from cascade.errors import ModelError

from . import _fluid_data, _varied
from ._amounts import ByMass, Composition, in_moles
from ._compounds import look_up
from ._cubic_mixture import CubicMixture
from ._formulas import Formulas, P
from ._henry import WithGases, checked_constants
from ._pairs import Liquid, activity_model, checked_pairs
from ._real_vapor import RealVapor
from .activity import ActivityModel, Ideal, weighted
from .component import Component, T
from .constants import GAS_CONSTANT

Enthalpy = Callable[[Sequence[sympy.Expr], sympy.Expr], sympy.Expr]
_FREE = {"liquid_enthalpy": None}  # what constant volatilities may have beside them


class Mixture:
    """Components whose liquid follows an activity model, or whose phases follow an `eos`.

    components: `Component`s, or bare names where no vapour is involved.
    vapor: over an activity model: "ideal", "dimers" for acids that pair up, or "real" for second
        virial coefficients, the Poynting factor and any dimers.
    henry: the gases that dissolve by Henry's law, each with its constant f / x in Pa, or with a
        dictionary of those by solvent. The activity model may leave the gases out.
    eos: "PR" for Peng-Robinson or "SRK" for Soave-Redlich-Kwong, with the matrix `kij`. A
        component's `vapor_enthalpy` is then that of its ideal gas.
    cutoff: how much more of its volume a liquid must fill than its vapour, as b / v. That leaves
        out two equal phases, and with them the last stretch before a critical point.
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
        vapor: str = "ideal",
        henry: Mapping[str, Any] | None = None,
        eos: str | None = None,
        kij: ArrayLike | None = None,
        cutoff: float = 0.02,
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
        others: dict[str, Any] = {"activity": activity, "liquid_enthalpy": liquid_enthalpy}
        others |= {"henry": henry, "vapor": None if vapor == "ideal" else vapor, "eos": eos}
        _refuse_together("eos", eos, others | {"excess_enthalpy": excess_enthalpy or None})
        _refuse_together("relative_volatility", relative_volatility, others | _FREE)
        if kij is not None and eos is None:
            raise ModelError("kij belongs to an equation of state. Give eos='PR' or eos='SRK'.")
        self._cubic = None if eos is None else CubicMixture(eos, self.components, kij, cutoff)
        self._gases = self._dissolve(henry) if henry else []
        self._real_vapor = None
        if _checks.choice(vapor, "vapor", ["ideal", "real", "dimers"]) != "ideal":
            self._real_vapor = RealVapor(self.components, vapor == "real", self._gases)
        if self.activity.size not in (None, len(self)):
            raise ModelError(
                f"The {type(self.activity).__name__} matrices have shape "
                f"{(self.activity.size,) * 2}, "
                f"but the mixture has {len(self)} components. Give a row and a column for each."
            )
        self.relative_volatility = None
        if relative_volatility is not None:
            given = _checks.array(relative_volatility, "relative_volatility", [len(self)])
            self.relative_volatility = [_checks.positive(a, "A relative volatility") for a in given]
        self._enthalpies = {"liquid": liquid_enthalpy, "vapor": vapor_enthalpy}
        self._activity_sources: dict[str, str] = {}
        self._remarks: list[str] = []  # sentences on names, estimates and doubtful pairs
        self._fitted_to_boiling: set[tuple[int, int]] = set()  # pairs, the lower index first
        self._standards: dict[int, sympy.Expr] = {}
        self._varied: dict[str, _varied.Entry] = {}
        self._has_excess_enthalpy = excess_enthalpy
        self._x = tuple(sympy.Symbol(f"x_{i}") for i in range(len(self)))

    def _dissolve(self, henry: Any) -> list[int]:
        constants = checked_constants(henry, self.names, self.index)
        self.activity = liquid = WithGases(self.activity, constants, len(self))
        listed = enumerate(self.components)
        self.components = tuple(liquid.dissolved(i, c) if i in constants else c for i, c in listed)
        return sorted(constants)

    @classmethod
    def from_names(
        cls,
        names: Iterable[str],
        activity: str | ActivityModel | None = None,
        *,
        pairs: Mapping[tuple[str, str], Mapping[str, object]] | None = None,
        estimate_missing: bool = False,
        excess_enthalpy: bool = False,
        vapor: str = "ideal",
        henry: Iterable[str] | Mapping[str, Any] = (),
        eos: str | None = None,
        kij: ArrayLike | None = None,
        cutoff: float = 0.02,
    ) -> "Mixture":
        """Look components up by name or CAS number. This needs the `databank` extra.

        activity: "NRTL" (the default), "Wilson" or "UNIQUAC" with ChemSep's parameters, "UNIFAC",
            "Dortmund" for modified UNIFAC, "ideal", or a model of your own.
        pairs: parameters in place of ChemSep's, as in
            {("water", "toluene"): {"b": (b_ij, b_ji), "alpha": 0.2}}.
        estimate_missing: whether to fit the pairs that ChemSep lacks to UNIFAC's predictions.
        henry: the names of the dissolved gases, or a dictionary with constants of your own.
        eos, kij: an equation of state in place of an activity model. ChemSep has the default kij.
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
        given, known = checked_pairs(pairs, found), Liquid(Ideal())
        options: dict[str, Any] = {"eos": eos, "kij": kij, "cutoff": cutoff, "vapor": vapor}
        options["henry"] = gases = _fluid_data.henry_constants(henry, found, known) or None
        solvents = [i for i in range(len(found)) if i not in (gases or ())]
        if eos is not None:
            others = {"pairs": pairs, "estimate_missing": estimate_missing or None}
            _refuse_together("eos", eos, others | {"activity": activity})
            options["kij"] = _fluid_data.interactions(eos, found, known) if kij is None else kij
        elif not isinstance(activity, ActivityModel):
            model = "NRTL" if activity is None else activity
            known.take(activity_model(model, found, solvents, given, estimate_missing))
        elif given or estimate_missing:
            raise ModelError(
                "Give pairs or estimate_missing with the name of a model, or a whole model, "
                "not both."
            )
        else:
            known.model = activity
        if vapor != "ideal":
            _fluid_data.add_dimers(found, known)
        components, liquid = (
            [compound.component for compound in found],
            None if eos else known.model,
        )
        mixture = cls(components, liquid, excess_enthalpy=excess_enthalpy, **options)
        mixture._activity_sources = known.sources
        mixture._remarks = [remark for part in found for remark in part.remarks] + known.remarks
        mixture._fitted_to_boiling = known.fitted_to_boiling
        return mixture

    def with_parameters(self, *entries: str) -> "Mixture":
        """A copy whose units have these entries of the activity model as parameters.

        An entry is named by its matrix, row and column, as in "b[ethanol,water]". It can then be
        given to `set`, `sweep`, `bifurcation` or `uncertain=`.
        """
        if self._has_excess_enthalpy:
            raise ModelError(
                "Activity parameters cannot vary with excess_enthalpy. Leave that out."
            )
        other = copy.copy(self)
        other._varied = self._varied | _varied.entries(self.activity, self.names, entries)
        return other

    @property
    def _varied_values(self) -> dict[str, float]:
        return {n: float(getattr(self.activity, m)[i, j]) for n, (m, i, j) in self._varied.items()}

    def _settled(self, values: Mapping[str, Any]) -> "Mixture":
        """With these numbers or symbols in the entries that are parameters."""
        if not self._varied:
            return self
        other = copy.copy(self)
        for cached in ("_log_gammas", "_rough"):
            vars(other).pop(cached, None)
        given = {entry: values[name] for name, entry in self._varied.items()}
        other.activity, other._varied = _varied.replaced(self.activity, given), {}
        return other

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
        model = f"{self.activity._name} liquid"
        if self._gases:
            model += f" with Henry's law for {_checks.listing(self.names[i] for i in self._gases)}"
        if has_vapor:
            model += f", {self._real_vapor.name if self._real_vapor else 'ideal vapour'}"
        if self._cubic:
            model = f"{self._cubic.name} equation of state"
        if self.relative_volatility:
            model = "constant relative volatilities"
        return [f"Thermodynamic model: {model}.", *self._remarks]

    def __len__(self) -> int:
        return len(self.components)

    def __repr__(self) -> str:
        model = f"<{self._cubic.name}>" if self._cubic else repr(self.activity)
        return f"Mixture({self.names}, {model})"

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
        self._refuse_if(self._cubic, "activity coefficients")
        return [self._at(formula, x, temperature) for formula in self._log_gammas]

    def gammas(self, x: Composition, temperature: float) -> NDArray[np.float64]:
        """The activity coefficients, as numbers."""
        self._refuse_if(self._cubic, "activity coefficients")
        kelvin = _checks.positive(temperature, "The temperature")
        return np.exp(self._log_gamma_values(self._fractions(x, "x"), kelvin))

    def log_volatilities(
        self, x: Sequence[Any], temperature: Any, pressure: Any, only: Iterable[int] | None = None
    ) -> list[sympy.Expr]:
        """ln K, where K = y / x at equilibrium, for all components or `only` some."""
        self._refuse_if(self._fluid, "K values in the liquid alone")
        wanted = range(len(self)) if only is None else only
        if self.relative_volatility:
            mean = sympy.log(weighted(self.relative_volatility, x))
            return [sympy.log(sympy.Rational(self.relative_volatility[i])) - mean for i in wanted]
        logs = [self._log_gammas[i] + self.components[i]._log_vapor_pressure() for i in wanted]
        return [self._at(log, x, temperature) - sympy.log(pressure) for log in logs]

    def enthalpy(self, phase: str, x: Sequence[Any], temperature: Any) -> sympy.Expr:
        """The molar enthalpy of the "liquid" or the "vapor", as an expression."""
        self._refuse_if(self._fluid, "enthalpy without a pressure")
        return self._plain_enthalpy(phase, x, temperature)

    def _refuse_if(self, model: CubicMixture | RealVapor | None, what: str) -> None:
        if model:
            raise ModelError(
                f"This mixture ({model.name}) has no {what}. Use Flash or phase_equilibrium."
            )

    @property
    def _fluid(self) -> CubicMixture | RealVapor | None:
        """What makes the vapour other than an ideal gas."""
        return self._cubic or self._real_vapor

    @property
    def _can_split(self) -> bool:
        return bool(self._cubic) or self.activity.can_split

    def _formulas(self, phase: str, present: Sequence[int], x: Sequence[Any]) -> Formulas:
        """Of a phase with the fractions x of the `present` components."""
        if self._cubic:
            return self._cubic.formulas(phase, present, x)
        if phase == "vapor":
            real = self._real_vapor
            return real.vapor(present, x) if real else Formulas([sympy.S.Zero] * len(x))
        known = dict(zip(present, x, strict=True))
        everyone = [known.get(i, sympy.S.Zero) for i in range(len(self))]
        if not self._real_vapor:
            return Formulas(self.log_volatilities(everyone, T, P, present))
        logs = [self._at(self._log_gammas[i], everyone, T) + self._standard(i) for i in present]
        return Formulas(logs)

    def _standard(self, i: int) -> sympy.Expr:
        """ln(f / P) of a pure liquid."""
        if i not in self._standards:
            real = self._real_vapor.saturated(i)[0] if self._real_vapor else sympy.S.Zero
            self._standards[i] = self.components[i]._log_vapor_pressure() + real - sympy.log(P)
        return self._standards[i]

    @functools.cached_property
    def _rough(self) -> "Mixture":
        """A like mixture under an ideal vapour, for first estimates."""
        if self._cubic:
            return Mixture(self._cubic.estimates)
        if not self._real_vapor:
            return self
        rough = copy.copy(self)
        rough._real_vapor, rough._standards = None, {}
        return rough

    def _plain_enthalpy(self, phase: str, x: Sequence[Any], temperature: Any) -> sympy.Expr:
        """Without the departure of a real fluid."""
        phase = "vapor" if self._cubic else _checks.choice(phase, "phase", self._enthalpies)
        own = self._enthalpies[phase]
        if own is not None:
            return sympy.sympify(own(x, temperature))
        wanted = "heat_of_vaporization with a heat_capacity or an enthalpy"
        wanted = "vapor_enthalpy" if self._cubic else wanted
        pure = [
            c._needs(f"{phase}_enthalpy", wanted, "an enthalpy balance") for c in self.components
        ]
        if phase == "liquid" and self._real_vapor:  # a latent heat leads to the real vapour
            pure = [own + self._real_vapor.saturated(i)[1] for i, own in enumerate(pure)]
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
        logs = _numeric(self._x, *self._log_gammas)(*x, temperature)
        if x.ndim == 1 and isinstance(temperature, float):
            return np.array(logs, float)
        return np.array(np.broadcast_arrays(*logs, x[0]))[:-1]

    def _liquid_logs(self, x: NDArray[np.float64], kelvin: Any, pascal: Any) -> NDArray[np.float64]:
        """The same, or ln phi under an equation of state."""
        if self._cubic:
            return self._cubic.root("liquid", x, kelvin, pascal).log_coefficients
        return self._log_gamma_values(x, kelvin)

    def _vapor_logs(
        self, y: NDArray[np.float64], kelvin: float, pascal: float
    ) -> NDArray[np.float64]:
        """What stands for those in one vapour. It is 0 for components that are absent."""
        if self._cubic:
            return self._cubic.root("vapor", y, kelvin, pascal).log_coefficients
        present, logs = np.flatnonzero(y).tolist(), np.zeros(len(self))
        logs[present] -= _numeric((P,), *map(self._standard, present))(pascal, kelvin)
        if self._real_vapor:
            logs[present] += self._real_vapor.log_coefficient_values(y, kelvin, pascal)[present]
        return logs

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
        components = self._boiling(present)
        low = min(component.boiling_point(min(pressures)) for component in components) / 2
        high = max(component.boiling_point(max(pressures)) for component in components) * 2
        if self._cubic:  # it knows critical points
            critical = [component.Tc or 0.0 for component in components]
            low, high = min(low, min(critical) / 2), min(high, 1.25 * max(critical))
        return math.ceil(max(low, *(c._coldest for c in components))), math.ceil(high)

    def _boiling(self, present: Iterable[int]) -> list[Component]:
        """Those of these components that have a boiling point, if only a rough one."""
        found = [self._rough.components[i] for i in present if i not in self._gases]
        if not found:
            raise ModelError("Only gases are fed, so there is no liquid. Feed a solvent too.")
        return found


def _refuse_together(name: str, value: Any, others: Mapping[str, Any]) -> None:
    for other, given in others.items():
        if value is not None and given is not None and other != name:
            other = "an activity model" if other == "activity" else other
            raise ModelError(f"Give {name} or {other}, not both.")


@functools.lru_cache(maxsize=64)
def _numeric(x: tuple[sympy.Symbol, ...], *formulas: sympy.Expr) -> Callable[..., Any]:
    # SymPy prints floats with 15 digits unless they carry more.
    exact = [f.xreplace({n: sympy.Float(n, 17) for n in f.atoms(sympy.Float)}) for f in formulas]
    return sympy.lambdify([*x, T], exact, "numpy", cse=True, docstring_limit=0)
