"""`solve`: one solution, by Newton's method from one start after another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._compile.system import System
from .._search.limits import Limits, Stop, checked_limits
from ..errors import ConvergenceError, ModelError
from ..model import Model
from ..solution import Solution
from .attempts import Attempts
from .newton import Checkpoint
from .roots import Root
from .starts import Starts, checked_guess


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
    seconds, boxes = checked_limits(time_limit)
    check = Limits(seconds, boxes).check
    system = model._system()
    checked = checked_guess(system, guess)
    with np.errstate(all="ignore"):
        attempts = Attempts(system, model.guide.holdups, check)
        try:
            root = attempts.first_root(Starts(system, model.guide.starts(check)).every(checked))
        except Stop:
            raise ConvergenceError(attempts.failures.out_of_time(seconds)) from None
        if root is None:
            raise ConvergenceError(attempts.failures.complaint())
        return model.guide.present([root.solution(system)])[0]


def first_attempts(model: Model, system: System, check: Checkpoint) -> Root | None:
    """A solution from the model's own starting points, for a search to report early."""
    starts = Starts(system, model.guide.starts(check)).likely()
    return Attempts(system, model.guide.holdups, check).first_root(starts)
