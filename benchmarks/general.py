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

from . import ibex
from .plain import PROBLEMS
from .timing import peak_megabytes, timed


@functools.cache
def ibex_seconds(build: Callable[[], Model], solutions: int) -> float | None:
    timing = ibex.time_model(build()) if ibex.available() else None
    assert timing is None or timing.solutions == solutions, "IBEX counts other solutions"
    return timing.seconds if timing else None


def unit_seconds() -> float:
    """t, the time of ibexsolve on the two-stage column. Without ibexsolve, a typical one."""
    return ibex_seconds(*PROBLEMS["column, 2 stages"]) or 12.7


def _beside_ibex(problems: Mapping[str, tuple[Callable[[], Model], int]]) -> Table:
    rows, ratios = [], []
    for name, (build, solutions) in problems.items():
        seconds, result = timed(build, repeats=5)
        assert result.complete and len(result.solutions) == solutions
        peak = peak_megabytes()
        theirs = ibex_seconds(build, solutions)
        ratios += [theirs / seconds] if theirs else []
        work = [
            f"{result.stats.boxes:,}",
            f"{result.stats.lp_solves:,}",
            f"{peak:.0f}",
            f"{seconds:.3g}",
        ]
        rows.append(
            [name, *work, *([f"{theirs:.3g}", f"{ratios[-1]:.3g}"] if theirs else ["-", "-"])]
        )
    if ratios:
        rows.append(["geometric mean", *[""] * 5, f"{statistics.geometric_mean(ratios):.3g}"])
    return Table(["problem", "boxes", "LPs", "peak MB", "seconds", "ibexsolve", "ratio"], rows)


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
