"""The general search: beside IBEX, and with each contractor left out."""

import functools
import os
import statistics
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from cascade import Model, read_nl
from cascade._kernels.contract import Step
from cascade._search.contractors import ROUND
from cascade._search.general import GeneralSpace
from cascade._search.search import Search, Task
from cascade._tables import Table

from . import classical, ibex
from .plain import PROBLEMS, tall_column
from .timing import outcome, peak_megabytes, timed

_LIMIT = 300.0
Problems = Mapping[str, tuple[Callable[[], Model], int]]  # each with its number of solutions


@functools.cache
def _ibex_timing(build: Callable[[], Model], solutions: int, limit: float) -> ibex.Timing | None:
    timing = ibex.time_model(build(), limit) if ibex.available() else None
    assert timing is None or timing.solutions in (None, solutions), "IBEX counts other solutions"
    return timing


@functools.cache
def unit_seconds() -> float:
    """t, the time of ibexsolve on the two-stage column. Without ibexsolve, a typical one."""
    timing = _ibex_timing(*PROBLEMS["column, 2 stages"], _LIMIT)
    return timing.seconds if timing else 12.7


def _beside_ibex(problems: Problems, repeats: int = 5, limit: float = _LIMIT) -> Table:
    """Where ibexsolve is stopped, its limit stands for its time, and ratios are lower bounds."""
    rows, ratios, any_over = [], [], ""
    for name, (build, solutions) in problems.items():
        seconds, result = timed(build, repeats)
        assert result.complete and len(result.solutions) == solutions, name
        work = [f"{result.stats.boxes:,}", f"{result.stats.lp_solves:,}", f"{peak_megabytes():.0f}"]
        beside = ["-", "-"]
        if theirs := _ibex_timing(build, solutions, limit):
            over = ">" * (theirs.solutions is None)
            ratios.append(theirs.seconds / seconds)
            beside, any_over = (
                [f"{over}{n:.3g}" for n in (theirs.seconds, ratios[-1])],
                any_over or over,
            )
        rows.append([name, *work, f"{seconds:.3g}", *beside])
    if ratios:
        mean = statistics.geometric_mean(ratios)
        rows.append(["geometric mean", *[""] * 5, f"{any_over}{mean:.3g}"])
    return Table(["problem", "boxes", "LPs", "peak MB", "seconds", "ibexsolve", "ratio"], rows)


def classical_systems() -> Table:
    return _beside_ibex(classical.PROBLEMS, repeats=2, limit=20.0)


def by_hand() -> Table:
    """Tall columns as plain equations. extr22.nl is read from the folder in ASOL_NL."""
    t, rows = unit_seconds(), []
    problems: dict[str, Callable[[], Model]] = {
        f"paper, {stages} stages": functools.partial(tall_column, stages, stages // 2)
        for stages in (10, 20, 30)
    }
    if folder := os.environ.get("ASOL_NL"):
        problems["extr22.nl"] = functools.partial(read_nl, Path(folder, "extr22.nl"))
    for name, build in problems.items():
        seconds, result = timed(build, time_limit=10.0 * t)
        rows.append(
            [name, f"{len(result.domain)}", *outcome(seconds, result), f"{seconds / t:.2g}"]
        )
    return Table([f"t = {t:.3g} s", "variables", "states", "boxes", "seconds", "times t"], rows)


def plain() -> Table:
    return _beside_ibex(PROBLEMS)


def nl() -> Table:
    """The .nl files of A. Baharev's ASOL benchmarks, from the folder in ASOL_NL, if it is set."""
    folder = os.environ.get("ASOL_NL")
    counts = {"Jacobsen96_3.nl": 5, "Bratu30.nl": 2, "eco9.nl": 16} if folder else {}
    return _beside_ibex(
        {n: (functools.partial(read_nl, Path(folder or "", n)), k) for n, k in counts.items()}
    )


def _boxes(model: Model, left_out: set[Step], with_lp: bool, with_procedure_1: bool = True) -> str:
    system, most = model._system(), 20_000
    if not with_procedure_1:
        system.tape = system.tape._replace(tied_by=np.full_like(system.tape.tied_by, -1))
    space = GeneralSpace(system, steps=[step for step in ROUND if step not in left_out])
    space.linear = space.linear if with_lp else None
    search, whole = Search(space, lambda: None), space.whole()
    search.stack = [] if whole is None else [Task(whole, 1.0)]
    while search.stack and search.stats.boxes < most:
        search.step()
    return f"{'>' * bool(search.stack)}{search.stats.boxes:,}"


def contractors() -> Table:
    pivoting = {Step.GAUSS_JORDAN, Step.PUSH_BOUNDS}
    variants: dict[str, Callable[[Model], str]] = {
        "nothing": lambda m: _boxes(m, set(), True),
        "propagation": lambda m: _boxes(m, {Step.FORWARD, Step.BACKWARD}, True),
        "Procedure 1": lambda m: _boxes(m, set(), True, with_procedure_1=False),
        "bound pivots": lambda m: _boxes(m, {Step.PUSH_BOUNDS}, True),
        "all pivots": lambda m: _boxes(m, pivoting, True),
        "HiGHS": lambda m: _boxes(m, set(), False),
        "all pivots and HiGHS": lambda m: _boxes(m, pivoting, False),
    }
    rows = [
        [name, *(count(build()) for build, _ in PROBLEMS.values())]
        for name, count in variants.items()
    ]
    return Table(["boxes without", *PROBLEMS], rows)
