"""A method that stops may have found a pole, a jump or a flat stretch. These checks tell."""

import math

from ..errors import ConvergenceError
from .probe import Probe
from .stepping import RTOL


def sign_change(probe: Probe, low: float, high: float) -> tuple[float, float]:
    left, right = probe(low), probe(high)
    if (left > 0) == (right > 0) and min(abs(left), abs(right)) > probe.ftol:
        raise ConvergenceError(
            f"There is no sign change in the bracket: f({low:g}) = {left:g} and f({high:g}) = "
            f"{right:g}. Give another bracket, or use solve_all to find every root."
        )
    return low, high


def _is_settled(probe: Probe, x: float) -> bool:
    """Whether |f| is within its tolerance, and not merely through an underflow."""
    if abs(probe(x)) > probe.ftol:
        return False
    reach = 0.05 * (abs(x) or 1.0)
    if probe.ftol == 0.0 and all(abs(probe.peek(x + way * reach)) < 1e-290 for way in (-1, 1)):
        raise ConvergenceError(f"f is flat zero around x = {x:g}, as in an underflow. Rescale f.")
    return True


def confirm_crossing(probe: Probe, root: float, low: float, high: float) -> None:
    """Near a root |f| falls as the bracket closes. At a pole it grows, and at a jump it stays."""
    if _is_settled(probe, root):
        return
    opposite = (
        x
        for x, f in probe.seen.items()
        if low <= x <= high and f * math.copysign(1, probe(root)) < 0
    )
    a, b = sorted([root, min(opposite, key=lambda x: abs(x - root))])

    def falls(zoom: float, share: float) -> bool:
        outer = (max(a - zoom * (b - a), low), min(b + zoom * (b - a), high))
        return abs(probe(a)) + abs(probe(b)) <= share * sum(abs(probe.peek(x)) for x in outer)

    if falls(32, 0.1):
        return
    for _ in range(60):
        centre = 0.5 * a + 0.5 * b
        if not a < centre < b:
            break
        a, b = (centre, b) if (probe(centre) > 0) == (probe(a) > 0) else (a, centre)
    is_noise = abs(probe(a)) + abs(probe(b)) <= 1e-10 * min(abs(probe(low)), abs(probe(high)))
    if not (is_noise or falls(1e6, 0.5)):
        raise ConvergenceError(
            f"f changes sign at x = {root:.10g} by a pole or a jump, not through zero. "
            "Give a bracket that leaves this point out."
        )


def confirm_touch(probe: Probe, root: float, xtol: float) -> None:
    """|f| must rise steeply on both sides of a root that no bracket vouches for."""
    if _is_settled(probe, root):
        return
    for zoom in (8, 80, 800):
        reach = zoom * (xtol + RTOL * abs(root))
        beside = [abs(f) for way in (-1, 1) if math.isfinite(f := probe.peek(root + way * reach))]
        if beside and abs(probe(root)) <= 0.25 * min(beside):
            return
    raise ConvergenceError(
        f"The iteration stalled at x = {root:.10g}, where f = {probe(root):.3g} is not a root's "
        "value. Give a better x0, or a bracket with method='brent'."
    )
