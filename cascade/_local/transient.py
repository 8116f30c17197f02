"""Pseudo-transient continuation: let a unit settle in time, with ever longer implicit steps."""

from collections.abc import Mapping

import numpy as np

from .._compile.system import System
from .._kernels.interval import Floats
from .function import Function, middle
from .newton import Checkpoint, stepped

_SETTLED = 1e-9
_FIRST_DURATION = 1.0  # the time in which the feed replaces one holdup
_MOST_RETRIES = 6


def holdup_entries(system: System, holdups: Mapping[str, tuple[str, float]]) -> Floats:
    """For each nonzero of the Jacobian, the holdup that multiplies its variable's rate."""
    column_of = {name: column for column, name in enumerate(system.names)}
    held = [holdups.get(c.name, ("", 0.0)) for c in system.structure.constraints[: system.size]]
    columns = np.array([column_of.get(name, -1) for name, _ in held])
    amounts = np.array([amount for _, amount in held])
    pattern = system.pattern
    return np.where(pattern.column == columns[pattern.row], amounts[pattern.row], 0.0)


def settle(
    function: Function, x: Floats, holdups: Floats, tolerance: float, steps: int, check: Checkpoint
) -> Floats:
    """Implicit Euler steps of one Newton iteration each.

    A step is as long as it can be while it misses its own equations by less than `tolerance`.
    """
    domain, pattern = function.system.domain, function.system.pattern
    span = np.minimum(domain[:, 1] - domain[:, 0], np.abs(x) + function.typical)
    duration, residuals = _FIRST_DURATION, None
    if not function.at(x):
        return x
    for _ in range(steps):
        check()
        if residuals is None:
            slopes = function.jacobian()
            if slopes is None:
                break
            nonzeros, residuals = middle(slopes), middle(function.residuals())
            sizes, retries = function.row_sizes(nonzeros, span), 0
            if np.abs(residuals / sizes).max() < _SETTLED:
                break
        solve = function.factor(nonzeros - holdups / duration, x)
        trial = x if solve is None else stepped(x, solve(-residuals), domain)
        miss = np.inf
        if np.isfinite(trial).all() and function.at(trial):
            stored = np.bincount(pattern.row, holdups * (trial - x)[pattern.column]) / duration
            miss = np.nan_to_num(
                np.abs((middle(function.residuals()) - stored) / sizes).max(), nan=np.inf
            )
        # Shorter steps cannot mend what the algebraic equations miss, so give in after a few.
        if miss < 3.0 * tolerance or (retries >= _MOST_RETRIES and miss < np.inf):
            x, residuals = trial, None
        retries += 1
        duration *= min(max(np.sqrt(tolerance / (miss + 1e-300)), 0.25), 5.0)
    return x


def is_stable(function: Function, x: Floats, holdups: Floats) -> bool | None:
    """Whether upsets of a steady state die out. None if its Jacobian is singular.

    The rates are the eigenvalues of J v = rate H v. Those of the inverse of J times H are their
    reciprocals, with the same signs, and zeros for the algebraic equations.
    """
    pattern, held = function.system.pattern, np.flatnonzero(holdups)
    slopes = function.jacobian() if function.at(x) else None
    solve = None if slopes is None else function.factor(middle(slopes), x)
    if solve is None or not len(held):
        return None
    sources = np.zeros((len(x), len(held)))
    sources[pattern.row[held], np.arange(len(held))] = holdups[held]
    times = np.linalg.eigvals(solve(sources)[pattern.column[held]])
    return bool(times.real.max() < 1e-9 * np.abs(times).max())
