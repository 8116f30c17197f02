"""`bifurcation`: branches traced from proved solutions, or proved over the whole range."""

import contextlib
import dataclasses
import functools
import os
from typing import Any

import numpy as np

from .. import _checks
from .._boxes import middle
from .._limits import Limits, Stop
from .._progress import ProgressBar
from .._record import Cover
from .._search.ranges.census import Census, clear_spans, inside, stretches
from .._search.ranges.freed import Freed, checked_parameter
from .._search.ranges.proof import Options, Proof, box_of, freed_within, run_survey
from .._search.warm import load_kernels
from .._workers import Crew
from ..errors import ModelError
from ..model import Model
from ..results import Result
from ..solution import Reason
from .branches import Fold
from .diagram import Diagram
from .sweep import sweep
from .table import Sweep
from .tracer import Tracer

Path = str | os.PathLike[str]
_LONGEST_TUBE = 1 / 64  # of the range, so that the tubes show the shape of a branch
_OVERTIME = 1.0  # how far past its time limit a stopped proof may still draw what it has


def bifurcation(
    model: Model,
    parameter: Any,
    lo: float,
    hi: float,
    *,
    prove: bool = False,
    samples: int = 21,
    time_limit: float | None = None,
    max_boxes: int | None = None,
    workers: int = 1,
    executor: Any = None,
    method: str = "auto",
    progress: bool | None = None,
    resume: Diagram | Path | None = None,
    checkpoint: Path | None = None,
    checkpoint_interval: float = 30.0,
) -> Diagram:
    """All solutions as a parameter or specification goes from `lo` to `hi`.

    `solve_all` runs at `samples` even values, each within the limits, and every solution
    starts a branch unless one passes through it already. For models of up to four variables,
    so does every fold that a search of det J = 0 finds.

    prove: search the whole range instead. Every branch is then enclosed in tubes, its folds are
        proved, and so is the diagram's `multiplicity`. The limits hold for the whole search, and
        `method`, `resume` and the checkpoints are as for `solve_all`.
    """
    name = checked_parameter(model, parameter)
    span = _checks.span([lo, hi], "The range (lo, hi)")
    values = np.linspace(*span, _checks.whole(samples, "samples", 2)).tolist()
    seconds, boxes = _checks.seconds(time_limit), _checks.boxes(max_boxes)
    crew, interval = (
        Crew(workers, executor),
        _checks.positive(checkpoint_interval, "checkpoint_interval"),
    )
    if not isinstance(prove, bool | np.bool_):
        raise ModelError(f"prove must be True or False, not {prove!r}.")
    if not prove:
        if (method, resume, checkpoint) != ("auto", None, None):
            raise ModelError("method, resume and checkpoint need prove=True.")
        freed = Freed(model, {name: span})
        given = {"workers": workers, "executor": executor, "progress": progress}
        found = sweep(model, name, values, time_limit=time_limit, max_boxes=max_boxes, **given)
        return _traced(freed, found)
    earlier = resume if resume is None or isinstance(resume, Diagram) else Diagram.load(resume)
    if earlier is not None and earlier._cover is None:
        raise ModelError("The diagram to resume was only traced. Leave out resume= to prove it.")
    load_kernels()
    limits, bar = Limits(seconds, boxes), ProgressBar(progress)
    options = Options(method, limits, crew, bar, checkpoint, interval, _LONGEST_TUBE)
    freed = freed_within(model, {name: span}, options, earlier is not None)
    as_file = functools.partial(_bare, freed)
    proof, cover = run_survey(freed, options, earlier._cover if earlier else None, as_file)
    diagram = _proved(proof, cover, values) if proof else earlier or as_file(cover)
    if checkpoint is not None:
        diagram.save(checkpoint)
    return diagram


def _blank(freed: Freed) -> Diagram:
    ((name, span),) = freed.ranges.items()
    headline = freed.model.guide.headline() or (freed.own.names or list(freed.domain))[0]
    return Diagram(name, span, [], [], [], Sweep({name: []}, [], ""), [], headline)


