"""Two choices of the matrix C in the Krawczyk test, each with rigorous bounds on its terms."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from .._boxes import middle, widths
from .._kernels.interval import Floats, Indices
from .._kernels.krawczyk import bound_defect, bound_steps
from .._kernels.rounding import EPS, TINY
from .elimination import Plan
from .function import FAINTEST, Function, LinearSolver
from .inverse import InverseBound, sum_bounds
from .newton import Checkpoint

Defect = Callable[[Floats], Floats]  # bounds |I - C f'| v from above, for f' on some box

_BLOCK_ENTRIES = 2_000_000  # a large dense C is made in blocks and not kept
_BLOCK_WORK = 50_000_000  # multiplications between two checks of the limits


class Preconditioner(Protocol):
    most_excess: float  # how far its bounds are expected to lie above the sharpest, at worst

    def steps(self) -> tuple[Floats, Floats] | None:
        """The point x, and intervals that hold C f(x). None if there is no C."""

    def defect(self, box: Floats) -> Defect | None:
        """For the C of `steps`. None if f is not smooth on the box."""

    def regularity_defect(self, box: Floats) -> Defect | None:
        """For whichever C suits the box."""


def _slopes(function: Function, box: Floats) -> Floats | None:
    return function.jacobian() if function.at(box) else None


def _distance(intervals: Floats, centre: Floats) -> Floats:
    return np.maximum(intervals[:, 1] - centre, centre - intervals[:, 0]) * (1.0 + 2.0 * EPS)


class Dense:
    """C is a rounded inverse of the Jacobian at x, with all its entries."""

    most_excess = 1.0

    def __init__(self, function: Function, x: Floats, check: Checkpoint) -> None:
        self._function, self._x, self._check = function, x, check
        self._is_small = function.size**2 <= _BLOCK_ENTRIES
        self._kept: list[tuple[int, Floats]] = []
        self._solve: LinearSolver | None = None
        slopes = _slopes(function, x)
        if slopes is not None:
            self._residuals = function.residuals()
            self._solve = function.factor(middle(slopes), x, transposed=True)

    def _inverse(self) -> Iterator[tuple[int, Floats]]:
        """Blocks of rows of C, each with the number of its first row."""
        if self._kept:
            for block in self._kept:
                self._check()
                yield block
            return
        assert self._solve is not None
        size, nonzeros, made = self._function.size, len(self._function.system.pattern.row), []
        height = max(min(_BLOCK_ENTRIES // size, _BLOCK_WORK // nonzeros), 1)
        for first in range(0, size, height):
            self._check()
            units = np.eye(size, min(height, size - first), -first)
            block = first, np.ascontiguousarray(self._solve(units).T)
            if self._is_small:
                made.append(block)
            yield block
        self._kept = made  # only when whole, since a limit may stop the loop

    def steps(self) -> tuple[Floats, Floats] | None:
        if self._solve is None:
            return None
        steps = np.empty((self._function.size, 2))
        for first, inverse in self._inverse():
            bound_steps(inverse, self._residuals, steps[first : first + len(inverse)])
        return self._x, steps

    def defect(self, box: Floats) -> Defect | None:
        function, pattern = self._function, self._function.system.pattern
        slopes = None if self._solve is None else _slopes(function, box)
        if slopes is None:
            return None
        centre = middle(slopes)
        nonzeros = pattern.pointer, pattern.column, centre, _distance(slopes, centre)

        def blocks() -> Iterator[Floats]:
            for first, inverse in self._inverse():
                defect, scratch = np.empty_like(inverse), np.empty(function.size)
                bound_defect(inverse, first, *nonzeros, defect, scratch)
                yield defect

        kept = list(blocks()) if self._is_small else None
        return lambda v: sum_bounds(
            np.concatenate([defect @ v for defect in kept or blocks()]), function.size
        )

    regularity_defect = defect


class Sparse:
    """C is the exact inverse of a matrix A of floats, so |I - C f'| <= |C| |A - f'|."""

    most_excess = 8.0

    def __init__(self, function: Function, x: Floats, plan: Plan, check: Checkpoint) -> None:
        self._function, self._x, self._plan, self._check = function, x, plan, check
        self._known: tuple[Floats, Floats] | None = None  # some positive v, and a bound on |C| v

    def steps(self) -> tuple[Floats, Floats] | None:
        function, x = self._function, self._x
        centre = None if function.rough.at(x) is None else function.rough.jacobian()
        if centre is None or not function.at(x):
            return None
        residuals = function.residuals()
        # Only |C| is known, so a residual that is more than rounding is first removed.
        if (np.abs(middle(residuals)) > 4.0 * widths(residuals) + TINY).any():
            solve = function.factor(centre, x)
            x = x if solve is None else x - solve(middle(residuals))
            if not (np.isfinite(x).all() and function.at(x)):
                return None
            residuals = function.residuals()
        self._invert(centre, function.scale(x))
        sizes = np.maximum(-residuals[:, 0], residuals[:, 1]) + TINY
        reach = self._times(sizes)
        self._known = sizes, reach
        return x, np.column_stack([-reach, reach])

    def defect(self, box: Floats) -> Defect | None:
        slopes = _slopes(self._function, box)
        return None if slopes is None else self._defect(slopes)

    def regularity_defect(self, box: Floats) -> Defect | None:
        slopes = _slopes(self._function, box)
        if slopes is None:
            return None
        self._invert(middle(slopes), widths(box) + EPS * np.abs(self._x) + FAINTEST)
        return self._defect(slopes)

    def _invert(self, nonzeros: Floats, scale: Floats) -> None:
        """Take these nonzeros for A, in units in which the variables and the rows are near 1."""
        pattern = self._function.system.pattern
        self._columns: Indices = np.frexp(scale)[1]
        self._rows: Indices = np.frexp(self._function.row_sizes(nonzeros, scale))[1]
        shifts = self._columns[pattern.column] - self._rows[pattern.row]
        scaled = np.ldexp(nonzeros, shifts)
        scaled[np.abs(scaled) < 2.0 * TINY] = 0.0  # these may have been rounded
        self._nonzeros = np.where(scaled == 0.0, 0.0, nonzeros)
        self._bound = InverseBound(self._plan, scaled, self._check)
        self._known = None

    def _times(self, v: Floats) -> Floats:
        """An upper bound on |C| v."""
        self._check()
        if self._known is not None and (v < self._known[0] / 32.0).all():
            return self._known[1] / 16.0 + TINY
        return np.asarray(
            np.ldexp(self._bound(np.ldexp(v, -self._rows) + TINY), self._columns) + TINY
        )

    def _defect(self, slopes: Floats) -> Defect:
        pattern, apart = self._function.system.pattern, _distance(slopes, self._nonzeros)
        terms = np.diff(pattern.pointer)
        return lambda v: self._times(
            sum_bounds(np.add.reduceat(apart * v[pattern.column], pattern.pointer[:-1]), terms)
        )
