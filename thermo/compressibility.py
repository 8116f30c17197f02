"""The compressibility factor Z of natural gas, from correlations of the Standing-Katz chart.

Each correlation gives Z from a reduced density. The density solves density * Z = scale * Pr.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from cascade import Model, ModelError, _checks, solve_all
from cascade.errors import warn

Array = NDArray[np.float64]
_d, _t = sympy.symbols("density t")  # t = 1 / Tr
MONOTONE_ABOVE = 1.03  # from this Tr on, the pressure of every correlation rises with density


class _Correlation(NamedTuple):
    Z: sympy.Expr
    scale: sympy.Expr
    densest: float
    fitted: tuple[float, float, float]  # the lowest and highest Tr, and the highest Pr


def _benedict_webb_rubin(
    second: Any, third: Any, sixth: Any, height: float, decay: float
) -> sympy.Expr:
    bump = height * _t**3 * _d**2 * (1 + decay * _d**2) * sympy.exp(-decay * _d**2)
    return 1 + second * _d + third * _d**2 + sixth * _d**5 + bump


@functools.cache
def _correlation(method: str) -> _Correlation:
    t, d = _t, _d
    if method == "dpr":
        second, third = 0.31506237 - 1.04670990 * t - 0.57832729 * t**3, 0.53530771 - 0.61232032 * t
        Z = _benedict_webb_rubin(second, third, 0.61232032 * 0.10488813 * t, 0.68157001, 0.68446549)
        return _Correlation(Z, 0.27 * t, 100.0, (1.05, 3.0, 30.0))
    if method == "dak":
        second = 0.3265 - 1.07 * t - 0.5339 * t**3 + 0.01569 * t**4 - 0.05165 * t**5
        cold = -0.7361 * t + 0.1844 * t**2
        Z = _benedict_webb_rubin(second, 0.5475 + cold, -0.1056 * cold, 0.6134, 0.7210)
        return _Correlation(Z, 0.27 * t, 100.0, (1.0, 3.0, 30.0))
    Z = (1 + d + d**2 - d**3) / (1 - d) ** 3 - (14.76 * t - 9.76 * t**2 + 4.58 * t**3) * d
    Z += (90.7 * t - 242.2 * t**2 + 42.4 * t**3) * d ** (1.18 + 2.82 * t)
    return _Correlation(Z, 0.06125 * t * sympy.exp(-1.2 * (1 - t) ** 2), 0.9999, (1.05, 3.0, 24.0))


@functools.cache
def _numeric(method: str) -> Callable[..., Any]:
    """Z, the slope of density * Z, and the scale."""
    Z, scale, *_ = _correlation(method)
    slope = sympy.powsimp(Z + _d * Z.diff(_d))
    return sympy.lambdify((_d, _t), [Z, slope, scale], "numpy", cse=True, docstring_limit=0)


def _densities(method: str, equation: sympy.Expr, coldness: float) -> list[float]:
    """Every root, ascending, by the global solver. A multiple root counts once."""
    model = Model()
    model.variable(_d.name, 1e-300, _correlation(method).densest)
    model.parameter(_t.name, coldness)
    model.equation(equation)
    result = solve_all(model, progress=False)
    return sorted(sum(part.bounds(_d)) / 2 for part in [*result.solutions, *result.undecided])


@functools.lru_cache(maxsize=4096)
def _turning_points(method: str, coldness: float) -> list[float]:
    Z = _correlation(method).Z
    return _densities(
        method, sympy.powsimp(sympy.expand_mul(Z + _d * Z.diff(_d), deep=False)), coldness
    )


def _checked(Pr: ArrayLike, Tr: ArrayLike, method: str) -> tuple[Array, Array]:
    _checks.choice(method, "method", ["dpr", "dak", "hall_yarbrough"])
    arrays = [np.asarray(values) for values in (Pr, Tr)]
    if not all(a.dtype.kind in "iuf" and np.isfinite(a).all() for a in arrays):
        raise ModelError("Pr and Tr must be finite real numbers, or arrays of them, without NaN.")
    try:
        pressure, temperature = (a.astype(float) for a in np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = (
            f"The shapes of Pr, {arrays[0].shape}, and Tr, {arrays[1].shape}, do not broadcast."
        )
        raise ModelError(f"{shapes} For a chart, pass Pr[:, None] and Tr.") from None
    if (pressure < 0).any() or (temperature <= 0).any():
        raise ModelError(
            "Pr must be zero or more, and Tr above zero. Both are ratios of absolute values."
        )
    coldest, hottest, highest = _correlation(method).fitted
    outside = (pressure > 0) & (
        (temperature < coldest) | (temperature > hottest) | (pressure > highest)
    )
    _warn(
        outside,
        pressure,
        temperature,
        f"is outside the range of {method!r}: Tr from {coldest} to {hottest}, Pr up to {highest}.",
    )
    return pressure, temperature


def _warn(where: Any, Pr: Array, Tr: Array, what: str) -> None:
    if where.any():
        others = f", like {where.sum() - 1} more," if where.sum() > 1 else ""
        warn(f"The point Pr = {Pr[where][0]:g}, Tr = {Tr[where][0]:g}{others} {what}")


def _gas_bracket(method: str, coldness: Array, target: Array) -> tuple[Array, Array, Any]:
    """For each point, densities between which the pressure rises through its least root, and
    whether there are other roots."""
    low, high = np.zeros_like(target), np.full_like(target, _correlation(method).densest)
    crossings = np.ones(target.shape, int)
    for t in np.unique(coldness[coldness > 1 / MONOTONE_ABOVE]).tolist():
        here, knots = (
            coldness == t,
            np.array([0.0, *_turning_points(method, t), _correlation(method).densest]),
        )
        levels = np.append(0.0, knots[1:] * _numeric(method)(knots[1:], t)[0])
        above = (levels >= target[here][:, None]) & (knots > 0)
        first = np.maximum(above.argmax(axis=1), 1)
        low[here], high[here] = knots[first - 1], knots[first]
        crossings[here] = (above[:, 1:] != above[:, :-1]).sum(axis=1)
    return low, high, crossings > 1


def z_factor(Pr: ArrayLike, Tr: ArrayLike, method: str = "dpr") -> Any:
    """Z at pseudo-reduced pressures and temperatures, which broadcast.

    method: "dpr" (Dranchuk, Purvis and Robinson), "dak" (Dranchuk and Abou-Kassem) or
    "hall_yarbrough". Where there are several roots, this is the gas root, with a warning.
    """
    pressure, temperature = _checked(Pr, Tr, method)
    evaluate, coldness = _numeric(method), 1.0 / temperature.ravel()
    target = pressure.ravel() * evaluate(0.5, coldness)[2]
    low, high, several = _gas_bracket(method, coldness, target)
    if (high * evaluate(high, coldness)[0] < target).any():
        raise ModelError(f"{method!r} has no root at some of these points. Stay nearer its range.")
    what = "has several roots. This is the gas root; z_factors gives them all."
    _warn(several.reshape(pressure.shape), pressure, temperature, what)

    density = np.clip(target, low, 0.5 * (low + high))
    with np.errstate(all="ignore"):
        for _ in range(200):  # Newton's method, and bisection where that would leave the bracket
            Z, slope, _ = evaluate(density, coldness)
            excess = density * Z - target
            low, high = np.where(excess < 0, density, low), np.where(excess > 0, density, high)
            stepped = np.where(excess == 0, density, density - excess / slope)
            stepped = np.where((low <= stepped) & (stepped <= high), stepped, 0.5 * (low + high))
            is_settled = (np.abs(stepped - density) <= 1e-13 * density).all()
            density = stepped
            if is_settled:
                break
        Z = np.where(target > 0, target / density, 1.0).reshape(pressure.shape)
    return Z if Z.ndim else float(Z)


def z_factors(Pr: float, Tr: float, method: str = "dpr") -> list[float]:
    """Every root at one point, by the global solver: the gas root first, the densest last."""
    pressure, temperature = map(
        float, _checked(_checks.real(Pr, "Pr"), _checks.real(Tr, "Tr"), method)
    )
    if pressure == 0.0:
        return [1.0]
    target = pressure * float(_numeric(method)(0.5, 1 / temperature)[2])
    return [
        target / d
        for d in _densities(method, _d * _correlation(method).Z - target, 1 / temperature)
    ]
