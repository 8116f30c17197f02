"""The curve of solutions of a model in its variables and one parameter, traced in floats."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from .._boxes import middle
from .._compile.definition import Definition
from .._kernels.interval import Floats, Interval
from .._limits import Check
from .._local.function import Function, LinearSolver
from .._search.ranges.freed import with_variables, without_redundant

_LONGEST_STEP, _SHORTEST_STEP = 0.02, 1e-9  # in scaled arclength
_LEAST_COSINE = 0.99  # between one tangent and the next
_MOST_STEPS = 20_000


class Point(NamedTuple):
    x: Floats  # the free variables, and last the parameter
    tangent: Floats  # of unit length, in scaled variables


class Path(NamedTuple):
    points: list[Point]
    is_closed: bool
    lost_at: list[float]  # the parameter at each end beyond which it could not be followed


class Curve:
    def __init__(self, definition: Definition, parameter: str, span: Interval) -> None:
        model = with_variables(without_redundant(definition), {parameter: span})
        model.equation(model[parameter] - span[0])  # its place is taken by the arclength equation
        self.system = model._system()
        self.function = Function(self.system)
        self.scale = np.ones(self.system.size)

    def choose_scale(self, seeds: Floats) -> None:
        """Measure each variable by how much it differs among known solutions."""
        floor = 1e-3 * self.function.typical + 0.01 * np.abs(seeds).max(axis=0)
        self.scale = np.maximum(np.ptp(seeds, axis=0), floor) * np.sqrt(max(len(floor) - 1, 1))
        span = self.system.domain[-1]
        self.scale[-1] = max(np.ptp(span), 1e-4 * np.abs(span).max())  # or steps drown in rounding

    def _linearize(self, x: Floats, normal: Floats) -> tuple[Floats, LinearSolver] | None:
        """The residuals, and a solver for the scaled Jacobian with `normal` as its last row."""
        function, pattern, size = self.function, self.system.pattern, self.system.size
        slopes = function.jacobian() if function.at(x) else None
        if slopes is None:
            return None
        rows = function.row_sizes(middle(slopes), self.scale)
        values = middle(slopes) * self.scale[pattern.column] / rows[pattern.row]
        kept = pattern.pointer[-2]
        entries = (
            np.append(values[:kept], normal),
            np.append(pattern.column[:kept], np.arange(size)),
        )
        matrix = csr_array((*entries, np.append(pattern.pointer[:-1], kept + size)), (size, size))
        try:
            return middle(function.residuals()) / rows, splu(matrix.tocsc()).solve
        except RuntimeError:
            return None

    def correct(self, guess: Floats, normal: Floats) -> Point | None:
        """The curve's point on the plane through `guess`. Its tangent leans the normal's way."""
        x, before = guess, np.inf
        for _ in range(10):
            linear = self._linearize(x, normal)
            if linear is None:
                return None
            residuals, solve = linear
            residuals[-1] = normal @ ((x - guess) / self.scale)
            step = solve(-residuals)
            x, size = x + self.scale * step, np.abs(step).max()
            if size < 1e-10 or (before <= size < 1e-7):
                tangent = solve(np.eye(1, len(x), len(x) - 1)[0])
                return Point(x, tangent / np.linalg.norm(tangent))
            if not size < before:
                return None
            before = size
        return None

    def start(self, x: Floats) -> Point | None:
        """A known solution with its tangent, even if it is a fold."""
        normal = np.random.default_rng(0).normal(size=len(x))
        found = self.correct(x, normal / np.linalg.norm(normal))
        return found and Point(x, found.tangent * np.copysign(1.0, found.tangent[-1]))

    def distance(self, a: Floats, b: Floats) -> float:
        return float(np.linalg.norm((a - b) / self.scale))

    def is_inside(self, x: Floats) -> bool:
        low, high = self.system.domain.T
        slack = 1e-12 * self.scale
        if not (((low - slack <= x) & (x <= high + slack)).all() and self.function.at(x)):
            return False
        return bool(
            (self.function.nodes[self.system.tape.rows[self.system.size :], 1] >= 0.0).all()
        )

    def step(self, here: Point, length: float) -> Point | None:
        guess = here.x + length * self.scale * here.tangent
        found = self.correct(guess, here.tangent)
        if found is None or found.tangent @ here.tangent < _LEAST_COSINE:
            return None
        return found if self.distance(found.x, guess) < 0.1 * length + 1e-9 else None

    def follow(self, here: Point) -> Iterator[Point]:
        """Pseudo-arclength steps until the curve leaves the domain or cannot be followed."""
        length = 0.1 * _LONGEST_STEP
        for _ in range(_MOST_STEPS):
            found = self.step(here, length)
            if found is not None and self.is_inside(found.x):
                here, length = found, min(1.5 * length, _LONGEST_STEP)
                yield here
            elif (length := 0.4 * length) < _SHORTEST_STEP:
                return

    def whole(self, seeds: Floats, check: Check) -> Iterator[Path]:
        """Each connected curve through some of the seeds, which are among its points."""
        unvisited = set(range(len(seeds)))
        while unvisited:
            first = min(unvisited)
            unvisited -= {k for k in unvisited if self.distance(*seeds[[k, first]]) < 1e-8}
            start = self.start(seeds[first])
            if start is None:
                continue  # branches cross here, and other seeds lie on them
            ahead = self._walk(start, first, seeds, unvisited, check)
            if not ahead.is_closed:
                behind = self._walk(Point(start.x, -start.tangent), first, seeds, unvisited, check)
                points = [Point(x, -tangent) for x, tangent in behind.points[:0:-1]] + ahead.points
                ahead = Path(points, False, behind.lost_at + ahead.lost_at)
            yield ahead

    def _walk(
        self, start: Point, seed: int, seeds: Floats, unvisited: set[int], check: Check
    ) -> Path:
        """One way from a seed."""
        points, here = [start], start
        for there in self.follow(start):
            check()
            for k, point in self.passes(here, there, seeds):
                if k == seed and len(points) > 3:
                    return Path([*points, start], True, [])
                if k in unvisited:
                    unvisited.remove(k)
                    points.append(point)
            points.append(here := there)
        is_lost = self.is_inside(here.x + 1e-6 * self.scale * here.tangent)
        return Path(points, False, [float(here.x[-1])] * is_lost)

    def passes(self, here: Point, there: Point, others: Floats) -> list[tuple[int, Point]]:
        """Those of the other points that lie on the curve after `here` and up to `there`."""
        offsets, chord = (others - here.x) / self.scale, (there.x - here.x) / self.scale
        along, length = offsets @ here.tangent, chord @ here.tangent
        is_near = (
            (along > 1e-9)
            & (along <= length + 1e-7)
            & (np.linalg.norm(offsets, axis=1) < 1.2 * length + 1e-7)
        )
        passed = []
        for k in sorted(np.flatnonzero(is_near).tolist(), key=lambda k: along[k]):
            found = self.correct(here.x + self.scale * chord * along[k] / length, here.tangent)
            if found is not None and self.distance(found.x, others[k]) < 1e-6:
                passed.append((k, Point(others[k], found.tangent)))
        return passed

    def crossing(self, here: Point, there: Point, side: Callable[[Point], object]) -> Point:
        """Near where a property changes between two points."""
        low, high, best = 0.0, float((there.x - here.x) / self.scale @ here.tangent), here
        first = side(here)
        for _ in range(24):
            length = 0.5 * (low + high)
            best = self.correct(here.x + length * self.scale * here.tangent, here.tangent) or best
            low, high = (length, high) if side(best) == first else (low, length)
        return best
