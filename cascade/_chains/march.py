"""The march as a contractor, on a box of its own nodes. The tears come first."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from .._compile.layout import Layout
from .._kernels.blame import measure_movement
from .._kernels.chain import exchange
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.evaluate import evaluate
from .._kernels.interval import Floats, Indices
from .._kernels.march import march
from .equilibrium import Equilibrium
from .lazy import LazySketch
from .legs import Leg
from .parts import Part
from .route import Halt, Route
from .setting import numbers_of
from .steps import Steps

_STEPS = np.array([Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD])
_ROUNDS, _ENOUGH = 8, 0.7
_TOLERANCE = 0.01  # the error of a stage that is small enough, per unit of the tears' width
_FINE = 0.03  # below this width it falls with the square, or boxes would cluster near a fold
_FEWEST_PATCHES, _MOST_PATCHES = 24, 128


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
            LazySketch(part.system, numbers_of(part.system)),
            zip(targets, route.known.values(), strict=True),
        )
        known = [
            (layout.place[own], sketch.node(value)) for own, value in pairs if own in layout.place
        ]
        taking, self._intake, self._taken = sketch.lay_out([source for _, source in known])
        self._given = sketch.columns(sketch.taken)
        self._targets = np.array([target for target, _ in known])
        self._sources = np.array([taking.place[source] for _, source in known])
        self._moved = np.zeros(self.tape.variables)
        self._marches = 0

    def is_defined(self) -> bool:
        """A constant is undefined only if it is the logarithm of a flow that is not positive."""
        return bool((self.tape.constant[:, 0] <= self.tape.constant[:, 1]).all())

    def __call__(self, box: Floats) -> bool:
        tape, work = self.tape, self.work
        before = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
        # A finer atlas costs more to draw and saves boxes, so it pays as the search gets longer.
        self._marches += 1
        budget = min(_FEWEST_PATCHES + self._marches // 8, _MOST_PATCHES)
        runs = [(run.stops, run.cells, run.equilibrium.atlas()) for run in self._runs]
        for _ in range(_ROUNDS):
            *_, second, widest = sorted(before[: self.tears].tolist())
            size = min(1.0, math.sqrt(second * widest))
            tolerance = _TOLERANCE * size * min(1.0, size / _FINE)
            done = 0
            for k, run in enumerate(runs, 1):
                done = march(tape, box, work.forms, *run, budget, tolerance, done, k == len(runs))
                if done < 0:
                    return False
            if not contract(tape, box, work, _STEPS, 1, 1.0):
                return False
            after = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
            if (after / before).prod() > _ENOUGH or widest < 1e-7:
                break
            before = after
        return True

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
        order = np.argsort(-score)
        return order[(width > finest * (1.0 + is_tear * np.abs(ranges).max(axis=1)))[order]]
