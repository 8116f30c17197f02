"""Pseudo-transient continuation: let a unit settle in time, with ever longer implicit steps."""

from collections.abc import Mapping

import numpy as np

from .._compile.system import System
from .._kernels.interval import Floats
from .function import Function, middle
from .newton import Checkpoint, stepped

_SETTLED = 1e-9
_BOLDEST_MOVE = 0.25  # of a variable's range, in one step


def holdup_entries(system: System, holdups: Mapping[str, tuple[str, float]]) -> Floats:
    """For each nonzero of the Jacobian, the holdup that multiplies its variable's rate."""
    column_of = {name: column for column, name in enumerate(system.names)}
    held = [holdups.get(c.name, ("", 0.0)) for c in system.structure.constraints[: system.size]]
    columns = np.array([column_of.get(name, -1) for name, _ in held])
    amounts = np.array([amount for _, amount in held])
    pattern = system.pattern
    return np.where(pattern.column == columns[pattern.row], amounts[pattern.row], 0.0)


def settle(
    function: Function, x: Floats, holdups: Floats, duration: float, steps: int, check: Checkpoint
) -> Floats:
    """Implicit Euler steps, the first of this `duration`. Each is one Newton iteration."""
    domain = function.system.domain
    span = np.minimum(domain[:, 1] - domain[:, 0], np.abs(x) + function.typical)
    for _ in range(steps):
        check()
        slopes = function.jacobian() if function.at(x) else None
        if slopes is None:
            break
        nonzeros, residuals = middle(slopes), middle(function.residuals())
        if np.abs(residuals / function.row_sizes(nonzeros, span)).max() < _SETTLED:
            break
        solve = function.factor(nonzeros - holdups / duration, x)
        step = None if solve is None else solve(-residuals)
        if step is None or not np.isfinite(step).all():
            break
        move = np.abs(step / span).max() / _BOLDEST_MOVE
        x = stepped(x, step / max(move, 1.0), domain)
        duration *= min(max(0.5 / move, 0.3), 5.0)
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
