"""Where the local solver starts: at a guess, at a model's own points, or anywhere in bounds."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .. import _checks
from .._compile.system import System
from .._kernels.interval import Floats
from ..errors import ModelError
from ..solution import Solution

_RANDOM_STARTS = 12


def checked_guess(system: System, guess: Any) -> dict[str, float]:
    if guess is None:
        return {}
    if not hasattr(guess, "keys"):
        raise ModelError('guess must map variables to numbers, as in guess={"x": 1.0}.')
    bounds, checked = system.definition.bounds, {}
    for variable, value in dict(guess).items():
        name = str(variable)
        if name not in bounds:
            raise ModelError(_checks.unknown(name, "variable", bounds))
        low, high = bounds[name]
        is_plain = isinstance(value, float) and low < value < high
        checked[name] = value if is_plain else _checks.real(value, f"The guess for {name!r}")
        # A neighbouring solution is a fine guess even where the domain has moved.
        if not (low <= checked[name] <= high or isinstance(guess, Solution)):
            raise ModelError(
                f"The guess for {name!r}, {checked[name]:g}, is outside its bounds "
                f"[{low:g}, {high:g}]. Move it inside."
            )
    return checked


class Starts:
    """`guided` are the model's own points. They are read only as far as needed."""

    def __init__(self, system: System, guided: Iterable[Mapping[str, float]]) -> None:
        self._names = system.names
        self._low, self._high = low, high = system.domain.T
        self._centre = centre = np.clip(0.0, low, high)
        is_narrow = high - low < 1e6 * (1.0 + np.abs(centre))
        self._reach = np.where(is_narrow, np.inf, 2.0 + np.abs(centre))
        near_low, near_high = self._near(1.0)
        self._default = 0.47 * near_low + 0.53 * near_high
        self._own = (self._filled(values, self._default) for values in guided)

    def likely(self) -> Iterator[Floats]:
        """The model's own points, or one near the middle of the bounds if it has none."""
        yield next(self._own, self._default)
        yield from self._own

    def every(self, guess: Mapping[str, float]) -> Iterator[Floats]:
        """The guess, the model's own points, and then points spread over the bounds."""
        if len(guess) >= len(self._names) and guess.keys() >= set(self._names):
            yield self._filled(guess, self._default)
        elif guess:
            first = list(itertools.islice(self._own, 1))
            yield self._filled(guess, first[0] if first else self._default)
            yield from first
        yield from self._own
        yield self._default
        random = np.random.default_rng(0)
        for attempt in range(_RANDOM_STARTS if len(self._names) <= 100 else 1):
            yield random.uniform(*self._near(10.0 ** (attempt // 2)))

    def _near(self, times: float) -> tuple[Floats, Floats]:
        """The bounds, with very wide ones cut to a range around their point nearest zero."""
        spread = times * self._reach
        return (
            np.maximum(self._low, self._centre - spread),
            np.minimum(self._high, self._centre + spread),
        )

    def _filled(self, values: Mapping[str, float], others: Floats) -> Floats:
        point = np.fromiter(map(values.get, self._names, others.tolist()), float)
        return np.clip(point, self._low, self._high)
