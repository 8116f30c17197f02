"""Methods that step from one guess. SciPy runs both."""

import math
import warnings
from collections.abc import Callable
from typing import Any

from ..errors import ConvergenceError
from .probe import Probe, SmallEnough, value_of

RTOL = 1e-14
Slope = Callable[[float], Any] | None


def _step(
    name: str, probe: Probe, slope: Callable[[float], float], start: float, xtol: float, most: int
) -> float:
    from scipy.optimize import newton  # slow to import

    if abs(probe(start)) <= probe.ftol:
        raise SmallEnough(start)

    def f(x: float) -> float:
        return probe(x) if x == start and not probe.history else probe.iterate(x)

    advice = "Give a better x0, or a bracket with method='brent'."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            root, report = newton(
                f, start, slope, tol=xtol, rtol=RTOL, maxiter=most, full_output=True, disp=False
            )
    except ConvergenceError as error:
        raise ConvergenceError(f"{name} diverged. {error} {advice}") from None
    if not report.converged:
        how = (
            "met a zero slope"
            if report.iterations < most
            else f"diverged or did not settle in {most} iterations"
        )
        raise ConvergenceError(f"{name} {how}, at x = {root:.6g}. {advice}")
    probe.iterate(root)
    return float(root)


def _newton(probe: Probe, derivative: Slope, start: float, xtol: float, most: int) -> float:
    def slope(x: float) -> float:
        if derivative is not None:
            return value_of(derivative, x)
        h = 1e-6 * (abs(x) or abs(start) or 1.0)
        central = (probe.peek(x + h) - probe.peek(x - h)) / (2 * h)
        if central == 0.0 and abs(x) < 1.0:  # the step may have been lost in rounding
            central = (probe.peek(x + 1e-6) - probe.peek(x - 1e-6)) / 2e-6
        return central if math.isfinite(central) else (probe(x + h) - probe(x)) / h

    return _step("Newton's method", probe, slope, start, xtol, most)


def _fixed_point(probe: Probe, _: Slope, start: float, xtol: float, most: int) -> float:
    """The step x - f(x) is Newton's with a slope of 1."""
    return _step("The fixed-point iteration", probe, lambda x: 1.0, start, xtol, most)


METHODS = {"newton": _newton, "fixed_point": _fixed_point}
