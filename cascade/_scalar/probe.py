"""The user's function, counted and guarded."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import ConvergenceError


class SmallEnough(Exception):
    """Leaves a method, SciPy's included, once |f| is within the tolerance."""

    def __init__(self, x: float) -> None:
        self.x = x


def value_of(function: Callable[[float], Any], x: float) -> float:
    """NaN where the function is undefined or complex, and infinity where it overflows."""
    try:
        with np.errstate(all="ignore"):
            value = complex(function(x))
    except (ZeroDivisionError, OverflowError, ValueError):
        return math.nan
    return value.real if value.imag == 0.0 else math.nan


class Probe:
    def __init__(self, function: Callable[[float], Any], ftol: float) -> None:
        self._function, self.ftol = function, ftol
        self.seen: dict[float, float] = {}
        self.history: list[tuple[float, float]] = []

    @property
    def evaluations(self) -> int:
        return len(self.seen)

    def peek(self, x: float) -> float:
        """f(x), which may be NaN."""
        if x not in self.seen:
            self.seen[x] = value_of(self._function, x)
        return self.seen[x]

    def __call__(self, x: float) -> float:
        value = self.peek(float(x))
        if not math.isfinite(value):
            raise ConvergenceError(
                f"f is {'NaN or undefined' if math.isnan(value) else 'infinite'} at x = {x:.17g}: "
                "a pole, an overflow, or outside its domain. Keep the search where f is finite."
            )
        return value

    def iterate(self, x: float) -> float:
        """f at a new estimate of the root, which goes into the history."""
        value = self(x)
        self.history.append((float(x), value))
        if abs(value) <= self.ftol:
            raise SmallEnough(float(x))
        return value
