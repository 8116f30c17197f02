"""Pure components."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import sympy

from cascade import _checks
from cascade.errors import ModelError

from .constants import ATMOSPHERE, CELSIUS_ZERO, PRESSURE_UNITS, ROOM_TEMPERATURE

T = sympy.Symbol("T")
"""The temperature in kelvin, for writing a property as an expression."""

_HOTTEST = 5000.0


class Antoine:
    """log(p) = A - B / (T + C). By default the log is natural, p is in Pa and T in K.

    log: "ln" or "log10". pressure_unit: "Pa", "kPa", "bar", "atm" or "mmHg".
    temperature_unit: "K" or "C". valid: the range of the fit, in that unit.
    """

    def __init__(
        self,
        A: float,
        B: float,
        C: float,
        *,
        log: str = "ln",
        pressure_unit: str = "Pa",
        temperature_unit: str = "K",
        valid: tuple[float, float] | None = None,
    ) -> None:
        base = 1.0 if _checks.choice(log, "log", ["ln", "log10"]) == "ln" else math.log(10.0)
        unit = PRESSURE_UNITS[_checks.choice(pressure_unit, "pressure_unit", PRESSURE_UNITS)]
        scale = _checks.choice(temperature_unit, "temperature_unit", ["K", "C", "°C"])
        zero = 0.0 if scale == "K" else CELSIUS_ZERO
        self._a = base * _checks.real(A, "Antoine's A") + math.log(unit)
        self._b = base * _checks.positive(B, "Antoine's B, which has a minus sign before it,")
        self._c = _checks.real(C, "Antoine's C") - zero
        self.valid = None
        if valid is not None:
            low, high = _checks.span(valid, "valid")
            self.valid = low + zero, high + zero

    def __call__(self, temperature: Any) -> Any:
        """The vapour pressure in Pa at a temperature in K: a float, or a SymPy expression."""
        pressure = sympy.exp(self._logarithm(temperature))
        return float(pressure) if pressure.is_number else pressure

    def _logarithm(self, temperature: Any) -> Any:
        return self._a - self._b / (temperature + self._c)

    def __repr__(self) -> str:
        return f"Antoine({self._a!r}, {self._b!r}, {self._c!r})"


Property: TypeAlias = float | sympy.Expr | Callable[[sympy.Expr], sympy.Expr]


def _in_temperature(value: Any, what: str) -> sympy.Expr | None:
    """A property as an expression in T."""
    if value is None:
        return None
    if callable(value) and not isinstance(value, sympy.Symbol):
        try:
            value = value(T)
        except TypeError as error:
            raise ModelError(
                f"{what} cannot be called with a symbolic temperature ({error}). "
                "Write it with SymPy's functions, such as sympy.exp."
            ) from None
    if not isinstance(value, sympy.Expr) or value.is_number:
        return sympy.Float(_checks.real(value, what))
    if {symbol.name for symbol in value.free_symbols} != {T.name}:
        raise ModelError(f"{what} may depend on the symbol T alone, not on {value.free_symbols}.")
    return value.xreplace(dict.fromkeys(value.free_symbols - {T}, T))


def _logarithm(pressure: sympy.Expr) -> sympy.Expr:
    """Without a round trip through exp, which would blur the enclosures."""
    if isinstance(pressure, sympy.exp):
        return pressure.args[0]
    if pressure.is_Pow and pressure.base.is_positive:
        return pressure.exp * sympy.log(pressure.base)
    factor, rest = pressure.as_coeff_Mul()
    if factor > 0 and factor != 1 and rest != 1:
        return sympy.log(factor) + _logarithm(rest)
    return sympy.log(pressure)


class Component:
    """A pure substance. Each property is a number, an expression in `T`, or a function of T.

    Give only what the unit needs. For enthalpy balances, that is two of
    `heat_of_vaporization`, `liquid_enthalpy` (or the liquid's `heat_capacity`) and
    `vapor_enthalpy`. `valid` maps a property's name to the temperatures where it holds.
    An equation of state needs the critical point `Tc` and `Pc`, and the acentric factor `omega`.
    So does a real vapour, which also uses the `liquid_volume` in m3/mol, or else estimates it, and
    an acid's `dimerization`: the constant p(dimer) / p(monomer)**2 in 1/Pa.
    """

    def __init__(
        self,
        name: str,
        vapor_pressure: Antoine | Property | None = None,
        heat_of_vaporization: Property | None = None,
        *,
        heat_capacity: Property | None = None,
        liquid_enthalpy: Property | None = None,
        vapor_enthalpy: Property | None = None,
        molar_mass: float | None = None,
        Tc: float | None = None,
        Pc: float | None = None,
        omega: float | None = None,
        liquid_volume: float | None = None,
        dimerization: Property | None = None,
        valid: Mapping[str, tuple[float, float]] | None = None,
        sources: Mapping[str, str] | None = None,
    ) -> None:
        self.name = _checks.label(name, "a component")
        self.sources = dict(sources or {})
        self.valid = {key: _checks.span(ends, "valid") for key, ends in (valid or {}).items()}
        self.molar_mass = molar_mass
        if molar_mass is not None:
            self.molar_mass = _checks.positive(molar_mass, f"The molar mass of {name!r}")
        self.Tc = None if Tc is None else _checks.positive(Tc, f"Tc of {name!r}")
        self.Pc = None if Pc is None else _checks.positive(Pc, f"Pc of {name!r}")
        self.omega = None if omega is None else _checks.real(omega, f"omega of {name!r}")

        def expression(value: Any, what: str) -> sympy.Expr | None:
            return _in_temperature(value, f"The {what} of {name!r}")

        self.liquid_volume = liquid_volume
        if liquid_volume is not None:
            self.liquid_volume = _checks.positive(liquid_volume, f"The liquid_volume of {name!r}")
        self.dimerization = expression(dimerization, "dimerization")
        if self.dimerization is not None:
            at_room = self.dimerization.subs(T, ROOM_TEMPERATURE)
            _checks.positive(at_room, f"The dimerization of {name!r}")
        self._coldest = 1.0  # below this the vapour pressure means nothing
        if isinstance(vapor_pressure, Antoine):
            self._log_pressure = vapor_pressure._logarithm(T)
            self._coldest = max(10.0 - vapor_pressure._c, 1.0)
            if vapor_pressure.valid:
                self.valid.setdefault("vapor_pressure", vapor_pressure.valid)
        else:
            pressure = expression(vapor_pressure, "vapor_pressure")
            self._log_pressure = None if pressure is None else _logarithm(pressure)

        latent = expression(heat_of_vaporization, "heat_of_vaporization")
        if latent is not None and latent.is_number:
            _checks.positive(latent, f"The heat_of_vaporization of {name!r}")
        liquid = expression(liquid_enthalpy, "liquid_enthalpy")
        vapor = expression(vapor_enthalpy, "vapor_enthalpy")
        capacity = expression(heat_capacity, "heat_capacity")
        if sum(given is not None for given in (latent, liquid, vapor, capacity)) > 2 or (
            liquid is not None and capacity is not None
        ):
            raise ModelError(
                f"The enthalpies of {name!r} are over-specified. Give at most two of "
                "heat_of_vaporization, liquid_enthalpy (or heat_capacity) and vapor_enthalpy."
            )
        if capacity is not None:
            integral = sympy.integrate(capacity, T)
            liquid = integral - integral.subs(T, ROOM_TEMPERATURE)
        if liquid is not None and vapor is not None:
            latent = vapor - liquid
        elif latent is not None and liquid is not None:
            vapor = liquid + latent
        elif latent is not None and vapor is not None:
            liquid = vapor - latent
        self.heat_of_vaporization, self.liquid_enthalpy, self.vapor_enthalpy = latent, liquid, vapor

    @property
    def vapor_pressure(self) -> sympy.Expr | None:
        return None if self._log_pressure is None else sympy.exp(self._log_pressure)

    def _needs(self, attribute: str, keyword: str, purpose: str) -> Any:
        value = getattr(self, attribute)
        if value is None:
            is_looked_up = "identity" in self.sources
            other = "since the databank lacks it" if is_looked_up else "or use Mixture.from_names"
            raise ModelError(
                f"Component {self.name!r} has no {keyword}, which {purpose} needs. "
                f"Give it with Component({self.name!r}, ...), {other}."
            )
        return value

    def _log_vapor_pressure(self) -> sympy.Expr:
        return self._needs("_log_pressure", "vapor_pressure", "a vapour-liquid equilibrium")

    def boiling_point(self, pressure: float = ATMOSPHERE) -> float:
        """The lowest temperature at which the vapour pressure rises through `pressure`."""
        pressure = _checks.positive(pressure, "The pressure")
        found = _first_rise(self._log_vapor_pressure(), math.log(pressure), self._coldest)
        if found is None:
            raise ModelError(
                f"The vapour pressure of {self.name!r} never reaches {pressure:g} Pa. Check the "
                "units of its correlation: Antoine(...) takes log=, pressure_unit= and "
                "temperature_unit=."
            )
        return found

    def __repr__(self) -> str:
        return f"Component({self.name!r})"


@functools.lru_cache(maxsize=1024)
def _first_rise(expression: sympy.Expr, level: float, coldest: float) -> float | None:
    function = sympy.lambdify(T, expression, "math", docstring_limit=0)

    def excess(temperature: float) -> float:
        try:
            return float(function(temperature)) - level
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    low = coldest
    while not excess(low) < 0.0 <= excess(1.02 * low):
        low *= 1.02
        if low > _HOTTEST:
            return None
    high = 1.02 * low
    while low < (centre := 0.5 * (low + high)) < high:
        low, high = (centre, high) if excess(centre) < 0.0 else (low, centre)
    return high
