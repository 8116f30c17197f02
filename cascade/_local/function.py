"""The square system as a function of a vector: residuals, Jacobians and linear solves."""

import functools
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from .._boxes import middle, widths
from .._compile.system import System
from .._kernels.evaluate import differentiate, evaluate
from .._kernels.floats import new_sample, sample_gradients, sample_values
from .._kernels.interval import Floats
from .._kernels.shortcut import Shortcut
from .linear import Orderings, orderings_of

LinearSolver = Callable[[Floats], Floats]

FAINTEST = 1e-280  # a smaller value soon loses its digits to underflow


def magnitudes(x: Floats) -> Floats:
    """|x|, but beside very faint traces a zero is taken for one that has underflowed."""
    sizes = np.abs(x)
    if sizes.min(initial=1.0) > FAINTEST or not ((sizes > 0.0) & (sizes < 1e-200)).any():
        return sizes
    return np.maximum(sizes, FAINTEST)


class Function:
    """Call `at` with a point or a box, then read the residuals and the Jacobian there."""

    def __init__(self, system: System) -> None:
        self.system, self.size = system, system.size
        self.nodes = np.zeros((len(system.tape.op), 2))
        self._gradient = np.zeros((len(system.tape.symbol), 2))
        self._scratch = np.zeros((self.size, 2))
        self._square = system.tape.rows[: self.size]
        self._evaluate, self._differentiate = Shortcut(), Shortcut()
        # The size of a change that matters in a variable that is zero.
        self.typical = np.minimum(np.maximum(-system.domain[:, 0], system.domain[:, 1]), 1.0)

    def at(self, x: Floats) -> bool:
        """Evaluate at a point or on a box. False if something is undefined all over it."""
        self.nodes[: self.size] = x[:, None] if x.ndim == 1 else x
        return bool(self._evaluate(evaluate, self.nodes, self.system.tape, self.nodes))

    def residuals(self) -> Floats:
        return self.nodes[self._square]

    def jacobian(self) -> Floats | None:
        """The nonzeros as intervals, row by row. None unless everything is smooth."""
        arguments = self.system.tape, self.nodes, self._gradient, self._scratch
        smooth = self._differentiate(differentiate, self.nodes, *arguments)
        nonzeros = self._gradient[self.system.pattern.entry]
        return nonzeros if smooth and np.isfinite(nonzeros).all() else None

    def matrix(self, nonzeros: Floats) -> csr_array:
        pattern = self.system.pattern
        return csr_array((nonzeros, pattern.column, pattern.pointer), (self.size, self.size))

    def scale(self, x: Floats) -> Floats:
        """The size of each variable, with a typical one for those that are truly zero."""
        sizes = magnitudes(x)
        return sizes if sizes.all() else np.where(sizes, sizes, self.typical)

    def row_sizes(self, nonzeros: Floats, scale: Floats) -> Floats:
        """How much each equation changes when the variables change by `scale`."""
        pattern = self.system.pattern
        sizes = np.add.reduceat(np.abs(nonzeros) * scale[pattern.column], pattern.pointer[:-1])
        return np.where(sizes > 1e-290, sizes, 1.0)

    def misfit(self, x: Floats) -> Floats:
        """Each residual at x beside the size of its terms, from 0 to 1."""
        residuals = self.rough.at(x)
        if residuals is None:
            return np.ones(self.size)
        slopes = self.rough.jacobian()
        rows = 1.0 if slopes is None else self.row_sizes(slopes, np.abs(x) + self.typical)
        return np.fmin(np.abs(residuals) / (rows + np.abs(residuals)), 1.0)

    def factor(self, nonzeros: Floats, x: Floats, transposed: bool = False) -> LinearSolver | None:
        """A solver for J d = b, or for the transpose. None if J is singular.

        Rows are scaled by the size of their terms at x, so that traces keep their digits.
        """
        pattern = self.system.pattern
        rows = self.row_sizes(nonzeros, self.scale(x))
        scaled = nonzeros / rows[pattern.row]
        solve = self.orderings.factoriser(scaled) if np.isfinite(scaled).all() else None
        if solve is None:
            return None
        if transposed:
            return lambda b: (solve(b, True).T / rows).T
        return lambda b: solve((b.T / rows).T, False)

    @functools.cached_property
    def rough(self) -> "RoughFunction":
        return RoughFunction(self)

    @functools.cached_property
    def orderings(self) -> Orderings:
        return orderings_of(self.system.pattern)


class RoughFunction:
    """The same in floats. Call `at` with a point, then read the rest."""

    def __init__(self, function: Function) -> None:
        self._function, self._tape = function, function.system.tape
        self._sample = new_sample(self._tape)
        self._square = self._tape.rows[: function.size]
        self._is_sampled = False
        self._values, self._gradients = Shortcut(), Shortcut()

    def at(self, x: Floats) -> Floats | None:
        """The residuals, or None if they are undefined."""
        function, sample = self._function, self._sample
        sample.value[: function.size] = x
        self._is_sampled = self._values(sample_values, sample.value, self._tape, sample)
        if self._is_sampled:
            return sample.value[self._square]
        return middle(function.residuals()) if function.at(x) else None

    def noise(self) -> Floats:
        """How much of each residual may be rounding."""
        if self._is_sampled:
            return self._sample.noise[self._square]
        return widths(self._function.residuals())

    def jacobian(self) -> Floats | None:
        if not self._is_sampled:
            slopes = self._function.jacobian()
            return None if slopes is None else middle(slopes)
        wanted = self._function.system.pattern.entry
        nonzeros = np.empty(len(wanted))
        arguments = self._tape, self._sample, wanted, nonzeros
        return nonzeros if self._gradients(sample_gradients, nonzeros, *arguments) else None
