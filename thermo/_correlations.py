"""One expression for each property: a handbook's as it stands if it passes the checks, or else a
fit to the best curve that the databank has."""

from typing import NamedTuple

import numpy as np
import sympy

from . import _fits
from ._curves import PERRY, POLING, REFERENCE, Array, Curve, Curves
from ._databank import chemicals, row
from ._fits import EVERY_TEMPERATURE, numeric, slope
from .component import T
from .constants import ATMOSPHERE, GAS_CONSTANT, ROOM_TEMPERATURE

_HOT_COLUMN = 400.0  # kelvin, up to which the vapour pressure of a gas must stay plausible


class Correlation(NamedTuple):
    expression: sympy.Expr
    valid: tuple[float, float]
    source: str


class _Liquid(NamedTuple):
    """Heat capacities up to the boiling point. The arrays are empty if none is known."""

    source: str
    temperatures: Array
    capacities: Array
    slopes: Array  # of the latent heat that would give them


def _fitted(expression: sympy.Expr, curve: Curve, low: float, high: float) -> Correlation:
    verb = "estimated by" if curve.is_estimate else "fitted to"
    return Correlation(expression, (low, high), f"{verb} {curve.source}")


def _agrees(values: Array, reference: Array, share: float | Array) -> bool:
    return bool((np.abs(values / reference - 1.0) < share).all())


def vapor_pressure(curves: Curves) -> Correlation | None:
    omega = None
    if curves.Tb and curves.Tc and curves.Pc:  # so that an estimate boils where it should
        omega = chemicals("acentric").LK_omega(curves.Tb, curves.Tc, curves.Pc)
    estimate = curves.estimate("VaporPressure", omega)
    best = _best_pressure(curves, estimate)
    if best is None:
        return None
    if handbook := _handbook_pressure(curves, best):
        return handbook
    Tc = curves.Tc or 1.5 * max(curves.Tb or 0.0, best.high)
    kelvins = best.grid(0.3 * Tc, 0.999 * best.high, 40)
    pressures = best(kelvins)
    weights = np.clip(pressures / 1e3, 1e-4, 1.0) ** 0.25
    low, high = max(best.low, kelvins[0]), best.high
    if estimate:  # it leads a narrow correlation to the boiling point and the critical point
        outside = np.array([k for k in estimate.grid(0.35 * Tc) if not 0.85 * low < k < 1.1 * high])
        if curves.boils_at and high < curves.boils_at:
            kelvins, pressures = np.r_[kelvins, curves.boils_at], np.r_[pressures, ATMOSPHERE]
            weights, high = np.r_[weights, 3.0], curves.boils_at
        kelvins, pressures = np.r_[kelvins, outside], np.r_[pressures, estimate(outside)]
        weights = np.r_[weights, np.where(outside < low, 0.01, 0.05)]
    log = _fits.log_pressure(kelvins, np.log(pressures), weights, Tc)
    return None if log is None else _fitted(sympy.exp(log, evaluate=False), best, low, high)


def _best_pressure(curves: Curves, estimate: Curve | None) -> Curve | None:
    """The first curve that boils where it should, and is not that of the solid or a misprint."""
    doubted = []
    for curve in curves.measured("VaporPressure"):
        kelvins = curve.grid(0.3 * (curves.Tc or 0.0), 0.999 * curve.high)
        if len(kelvins) < 10 or not (np.diff(curve(kelvins)) > 0.0).all():
            continue
        if estimate and curves.boils_at and curve.high < curves.boils_at:
            is_sound = abs(np.log(curve(kelvins[-1]) / estimate(kelvins[-1]))[0]) < 1.0
        else:
            is_sound = True
        if is_sound and not curves.misses_boiling_point(curve):
            return curve
        doubted.append(curve)
    # Where two curves miss it, the boiling point is likelier to be wrong.
    return doubted[0] if len(doubted) > 1 or (doubted and not estimate) else estimate


