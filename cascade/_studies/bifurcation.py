"""`bifurcation`: branches traced from proved solutions, with their folds proved."""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _checks
from .._boxes import middle
from .._compile.definition import Definition
from .._kernels.interval import Floats, Interval
from .._local.function import Function
from .._local.transient import holdup_entries, is_stable
from ..errors import CascadeError, ModelError
from ..model import Model
from .curve import Curve, Point
from .diagram import Branch, Diagram, Fold
from .folds import FoldProver, scout_folds
from .sweep import checked_parameter, sweep

_NOISE = 1e-9  # a tangent's part in the parameter below this may be rounding alone


def bifurcation(
    model: Model,
    parameter: Any,
    lo: float,
    hi: float,
    *,
    samples: int = 21,
    time_limit: float | None = None,
    workers: int = 1,
    executor: Any = None,
    progress: bool | None = None,
) -> Diagram:
    """Trace all solutions as a parameter or specification goes from `lo` to `hi`.

    `solve_all` runs at `samples` even values, each within `time_limit`, and every solution
    starts a branch unless one passes through it already. For models of up to four variables,
    so does every fold that a search of det J = 0 finds.
    """
    name = checked_parameter(model, parameter)
    span = _checks.span([lo, hi], "The range (lo, hi)")
    values = np.linspace(*span, _checks.whole(samples, "samples", 2))
    definition = _definition_over(model, name, values)
    found = sweep(
        model,
        name,
        values,
        time_limit=time_limit,
        workers=workers,
        executor=executor,
        progress=progress,
    )
    with np.errstate(all="ignore"):
        tracer = _Tracer(model, definition, name, span)
        names = tracer.curve.system.names[:-1]
        proved = [
            [*(s[n] for n in names), v]
            for v, r in zip(values, found, strict=True)
            for s in r.solutions
        ]
        branches = [] if "interrupt" in found.statuses else list(tracer.branches(proved))
    notes = [
        f"At {name} = {value:g} the search is not complete "
        f"({result.notes[-1] if status == 'error' else status})."
        for value, result, status in zip(values, found, found.statuses, strict=True)
        if not result.complete
    ]
    folds = sorted(tracer.folds, key=lambda fold: fold.parameter)
    return Diagram(
        name, branches, folds, found, notes + tracer.notes, model.guide.headline() or names[0]
    )


def _definition_over(model: Model, name: str, values: Floats) -> Definition:
    """The model with a domain that covers those at all the values."""
    base, original = model._system().definition, model.parameters
    bounds = dict(base.bounds)
    try:
        for value in values.tolist():
            with contextlib.suppress(CascadeError):  # the sweep reports it
                model.set(**{name: value})
                for variable, (low, high) in model._domain().items():
                    bounds[variable] = min(low, bounds[variable][0]), max(high, bounds[variable][1])
            moved = [
                other
                for other, was in original.items()
                if other != name and model._parameters[other] != was
            ]
            if moved:
                raise ModelError(
                    f"{name!r} also changes {_checks.listing(moved)}, which a flash works out "
                    "apart from the equations, so its branches cannot be traced. Use sweep."
                )
    finally:
        model._parameters = original
    return dataclasses.replace(base, bounds=bounds)


class _Tracer:
    def __init__(self, model: Model, definition: Definition, name: str, span: Interval) -> None:
        self._problem = definition, name, span
        self.curve = Curve(*self._problem)
        self._holdups = model.guide.holdups()
        self.folds: list[Fold] = []
        self.notes: list[str] = []

    @functools.cached_property
    def _prover(self) -> FoldProver:
        return FoldProver(*self._problem, self.curve)

    def branches(self, proved: list[list[float]]) -> Iterator[Branch]:
        self._seeds = np.array([*proved, *scout_folds(*self._problem, self.curve)])
        if not len(self._seeds):
            return
        self.curve.choose_scale(self._seeds)
        self._unvisited = set(range(len(self._seeds)))
        known = {tuple(seed) for seed in proved}
        while self._unvisited:
            first = min(self._unvisited)
            self._unvisited -= {
                k for k in self._unvisited if self.curve.distance(*self._seeds[[k, first]]) < 1e-8
            }
            start = self.curve.start(self._seeds[first])
            if start is None:
                continue  # branches cross here, and other seeds lie on them
            points, closed = self._walk(start, first)
            if not closed:
                behind = self._walk(Point(start.x, -start.tangent), first)[0]
                points = [Point(x, -tangent) for x, tangent in behind[:0:-1]] + points
            x = np.array(list(self._with_folds(points)))
            is_proved = np.array([tuple(row) in known for row in x])
            yield Branch(x[:, -1], is_proved, self._stability(x), closed, self._named(x.T))

    def _walk(self, start: Point, seed: int) -> tuple[list[Point], bool]:
        """The points one way from a seed, and whether they come back to it."""
        points, here = [start], start
        for there in self.curve.follow(start):
            for k, point in self.curve.passes(here, there, self._seeds):
                if k == seed and len(points) > 3:
                    return [*points, start], True
                if k in self._unvisited:
                    self._unvisited.remove(k)
                    points.append(point)
            points.append(here := there)
        if self.curve.is_inside(here.x + 1e-6 * self.curve.scale * here.tangent):
            self.notes.append(f"A branch could not be followed beyond {here.x[-1]:.7g}.")
        return points, False

    def _with_folds(self, points: list[Point]) -> Iterator[Floats]:
        yield points[0].x
        for here, there in itertools.pairwise(points):
            if (here.tangent[-1] >= 0.0) != (there.tangent[-1] >= 0.0):
                near = self.curve.turning_point(here, there)
                box = self._prover.enclose(near)
                if box is not None or max(abs(here.tangent[-1]), abs(there.tangent[-1])) > _NOISE:
                    x = near.x if box is None else middle(box)
                    low, high = (x[-1], x[-1]) if box is None else box[-1]
                    named = self._named(x.tolist())
                    self.folds.append(
                        Fold(float(x[-1]), (float(low), float(high)), box is not None, named)
                    )
                    yield x
            yield there.x

    def _named(self, rows: Any) -> dict[str, Any]:
        fixed = {name: low + 0.0 * rows[0] for name, (low, _) in self._problem[0].bounds.items()}
        return fixed | dict(zip(self.curve.system.names, rows, strict=True))

    def _stability(self, points: Floats) -> Any:
        if not self._holdups:
            return None
        function: Function = self.curve.function  # its last equation holds the parameter still
        holdups = holdup_entries(self.curve.system, self._holdups)
        return np.array([bool(is_stable(function, x, holdups)) for x in points])
