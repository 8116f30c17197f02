"""Methods that keep a sign change."""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence

from .._kernels.rounding import EPS
from ..errors import ConvergenceError
from .probe import Probe, SmallEnough

_RTOL = 4 * EPS
_PATIENCE = 4  # interpolations that may pass without halving the bracket


def search_outward(probe: Probe, start: float) -> Iterator[tuple[float, float]]:
    """Sign changes on both sides of a guess, nearest first, in growing steps."""
    if probe(start) == 0.0:
        yield start, start
    first = abs(start) / 50 or 0.02
    edges, steps = {-1: start, 1: start}, {-1: first, 1: first}
    for _ in range(400):
        for way, edge in edges.items():
            x = edge + way * steps[way]
            if not math.isfinite(probe.peek(x)):
                steps[way] /= 4  # creep up to the end of the domain
                continue
            if (probe(x) > 0.0) != (probe(edge) > 0.0) and probe(edge) != 0.0:
                yield min(x, edge), max(x, edge)
            edges[way], steps[way] = x, steps[way] * math.sqrt(2.0)


def _stop_at_ends(probe: Probe, points: Sequence[float]) -> None:
    for x in points:
        if abs(probe(x)) <= probe.ftol:
            raise SmallEnough(x)


def _exhausted(most: int) -> ConvergenceError:
    return ConvergenceError(
        f"No convergence in {most} iterations. Raise max_iterations, or use 'brent'."
    )


def _by_scipy(name: str, probe: Probe, low: float, high: float, xtol: float, most: int) -> float:
    import scipy.optimize  # slow to import

    _stop_at_ends(probe, (low, high))

    def f(x: float) -> float:
        return probe(x) if x in (low, high) else probe.iterate(x)

    method = getattr(scipy.optimize, name)
    root, report = method(
        f, low, high, xtol=xtol, rtol=_RTOL, maxiter=most, full_output=True, disp=False
    )
    if not report.converged:
        raise _exhausted(most)
    return float(root)


def _inverse_interpolation(probe: Probe, points: Sequence[float]) -> float:
    """Lagrange's polynomial for x in terms of f, at f = 0."""
    values = [probe(x) for x in points]
    if len(set(values)) < len(values):
        return math.nan
    weights = (
        math.prod(other / (other - own) for other in values if other != own) for own in values
    )
    return points[0] + sum(w * (x - points[0]) for w, x in zip(weights, points, strict=True))


def _interpolate(
    order: int, probe: Probe, low: float, high: float, xtol: float, most: int
) -> float:
    """Regula falsi for order 1, and Ohirhian's method for order 3.

    The second falls back on bisection when its point leaves the bracket or gains too little.
    """
    points = [low + (high - low) * k / order for k in range(order)] + [high]
    _stop_at_ends(probe, points)
    low, high = next(
        (a, b) for a, b in itertools.pairwise(points) if (probe(a) > 0) != (probe(b) > 0)
    )
    spans = [high - low]
    for _ in range(most):
        best = min(low, high, key=lambda x: abs(probe(x)))
        tolerance = xtol + _RTOL * abs(best)
        if high - low <= 2 * tolerance:
            return best
        x = _inverse_interpolation(probe, points)
        is_slow = len(spans) > _PATIENCE and spans[-1] > 0.5 * spans[-1 - _PATIENCE]
        if not low - tolerance <= x <= high + tolerance or (order > 1 and is_slow):
            x = 0.5 * low + 0.5 * high
        x = min(max(x, low + tolerance), high - tolerance)  # so that the far end moves at last
        low, high = (x, high) if (probe.iterate(x) > 0) == (probe(low) > 0) else (low, x)
        spans.append(high - low)
        spare = sorted({*points} - {low, high}, key=lambda point: abs(point - x))
        points = [low, high, *spare[: order - 1]]
    raise _exhausted(most)


METHODS: dict[str, Callable[[Probe, float, float, float, int], float]] = {
    "brent": functools.partial(_by_scipy, "brentq"),
    "bisection": functools.partial(_by_scipy, "bisect"),
    "regula_falsi": functools.partial(_interpolate, 1),
    "cubic": functools.partial(_interpolate, 3),
}
