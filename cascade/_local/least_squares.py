"""A better start for Newton's method, from SciPy's bounded least squares."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._kernels.interval import Floats
from .function import Function
from .newton import Checkpoint

_MOST_DENSE = 200  # unknowns; beyond them, steps are found iteratively
_MOST_INNER_STEPS = 500


def least_squares(function: Function, start: Floats, check: Checkpoint) -> Floats:
    """A point at which the scaled residuals are smaller, or else the start."""
    from scipy import optimize  # slow to import, and seldom needed

    rough, pattern = function.rough, function.system.pattern
    first = rough.at(start)
    slopes = None if first is None or not np.isfinite(first).all() else rough.jacobian()
    if slopes is None:
        return start
    scale = np.abs(start) + function.typical
    rows = function.row_sizes(slopes, scale)

    def residuals(x: Floats) -> Floats:
        check()
        found = rough.at(x)
        if found is None or rough.jacobian() is None:
            return np.full(len(x), np.inf)
        return found / rows

    def jacobian(x: Floats) -> Any:
        found = None if rough.at(x) is None else rough.jacobian()
        matrix = function.matrix((slopes if found is None else found) / rows[pattern.row])
        if len(x) <= _MOST_DENSE:
            return matrix.toarray()
        transpose = matrix.T

        def times(v: Floats) -> Any:
            check()
            return matrix @ v

        return LinearOperator(matrix.shape, times, lambda v: transpose @ v, dtype=float)

    options = {} if len(start) <= _MOST_DENSE else {"maxiter": _MOST_INNER_STEPS}
    bounds = tuple(function.system.domain.T)
    try:
        return optimize.least_squares(
            residuals, start, jacobian, bounds, x_scale=scale, max_nfev=60, tr_options=options
        ).x
    except (ValueError, np.linalg.LinAlgError):
        return start
