"""Newton's method within bounds, plain or as a pseudo-transient."""

from collections.abc import Callable

import numpy as np

from .._kernels.interval import Floats
from .function import Function, middle

Checkpoint = Callable[[], None]  # called often; raises to stop


def never_stop() -> None:
    pass


def stepped(x: Floats, step: Floats, bounds: Floats) -> Floats:
    """x + step. A variable that would pass a bound by more than a hair stops just short of it."""
    target = x + step
    clipped = np.minimum(np.maximum(target, bounds[:, 0]), bounds[:, 1])
    far_out = np.abs(target - clipped) > 1e-9 * np.abs(step)
    return np.where(far_out, clipped + 0.01 * (x - clipped), clipped)


def newton(
    function: Function, x: Floats, bounds: Floats, iterations: int, check: Checkpoint = never_stop
) -> tuple[Floats, bool]:
    """Damped Newton steps from x. Returns the last point, and whether the steps died out."""
    if not function.at(x):
        return x, False
    size = np.inf
    for _ in range(iterations):
        check()
        enclosed, slopes = function.residuals(), function.jacobian()
        if slopes is None:
            return x, False
        nonzeros, residuals = middle(slopes), middle(enclosed)
        if (np.abs(residuals) <= enclosed[:, 1] - enclosed[:, 0]).all():
            return x, bool(np.isfinite(enclosed).all())
        solve = function.factor(nonzeros, x)
        step = None if solve is None else solve(-residuals)
        if step is None or not np.isfinite(step).all():
            return x, False
        before, size = size, (np.abs(step) / (np.abs(x) + 1e-190 * function.typical)).max()
        is_creeping = 0.1 * before < size < 0.95 * before  # as towards a multiple root
        if size < (1e-15 if is_creeping else 1e-11):
            return stepped(x, step, bounds), True
        weights = 1.0 / function.row_sizes(nonzeros, np.abs(x) + 1e-3 * function.typical)
        merit = np.linalg.norm(weights * residuals)
        for damping in (1.0, 0.5, 0.2, 0.05, 0.01, 1e-3):
            trial = stepped(x, damping * step, bounds)
            if function.at(trial):
                # Below 1e-13 the merit is rounding noise, though traces may still be moving.
                reached = np.linalg.norm(weights * middle(function.residuals()))
                if reached < max((1.0 - 0.01 * damping) * merit, 1e-13):
                    break
        else:
            return x, False
        x = trial
    return x, bool(merit < 1e-13)
