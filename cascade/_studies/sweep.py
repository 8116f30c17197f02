"""`sweep`: all solutions at each value of one or two parameters."""

import contextlib
import dataclasses
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, NamedTuple

from .. import _checks
from .._compile.definition import Fingerprint
from .._progress import ProgressBar
from .._search.ranges.freed import checked_parameter
from .._search.run import solve_all
from .._search.warm import load_kernels
from .._workers import Crew, Parcel
from ..errors import CascadeError, ModelError
from ..model import Model
from ..results import Result, Stats
from ..solution import Reason, Region
from .table import Sweep

Path = str | os.PathLike[str]
_MOST_POINTS = 1_000_000


class _Job(NamedTuple):
    point: dict[str, float]
    earlier: Result
    options: dict[str, Any]


def sweep(
    model: Model,
    parameter: Any,
    values: Any = None,
    *,
    time_limit: float | None = None,
    max_boxes: int | None = None,
    workers: int = 1,
    executor: Any = None,
    progress: bool | None = None,
    resume: Sweep | Path | None = None,
    checkpoint: Path | None = None,
    checkpoint_interval: float = 30.0,
) -> Sweep:
    """Run `solve_all` at each value of a parameter or specification, compiling once.

    For a grid, give two names and two lists, or a dictionary of both. The limits hold for each
    point, and workers take whole points. A point that fails is marked, and the sweep goes on.
    Ctrl-C keeps what is done. The model is left as it was.
    """
    axes = _axes(model, parameter, values)
    _checks.seconds(time_limit), _checks.boxes(max_boxes)
    crew, bar = Crew(workers, executor), ProgressBar(progress)
    interval = _checks.positive(checkpoint_interval, "checkpoint_interval")
    found = _starting_sweep(model, axes, resume)
    options = {"time_limit": time_limit, "max_boxes": max_boxes, "progress": False}
    jobs = {k: _Job(p, found[k], options) for k, p in enumerate(found.points) if found[k].pending}
    original, save_at, done = model.parameters, 0.0, len(found) - len(jobs)
    load_kernels()
    finished = (
        _in_parallel(model, jobs, crew)
        if crew.is_given or crew.width > 1
        else _in_turn(model, jobs)
    )
    try:
        with contextlib.suppress(KeyboardInterrupt), contextlib.closing(finished):
            if checkpoint is not None:
                found.save(checkpoint)
            for k, result in finished:
                found._results[k], done = result, done + 1
                if result.stopped_by == "interrupt":
                    break
                if bar.is_due():
                    bar.draw(done / len(found), f"{done} of {len(found)} points")
                if checkpoint is not None and time.monotonic() >= save_at:
                    found.save(checkpoint)
                    save_at = time.monotonic() + interval
    finally:
        bar.erase()
        model._parameters = original
    if checkpoint is not None:
        found.save(checkpoint)
    return found


def _axes(model: Model, parameter: Any, values: Any) -> dict[str, list[float]]:
    if isinstance(parameter, Mapping) and values is None:
        parameter, values = list(parameter), list(parameter.values())
    elif isinstance(parameter, str) or not isinstance(parameter, Sequence):
        parameter, values = [parameter], [values]
    names = [checked_parameter(model, name) for name in parameter]
    lists = list(values) if hasattr(values, "__iter__") else []
    if not 1 <= len(set(names)) == len(names) == len(lists) <= 2:
        raise ModelError(
            "Sweep one parameter, or two different ones with a list of values for each."
        )
    axes, points = {}, 1
    for name, given in zip(names, lists, strict=True):
        listed = list(given) if isinstance(given, Iterator) else given
        axes[name] = _checks.array(listed, f"The values of {name!r}", [None]).tolist()
        points *= len(axes[name])
    if not 0 < points <= _MOST_POINTS:
        raise ModelError(f"A sweep has from 1 to {_MOST_POINTS:,} points, not {points:,}.")
    return axes


def _starting_sweep(
    model: Model, axes: dict[str, list[float]], resume: Sweep | Path | None
) -> Sweep:
    definition = model._system().definition
    # What the swept parameters were set to beforehand, and so the domain, makes no difference.
    first = model.parameters | {name: values[0] for name, values in axes.items()}
    with contextlib.suppress(CascadeError):
        first = model.guide.revise(dict(first))
    identity = dataclasses.replace(definition, bounds=model._bounds, parameters=first).fingerprint()
    if resume is None:
        whole = [Region(definition.bounds, Reason.NOT_SEARCHED, {"share": 1.0})]
        unsearched = Result(
            [],
            [],
            whole,
            Stats(),
            dict(definition.bounds),
            "general",
            "interrupt",
            [],
            Fingerprint(""),
        )
        found = Sweep(axes, [], identity)
        found._results = [unsearched] * len(found.points)
        return found
    earlier = resume if isinstance(resume, Sweep) else Sweep.load(resume)
    if (earlier._model, list(earlier.axes.items())) != (identity, list(axes.items())):
        raise ModelError(
            "The sweep to resume belongs to a different model or to other values. "
            "Leave out resume= to start afresh."
        )
    return Sweep(axes, list(earlier), identity)


def _failed(job: _Job, error: BaseException) -> Result:
    partial = getattr(error, "result", None)
    if partial is not None:
        return dataclasses.replace(partial, stopped_by="error", notes=[*partial.notes, str(error)])
    return dataclasses.replace(job.earlier, stopped_by="error", notes=[str(error) or repr(error)])


def _search(model: Model, job: _Job) -> Result:
    try:
        model.set(**job.point)
        return solve_all(
            model, resume=job.earlier if job.earlier.stats.boxes else None, **job.options
        )
    except CascadeError as error:
        return _failed(job, error)


def _search_elsewhere(parcel: Parcel, job: _Job) -> Result:
    return _search(parcel.open(), job)


def _in_turn(model: Model, jobs: Mapping[int, _Job]) -> Any:
    for k, job in jobs.items():
        yield k, _search(model, job)


def _in_parallel(model: Model, jobs: Mapping[int, _Job], crew: Crew) -> Any:
    waiting, running = list(jobs)[::-1], dict[Future[Result], int]()
    with crew.holding(model) as (executor, parcel):
        try:
            while waiting or running:
                while waiting and len(running) < 2 * crew.width:
                    k = waiting.pop()
                    try:
                        running[executor.submit(_search_elsewhere, parcel, jobs[k])] = k
                    except Exception:  # the executor is broken, so go on here
                        yield k, _search(model, jobs[k])
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    k = running.pop(future)
                    try:
                        result = future.result()
                    except Exception as error:
                        result = _failed(jobs[k], error)
                    yield k, result
        finally:
            for future in running:
                future.cancel()
