"""Starting points for columns that do not settle from a flat profile."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from cascade import ConvergenceError, Model, Solution, solve

_BISECTIONS = 7


def scan(
    twin: Callable[[dict[str, Any]], Model],
    plain: dict[str, float],
    missing: int,
    ratio: str,
    product: float,
    misfit: Callable[[Solution], float],
    check: Callable[[], None],
) -> Iterator[Solution]:
    """Vary the distillate, up to `product`, or else the `ratio`, in a twin of a column that has
    only the `plain` specifications. If two are `missing`, do so at several ratios."""
    varied, grid = "distillate", product * np.linspace(0.02, 0.98, 17)
    if plain.keys() & {"distillate", "bottoms"}:
        varied, grid = ratio, np.geomspace(0.05, 200.0, 13)
    for held in [{ratio: value} for value in (3.0, 10.0, 1.0, 30.0)] if missing == 2 else [{}]:
        yield from _crossings(
            twin(plain | held | {varied: grid[0]}), varied, grid.tolist(), misfit, check
        )


def _crossings(
    easy: Model,
    parameter: str,
    values: Sequence[float],
    misfit: Callable[[Solution], float],
    check: Callable[[], None],
) -> Iterator[Solution]:
    """States of `easy` near each value of its parameter at which the misfit changes sign."""

    def state(value: float) -> Solution | None:
        check()
        easy.set(**{parameter: value})
        with contextlib.suppress(ConvergenceError):
            return solve(easy)
        return None

    scanned = ((value, found) for value in values if (found := state(value)) is not None)
    for (low, at_low), (high, closest) in itertools.pairwise(scanned):
        sign = np.sign(misfit(at_low))
        if sign == np.sign(misfit(closest)):
            continue
        for _ in range(_BISECTIONS):
            centre = 0.5 * (low + high)
            closest = state(centre) or closest
            low, high = (centre, high) if np.sign(misfit(closest)) == sign else (low, centre)
        yield closest
