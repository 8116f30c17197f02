"""How searches are timed."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any

from cascade import Model, Result, solve_all


def timed(build: Callable[[], Model], repeats: int = 1, **options: Any) -> tuple[float, Result]:
    """The best time of `solve_all` on a model built anew each time, so nothing is reused."""
    runs = []
    for _ in range(repeats):
        model = build()
        started = time.perf_counter()
        result = solve_all(model, progress=False, **options)
        runs.append((time.perf_counter() - started, result))
    return min(runs, key=lambda run: run[0])


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def outcome(seconds: float, result: Result) -> list[str]:
    """The states found, the boxes and the time, as cells of a table."""
    states = f"{len(result.solutions)}{'' if result.complete else ', incomplete'}"
    return [states, f"{result.stats.boxes:,}", f"{seconds:.3g}"]
