"""Newton's method within bounds, plain or as a pseudo-transient."""

from collections.abc import Callable

import numpy as np

from .._kernels.interval import Floats
from .._kernels.rounding import EPS
from .function import FAINTEST, Function

Checkpoint = Callable[[], None]  # called often; raises to stop

_DAMPINGS = (1.0, 0.5, 0.2, 0.05, 0.01, 1e-3)
_FAINT = 1e-12  # a trace that is hardly more than the rounding of what it is a part of
_NOISE = 1e-13  # a smaller merit is rounding, though traces may still be moving
_WORTH_REUSING = 50  # unknowns, from which factors cost more than a few extra steps


def never_stop() -> None:
    pass


def stepped(x: Floats, step: Floats, bounds: Floats) -> Floats:
    """x + step. A variable that would pass a bound by more than a hair stops just short of it."""
    target = x + step
    clipped = np.minimum(np.maximum(target, bounds[:, 0]), bounds[:, 1])
    far_out = np.abs(target - clipped) > 1e-9 * np.abs(step)
    moved = np.where(far_out, clipped + 0.01 * (x - clipped), clipped)
    # Where a faint trace all but cancels, what is left is rounding. From zero, one more step
    # gives its value, however many decades lower that is.
    cancels = (np.abs(target) < 1e-6 * x) & (x < _FAINT) & (bounds[:, 0] >= 0.0)
    return np.where(cancels, bounds[:, 0], moved)


def rescaled(scale: Floats, x: Floats) -> Floats:
    """The sizes of the variables after a step to x, for the choice of pivots.

    A trace that was stepped to zero is far smaller than it was, and not of a typical size.
    """
    if x.all():
        return np.abs(x)
    shrunk = np.where(scale < _FAINT, np.maximum(EPS * scale, FAINTEST), scale)
    return np.where(x == 0.0, shrunk, np.abs(x))


def newton(
    function: Function,
    x: Floats,
    bounds: Floats,
    iterations: int,
    check: Checkpoint = never_stop,
    only_if_near: bool = False,
) -> tuple[Floats, bool]:
    """Damped Newton steps from x. Returns the last point, and whether the steps died out.

    `only_if_near` gives up at the first full step that does not halve the residuals.
    """
    rough, size, merit, solve = function.rough, np.inf, np.inf, None
    residuals, scale = rough.at(x), function.scale(x)
    while residuals is not None:
        check()
        is_fresh = solve is None
        if is_fresh:
            if iterations == 0:
                return x, bool(merit < _NOISE)
            iterations, nonzeros = iterations - 1, rough.jacobian()
        if nonzeros is None:
            break
        noise = rough.noise()
        if (np.abs(residuals) <= noise).all():
            return x, bool(np.isfinite(noise).all())
        if is_fresh:
            scale = rescaled(scale, x)
            solve = function.factor(nonzeros, scale)
            weights = 1.0 / function.row_sizes(nonzeros, np.abs(x) + 1e-3 * function.typical)
        step = None if solve is None else solve(-residuals)
        if step is None or not np.isfinite(step).all():
            break
        before, size = size, (np.abs(step) / (np.abs(x) + FAINTEST * function.typical)).max()
        is_creeping = 0.1 * before < size < 0.95 * before  # as towards a multiple root
        if size < (1e-15 if is_creeping else 1e-11):
            return stepped(x, step, bounds), True
        merit = float(np.linalg.norm(weights * residuals))
        for damping in _DAMPINGS[: 1 if only_if_near else None]:
            trial = stepped(x, damping * step, bounds)
            residuals = rough.at(trial)
            enough = max((0.5 if only_if_near else 1.0 - 0.01 * damping) * merit, _NOISE)
            if residuals is not None and np.linalg.norm(weights * residuals) < enough:
                x = trial
                break
        else:
            residuals, solve = None if is_fresh else rough.at(x), None
        if function.size < _WORTH_REUSING or size > min(1e-3, 0.01 * before):
            solve = None  # old factors serve only while the steps are tiny and shrink fast
    return x, False
