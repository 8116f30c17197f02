"""Traces the border of the two-liquid region of a ternary mixture, in floating point."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from .._types import Floats
from ..models._gibbs import split_estimates
from ..thermo import Mixture

_STEP, _FINEST, _MOST_STEPS = 0.04, 0.002, 150
_GRID, _TRACE = 8, 1e-6


def binodals(mixture: Mixture, kelvin: float, pascal: float) -> Iterator[Floats]:
    """For each region its tie lines in order, with the ends on each side together."""

    def tie_line(z: Floats) -> Floats | None:
        z = z.clip(_TRACE)
        found = next(split_estimates(mixture, z / z.sum(), kelvin, pascal), None)
        return found[0] if found and len(found[0]) == 2 else None

    traced: list[Floats] = []
    for a, b in itertools.combinations_with_replacement(range(_GRID + 1), 2):
        seed = tie_line(np.array([a, b - a, _GRID - b]) / _GRID)
        if seed is not None and all(_distance(seed, ties) > _STEP for ties in traced):
            back, forth = ([*_beyond(seed, way, tie_line)] for way in (-1, 1))
            traced.append(np.array([*back[::-1], seed, *forth]))
            yield traced[-1]


def _distance(tie: Floats, others: Floats) -> float:
    return np.abs(others.mean(axis=1) - tie.mean(axis=0)).max(axis=1).min()


def _beyond(tie: Floats, way: int, tie_line: Callable[[Floats], Floats | None]) -> Iterator[Floats]:
    """It steps sideways from the middle of each line, until an edge or a plait point."""
    step = _STEP
    for _ in range(_MOST_STEPS):
        across = np.cross(tie[1] - tie[0], np.ones(3))
        found = tie_line(tie.mean(axis=0) + way * step * across / np.linalg.norm(across))
        if found is not None and np.abs(found - tie).sum() > np.abs(found[::-1] - tie).sum():
            found = found[::-1]
        if found is not None and 1e-4 < np.abs(found - tie).max() < 2 * _STEP:
            yield (tie := found)
            step = min(1.5 * step, _STEP)
        elif (step := step / 2) < _FINEST:
            return
