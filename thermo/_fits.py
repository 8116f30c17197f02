"""Formulas that suit an interval search, fitted to correlations that do not.

Published correlations have poles, kinks and pieces, or end at the critical point. Each formula
here is smooth at every temperature, and costs one exponential at most.
"""

from collections.abc import Callable, Sequence

import numpy as np
import sympy

from ._curves import Array
from .component import T
from .constants import ROOM_TEMPERATURE

EVERY_TEMPERATURE = np.geomspace(1.0, 5000.0, 600)
_LATENT_POWERS = np.array([0, 1, 2, 3, 6, 12, 40])
_GENTLEST_FALL = -0.5  # the coefficient of the last of those
_OPERATIONS: dict[type, Callable[..., Array]] = {
    sympy.Add: lambda *terms: np.sum(terms, axis=0),
    sympy.Mul: lambda *factors: np.prod(factors, axis=0),
    sympy.Pow: np.power,
    sympy.exp: np.exp,
    sympy.log: np.log,
}


def rounded(values: Array, digits: int = 7) -> list[float]:
    """Without the digits that differ between machines, so that saved searches resume on each."""
    return [float(f"{value:.{digits}g}") for value in values]


def numeric(expression: sympy.Expr, temperatures: Array) -> Array:
    """The values of a formula in T. For one use this is far quicker than lambdify."""
    if expression.is_Atom:
        return temperatures if expression == T else np.full(len(temperatures), float(expression))
    return _OPERATIONS[expression.func](*(numeric(part, temperatures) for part in expression.args))


def slope(expression: sympy.Expr, temperatures: Array) -> Array:
    return numeric(expression, temperatures + 0.5) - numeric(expression, temperatures - 0.5)


def _least_squares(basis: Array, values: Array, weights: Array) -> Array:
    fit = np.linalg.lstsq(basis * weights[:, None], values * weights, rcond=None)[0]
    return fit.astype(np.float64)


def integral(coefficients: Sequence[float], factor: float = 1.0) -> sympy.Expr:
    """The integral from room temperature of a polynomial in T."""
    terms = enumerate(coefficients, 1)
    return sympy.Add(*(factor * c / n * (T**n - ROOM_TEMPERATURE**n) for n, c in terms if c))


def enthalpy(temperatures: Array, capacities: Array) -> sympy.Expr:
    """From the polynomial of lowest degree, up to four, that fits heat capacities to 0.5%."""
    for degree in range(5):
        powers = np.arange(degree + 1)
        basis = (temperatures[:, None] / 1000.0) ** powers
        fit = _least_squares(basis, capacities, 1.0 / capacities)
        if np.abs(basis @ fit / capacities - 1.0).max() < 0.005:
            break
    return integral(rounded(fit / 1000.0**powers))


def log_pressure(temperatures: Array, logs: Array, weights: Array, Tc: float) -> sympy.Expr | None:
    """ln p = A - B(w) / T, with B a polynomial in w = exp(-3 (T / Tc)^2), of the highest degree up
    to four for which p rises everywhere. As w dies away above Tc, ln p turns straight in 1 / T."""
    # The line goes on from the two hottest points, as Clausius and Clapeyron's equation would.
    before, last = np.argsort(temperatures)[-2:]
    tilt = (logs[last] - logs[before]) / (1.0 / temperatures[last] - 1.0 / temperatures[before])
    beyond = max(Tc, temperatures[last]) * np.array([1.2, 1.5, 2.0, 3.0, 5.0, 10.0])
    logs = np.r_[logs, logs[last] + tilt * (1.0 / beyond - 1.0 / temperatures[last])]
    temperatures, weights = np.r_[temperatures, beyond], np.r_[weights, np.full(len(beyond), 0.01)]
    (decay,) = rounded(np.array([3.0 / Tc**2]))

    def basis(kelvins: Array, degree: int) -> Array:
        w = np.exp(-decay * kelvins**2)
        return np.column_stack([kelvins**0, *(-(w**n) / kelvins for n in range(degree + 1))])

    for degree in range(4, -1, -1):
        fit = _least_squares(basis(temperatures, degree), logs, weights)
        # Large terms that cancel would blur the enclosures.
        is_calm = np.abs(fit[1:]).sum() < 8.0 * fit[1]
        if is_calm and (np.diff(basis(EVERY_TEMPERATURE, degree) @ fit) > 0.0).all():
            A, *B = rounded(fit)
            w = sympy.exp(-decay * T**2)
            return A - _nested(B, w) / T
    return None


def _nested(coefficients: Sequence[float], w: sympy.Expr) -> sympy.Expr:
    """A polynomial by Horner's rule, in which SymPy makes no new exponential of each power."""
    first, *rest = coefficients
    return first + w * _nested(rest, w) if rest else sympy.Float(first)


def latent_heat(
    values: tuple[Array, Array, Array], slopes: tuple[Array, Array, Array], Tc: float
) -> sympy.Expr:
    """The exponential of a polynomial in T / Tc, whose last term takes it to zero above Tc.

    values, slopes: temperatures, the heat's logarithm or its derivative there, and weights.
    """
    powers = _LATENT_POWERS
    on_values = (values[0][:, None] / Tc) ** powers
    on_slopes = powers / slopes[0][:, None] * (slopes[0][:, None] / Tc) ** powers
    restraint = np.eye(len(powers))[1:]  # against large terms that cancel
    basis = np.vstack([on_values, on_slopes, restraint])
    target = np.r_[values[1], slopes[1], np.zeros(len(restraint))]
    weights = np.r_[values[2], slopes[2], np.full(len(restraint), 3e-3)]
    fit = _least_squares(basis, target, weights)
    if fit[-1] > _GENTLEST_FALL:
        rest = target - _GENTLEST_FALL * basis[:, -1]
        fit = np.r_[_least_squares(basis[:, :-1], rest, weights), _GENTLEST_FALL]
    terms = zip(rounded(fit / Tc**powers), powers.tolist(), strict=True)
    return sympy.exp(sympy.Add(*(c * T**n for c, n in terms)), evaluate=False)
