"""Residue curves: the path of a liquid that boils away, dx/dt = x - y."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._types import Floats
from ..errors import ConvergenceError
from ..models._estimates import bubble_temperature, estimate_flash, volatilities
from ..thermo import Mixture

_GRID, _APART = 14, 0.06  # a curve starts at each point of a grid that no other comes this near
_AT_REST = 1e-4  # x - y
_SPACING = 0.01  # of the points that are drawn


class Curve(NamedTuple):
    """From the lightest end to the heaviest."""

    x: Floats
    T: Floats
    seed: int  # the row that it was traced from


def residue_map(mixture: Mixture, pressure: float) -> Iterator[Curve]:
    """Curves that cover the triangle about evenly."""
    pairs = itertools.combinations(range(_GRID + 2), 2)
    seeds = np.array([[i, j - i - 1, _GRID + 1 - j] for i, j in pairs]) + 0.5
    seeds /= seeds.sum(axis=1, keepdims=True)
    seeds = seeds[np.argsort(-seeds.prod(axis=1), kind="stable")]
    while len(seeds):
        back, on = (_Still(mixture, pressure, seeds[0]).path(way) for way in (-1, 1))
        rows = np.vstack([back[:0:-1], on])
        yield Curve(rows[:, :3], rows[:, 3], len(back) - 1)
        seeds = seeds[np.linalg.norm(seeds[:, None] - rows[:, :3], axis=2).min(axis=1) > _APART]


class _Still:
    """It works in the logarithms of the amounts, which keeps the liquid within the triangle."""

    def __init__(self, mixture: Mixture, pressure: float, x: Floats) -> None:
        self._mixture, self._pressure, self._start = mixture, pressure, np.log(x)
        self._kelvin = estimate_flash(mixture, x, [None, pressure, 0.0]).T

    def _boil(self, logs: Floats) -> tuple[Floats, Floats]:
        """The liquid and its volatilities. Each temperature is the guess for the next."""
        x = np.exp(np.maximum(logs - logs.max(), -300.0))
        x /= x.sum()
        if not self._mixture.relative_volatility:
            kelvin = bubble_temperature(self._mixture, x, self._pressure, self._kelvin)
            if kelvin is None:
                raise ConvergenceError(
                    f"No bubble point of {x.round(4).tolist()} was found at {self._pressure:g} Pa. "
                    "Check the vapour pressures."
                )
            self._kelvin = kelvin
        return x, volatilities(self._mixture, x, self._kelvin, self._pressure)

    def path(self, way: int) -> Floats:
        """Rows of x and T, forwards or backwards in time."""
        from scipy.integrate import solve_ivp  # slow to import

        def rate(_: float, logs: Floats) -> Floats:
            return way * (1.0 - self._boil(logs)[1])

        def moving(_: float, logs: Floats) -> float:
            x, K = self._boil(logs)
            # Beside a saddle the liquid is slow too, but a trace in it still grows.
            return float(max(np.abs(x * (1.0 - K)).max(), (way * (1.0 - K)).max() / 100) - _AT_REST)

        moving.terminal = True  # type: ignore[attr-defined]
        found = solve_ivp(
            rate, (0, 1e3), self._start, events=moving, dense_output=True, rtol=1e-5, atol=1e-5
        )
        times = np.interp(np.arange(0, len(found.t) - 0.99, 0.02), range(len(found.t)), found.t)
        logs = found.sol(times).T
        x = np.exp(logs - logs.max(axis=1, keepdims=True))
        steps = np.linalg.norm(np.diff(x / x.sum(axis=1, keepdims=True), axis=0), axis=1)
        kept = np.unique(np.r_[0.0, steps.cumsum()] // _SPACING, return_index=True)[1]
        rows = [[*self._boil(row)[0], self._kelvin] for row in logs[[*kept, -1]][::-1]]
        return np.array(rows[::-1])
