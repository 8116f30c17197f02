"""`solve`: one solution, by Newton's method from one start after another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _checks
from ._limits import Limits, Stop, enclosing, is_enclosed
from ._local.attempts import Attempts
from ._local.starts import Starts, checked_guess
from ._search.run import first_found
from .errors import ConvergenceError, ModelError
from .model import Model
from .solution import Solution
from .structure import Chain, Site

_SEARCH_SECONDS, _SEARCH_BOXES = 10.0, 3000


def solve(
    model: Model,
    guess: Mapping[Any, float] | Solution | None = None,
    *,
    time_limit: float | None = None,
) -> Solution:
    """Find one solution. `guess` gives starting values for some or all of the variables.

    Raises a ConvergenceError that names the worst equations if no attempt converges, or none
    does within `time_limit` seconds. Compiling the kernels is not counted.
    """
    if not isinstance(model, Model):
        raise ModelError(f"solve needs a Model or a unit, not a {type(model).__name__}.")
    limits = Limits(seconds := _checks.seconds(time_limit))
    try:
        system = model._system(limits.check)
    except Stop:
        limits.check_outer()
        raise ConvergenceError(
            f"The time_limit of {seconds:g} s ran out in compiling the model. Allow more time."
        ) from None
    checked = checked_guess(system, guess)
    with np.errstate(all="ignore"):
        try:
            with enclosing(limits.check) as check:
                attempts = Attempts(system, model.guide, check)
                root = attempts.first_root(Starts(system, model.guide.starts(check)).every(checked))
            if root is not None:
                return model.guide.present([root.solution(system)])[0]
            found = None if is_enclosed() else _search_briefly(model, limits)
            if found is None:
                limits.check()
        except Stop:
            limits.check_outer()
            raise ConvergenceError(
                attempts.failures.out_of_time(seconds, model.guide.failure_notes())
            ) from None
    if found is None:
        raise ConvergenceError(attempts.failures.complaint(model.guide.failure_notes()))
    return found


def _search_briefly(model: Model, limits: Limits) -> Solution | None:
    """A single column or flash is searched so fast that this is worth a last try."""
    kinds = [type(pattern) for pattern in model.guide.structure()]
    if (kinds.count(Chain) or kinds.count(Site)) != 1:
        return None
    result = first_found(model, Limits(min(limits.seconds_left, _SEARCH_SECONDS), _SEARCH_BOXES))
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.complete and not result.solutions:
        opening = "solve did not converge, and solve_all proves that no steady state exists."
        raise ConvergenceError(" ".join([opening, *result.notes]))
    return next(iter(result.solutions), None)
