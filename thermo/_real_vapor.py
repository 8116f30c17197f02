"""A real vapour over an activity model: second virial coefficients, and acids that pair up."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from cascade._types import Floats
from cascade.errors import ModelError

from ._formulas import Formulas, P
from .component import Component, T
from .constants import GAS_CONSTANT, PRESSURE_UNITS

_ASSOCIATING = re.compile(
    r"(formic|(?<!per)acetic|propionic|butyric|valeric|caproic|pivalic|acrylic|crotonic|oic"
    r"|carboxylic|hydrofluoric)[ _-]?acid(,|$)|hydrogen[ _-]?fluoride",
    re.IGNORECASE,
)
ACETIC_DIMERIZATION = sympy.exp(7290.0 / T - 17.37) / PRESSURE_UNITS["bar"]
# Abbott's form of Pitzer's correlation: B Pc / R Tc sums (simple + omega acentric) / Tr**power.
_ABBOTT = (0.0, 0.083, 0.139), (1.6, -0.422, 0.0), (4.2, 0.0, -0.172)
_LEAST_Z = 0.5  # the pressure has its maximum there, so a denser vapour is none
_PAIRED = sympy.Symbol("dimers")  # the square root of the dimers' share of the pressure


def associates(component: Component) -> bool:
    names = component.name, component.sources.get("identity", "")
    return component.dimerization is not None or any(map(_ASSOCIATING.search, names))


def _critical(component: Component) -> tuple[float, float, float, float]:
    """Tc, Vc / R, Zc and omega."""
    Tc, Pc = (component._needs(name, name, "vapor='real'") for name in ("Tc", "Pc"))
    omega = component.omega or 0.0
    Zc = max(0.291 - 0.08 * omega, 0.2)
    return Tc, Zc * Tc / Pc, Zc, omega


def _second_virial(one: Component, other: Component, kelvin: Any) -> Any:
    """B / RT of a pair in 1/Pa, by Prausnitz's combining rules."""
    Tc, volumes, Zc, omega = np.transpose([_critical(one), _critical(other)])
    pair, size = float(Tc.prod() ** 0.5), np.cbrt(volumes).mean() ** 3 / Zc.mean()
    return sum(
        float(size * (simple + omega.mean() * acentric) * pair**power) * kelvin ** (-1 - power)
        for power, simple, acentric in _ABBOTT
    )


def virial_logs(components: Sequence[Component], y: Any, kelvin: Any, pascal: Any) -> list[Any]:
    """ln phi of each component, and then Z - 1."""
    seen = [
        sum(f * _second_virial(one, other, kelvin) for f, other in zip(y, components, strict=True))
        for one in components
    ]
    mean = sum(f * own for f, own in zip(y, seen, strict=True))
    return [*((2 * own - mean) * pascal for own in seen), mean * pascal]


def _dimer_logs(binding: Sequence[Any], paired: Any, log: Any) -> list[Any]:
    """ln phi by the chemical theory, where `binding` is sqrt(K P). Unlike acids pair up as
    readily as chance has it."""
    return [log(1 + paired**2) - log(1 + 2 * k * paired) for k in binding]


def _dimer_balance(y: Any, binding: Sequence[Any], paired: Any) -> Any:
    """It rises through zero once, as `paired` goes from 0 to 1."""
    single = sum(f * k / (1 + 2 * k * paired) for f, k in zip(y, binding, strict=True))
    return paired - (1 + paired**2) * single