def _handbook_pressure(curves: Curves, best: Curve) -> Correlation | None:
    r = row("vapor_pressure", "Psat_data_Perrys2_8", curves.cas)
    if r is None:
        return None
    log = r.C1 + r.C2 / T + r.C3 * sympy.log(T) + r.C4 * T**r.C5
    kelvins = best.grid(r.Tmin, 0.85 * r.Tmax)
    kelvins = kelvins[best(kelvins) > 1e4]
    ends = np.array([0.9 * r.Tmax, r.Tmax, max(r.Tmax, _HOT_COLUMN)])
    logs = numeric(log, np.r_[EVERY_TEMPERATURE, kelvins, ends])
    everywhere, compared, (warm, critical, hot) = np.split(logs, [len(EVERY_TEMPERATURE), -3])
    straight = critical + 9.0 * (critical - warm) * (1.0 - ends[1] / ends[2])  # in 1 / T
    if (
        (np.diff(everywhere) > 0.0).all()
        and hot < straight + np.log(10.0)
        and _agrees(np.exp(compared), best(kelvins), 0.05 if best.source == REFERENCE else 0.1)
    ):
        return Correlation(sympy.exp(log, evaluate=False), (r.Tmin, r.Tmax), f"{PERRY} 2-8")
    return None


def boiling_point(pressure: Correlation) -> float | None:
    logs = numeric(pressure.expression.args[0], EVERY_TEMPERATURE)
    coldness = np.interp(np.log(ATMOSPHERE), logs, 1.0 / EVERY_TEMPERATURE, right=0.0)
    return round(1.0 / float(coldness), 2) if coldness else None


def gas_enthalpy(curves: Curves) -> Correlation | None:
    best = next(curves.measured("HeatCapacityGas"), None) or curves.estimate("HeatCapacityGas")
    coldest = min(200.0, 0.8 * (curves.Tb or 250.0))
    kelvins = best.grid(coldest, 1000.0) if best else np.empty(0)
    if best is None or not len(kelvins):
        return None
    r = row("heat_capacity", "Cp_data_Poling", curves.cas)
    if r is not None:
        coefficients, compared = [r.a0, r.a1, r.a2, r.a3, r.a4], best.grid(max(r.Tmin, 200), 600.0)
        if _agrees(GAS_CONSTANT * np.polyval(coefficients[::-1], compared), best(compared), 0.06):
            enthalpy = _fits.integral(coefficients, GAS_CONSTANT)
            return Correlation(enthalpy, (r.Tmin, r.Tmax), f"ideal-gas heat capacity from {POLING}")
    # Tables often start at room temperature. A heat capacity changes little just below that.
    low = min(kelvins[0], 250.0)
    found = _fitted(_fits.enthalpy(kelvins, best(kelvins)), best, low, kelvins[-1])
    return found._replace(source=f"ideal-gas heat capacity {found.source}")


def latent_heat(curves: Curves, gas: Correlation | None, boiling: float) -> Correlation | None:
    """The liquid's enthalpy is the ideal gas's less this heat. So the heat's slope is what gives
    the liquid its heat capacity, and is held to that up to the boiling point."""
    kind = "EnthalpyVaporization"
    best = next(curves.measured(kind), None) or curves.estimate(kind)
    if best is None:
        return None
    if best.low == best.high:  # one value, and no critical point for it to fall towards
        return Correlation(sympy.Float(best.at(best.low)), (1.0, 5000.0), best.source)
    Tc = curves.Tc if curves.Tc and best.high < 0.9 * curves.Tc else best.high
    boiling = min(max(boiling, best.low), 0.9 * best.high)
    liquid = _liquid(curves, gas, boiling)
    if handbook := _handbook_latent_heat(curves.cas):
        compared = np.array([boiling, min(0.5 * (boiling + Tc), best.high)])
        heat = numeric(handbook.expression, compared)
        excess = liquid.slopes - slope(handbook.expression, liquid.temperatures)
        hot = numeric(handbook.expression, np.geomspace(1.05 * handbook.valid[1], 5000.0, 50))
        if (
            _agrees(heat, best(compared), np.array([0.03, 0.08]))
            and _agrees(liquid.capacities + excess, liquid.capacities, 0.15)
            and (hot < 0.1 * heat[0]).all()
        ):
            return handbook
    return _fitted_latent_heat(best, liquid, boiling, Tc)


