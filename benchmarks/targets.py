"""Searches that are each stopped at a multiple of t."""

import gc
from collections.abc import Callable, Mapping

from cascade import Model
from cascade._tables import Table

from .general import unit_seconds
from .timing import outcome, peak_megabytes, timed


def within_multiples(problems: Mapping[str, tuple[Callable[[], Model], float]]) -> Table:
    t, rows = unit_seconds(), []
    for name, (build, multiple) in problems.items():
        gc.collect()  # or the last atlas would count towards this peak
        seconds, result = timed(build, time_limit=multiple * t)
        costs = f"{seconds / t:.2g}", f"{peak_megabytes():.0f}"
        rows.append([name, *outcome(seconds, result), *costs])
    return Table([f"t = {t:.3g} s", "states", "boxes", "seconds", "times t", "peak MB"], rows)
