"""`solve_all`: runs a search within its limits and reports on it."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .. import _checks
from .._compile.definition import Definition, Fingerprint
from .._limits import Limits, Stop, enclosing
from .._progress import ProgressBar
from .._tables import count
from .._workers import Crew
from ..errors import BoundsError, ModelError
from ..guide import Guide
from ..model import Model
from ..results import Result, Stats
from ..solution import Reason, Region, Solution
from . import classic, outcome
from .drive import OVERTIME, Drive
from .ranges.proof import Options
from .ranges.uncertain import checked_ranges, solve_uncertain
from .safety import SafetyNet
from .search import Search, Task
from .spaces import choose_space
from .warm import load_kernels

Path = str | os.PathLike[str]
_VETTING_OVERTIME = 1.0


def solve_all(
    model: Model,
    *,
    uncertain: Mapping[Any, tuple[float, float]] | None = None,
    time_limit: float | None = None,
    max_boxes: int | None = None,
    workers: int = 1,
    executor: Any = None,
    method: str = "auto",
    on_solution: Callable[[Solution], object] | None = None,
    progress: bool | None = None,
    resume: Result | Path | None = None,
    checkpoint: Path | None = None,
    checkpoint_interval: float = 30.0,
) -> Result:
    """Find all solutions of a model within its bounds, with proof.

    uncertain: ranges for up to three parameters, as in {"k": (38, 42)}. The result then holds for
        all values in them: each solution exists for all, and stays within its bounds.
    time_limit, max_boxes: stop after this many seconds or boxes. As with Ctrl-C, the
        result then keeps what was proved, and has the rest as `pending`.
    workers: the number of processes to search with.
    executor: a `concurrent.futures` executor or a Dask client to search with instead.
    method: "general" turns off the structured search that columns get by default.
        "interval_newton", "aa_cp" and "aa_lp" are the three methods of Baharev and Rév's paper.
    on_solution: called with each solution as soon as it is proved.
    progress: whether to show a progress bar. By default, long searches on a terminal do.
    resume: an earlier result for the same model, or its file, to continue from.
    checkpoint: a file to save the result to, every `checkpoint_interval` seconds and at the end.
    """
    if not isinstance(model, Model):
        raise ModelError(f"solve_all needs a Model or a unit, not a {type(model).__name__}.")
    seconds, boxes = _checks.seconds(time_limit), _checks.boxes(max_boxes)
    crew = Crew(workers, executor)
    method = _checks.choice(method, "method", ["auto", "general", *classic.METHODS])
    interval = _checks.positive(checkpoint_interval, "checkpoint_interval")
    if on_solution is not None and not callable(on_solution):
        raise ModelError("on_solution must be a function that takes a solution.")
    earlier = resume if resume is None or isinstance(resume, Result) else Result.load(resume)

    ranges = {} if uncertain is None else checked_ranges(model, uncertain)
    if earlier is not None and earlier.uncertain != ranges:
        raise ModelError(
            f"The result to resume is for uncertain={earlier.uncertain or None}. Give the same, "
            "or leave out resume= to start afresh."
        )

    load_kernels()
    limits = Limits(seconds, boxes)
    if ranges:
        options = Options(method, limits, crew, ProgressBar(progress), checkpoint, interval)
        return solve_uncertain(model, ranges, options, earlier, on_solution)
    try:
        with np.errstate(all="ignore"):
            run = _Run(model, method, limits, earlier, on_solution)
    except Stop as stop:
        result = earlier or _unsearched(model, str(stop), limits.spent)
        if checkpoint is not None:
            result.save(checkpoint)
        return result
    if checkpoint is not None:
        run.every(interval, lambda: run.result("checkpoint").save(checkpoint))
    result = run.result(run.until_stopped(crew, ProgressBar(progress)))
    if checkpoint is not None:
        result.save(checkpoint)
    _refuse_overflow(result)
    return result


def first_found(model: Model, limits: Limits) -> Result:
    """A search that stops at its first solution, for when the local solver has failed."""

    def stop(_: Solution) -> None:
        raise Stop("found")

    load_kernels()
    run = _Run(model, "auto", limits, None, stop, has_net=False)
    return run.result(run.until_stopped(Crew(1, None), ProgressBar(False)))


def _unsearched(model: Model, stopped_by: str, seconds: float) -> Result:
    definition = Definition(model._domain(), model.parameters, tuple(model._constraints.values()))
    whole = [Region(definition.bounds, Reason.NOT_SEARCHED, {"share": 1.0})]
    work, domain = Stats(seconds=seconds), dict(definition.bounds)
    return Result([], [], whole, work, domain, "general", stopped_by, [], Fingerprint(definition))


def _has_wider_limits(model: Model, definition: Definition, earlier: Result) -> bool:
    """Whether the limits that a guide derives have grown since. Raises for any other change."""
    if str(earlier._fingerprint) == definition.fingerprint():
        return False
    limits = model.guide.limits(definition.parameters)
    then = {
        name: was
        for name, was in earlier.domain.items()
        if name in limits
        and definition.bounds[name][0] <= was[0]
        and was[1] <= definition.bounds[name][1]
    }
    former = dataclasses.replace(definition, bounds={**definition.bounds, **then})
    if str(earlier._fingerprint) != former.fingerprint():
        raise ModelError(
            "The result to resume belongs to a different model. Its equations, bounds and "
            "parameter values must all be the same. Leave out resume= to start afresh."
        )
    return True


class _Run(Drive):
    def __init__(
        self,
        model: Model,
        wanted: str,
        limits: Limits,
        earlier: Result | None,
        on_solution: Callable[[Solution], object] | None,
        has_net: bool = True,
    ) -> None:
        self._model, self._on_solution = model, on_solution
        self._system = system = model._system(limits.lenient(OVERTIME))
        self._fingerprint = Fingerprint(system.definition)
        is_wider = earlier is not None and _has_wider_limits(model, system.definition, earlier)
        method = earlier.search if earlier and earlier.stats.boxes else wanted
        limits.check(OVERTIME)
        space, self._notes = choose_space(model, system, method, limits.check)
        super().__init__(search := Search(space, limits.check), limits)
        limits.discount(space.load_kernels)
        self._before = earlier.stats if earlier else Stats()
        whole, goes_on = space.whole(), earlier and earlier.stats.boxes and not is_wider
        if earlier:
            left = earlier.undecided + earlier.pending if goes_on else []
            outcome.restore(search, earlier.solutions, left)
        if whole is not None and system.size and not goes_on:
            search.stack.append(Task(whole, 1.0))
        if is_wider:
            self._notes.append("The limits are wider than in the saved search, so it began anew.")
        self._announced = len(search.prover.roots) if earlier and earlier.solutions else 0
        self._vetted = 0
        self._net = SafetyNet(model.guide if has_net else Guide(), search, limits)

    def _begin(self) -> None:
        if self._net.is_due():
            self._net.cast()

    def _end_early(self) -> None:
        self._net.cast_last()

    def _work(self, boxes_left: int) -> None:
        if self._net.is_due():
            self._net.cast()
        else:
            super()._work(boxes_left)

    def _findings(self) -> str:
        return count(sum(root.is_solution for root in self._search.prover.roots), "solution")

    def _has_news(self) -> bool:
        return len(self._search.prover.roots) > self._vetted

    def _vet(self) -> None:
        """Ask the guide about new roots. One that it has no time for stays undecided."""
        for root in self._search.prover.roots[self._vetted :]:
            with enclosing(self._limits.lenient(_VETTING_OVERTIME)):
                root.vet(self._model.guide, self._system)
            self._vetted += 1

    def _report(self, bar: ProgressBar) -> None:
        roots = self._search.prover.roots
        self._vet()
        while self._on_solution and self._announced < len(roots):
            self._announced += 1
            new = outcome.solutions(self._system, [roots[self._announced - 1]])
            for solution in self._model.guide.present(new):
                bar.erase()
                self._on_solution(solution)
        super()._report(bar)

    def result(self, stopped_by: str | None) -> Result:
        search = self._search
        self._vet()
        notes = [*self._notes, *outcome.notes(search), *self._worker_notes()]
        with np.errstate(all="ignore"):
            pending = outcome.pending(search, self._unfinished())
        seconds = self._limits.spent
        found = outcome.solutions(self._system, search.prover.roots)
        undecided = outcome.undecided(search)
        self._net.verify(undecided + pending)
        notes[:0] = self._model.guide.notes(not (found or undecided or pending))
        return Result(
            solutions=self._model.guide.present(found),
            undecided=undecided,
            pending=pending,
            stats=self._before + search.stats + Stats(seconds=seconds),
            domain=self._system.named(self._system.domain),
            search=search.space.name,
            stopped_by=stopped_by if pending else None,
            notes=notes,
            _fingerprint=self._fingerprint,
        )


def _refuse_overflow(result: Result) -> None:
    for region in result.undecided:
        if region.reason is Reason.OVERFLOW:
            name = max(result.domain, key=lambda name: max(map(abs, region.bounds(name))))
            low, high = region.bounds(name)
            raise BoundsError(
                f"An expression overflows for {name!r} in [{low:.6g}, {high:.6g}], so solutions "
                f"there cannot be ruled out. Give {name!r} a tighter bound, or rescale the "
                "equation. The solutions found elsewhere are in this error's .result.",
                result,
            )
