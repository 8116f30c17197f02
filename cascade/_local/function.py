"""The square system as a function of a vector: residuals, Jacobians and linear solves."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .._compile.system import System
from .._kernels.evaluate import differentiate, evaluate
from .._kernels.interval import Floats
from .linear import Orderings, orderings_of

LinearSolver = Callable[[Floats], Floats]


def middle(intervals: Floats) -> Floats:
    return 0.5 * intervals[:, 0] + 0.5 * intervals[:, 1]


def widths(intervals: Floats) -> Floats:
    return intervals[:, 1] - intervals[:, 0]


def padded(intervals: Floats, margin: Floats | float) -> Floats:
    """The intervals with at least `margin` added on each side."""
    lower = np.nextafter(intervals[:, 0] - margin, -np.inf)
    return np.column_stack([lower, np.nextafter(intervals[:, -1] + margin, np.inf)])


def overlap(a: Floats, b: Floats) -> Any:
    """Whether boxes share a point. `a` may be a stack of boxes."""
    return ((a[..., 0] <= b[:, 1]) & (b[:, 0] <= a[..., 1])).all(axis=-1)


def joined(a: Floats, b: Floats) -> Floats:
    return np.column_stack([np.minimum(a[:, 0], b[:, 0]), np.maximum(a[:, 1], b[:, 1])])


class Function:
    """Call `at` with a point or a box, then read the residuals and the Jacobian there."""

    def __init__(self, system: System) -> None:
        self.system, self.size = system, system.size
        self.nodes = np.zeros((len(system.tape.op), 2))
        self._gradient = np.zeros((len(system.tape.symbol), 2))
        self._scratch = np.zeros((self.size, 2))
        self._square = system.tape.rows[: self.size]
        # The size of a change that matters in a variable that is zero.
        self.typical = np.minimum(np.abs(system.domain).max(axis=1, initial=0.0), 1.0)

    def at(self, x: Floats) -> bool:
        """Evaluate at a point or on a box. False if something is undefined all over it."""
        self.nodes[: self.size] = x[:, None] if x.ndim == 1 else x
        return evaluate(self.system.tape, self.nodes)

    def residuals(self) -> Floats:
        return self.nodes[self._square]

    def jacobian(self) -> Floats | None:
        """The nonzeros as intervals, row by row. None unless everything is smooth."""
        smooth = differentiate(self.system.tape, self.nodes, self._gradient, self._scratch)
        nonzeros = self._gradient[self.system.pattern.entry]
        return nonzeros if smooth and np.isfinite(nonzeros).all() else None

    def matrix(self, nonzeros: Floats) -> csr_array:
        pattern = self.system.pattern
        return csr_array((nonzeros, pattern.column, pattern.pointer), (self.size, self.size))

    def row_sizes(self, nonzeros: Floats, scale: Floats) -> Floats:
        """How much each equation changes when the variables change by `scale`."""
        pattern = self.system.pattern
        sizes = np.add.reduceat(np.abs(nonzeros) * scale[pattern.column], pattern.pointer[:-1])
        return np.where(sizes > 1e-290, sizes, 1.0)

    def factor(self, nonzeros: Floats, x: Floats, transposed: bool = False) -> LinearSolver | None:
        """A solver for J d = b, or for the transpose. None if J is singular.

        Rows are scaled by the size of their terms at x, so that traces keep their digits.
        """
        pattern = self.system.pattern
        rows = self.row_sizes(nonzeros, np.where(x == 0.0, self.typical, np.abs(x)))
        scaled = nonzeros / rows[pattern.row]
        solve = self.orderings.factoriser(scaled) if np.isfinite(scaled).all() else None
        if solve is None:
            return None
        if transposed:
            return lambda b: (solve(b, True).T / rows).T
        return lambda b: solve((b.T / rows).T, False)

    @functools.cached_property
    def orderings(self) -> Orderings:
        return orderings_of(self.system.pattern)