class RealVapor:
    def __init__(
        self, components: Sequence[Component], has_virial: bool, gases: Sequence[int]
    ) -> None:
        self._components, self.has_virial, self._gases = components, has_virial, gases
        acids = any(component.dimerization is not None for component in components)
        if not (has_virial or acids):
            raise ModelError(
                "vapor='dimers' needs a component that pairs up, as a carboxylic acid does. Give "
                "one Component(..., dimerization=), or use vapor='real'."
            )
        for component in components if has_virial else ():
            _critical(component), component._needs("omega", "omega", "vapor='real'")
        parts = ["virial vapour with the Poynting factor"] * has_virial
        self.name = " and ".join(parts + ["dimers" if parts else "vapour with dimers"] * acids)
        constants = [c.dimerization or sympy.S.Zero for c in components]
        self._constants = (
            sympy.lambdify(T, constants, "numpy", docstring_limit=0) if acids else None
        )

    def __getstate__(self) -> tuple[Any, ...]:
        return self._components, self.has_virial, self._gases

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        RealVapor.__init__(self, *state)

    def _vapor(self, components: Sequence[Component], y: Sequence[Expr]) -> Formulas:
        """The Gibbs energy is stationary in the dimers, so they are fixed in its derivative."""
        parts, inner, zero, valid = [[sympy.S.Zero] * len(y)], {}, {}, {}
        if self.has_virial:
            *logs, excess = virial_logs(components, y, T, P)
            parts.append(logs)
            valid["root"] = 1 + excess - _LEAST_Z
        if any(c.dimerization is not None for c in components):
            binding = [sympy.sqrt((c.dimerization or 0) * P) for c in components]
            parts.append(_dimer_logs(binding, _PAIRED, sympy.log))
            inner[_PAIRED], zero["dimers"] = (0.0, 1.0), _dimer_balance(y, binding, _PAIRED)
        logs = [sympy.Add(*terms) for terms in zip(*parts, strict=True)]
        energy = sympy.Add(*(f * log for f, log in zip(y, logs, strict=True)))
        return Formulas(logs, -GAS_CONSTANT * T**2 * energy.diff(T), inner, zero, valid)

    def vapor(self, present: Sequence[int], y: Sequence[Expr]) -> Formulas:
        return self._vapor([self._components[i] for i in present], y)

    def saturated(self, i: int) -> tuple[Expr, Expr]:
        """What a pure liquid's ln(f / Psat) is, and its vapour's departure enthalpy.

        Above the critical point, both keep to the critical pressure.
        """
        component = self._components[i]
        if i in self._gases:  # Henry's constant is a fugacity already
            return sympy.S.Zero, sympy.S.Zero
        pure, log = self._vapor([component], [sympy.S.One]), component._log_vapor_pressure()
        if self.has_virial:
            log = sympy.Min(log, float(np.log(component.Pc or 1.0)), evaluate=False)
        at = {P: sympy.exp(log, evaluate=False)}
        if component.dimerization is not None:
            bound = component.dimerization * at[P]
            at[_PAIRED] = 2 * sympy.sqrt(bound) / (1 + sympy.sqrt(1 + 4 * bound))
        volume = _liquid_volume(component) / GAS_CONSTANT if self.has_virial else 0
        poynting = volume * P / T - volume * at[P] / T
        return pure.log_coefficients[0].xreplace(at) + poynting, pure.departure.xreplace(at)

    def _paired(self, y: Floats, kelvin: Any, pascal: Any) -> tuple[list[Any], Any]:
        constants = self._constants(kelvin) if self._constants else [0.0] * len(y)
        binding = [np.sqrt(constant * pascal) for constant in constants]
        mean, acid = (
            sum(f * k for f, k in zip(y, ks, strict=True))
            for ks in (binding, map(np.sign, binding))
        )
        for_one = (2 - acid) * mean / np.maximum(acid, 1e-300)
        paired = 2 * mean / (1 + np.sqrt(1 + 4 * for_one * mean))  # exact for one acid
        for _ in range(4):
            miss, nearby = (_dimer_balance(y, binding, paired + h) for h in (0.0, 1e-8))
            paired = np.clip(paired - 1e-8 * miss / (nearby - miss), 0.0, 1.0)
        return binding, paired

    def inner_values(self, phase: str, y: Floats, kelvin: Any, pascal: Any) -> list[Any]:
        """Like the next, for all components, each a row of y."""
        has_acid = any(c.dimerization and f.any() for c, f in zip(self._components, y, strict=True))
        return [self._paired(y, kelvin, pascal)[1]] if phase == "vapor" and has_acid else []

    def log_coefficient_values(self, y: Floats, kelvin: Any, pascal: Any) -> Floats:
        parts = [_dimer_logs(*self._paired(y, kelvin, pascal), np.log)]
        parts += [virial_logs(self._components, y, kelvin, pascal)[:-1]] if self.has_virial else []
        logs = np.broadcast_arrays(*itertools.chain(*parts))
        return np.reshape(logs, (len(parts), len(y), *logs[0].shape)).sum(axis=0)


def _liquid_volume(component: Component) -> float:
    """By Rackett's equation, at seven tenths of the critical temperature."""
    _, volume, Zc, _ = _critical(component)
    return component.liquid_volume or GAS_CONSTANT * volume * Zc ** (0.3 ** (2 / 7))
