"""The march as a contractor, on a box of its own nodes. The tears come first."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from .._compile.layout import Layout
from .._kernels.blame import measure_movement
from .._kernels.chain import exchange
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.evaluate import evaluate
from .._kernels.interval import Floats, Indices
from .._kernels.march import march
from .._kernels.shortcut import Shortcut
from .._local.newton import never_stop
from .equilibrium import Equilibrium
from .lazy import LazySketch
from .legs import Leg
from .parts import Part
from .route import Halt, Route
from .steps import Steps

_STEPS = np.array([Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD])
_ROUNDS, _ENOUGH = 8, 0.7
_TOLERANCE = 0.01  # the error of a stage that is small enough, per unit of the tears' width
_FINE = 0.03  # below this width it falls with the square, or boxes would cluster near a fold
_FOLLOWER = 0.01  # of its score for a cut, since cuts in the tears narrow it too
_FEWEST_PATCHES, _MOST_PATCHES, _SMALL = 24, 128, 1e-3


class _Run(NamedTuple):
    """Lookups in a row, in one atlas."""

    equilibrium: Equilibrium
    stops: Indices
    cells: Floats  # by stop: the ranges of the atlas's variables
    inner: Indices  # those of the model's variables that are among them
    places: Indices

    @classmethod
    def of(cls, stops: Sequence[Halt], layout: Layout, route: Route) -> Self:
        own = stops[0].equilibrium.inner
        cells = np.zeros((len(stops), own.max(initial=-1) + 1, 2))
        places = (cells.shape[1] * np.arange(len(stops))[:, None] + own).ravel()
        lines = np.array([(layout.place[stop.node], stop.patch) for stop in stops])
        inner = route.columns(symbol for stop in stops for symbol in stop.inner)
        return cls(stops[0].equilibrium, lines, cells, inner, places)

    def stops_within(self, ranges: Floats) -> Indices:
        """A stage that is known to have one liquid, or two, is looked up among those alone."""
        if not len(self.equilibrium.switches):
            return self.stops
        is_switch = self.places % self.cells.shape[1] == self.equilibrium.switches[0]
        patches = self.equilibrium.forks(self.stops[:, 1], ranges[self.inner[is_switch]])
        return np.column_stack([self.stops[:, 0], patches])


class March:
    def __init__(
        self, part: Part, legs: Sequence[Leg], depth: float, check: Callable[[], None]
    ) -> None:
        route = Route(part, depth)
        steps = [Steps(route, leg, check) for leg in legs]
        route.require_the_rest()
        for own in steps:
            own.require_bounds()
        shares = [share for own in steps for share in own.tears.log_shares]
        moving = [*route.fractions, *map(route.node, shares)]
        results = [route.node(symbol) for symbol in route.linked]
        targets = [route.node(own) for own in route.known]
        layout, self.tape, self.whole = route.lay_out([*route.kept, *moving])
        check()
        self.tears, self.work = len(route.tears), new_workspace(self.tape, len(route.tears))
        self._fractions = np.array([layout.place[node] for node in moving])
        self._runs = [
            _Run.of(list(run), layout, route)
            for _, run in itertools.groupby(route.stops, lambda stop: stop.equilibrium)
        ]
        # The readout's variables are the nodes of the march, and the intake's those of the model.
        reading = Layout(route.dag, list(layout.place), [], 0, results)
        self._readout = reading.bind(route.constants())
        self._read = np.zeros((len(self._readout.op), 2))
        self._results = np.array([reading.place[node] for node in results])
        self._linked = route.columns(route.linked)
        sketch, pairs = (
            LazySketch(part.plant),
            zip(targets, route.known.values(), strict=True),
        )
        known = [
            (layout.place[own], sketch.node(value)) for own, value in pairs if own in layout.place
        ]
        taking, self._intake, self._taken = sketch.lay_out([source for _, source in known])
        self._given = sketch.columns(sketch.taken)
        self._targets = np.array([target for target, _ in known])
        self._sources = np.array([taking.place[source] for _, source in known])
        self._followers = np.array([layout.place[node] for node in route.followers], np.int64)
        self.leaders = np.setdiff1d(np.arange(self.tape.variables), self._followers)
        self._moved = np.zeros(self.tape.variables)
        self._march, self._contract = Shortcut(), Shortcut()
        self._marches, self._check = 0, check

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_check": never_stop}

    def is_defined(self) -> bool:
        """A constant is undefined only if it is the logarithm of a flow that is not positive."""
        return bool((self.tape.constant[:, 0] <= self.tape.constant[:, 1]).all())

    def __call__(self, box: Floats, ranges: Floats) -> bool:
        tape, work = self.tape, self.work
        before = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
        # A finer atlas costs more to draw and saves boxes, so it pays as the search gets longer.
        self._marches += 1
        budget = min(_FEWEST_PATCHES + self._marches // 8, _MOST_PATCHES)
        runs = [
            (run.stops_within(ranges), run.cells, *run.equilibrium.atlas(self._check))
            for run in self._runs
        ]
        for _ in range(_ROUNDS):
            *_, second, widest = sorted(before[: self.tears].tolist())
            size = min(1.0, math.sqrt(second * widest))
            tolerance = _TOLERANCE * size * min(1.0, size / _FINE)
            done = 0
            for k, run in enumerate(runs, 1):
                limits = budget * self._overlap(size), tolerance, done, k == len(runs)
                done = self._march(march, box, tape, box, work.forms, *run, *limits)
                if done < 0:
                    return False
            if not self._contract(contract, box, tape, box, work, _STEPS, 1, 1.0):
                return False
            after = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
            left = after / before
            left[self._followers] **= 1.0 / max(len(self._followers), 1)  # they count as one
            if left.prod() > _ENOUGH or widest < 1e-7:
                break
            before = after
        return True

    def _overlap(self, size: float) -> int:
        """A factor on the budget. Strips of two liquids overlap, most of all in a small region."""
        has_strips = any(len(run.equilibrium.switches) for run in self._runs)
        return 1 if not has_strips else 2 if size > _SMALL else 4

    def read_out(self, box: Floats, ranges: Floats) -> bool:
        """Narrow the ranges of the model's variables by the box that was last marched."""
        for run in self._runs:
            if not exchange(ranges, run.inner, run.cells.reshape(-1, 2), run.places):
                return False
        self._read[: len(box)] = box
        return evaluate(self._readout, self._read) and exchange(
            ranges, self._linked, self._read, self._results
        )

    def take_in(self, box: Floats, ranges: Floats) -> bool:
        """The other way round. A fraction of exactly 0 has no logarithm, and tells nothing."""
        self._taken[: len(self._given)] = ranges[self._given]
        return not evaluate(self._intake, self._taken) or exchange(
            box, self._targets, self._taken, self._sources
        )

    def rank(self, box: Floats, evenly: bool, finest: float) -> Indices:
        ranges = box[: self.tape.variables]
        score = width = ranges[:, 1] - ranges[:, 0]
        low, high = ranges[self.tears :].T  # the tears are logarithms, and these are not
        width[self.tears :] /= np.where(low > 0.0, high, np.maximum(np.maximum(-low, high), 1.0))
        np.nan_to_num(width, copy=False)
        is_tear = np.arange(len(width)) < self.tears
        if not evenly:
            measure_movement(self.tape, box, self.work.forms, self._fractions, self._moved)
            # This lets a variable be split in the end, though it seems to move nothing.
            score = self._moved + (np.where(is_tear, 0.01, 0.1) * np.minimum(width, 1e3)) ** 2
            score[self._followers] *= _FOLLOWER
        order = np.argsort(-score)
        return order[(width > finest * (1.0 + is_tear * np.abs(ranges).max(axis=1)))[order]]
