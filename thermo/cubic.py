"""Cubic equations of state: P = RT / (v - b) - a(T) / ((v + epsilon b)(v + sigma b))."""

import math
from typing import Any, ClassVar

import sympy

from cascade import Model, ModelError, _checks, solve_all
from cascade.errors import warn

from .constants import GAS_CONSTANT


class Volume(float):
    """A molar volume, as a float that also knows what it stands for."""

    phase: str  # "liquid", "vapor", "unstable" (mechanically), or "critical"
    stable: bool  # whether no other root has a lower fugacity
    proved: bool  # whether exactly one root lies within `bounds`
    bounds: tuple[float, float]
    Z: float
    fugacity: float


class CubicEquation:
    """Give the critical constants, or the coefficients `a` and `b`. In other units than SI, also
    give the `gas_constant`."""

    _epsilon: ClassVar[Any] = 0
    _sigma: ClassVar[Any] = 0
    _critical: ClassVar[tuple[float, float, float]]  # a Pc / (R Tc)^2, b Pc / (R Tc), and Zc
    _slope: ClassVar[tuple[float, ...]] = ()  # of Soave's alpha, as a polynomial in omega

    def __init__(
        self,
        Tc: float | None = None,
        Pc: float | None = None,
        omega: float | None = None,
        *,
        a: float | None = None,
        b: float | None = None,
        gas_constant: float = GAS_CONSTANT,
    ) -> None:
        self._R = _checks.positive(gas_constant, "gas_constant")
        self._soave: tuple[float, float] | None = None
        if (a, b) != (None, None):
            if (Tc, Pc, omega) != (None, None, None):
                raise ModelError("Give the critical constants, or a and b, but not both.")
            self.a, self.b = _checks.positive(a, "a"), _checks.positive(b, "b")
            return
        Tc, Pc = _checks.positive(Tc, "Tc"), _checks.positive(Pc, "Pc")
        self.a = self._critical[0] * (self._R * Tc) ** 2 / Pc / self._alpha(Tc)
        self.b = self._critical[1] * self._R * Tc / Pc
        if self._slope:
            acentric = _checks.real(omega, "The acentric factor omega")
            self._soave = Tc, sum(c * acentric**k for k, c in enumerate(self._slope))

    def _alpha(self, T: Any) -> Any:
        if self._soave is None:
            return 1.0
        return (1 + self._soave[1] * (1 - (T / self._soave[0]) ** 0.5)) ** 2

    def pressure(self, T: Any, v: Any) -> Any:
        """For numbers, arrays or SymPy expressions."""
        attraction = (v + float(self._epsilon) * self.b) * (v + float(self._sigma) * self.b)
        return self._R * T / (v - self.b) - self.a * self._alpha(T) / attraction

    def volumes(self, T: float, P: float) -> list[Volume]:
        """Every root above b, ascending.

        Where roots merge, as at the critical point, one volume that is not `proved` stands for
        them, with a warning.
        """
        T, P = _checks.positive(T, "T"), _checks.positive(P, "P")
        model = Model()
        # Attraction only lowers the pressure, so v - b is at most RT / P.
        v = model.variable("v", self.b, 2.0 * (self.b + self._R * T / P))
        given = {"a": self.a * self._alpha(T), "b": self.b, "R": self._R, "T": T, "P": P}
        a, b, R, kelvin, pascal = (model.parameter(*item) for item in given.items())
        attraction = a / ((v + self._epsilon * b) * (v + self._sigma * b))
        model.equation((pascal + attraction) * (v - b) - R * kelvin)
        result = solve_all(model, progress=False)
        found = [self._volume(s["v"], s.bounds("v"), True, T, P) for s in result.solutions]
        for low, high in (region.bounds("v") for region in result.undecided):
            found.append(self._volume((low + high) / 2, (low, high), False, T, P))
            warn(
                f"Roots merge between v = {low:.9g} and {high:.9g}, as at a critical point or a "
                "spinodal. One unproved volume stands for them."
            )
        for volume in found:
            volume.stable = volume.fugacity <= min(other.fugacity for other in found) * (1 + 1e-13)
        found.sort()
        self._name_phases(found, T)
        return found

    def _volume(
        self, v: float, bounds: tuple[float, float], proved: bool, T: float, P: float
    ) -> Volume:
        volume, RT = Volume(v), self._R * T
        volume.bounds, volume.proved, volume.Z = bounds, proved, P * v / RT
        epsilon, sigma = float(self._epsilon) * self.b, float(self._sigma) * self.b
        spread = sigma - epsilon
        integral = math.log1p(spread / (v + epsilon)) / spread if spread else 1 / (v + epsilon)
        energy = self.a * self._alpha(T) * integral / RT
        volume.fugacity = RT / (v - self.b) * math.exp(min(volume.Z - 1 - energy, 700.0))
        return volume

    def _name_phases(self, found: list[Volume], T: float) -> None:
        attraction, size, compressibility = self._critical
        is_cold = self.a * self._alpha(T) / (self.b * self._R * T) > attraction / size
        for volume in found:
            is_dense = volume < compressibility / size * self.b
            volume.phase = "liquid" if is_cold and is_dense else "vapor"
        if len(found) == 3:
            found[1].phase = "unstable"
        elif len(found) == 1 and not found[0].proved:
            found[0].phase = "critical"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: a = {self.a:.6g}, b = {self.b:.6g}>"


_CUBE_ROOT = 2 ** (1 / 3) - 1
_PACKING = 1 / (1 + (4 - 8**0.5) ** (1 / 3) + (4 + 8**0.5) ** (1 / 3))  # Peng-Robinson's b / vc


class VanDerWaals(CubicEquation):
    _critical = 27 / 64, 1 / 8, 3 / 8


class RedlichKwong(CubicEquation):
    """The attraction is a / sqrt(T)."""

    _sigma = 1
    _critical = 1 / (9 * _CUBE_ROOT), _CUBE_ROOT / 3, 1 / 3

    def _alpha(self, T: Any) -> Any:
        return T**-0.5


class SoaveRedlichKwong(CubicEquation):
    """An `a` that is given is the attraction at the temperature of use."""

    _sigma, _critical = RedlichKwong._sigma, RedlichKwong._critical
    _slope = 0.480, 1.574, -0.176


class PengRobinson(CubicEquation):
    """An `a` that is given is the attraction at the temperature of use."""

    _epsilon, _sigma = 1 - sympy.sqrt(2), 1 + sympy.sqrt(2)
    _critical = (
        (8 + 40 * _PACKING) / (49 - 37 * _PACKING),
        _PACKING / (3 + _PACKING),
        1 / (3 + _PACKING),
    )
    _slope = 0.37464, 1.54226, -0.26992
