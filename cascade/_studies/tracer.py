"""Traces branches through known solutions, with their folds, stability and Hopf points."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._boxes import middle
from .._kernels.interval import Floats
from .._limits import Check
from .._local.transient import MOST_DENSE, growing_modes, holdup_entries, is_stable, mode_times
from .._search.ranges.folds import FoldProver
from .._search.ranges.freed import Freed
from .branches import Branch, Fold, HopfPoint
from .curve import Curve, Point
from .scouting import scout_folds
from .table import Sweep

_NOISE = 1e-9  # a tangent's part in the parameter below this may be rounding alone
_UNDAMPED = 1e-3  # the most that the real part of a Hopf point's rate is of its size


class Tracer:
    """Each of its lists grows as it works, so a stop keeps what is done."""

    def __init__(self, freed: Freed) -> None:
        ((name, span),) = freed.ranges.items()
        self._freed, self._problem = freed, (freed.definition, name, span)
        self._curve = curve = Curve(*self._problem)
        holdups = freed.model.guide.holdups()
        # The curve's last equation holds the parameter still, as the dynamics need.
        self._holdups = holdup_entries(curve.system, holdups) if holdups else None
        self.branches: list[Branch] = []
        self.folds: list[Fold] = []
        self.hopf_points: list[HopfPoint] = []
        self.notes: list[str] = []

    @functools.cached_property
    def _prover(self) -> FoldProver:
        return FoldProver(*self._problem)

    def scouted(self) -> list[Floats]:
        return scout_folds(*self._problem, self._curve)

    def trace(self, samples: Sweep, more: list[Floats], tubes: list[Floats], check: Check) -> None:
        """From the samples' solutions, and more seeds. Tubes tell how far the variables move."""
        curve, proved = self._curve, []
        for point, result in zip(samples.points, samples, strict=True):
            known = self._freed.parameters_at(point) if result.solutions else {}
            proved += [
                [(known | s._values)[n] for n in curve.system.names] for s in result.solutions
            ]
        seeds, is_known = np.array([*proved, *more]), set(map(tuple, proved))
        if not len(seeds):
            return
        curve.choose_scale(np.array([*seeds, *map(middle, tubes)]))
        for points, is_closed, lost_at in curve.whole(seeds, check):
            self.notes += [f"A branch could not be followed beyond {at:.7g}." for at in lost_at]
            points = list(self._with_folds(points))
            x = np.array([point.x for point in points])
            is_proved = np.array([tuple(row) in is_known for row in x])
            stable = self._stability(points, check)
            self.branches.append(Branch(x[:, -1], is_proved, stable, is_closed, self._named(x.T)))

    def _with_folds(self, points: list[Point]) -> Iterator[Point]:
        def is_rising(point: Point) -> bool:
            return bool(point.tangent[-1] >= 0.0)

        yield points[0]
        for here, there in itertools.pairwise(points):
            if is_rising(here) != is_rising(there):
                near = self._curve.crossing(here, there, is_rising)
                box = self._enclose_fold(near)
                if box is not None or max(abs(here.tangent[-1]), abs(there.tangent[-1])) > _NOISE:
                    x = near.x if box is None else middle(box)
                    low, high = (x[-1], x[-1]) if box is None else box[-1]
                    named = self._named(x.tolist())
                    self.folds.append(
                        Fold(float(x[-1]), (float(low), float(high)), box is not None, named)
                    )
                    yield Point(x, near.tangent)
            yield there

    def _enclose_fold(self, near: Point) -> Floats | None:
        scale, tangent = (
            self._curve.scale[:-1],
            near.tangent[:-1] / np.linalg.norm(near.tangent[:-1]),
        )
        fold = self._prover.prove(near.x, tangent * scale, tangent / scale)
        box = None if fold is None else fold.root[: len(near.x)]
        return None if box is None or self._curve.distance(middle(box), near.x) > 1e-4 else box

    def _named(self, rows: Any) -> dict[str, Any]:
        fixed = {name: low + 0.0 * rows[0] for name, (low, _) in self._problem[0].bounds.items()}
        return fixed | dict(zip(self._curve.system.names, rows, strict=True))

    def _stability(self, points: list[Point], check: Check) -> Any:
        if self._holdups is None:
            return None
        is_large, growing = np.count_nonzero(self._holdups) > MOST_DENSE, list[int | None]()
        for point in points:
            check()
            if is_large:  # only whether any grows can be had
                growing.append(0 if is_stable(self._curve.function, point.x, self._holdups) else 1)
            else:
                growing.append(self._growing(point))
        for (here, one), (there, other) in itertools.pairwise(zip(points, growing, strict=True)):
            if one is not None and other is not None and abs(one - other) >= 2:
                self._note_hopf(self._curve.crossing(here, there, self._growing))
        return np.array([count == 0 for count in growing])

    def _times(self, point: Point) -> Any:
        assert self._holdups is not None
        return mode_times(self._curve.function, point.x, self._holdups)

    def _growing(self, point: Point) -> int | None:
        times = self._times(point)
        return None if times is None else growing_modes(times)

    def _note_hopf(self, point: Point) -> None:
        """Unless it is two real rates that change their signs."""
        times = self._times(point)
        if times is not None:
            times = times[np.abs(times) > 1e-9 * np.abs(times).max()]
            time = times[np.abs(times.real / np.abs(times)).argmin()]
            if abs(time.real) < _UNDAMPED * abs(time):
                period, values = 2.0 * math.pi * float(abs(time)), self._named(point.x.tolist())
                self.hopf_points.append(HopfPoint(float(point.x[-1]), period, values))
