"""Pseudo-transient continuation: let a unit settle in time, with ever longer implicit steps."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile.system import System
from .._kernels.interval import Floats
from .function import Function, LinearSolver
from .modes import all_modes_decay
from .newton import Checkpoint, rescaled, stepped

Holdups = Mapping[str, tuple[str, float]]

_MOST_RETRIES = 6
MOST_DENSE = 500  # holdups; all their rates take the cube of this in time


def holdup_entries(system: System, holdups: Holdups) -> Floats:
    """For each nonzero of the Jacobian, the holdup that multiplies its variable's rate."""
    column_of = {name: column for column, name in enumerate(system.names)}
    held = [holdups.get(c.name, ("", 0.0)) for c in system.structure.constraints[: system.size]]
    columns = np.array([column_of.get(name, -1) for name, _ in held])
    amounts = np.array([amount for _, amount in held])
    pattern = system.pattern
    return np.where(pattern.column == columns[pattern.row], amounts[pattern.row], 0.0)


class Pace(NamedTuple):
    """A step is as long as it can be while it misses its own equations by less than `tolerance`."""

    tolerance: float
    steps: int  # at most
    settled: float = 1e-9  # the scaled residual at which to stop
    first: float = 1.0  # a duration; in 1 the feed replaces one holdup
    longest: float = np.inf


def settle(function: Function, x: Floats, holdups: Floats, pace: Pace, check: Checkpoint) -> Floats:
    """Implicit Euler steps of one Newton iteration each."""
    domain, pattern = function.system.domain, function.system.pattern
    span = np.minimum(domain[:, 1] - domain[:, 0], np.abs(x) + function.typical)
    rough, duration, nonzeros = function.rough, pace.first, None
    residuals, scale = rough.at(x), function.scale(x)
    if residuals is None:
        return x
    for _ in range(pace.steps):
        check()
        if nonzeros is None:
            nonzeros = rough.jacobian()
            if nonzeros is None:
                break
            sizes, scale, retries = function.row_sizes(nonzeros, span), rescaled(scale, x), 0
            if np.abs(residuals / sizes).max() < pace.settled:
                break
        solve = function.factor(nonzeros - holdups / duration, scale)
        trial = x if solve is None else stepped(x, solve(-residuals), domain)
        reached, miss = rough.at(trial) if np.isfinite(trial).all() else None, np.inf
        if reached is not None:
            stored = np.bincount(pattern.row, holdups * (trial - x)[pattern.column]) / duration
            miss = np.fmin(np.abs((reached - stored) / sizes).max(), np.inf)
            # Shorter steps cannot mend what the algebraic equations miss, so give in after a few.
            if miss < 3.0 * pace.tolerance or (retries >= _MOST_RETRIES and miss < np.inf):
                x, residuals, nonzeros = trial, reached, None
        retries += 1
        growth = min(max(np.sqrt(pace.tolerance / (miss + 1e-300)), 0.25), 20.0)
        duration = min(growth * duration, pace.longest)
    return x


def is_stable(function: Function, x: Floats, holdups: Floats) -> bool | None:
    """Whether upsets of a steady state die out. None if its Jacobian is singular."""
    if np.count_nonzero(holdups) <= MOST_DENSE:
        times = mode_times(function, x, holdups)
        return None if times is None else not growing_modes(times)
    linear = _linearised(function, x)
    return None if linear is None else all_modes_decay(function, *linear[:2], holdups)


def _linearised(function: Function, x: Floats) -> tuple[Floats, Floats, LinearSolver] | None:
    slopes = None if function.rough.at(x) is None else function.rough.jacobian()
    scale = np.abs(x) + function.typical  # an upset of a trace is no smaller than any other
    solve = None if slopes is None else function.factor(slopes, scale)
    return None if slopes is None or solve is None else (scale, slopes, solve)


def mode_times(function: Function, x: Floats, holdups: Floats) -> NDArray[Any] | None:
    """The reciprocals of the rates, which are the eigenvalues of J v = rate H v.

    They are those of the inverse of J times H, which has zeros for the algebraic equations.
    """
    pattern, held, linear = (
        function.system.pattern,
        np.flatnonzero(holdups),
        _linearised(function, x),
    )
    if linear is None or not len(held):
        return None
    sources = np.zeros((len(x), len(held)))
    sources[pattern.row[held], np.arange(len(held))] = holdups[held]
    return np.linalg.eigvals(linear[2](sources)[pattern.column[held]])


def growing_modes(times: NDArray[Any]) -> int:
    return int((times.real >= 1e-9 * np.abs(times).max()).sum())
