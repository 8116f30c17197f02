"""Existence and uniqueness of a root, by the Krawczyk test.

Let f be smooth on the box X = x +- r, let C be any matrix, and let M bound |I - C f'| on X.
If |C f(x)| + M r < r, then X holds exactly one root. If M v < v for some positive v, then
X holds at most one.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._kernels.interval import Floats
from .._kernels.krawczyk import bound_defect, bound_steps
from .._kernels.rounding import EPS, TINY
from .function import Function, LinearSolver, middle, padded, widths
from .newton import Checkpoint, never_stop

_BLOCK_ENTRIES = 2_000_000  # C and M are dense, so large ones are made in blocks and not kept


class Krawczyk:
    """The test around one point, with C the inverse of the Jacobian there."""

    def __init__(self, function: Function, x: Floats, check: Checkpoint = never_stop) -> None:
        self._function, self._x, self._check = function, x, check
        self._is_small = function.size**2 <= _BLOCK_ENTRIES
        self._kept: list[tuple[int, Floats]] = []
        self._solve: LinearSolver | None = None
        slopes = function.jacobian() if function.at(x) else None
        if slopes is not None:
            self._residuals = function.residuals()
            self._solve = function.factor(middle(slopes), x, transposed=True)

    def _inverse(self) -> Iterator[tuple[int, Floats]]:
        """Blocks of rows of C, each with the number of its first row."""
        if self._kept:
            yield from self._kept
            return
        assert self._solve is not None
        size = self._function.size
        height = _BLOCK_ENTRIES // size
        for first in range(0, size, height):
            self._check()
            units = np.eye(size, min(height, size - first), -first)
            block = first, np.ascontiguousarray(self._solve(units).T)
            if self._is_small:
                self._kept.append(block)
            yield block

    def _defect(self, box: Floats) -> Callable[[Floats], Floats] | None:
        """A function that bounds M v from above, for M on the box. None if f is not smooth."""
        function, pattern = self._function, self._function.system.pattern
        slopes = function.jacobian() if function.at(box) else None
        if slopes is None:
            return None
        centre = middle(slopes)
        radius = np.maximum(slopes[:, 1] - centre, centre - slopes[:, 0]) * (1.0 + 2.0 * EPS)

        def blocks() -> Iterator[Floats]:
            for first, inverse in self._inverse():
                defect, scratch = np.empty_like(inverse), np.empty(function.size)
                nonzeros = pattern.pointer, pattern.column, centre, radius
                bound_defect(inverse, first, *nonzeros, defect, scratch)
                yield defect

        kept = list(blocks()) if self._is_small else None

        def times(v: Floats) -> Floats:
            product = np.concatenate([defect @ v for defect in kept or blocks()])
            return product + (function.size + 2) * (EPS * product + TINY)

        return times

    def enclose_root(self) -> Floats | None:
        """A narrow box near the point that holds exactly one root, if the test succeeds."""
        if self._solve is None:
            return None
        x, steps = self._x, np.empty((self._function.size, 2))
        for first, inverse in self._inverse():
            bound_steps(inverse, self._residuals, steps[first : first + len(inverse)])
        reach = np.abs(steps).max(axis=1)
        radius = 2.0 * reach + 4.0 * EPS * np.abs(x)
        for _ in range(6):
            times = self._defect(padded(x[:, None], radius)) if np.isfinite(radius).all() else None
            if times is None:
                return None
            spread = times(radius)
            if (np.nextafter(reach + spread, np.inf) < radius).all():
                root = padded(x[:, None] - padded(steps, spread)[:, ::-1], 0.0)
                # Rounding outward may have left the box on which uniqueness was shown.
                is_inside = (np.abs(root - x[:, None]).max(axis=1) * (1.0 + EPS) < radius).all()
                return root if is_inside or self.at_most_one_root(root) else None
            radius = np.maximum(radius, 2.0 * (reach + spread))
        return None

    def at_most_one_root(self, box: Floats) -> bool:
        times = None if self._solve is None else self._defect(box)
        if times is None:
            return False
        weights = first = widths(box) + 1e-280
        for _ in range(8):
            image = times(weights)
            if (image < weights).all():
                return True
            if not (image < weights).any():
                break  # the spectral radius is at least 1, so no weights will do
            weights = image + 1e-3 * first
        return False
