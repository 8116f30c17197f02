"""Looks for growing modes of a large linearised system, H dv/dt = J v, in time linear in its size.

One step of the trapezoidal rule multiplies a mode by more than 1 exactly if the mode grows. The
factor stands out best when the step is as long as the mode's own time, so Arnoldi's method is run
on steps of each length. A barely growing oscillation among many barely damped ones can be missed.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from .._kernels.interval import Floats
from .function import Function

_SPACING = 10.0  # between the lengths of steps
_WIDEST_SPAN = 1e14  # of the rates


def all_modes_decay(
    function: Function, scale: Floats, slopes: Floats, holdups: Floats
) -> bool | None:
    """`slopes` and `holdups` are the nonzeros of J, which must be regular, and of H.

    None if the slowest rate is lost in the rounding of the fastest.
    """
    pattern, held = function.system.pattern, np.flatnonzero(holdups)
    rows, columns, amounts = pattern.row[held], pattern.column[held], holdups[held]
    start = np.random.default_rng(0).standard_normal(len(held))

    def resolvent(rate: float) -> Callable[[Floats], Floats] | None:
        """(rate H - J)^-1 H, on the held variables."""
        solve = function.factor(rate * holdups - slopes, scale)
        if solve is None:
            return None

        def times(v: Floats) -> Floats:
            sources = np.zeros(function.size)
            sources[rows] = amounts * v.ravel()
            return solve(sources)[columns]

        return times

    at_rest, v = resolvent(0.0), start
    assert at_rest is not None
    for _ in range(8):
        v = at_rest(v / np.linalg.norm(v))
    slowest = 1.0 / np.linalg.norm(v)
    is_held = np.isin(pattern.column, columns)
    fastest = (
        function.row_sizes(slopes * is_held, np.ones(function.size))[rows] / np.abs(amounts)
    ).max()
    if not fastest < _WIDEST_SPAN * slowest:
        return None
    rate = 0.9 * slowest  # not the rate of that mode itself, where the step has a pole
    while rate < _SPACING * max(fastest, slowest):
        inverse = resolvent(rate)
        if inverse is None or _amplifies(inverse, rate, start):
            return False
        rate *= _SPACING
    return True


def _amplifies(resolvent: Callable[[Floats], Floats], rate: float, start: Floats) -> bool:
    """Whether a trapezoidal step of the length 2 / rate is found to amplify some mode."""
    size = len(start)
    step = LinearOperator((size, size), lambda v: 2.0 * rate * resolvent(v) - v, dtype=float)
    try:
        factors = eigs(step, 2, v0=start, ncv=30, maxiter=2, tol=1e-6, return_eigenvectors=False)
    except ArpackNoConvergence as stopped:  # as usual, for the factors of damped modes crowd
        factors = stopped.eigenvalues
    except ArpackError:
        return False
    # Algebraic constraints give multiple factors of -1, which rounding scatters. Modes far faster
    # than the step lie there too, but they get a step of their own.
    return bool(((np.abs(factors) > 1.0 + 1e-4) & (np.abs(factors + 1.0) > 0.1)).any())