def _fitted_latent_heat(
    best: Curve, liquid: _Liquid, boiling: float, Tc: float
) -> Correlation | None:
    source, cool, capacities, slopes = liquid
    kelvins = np.r_[boiling, best.grid(0.3 * Tc, 0.97 * Tc)]
    heats = best(kelvins)
    if not np.isfinite(heats).all():
        return None
    weights = np.where(kelvins < boiling, 0.15 if len(cool) else 1.0, heats / heats[0])
    weights[0] = 10.0
    # Far below the data, the heat goes on as by Watson's rule.
    coldest, cold = kelvins.argmin(), np.array([0.02, 0.5, 0.75]) * kelvins.min()
    watson = heats[coldest] * ((Tc - cold) / (Tc - kelvins[coldest])) ** 0.38
    on_values = np.r_[kelvins, cold], np.log(np.r_[heats, watson]), np.r_[weights, [0.05] * 3]
    # Where the heat capacities end short of the boiling point, the last slope goes on.
    warm = np.linspace(cool[-1], boiling, 5)[1:] if len(cool) else cool
    at, slopes = np.r_[cool, warm], np.r_[slopes, slopes[-1:].repeat(len(warm))]
    trust = 0.5 / np.r_[capacities, capacities[-1:].repeat(len(warm))]
    trust[-1:] *= 2.5  # at the boiling point, where the measured heats pull hardest
    # The heats that the slopes lead to, which differ from the measured ones if a vapour associates.
    expected = heats[0] + (at - boiling) * (slopes + slopes[-1:]) / 2.0
    fit = _fits.latent_heat(on_values, (at, slopes / expected, trust * expected), Tc)
    found = _fitted(fit, best, kelvins.min(), Tc)
    also = f", and to the liquid's heat capacity from {source}" if source else ""
    return found._replace(source=found.source + also)


def _liquid(curves: Curves, gas: Correlation | None, boiling: float) -> _Liquid:
    # Many have one value only, at room temperature.
    warmest = ROOM_TEMPERATURE if boiling < ROOM_TEMPERATURE < 1.05 * boiling else boiling
    for curve in curves.measured("HeatCapacityLiquid") if gas else ():
        cool = curve.grid(min(ROOM_TEMPERATURE, 0.85 * boiling), warmest, 8)
        if gas and len(cool):
            liquid, vapor = curve(cool), slope(gas.expression, cool)
            if (liquid > vapor).all() and _is_plausible(curves, cool[0], liquid[0], vapor[0]):
                return _Liquid(curve.source, cool, liquid, vapor - liquid)
    return _Liquid("", np.empty(0), np.empty(0), np.empty(0))


def _is_plausible(curves: Curves, kelvin: float, liquid: float, gas: float) -> bool:
    """Against misprints in a liquid's heat capacity. The estimate is high for alcohols."""
    if curves.omega is None or not kelvin < (curves.Tc or 0.0):
        return True
    estimate = chemicals("heat_capacity").Rowlinson_Poling(kelvin, curves.Tc, curves.omega, gas)
    return 0.45 < liquid / estimate < 1.35


def _handbook_latent_heat(cas: str) -> Correlation | None:
    r = row("phase_change", "phase_change_data_Perrys2_150", cas)
    if r is None:
        return None
    reduced = T / r.Tc
    # A smooth max(1 - Tr, 0), so that a gas above its critical point has an enthalpy too.
    # Up to Tr = 0.95 it moves the heat by less than a millionth.
    below = (1 - reduced + sympy.sqrt((1 - reduced) ** 2 + 1e-8)) / 2
    heat = r.C1 * below ** (r.C2 + r.C3 * reduced + r.C4 * reduced**2)
    return Correlation(heat, (r.Tmin, r.Tmax), f"{PERRY} 2-150")
