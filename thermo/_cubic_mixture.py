"""A cubic equation of state for all phases of a mixture, with van der Waals's mixing rules.

A phase is like a pure fluid with theta = a / bRT and B = bP / RT. In its packing eta = b / v and
its free volume W = P (v - b) / RT, the equation reads theta = (1 - W) q(eta).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError

from ._formulas import Formulas, P
from .component import Antoine, Component, T
from .constants import GAS_CONSTANT
from .cubic import PengRobinson, SoaveRedlichKwong

EQUATIONS = {"PR": PengRobinson, "SRK": SoaveRedlichKwong}
_NAMES = {"PR": "Peng-Robinson", "SRK": "Soave-Redlich-Kwong"}
_THINNEST_LIQUID = 0.75  # of the critical packing
_FREE_VOLUMES = 0.1, 1.1  # that of a vapour is at least 0.139, and at most 1


class RootValues(NamedTuple):
    log_coefficients: Floats
    packing: Any
    is_liquid: Any  # whether it can be nothing else


class _Mixed(NamedTuple):
    """In units of the largest b, and of RT. A cohesion is sqrt(a) / b, which differs little between
    like molecules. Formulas in it keep ranges narrow, where those in a and b cancel large terms."""

    covolume: Any  # b
    cohesion: Any  # as it would be without kij
    own: list[Any]  # the components' cohesions
    lost: list[Any]  # what kij takes from sqrt(a), as each component sees it
    unlike: Any  # and what it takes from a

    @property
    def theta(self) -> Any:
        return self.covolume * self.cohesion**2 - self.unlike / self.covolume


class CubicMixture:
    def __init__(self, eos: str, components: Sequence[Component], kij: Any, cutoff: float) -> None:
        kind = EQUATIONS[_checks.choice(eos, "eos", EQUATIONS)]
        self.name, self.cutoff = _NAMES[eos], _checks.positive(cutoff, "cutoff")
        self.kij = _checked_kij(kij, len(components))
        constants = [
            [c._needs(name, name, f"eos={eos!r}") for name in ("Tc", "Pc", "omega")]
            for c in components
        ]
        pure = [kind(*row) for row in constants]
        unit = max(fluid.b for fluid in pure)
        self._per_pressure, self._sizes = unit / GAS_CONSTANT, [fluid.b / unit for fluid in pure]
        # With Soave's alpha, sqrt(a / RT) is cold / sqrt(T) - warm.
        self._cold, self._warm = [], []
        for fluid in pure:
            Tc, m = fluid._soave or (1.0, 0.0)
            critical = (fluid.a / (unit * GAS_CONSTANT)) ** 0.5
            self._cold.append(critical * (1 + m))
            self._warm.append(critical * m / Tc**0.5)
        self._low, self._high = float(kind._epsilon), float(kind._sigma)
        self._sum, self._product = round(self._low + self._high), round(self._low * self._high)
        attraction, size, compressibility = kind._critical
        self.critical_packing, self._critical_theta = size / compressibility, attraction / size
        self.estimates = [
            _by_wilson(c.name, *row) for c, row in zip(components, constants, strict=True)
        ]

    def _mixed(self, present: Sequence[int], x: Any, kelvin: Any, covolume: Any = None) -> _Mixed:
        sizes, root = [self._sizes[i] for i in present], kelvin**-0.5
        covolume = _mean(sizes, x) if covolume is None else covolume
        cold, warm = (
            _per_covolume([all_[i] for i in present], sizes, x, covolume)
            for all_ in (self._cold, self._warm)
        )
        own = [
            self._cold[i] / self._sizes[i] * root - self._warm[i] / self._sizes[i] for i in present
        ]
        parts = [fraction * cohesion for fraction, cohesion in zip(x, own, strict=True)]
        lost = [_mean(row, parts) for row in (self.kij[np.ix_(present, present)] * sizes).tolist()]
        unlike = _mean(sizes, [part * less for part, less in zip(parts, lost, strict=True)])
        return _Mixed(covolume, cold * root - warm, own, lost, unlike)

    def _integral(self, packing: Any, log: Any) -> Any:
        apart = log(1 + self._high * packing) - (self._low and log(1 + self._low * packing))
        return apart / (self._high - self._low)

    def _log_coefficients(
        self, present: Sequence[int], mixed: _Mixed, root: Any, log: Any
    ) -> list[Any]:
        """`root` has the packing, Z and ln W."""
        (packing, Z, log_free), (b, cohesion, own, lost, unlike) = root, mixed
        weight, logs = self._integral(packing, log), []
        for i, pure, less in zip(present, own, lost, strict=True):
            energy = (cohesion - pure) ** 2 - pure**2 + (2 * pure * less - unlike / b) / b
            logs.append(self._sizes[i] * ((Z - 1) / b + weight * energy) - log_free)
        return logs

    def _spinodal(self, packing: Any) -> Any:
        """The theta above which the pressure falls as the packing grows."""
        spread = 1 + self._sum * packing + self._product * packing**2
        return (spread / (1 - packing)) ** 2 / packing / (2 + self._sum * packing)

    def formulas(self, phase: str, present: Sequence[int], x: Sequence[sympy.Expr]) -> Formulas:
        """A liquid is the densest root and a vapour the thinnest, if it is no liquid by itself.

        The spinodals lie on either side of the critical packing, so one inequality says so.
        """
        sizes, covolume = [self._sizes[i] for i in present], sympy.Symbol("covolume")
        mixed = self._mixed(present, x, T, covolume)
        inner = {covolume: (0.99 * min(sizes), 1.01 * max(sizes))}
        B = self._per_pressure * (mixed.covolume * (P / T))
        if phase == "liquid":
            packing = sympy.Symbol("packing")
            inner[packing] = _THINNEST_LIQUID * self.critical_packing, 1 - 1e-6
            Z, edge = B / packing, sympy.Max
            free, log_free = Z - B, sympy.log(B) + sympy.log(1 - packing) - sympy.log(packing)
            loose = 1 / packing
        else:
            free = sympy.Symbol("free_volume")
            inner[free], Z, edge, log_free = _FREE_VOLUMES, free + B, sympy.Min, sympy.log(free)
            packing, loose = B / Z, 1 + free / B
        q = loose + (1 + self._sum + self._product) / (1 - packing) - self._product
        cold = [self._cold[i] for i in present]
        lost = _mean(cold, [fraction * less for fraction, less in zip(x, mixed.lost, strict=True)])
        cooling = (
            _per_covolume(cold, sizes, x, covolume) * mixed.cohesion * covolume - lost / covolume
        )
        energy = cooling * T**-0.5 * self._integral(packing, sympy.log)  # from T d(theta) / dT
        side = edge(packing, self.critical_packing, evaluate=False)
        return Formulas(
            self._log_coefficients(present, mixed, (packing, Z, log_free), sympy.log),
            GAS_CONSTANT * T * (Z - 1 - energy),
            inner,
            {"covolume": _mean(sizes, x) - covolume, "state": (1 - free) * q - mixed.theta},
            {"root": self._spinodal(side) - mixed.theta},
            packing,
        )

    def _solved(
        self, phase: str, x: Floats, kelvin: Any, pascal: Any
    ) -> tuple[_Mixed, Any, Any, Any]:
        """With theta, B and Z. Where the phase has no root of its own, it gets the other's."""
        mixed = self._mixed(range(len(x)), x, kelvin)
        theta = mixed.theta
        B = self._per_pressure * mixed.covolume * pascal / kelvin
        u, w = self._sum, self._product
        cubic = np.broadcast_arrays(theta + w * B + w, u - theta + (u - w) * B, 1 + (1 - u) * B, -B)
        packing = _extreme_root(np.array(cubic, float), phase == "liquid")
        return mixed, theta, B, B / packing

    def root(self, phase: str, x: Floats, kelvin: Any, pascal: Any) -> RootValues:
        """Like `inner_values`, for all components, each a row of x."""
        mixed, theta, B, Z = self._solved(phase, x, kelvin, pascal)
        logs = self._log_coefficients(range(len(x)), mixed, (B / Z, Z, np.log(Z - B)), np.log)
        is_liquid = (self.critical_packing < B / Z) & (theta > self._critical_theta)
        return RootValues(np.array(logs), B / Z, is_liquid)

    def inner_values(self, phase: str, x: Floats, kelvin: Any, pascal: Any) -> list[Any]:
        mixed, _, B, Z = self._solved(phase, x, kelvin, pascal)
        return [mixed.covolume, B / Z if phase == "liquid" else Z - B]


