"""The structured search: published columns, their neighbours, growth, and two workers."""

import functools
from collections.abc import Callable

from cascade import Model
from cascade._tables import Table

from . import columns
from .general import unit_seconds
from .many import by_name
from .timing import outcome, peak_megabytes, timed

_LIMIT = 120.0
_HEADER = ["states", "boxes", "seconds"]


def published() -> Table:
    t = unit_seconds()
    problems: dict[str, Callable[[], Model]] = {
        "paper, 2 stages": lambda: columns.paper(2, 2),
        "paper, 10 stages": lambda: columns.paper(10, 5),
        "column_a": columns.column_a,
        "azeotropic_20": lambda: columns.azeotropic(20, 0.455),
        "extractive_22": lambda: columns.extractive(22, 9, 16),
        "extractive_30": lambda: columns.extractive(30, 10, 20),
        "azeotropic_40": lambda: columns.azeotropic(40, 0.45),
        "azeotropic_60": lambda: columns.azeotropic(60, 0.4342),
        "azeotropic, 23 stages, feed on 9, D = 0.458": lambda: columns.azeotropic(23, 0.458, 9),
        "azeotropic, 37 stages, feed on 22, D = 0.445": lambda: columns.azeotropic(37, 0.445, 22),
        "extractive, 26 stages, feeds on 7 and 19, D = 0.76": lambda: columns.extractive(
            26, 7, 19, 0.76
        ),
        "acetone, chloroform, methanol, 20 stages": lambda: by_name(
            ["acetone", "chloroform", "methanol"], 20
        ),
    }
    rows = []
    for name, build in problems.items():
        seconds, result = timed(build, 3 if "2 stages" in name else 1, time_limit=_LIMIT)
        peak = peak_megabytes()
        rows.append([name, *outcome(seconds, result), f"{seconds / t:.2g}", f"{peak:.0f}"])
    seconds, result = timed(problems["azeotropic_60"], time_limit=0.5 * t)
    rows.append(
        [
            "azeotropic_60, stopped early",
            *outcome(seconds, result),
            f"{seconds / t:.2g}",
            "",
        ]
    )
    return Table([f"t = {t:.3g} s", *_HEADER, "times t", "peak MB"], rows)


def growth() -> Table:
    rows = []
    for stages in (5, 10, 20, 30, 40, 50, 60):
        found = timed(functools.partial(columns.azeotropic, stages, 0.45), time_limit=_LIMIT)
        rows.append([f"azeotropic, {stages} stages, D = 0.45", *outcome(*found)])
    names = ["methanol", "toluene", "benzene", "1-propanol", "ethylbenzene"]
    for count in range(2, 6):
        found = timed(functools.partial(by_name, names[:count], 6), time_limit=_LIMIT)
        rows.append([f"{count} components, 6 stages", *outcome(*found)])
    return Table(["column", *_HEADER], rows)


def workers() -> Table:
    rows = []
    for name, build, method in (
        ("paper, 4 stages, general search", lambda: columns.paper(4, 2), "general"),
        ("azeotropic_60", lambda: columns.azeotropic(60, 0.4342), "auto"),
    ):
        one, two = (timed(build, workers=count, method=method)[0] for count in (1, 2))
        rows.append([name, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}"])
    return Table(["search", "one worker", "two workers", "ratio"], rows)