def _drawn(diagram: Diagram, tracer: Tracer, folds: list[Fold]) -> Diagram:
    return dataclasses.replace(
        diagram,
        branches=tracer.branches,
        folds=sorted(folds, key=lambda fold: fold.parameter),
        hopf_points=sorted(tracer.hopf_points, key=lambda point: point.parameter),
        notes=diagram.notes + tracer.notes,
    )


def _traced(freed: Freed, found: Sweep) -> Diagram:
    ((name, values),) = found.axes.items()
    notes = [
        f"At {name} = {value:g} the search is not complete "
        f"({result.notes[-1] if status == 'error' else status})."
        for value, result, status in zip(values, found, found.statuses, strict=True)
        if not result.complete
    ]
    if freed.model.guide.has_side_condition:
        notes.append("Only the samples are tested for what no equation states, such as stability.")
    with np.errstate(all="ignore"):
        tracer = Tracer(freed)
        if "interrupt" not in found.statuses:
            tracer.trace(found, tracer.scouted(), [], lambda: None)
    diagram = dataclasses.replace(_blank(freed), samples=found, notes=notes + freed.notes)
    return _drawn(diagram, tracer, tracer.folds)


def _bare(freed: Freed, cover: Cover) -> Diagram:
    """With what the search itself has found."""
    name, names, folds = next(iter(freed.ranges)), list(cover.record.domain), []
    for region in cover.record.undecided:
        if region.reason is Reason.FOLD:
            values = dict(zip(names, middle(box_of(region, names)).tolist(), strict=True))
            folds.append(Fold(values[name], region.bounds(name), True, values))
    notes = list(cover.record.notes)
    return dataclasses.replace(_blank(freed), folds=folds, notes=notes, _cover=cover)


def _proved(proof: Proof, cover: Cover, values: list[float]) -> Diagram:
    freed, check, diagram = proof.freed, proof.limits.lenient(_OVERTIME), _bare(proof.freed, cover)
    name, census, found = diagram.parameter, Census(proof, cover, check), dict[float, Result]()
    spans, tracer, stopped_by = clear_spans(cover, name), None, cover.record.stopped_by

    def samples() -> Sweep:
        return Sweep({name: sorted(found)}, [found[value] for value in sorted(found)], "")

    with proof.limits.catching_ctrl_c(), np.errstate(all="ignore"):
        try:
            for value in values:
                with contextlib.suppress(ModelError):  # a constant is undefined there
                    found[value] = census.at([value])
            for span in spans:
                if not stretches([span], found):
                    found[inside(span)] = census.at([inside(span)])
            tracer = Tracer(freed)
            seeds = [np.array([fold[name] for name in proof.names]) for fold in diagram.folds]
            tracer.trace(samples(), seeds, proof.survey.tubes, check)
        except (Stop, KeyboardInterrupt) as stop:
            stopped_by = stopped_by or str(stop) or "interrupt"
            diagram.notes.append(f"Stopped by {stopped_by} before all branches were traced.")
    record = dataclasses.replace(cover.record, stats=proof.work(), stopped_by=stopped_by)
    diagram = dataclasses.replace(
        diagram,
        samples=samples(),
        _cover=cover._replace(record=record),
        _stretches=stretches(spans, found),
    )
    if tracer is None:
        return diagram
    more = [] if diagram.complete else [f for f in tracer.folds if _is_new(f, diagram)]
    return _drawn(diagram, tracer, diagram.folds + more)


def _is_new(fold: Fold, diagram: Diagram) -> bool:
    """Whether a traced fold lies where the search has not proved all folds."""
    spans = [region.bounds(diagram.parameter) for region in diagram.undecided + diagram.pending]
    margin = 1e-7 * (diagram.span[1] - diagram.span[0])
    is_known = any(abs(fold.parameter - known.parameter) < margin for known in diagram.folds)
    return not is_known and any(a - margin <= fold.parameter <= b + margin for a, b in spans)
