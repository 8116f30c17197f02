"""Rough numbers to start the local solver from. Nothing here is proved."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from cascade._types import Floats
from cascade.errors import ModelError, warn
from cascade.thermo import Mixture, T
from cascade.thermo.constants import ATMOSPHERE

from ._numeric import numeric

_REAL_ROUNDS = 30
_CLOSELY, _ROUGHLY = (8, 2e-3), (2, 2e-2)  # the rounds, and a real fluid's last change of K


def volatilities(mixture: Mixture, x: Floats, temperature: float, pressure: float) -> Floats:
    """K of the components that are present in x, and 0 for the others."""
    if mixture._fluid:
        return _real_volatilities(mixture, x, temperature, pressure)
    return _ideal_volatilities(mixture, x)(temperature, pressure)


def _ideal_volatilities(mixture: Mixture, x: Floats) -> Callable[[float, float], Floats]:
    """Under an ideal vapour, as a function of temperature and pressure."""
    if alpha := mixture.relative_volatility:
        return lambda *_: np.array(alpha) / (x @ alpha)
    pairs = zip(mixture.components, x, strict=True)
    logs = numeric((T,), *(c._log_vapor_pressure() if has else -sympy.oo for c, has in pairs))
    return lambda kelvin, pascal: (
        np.exp(mixture._log_gamma_values(x, kelvin) + logs(kelvin)) / pascal
    )


def _real_volatilities(mixture: Mixture, x: Floats, temperature: float, pressure: float) -> Floats:
    K = volatilities(mixture._rough, x, temperature, pressure)
    liquid = mixture._liquid_logs(x, temperature, pressure)
    for _ in range(40):
        logs = liquid - mixture._vapor_logs(K * x / (K @ x), temperature, pressure)
        before, K = K, np.exp(logs) * (x > 0.0)
        if np.allclose(before, K, rtol=1e-13, atol=0):
            break
    return K


class FlashEstimate(NamedTuple):
    x: Floats
    y: Floats
    T: float
    pressure: float
    vapor_fraction: float


def _rising_root(function: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(14):
        centre = 0.5 * (low + high)
        low, high = (low, centre) if function(centre) > 0.0 else (centre, high)
    return 0.5 * (low + high)


@np.errstate(all="ignore")
def estimate_flash(
    mixture: Mixture,
    z: Floats,
    known: Sequence[float | None],
    is_rough: bool = False,
    liquid: Floats | None = None,
) -> FlashEstimate:
    """Successive substitution. Of `known`, (T, pressure, vapour fraction), one is None.

    It starts from the given `liquid`, or else from the feed.
    """
    temperature, pressure, share = known
    if temperature is None:
        present = np.flatnonzero(z).tolist()
        ends = (
            (0.0, 1.0)
            if mixture.relative_volatility
            else mixture._liquid_range(present, [pressure or 0])
        )
    else:
        ends = (-28.0, 60.0) if pressure is None else (0.0, 1.0)

    def conditions(unknown: float) -> tuple[float, float, float]:
        return (
            unknown if temperature is None else temperature,
            math.exp(-unknown) if pressure is None else pressure,
            unknown if share is None else share,
        )

    def phases(unknown: float) -> tuple[Floats, Floats]:
        kelvin, pascal, vapor = conditions(unknown)
        K = correction * rough(kelvin, pascal)
        liquid = np.divide(z, 1.0 - vapor + vapor * K, out=np.zeros_like(z), where=z > 0)
        return liquid, K * liquid

    def excess(unknown: float) -> float:
        liquid, vapor = phases(unknown)
        return float(liquid.sum() - vapor.sum()) * (1.0 if share is None else -1.0)

    x, correction = z if liquid is None else liquid, np.ones(len(z))
    rounds, tolerance = _ROUGHLY if is_rough else _CLOSELY
    for _ in range(_REAL_ROUNDS if mixture._fluid else 1 if share == 0.0 else rounds):
        rough = _ideal_volatilities(mixture._rough, x)
        unknown = _rising_root(excess, *ends)
        x, y = (phase / phase.sum() for phase in phases(unknown))
        if mixture._fluid:
            before, correction = (
                correction,
                _corrected(mixture, x, y, conditions(unknown), correction),
            )
            if np.allclose(before, correction, rtol=tolerance):
                break
    return FlashEstimate(x, y, *conditions(unknown))


def _corrected(
    mixture: Mixture, x: Floats, y: Floats, conditions: Sequence[float], last: Floats
) -> Floats:
    """The true K over the rough ones. Where a phase has no root, they move it towards one."""
    state, cubic = conditions[:2], mixture._cubic
    if cubic:
        liquid, vapor = cubic.root("liquid", x, *state), cubic.root("vapor", y, *state)
        thinnest = max(vapor.packing + cubic.cutoff, 0.8 * cubic.critical_packing)
        if vapor.is_liquid or liquid.packing < thinnest:
            return last * (0.97 if vapor.packing > cubic.critical_packing else 1.03)
        logs = liquid.log_coefficients - vapor.log_coefficients
    else:
        logs = mixture._liquid_logs(x, *state) - mixture._vapor_logs(y, *state)
    rough = volatilities(mixture._rough, x, *state)
    return np.divide(np.exp(logs), rough, out=np.ones(len(x)), where=rough > 0.0)


def flash_estimates(
    mixture: Mixture, z: Floats, known: Sequence[float | None]
) -> list[FlashEstimate]:
    """A vapour may be in equilibrium with several liquids. The most stable comes first."""
    found = [estimate_flash(mixture, z, known)]
    if mixture.relative_volatility or not mixture.activity.can_split or known[2] == 0.0:
        return found
    trials, distances = trial_phases(mixture, found[0].x[None], np.array([found[0].T]))
    distinct = {tuple(trial.round(2)): trial for trial in trials[distances < -1e-7]}
    if not distinct:
        return found
    found += [estimate_flash(mixture, z, known, liquid=trial) for trial in distinct.values()]
    liquids = np.array([each.x for each in found]), np.array([each.T for each in found])
    return [found[k] for k in np.argsort(-trial_phases(mixture, *liquids)[1].min(axis=1))]


def bubble_temperature(mixture: Mixture, x: Floats, pressure: float, near: float) -> float | None:
    """To full precision, or None if there is none within a factor of two of `near`."""

    def excess(kelvin: float) -> float:
        return float(np.log(x @ volatilities(mixture, x, kelvin, pressure)))

    last, kelvin = 1.001 * near, near
    with np.errstate(all="ignore"):
        before = excess(last)
        for _ in range(50):  # secant steps in 1 / T, in which the logarithm is nearly straight
            now = excess(kelvin)
            if abs(now) < 1e-12:
                return kelvin
            if now == before or not math.isfinite(now):
                break
            coldness = 1 / kelvin - now * (1 / kelvin - 1 / last) / (now - before)
            last, before, kelvin = kelvin, now, 1 / min(max(coldness, 0.5 / near), 2 / near)
    return None


def trial_phases(
    mixture: Mixture, x: Floats, temperatures: Floats, pressures: Any = ATMOSPHERE
) -> tuple[Floats, Floats]:
    """Descend the tangent-plane distance of each liquid, a row of x, from each pure component.

    Returns the compositions reached and their distances, by liquid and then by start.
    """
    with np.errstate(all="ignore"):
        levels = np.log(x) + mixture._liquid_logs(x.T, temperatures, pressures).T
    return trials_under(mixture, levels, temperatures, pressures, np.eye(len(mixture)) + 1e-3)


def trials_under(
    mixture: Mixture, levels: Floats, temperatures: Floats, pressures: Any, starts: Floats
) -> tuple[Floats, Floats]:
    """As `trial_phases`, for planes given by a row of ln(x gamma) each, and from rows of starts."""
    level = levels.T[:, :, None]  # component, plane, start
    state = temperatures[:, None], np.reshape(pressures, (-1, 1))
    with np.errstate(all="ignore"):
        trial = starts.T[:, None, :] * (level > -np.inf)
        for _ in range(30):
            trial = np.exp(level - mixture._liquid_logs(trial / trial.sum(axis=0), *state))
        trial /= trial.sum(axis=0)
        gaps = trial * (np.log(trial) + mixture._liquid_logs(trial, *state) - level)
    return trial.transpose(1, 2, 0), np.nansum(gaps, axis=0)


def would_split(
    mixture: Mixture, x: Floats, temperatures: Floats, pressures: Any = ATMOSPHERE
) -> NDArray[np.bool_]:
    """For each liquid, whether a descent finds a point clearly below its tangent plane."""
    return trial_phases(mixture, x, temperatures, pressures)[1].min(axis=1) < -1e-7


def splits_when_boiling(mixture: Mixture, present: Sequence[int], pressure: float) -> bool:
    """Whether a sample of liquids, mostly near the edges, has one that is unstable."""
    if mixture.relative_volatility or not mixture.activity.can_split:
        return False
    x = np.zeros((40 * len(present), len(mixture)))
    x[:, present] = np.random.default_rng(0).dirichlet([0.4] * len(present), len(x)) + 1e-9
    x /= x.sum(axis=1, keepdims=True)
    boiling = [component.boiling_point(pressure) for component in mixture._boiling(present)]
    kelvins = np.repeat([0.97 * min(boiling), max(boiling)], len(x))
    return bool(would_split(mixture, np.tile(x, (2, 1)), kelvins).any())


def warn_if_frozen(mixture: Mixture, z: Floats, kelvin: float, what: str) -> None:
    """Hardly any liquid stays one at half its normal boiling point."""
    try:
        listed = enumerate(mixture._rough.components)
        boiling = sum(
            z[i] * c.boiling_point() for i, c in listed if z[i] and i not in mixture._gases
        )
    except ModelError:
        return
    if kelvin < 0.5 * boiling:
        warn(
            f"The temperature of {what} is {kelvin:g} K, far below where it would freeze. "
            f"Temperatures are in kelvin: if you meant {kelvin:g} °C, give {kelvin + 273.15:g}."
        )