def _mean(weights: Sequence[float], x: Any) -> Any:
    return sum(weight * fraction for weight, fraction in zip(weights, x, strict=True) if weight)


def _per_covolume(values: Sequence[float], sizes: Sequence[float], x: Any, covolume: Any) -> Any:
    """The mean of values over that of the sizes. Most of a value is a straight line in the size,
    so the result is nearly known once the covolume is."""
    mean, size = sum(values) / len(values), sum(sizes) / len(sizes)
    spread = sum((own - size) ** 2 for own in sizes)
    slope = (
        sum(v * (s - size) for v, s in zip(values, sizes, strict=True)) / spread
        if spread > 1e-4
        else mean / size
    )
    offset = mean - slope * size
    rest = [value - slope * own - offset for value, own in zip(values, sizes, strict=True)]
    return slope + (offset + _mean(rest, x)) / covolume


def _extreme_root(cubic: Floats, is_largest: bool) -> Floats:
    """Of a cubic that is negative at 0 and positive at 1, by Newton's method in a bracket.

    The bracket ends at a turning point if the root lies before it, so it holds no other.
    """
    a, b, c, d = cubic

    def value(z: Any) -> Any:
        return ((a * z + b) * z + c) * z + d

    with np.errstate(all="ignore"):
        spread = np.sqrt(b * b - 3 * a * c)
        turn = (spread - b) / (3 * a) if is_largest else c / (spread - b)
        is_inside = (turn > 0) & (turn < 1)
        is_above = is_inside & (value(turn) < 0)
        low, high = np.where(is_above, turn, 0.0), np.where(is_inside & ~is_above, turn, 1.0)
        z = high if is_largest else low
        for _ in range(60):
            miss = value(z)
            low, high = np.where(miss < 0, z, low), np.where(miss < 0, high, z)
            step = miss / ((3 * a * z + 2 * b) * z + c)
            z = np.where((low <= z - step) & (z - step <= high), z - step, (low + high) / 2)
            if not np.count_nonzero(np.abs(step) > 1e-13 * z):
                break
    return z


def _by_wilson(name: str, Tc: float, Pc: float, omega: float) -> Component:
    """With the vapour pressure that passes through the critical point and that of `omega`."""
    steepness = 5.373 * (1 + omega)
    return Component(name, Antoine(np.log(Pc) + steepness, steepness * Tc, 0), Tc=Tc)


def _checked_kij(kij: Any, size: int) -> Floats:
    if kij is None:
        return np.zeros((size, size))
    matrix = _checks.array(kij, "kij", [size, size])
    if matrix.diagonal().any() or (matrix != matrix.T).any():
        raise ModelError("kij must be symmetric, with zeros on its diagonal.")
    if np.abs(matrix).max() >= 1.0:
        raise ModelError("Each kij must lie between -1 and 1. Most are below 0.2.")
    return matrix
