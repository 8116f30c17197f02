"""Existence and uniqueness of a root, by the Krawczyk test.

Let f be smooth on the box X = x +- r, let C be any matrix, and let M bound |I - C f'| on X.
If |C f(x)| + M r < r, then X holds exactly one root. If M v < v for some positive v, then
X holds at most one.
"""

import functools
from collections.abc import Iterator

import numpy as np

from .._boxes import padded, widths
from .._kernels.interval import Floats
from .._kernels.rounding import EPS
from .function import FAINTEST, Function
from .newton import Checkpoint, never_stop
from .preconditioners import Defect, Dense, Preconditioner, Sparse

_ALWAYS_DENSE = 100  # unknowns
_COSTLY = 1000  # beyond this, a dense test that has failed waits for far narrower boxes
_MOST_DENSE = 2500  # the dense test takes their square in time, or more


class Krawczyk:
    """The test around one point, with C the inverse of the Jacobian there."""

    def __init__(self, function: Function, x: Floats, check: Checkpoint = never_stop) -> None:
        self._function, self._x, self._check = function, x, check
        self._too_wide = np.full(function.size, np.inf)  # where the dense test last failed

    @functools.cached_property
    def _dense(self) -> Dense:
        return Dense(self._function, self._x, self._check)

    def _preconditioners(self) -> Iterator[Preconditioner]:
        """The cheaper first. The dense one is sharper, and needs no structure."""
        function = self._function
        if function.size > _ALWAYS_DENSE and function.orderings.plan is not None:
            yield Sparse(function, self._x, function.orderings.plan, self._check)
        if function.size <= _MOST_DENSE:
            yield self._dense

    def enclose_root(self) -> Floats | None:
        """A narrow box near the point that holds exactly one root, if the test succeeds."""
        roots = map(self._enclose_with, self._preconditioners())
        return next((root for root in roots if root is not None), None)

    def _enclose_with(self, preconditioner: Preconditioner) -> Floats | None:
        found = preconditioner.steps()
        if found is None:
            return None
        x, steps = found
        reach = np.maximum(-steps[:, 0], steps[:, 1])
        radius = 2.0 * reach + 4.0 * EPS * np.abs(x)
        for _ in range(6):
            is_finite = np.isfinite(radius).all()
            times = preconditioner.defect(padded(x[:, None], radius)) if is_finite else None
            if times is None:
                return None
            spread = times(radius)
            if (reach + spread < radius).all():  # rounding is monotone, so this is exact
                root = padded(x[:, None] - padded(steps, spread)[:, ::-1], 0.0)
                # Rounding outward may have left the box on which uniqueness was shown.
                is_inside = (np.abs(root - x[:, None]) < radius[:, None]).all()
                return root if is_inside or self.at_most_one_root(root) else None
            if not (spread < radius).any():
                break  # as in `_growth`
            radius = np.maximum(radius, 2.0 * (reach + spread))
        return None

    def at_most_one_root(self, box: Floats) -> bool:
        for preconditioner in self._preconditioners():
            is_costly = isinstance(preconditioner, Dense) and len(box) > _COSTLY
            if is_costly and not np.mean(widths(box) < 0.2 * self._too_wide) > 0.5:
                return False
            times = preconditioner.regularity_defect(box)
            if times is None:
                return False
            growth = _growth(times, widths(box) + FAINTEST)
            if is_costly and growth >= 1.0:
                self._too_wide = widths(box)
            if growth < 1.0 or growth > preconditioner.most_excess:
                return growth < 1.0
        return False


def _growth(times: Defect, first: Floats) -> float:
    """Below 1 only if M v < v for some positive v. Otherwise a guess at M's spectral radius."""
    weights = first
    for _ in range(8):
        image = times(weights)
        is_smaller, ratios = image < weights, image / weights
        if is_smaller.all():
            return 0.0
        if not is_smaller.any():
            break  # the spectral radius is at least 1, so no weights will do
        weights = image + 1e-3 * first
    ratios.sort()  # NaN comes last
    return np.inf if np.isnan(ratios[-1]) else max(float(ratios[len(ratios) // 2]), 1.0)
