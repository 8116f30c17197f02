"""Folds, as regular roots of the extended system f = 0, J v = 0, c . v = 1.

Such a root is a simple fold: J has one null direction, and the curve turns back quadratically.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy

from ..._boxes import joined, overlap, padded
from ..._compile.definition import Definition, Kind
from ..._kernels.interval import Floats, Interval
from ..._local.function import Function
from ..._local.newton import newton
from ..._local.proof import Krawczyk
from ...expressions import Tangent, direction
from ...model import Model
from .freed import Freed, with_variables, without_redundant
from .jacobian import Entries
from .plane import Plane
from .ruler import Ruler
from .slopes import Slopes


def with_null_vector(
    definition: Definition, parameter: str, span: Interval
) -> tuple[Model, list[sympy.Symbol]]:
    """The model of f = 0 and J v = 0, and the symbols of v. It lacks an equation for their size."""
    model = with_variables(without_redundant(definition), {parameter: span})
    names = [name for name, (low, high) in definition.bounds.items() if low < high]
    null = [model.variable(direction(name)) for name in names]
    for _, kind, expression in definition.constraints:
        if kind is Kind.EQUATION:
            model.equation(Tangent(expression))
    return model, null


class ProvedFold(NamedTuple):
    root: Floats  # a box of the variables, the parameter and the null vector
    test: Krawczyk


class FoldProver:
    def __init__(self, definition: Definition, parameter: str, span: Interval) -> None:
        self._model, null = with_null_vector(definition, parameter, span)
        self._weights = [self._model.parameter(f"weight of {v}", 0.0) for v in null]
        self._model.equation(sympy.Add(*map(sympy.Mul, self._weights, null)) - 1)

    def prove(self, x: Floats, null: Floats, weights: Floats) -> ProvedFold | None:
        """From guesses at the variables with the parameter, and at v, with c as `weights`."""
        self._model.set(**{c.name: w for c, w in zip(self._weights, weights, strict=True)})
        function, start = Function(self._model._system()), np.append(x, null)
        found, converged = newton(function, start, np.tile([-np.inf, np.inf], (len(start), 1)), 30)
        test = Krawczyk(function, found)
        root = test.enclose_root() if converged else None
        return None if root is None else ProvedFold(root, test)


@dataclass
class _Known:
    fold: ProvedFold
    held: int  # the variable in which the null vector is 1
    reach: float = 0.25  # relative; on a box that reached somewhat farther, the test has failed


class Folds:
    """Proves the folds that a search comes upon, and that no other singular point lies near."""

    def __init__(self, freed: Freed, slopes: Slopes, ruler: Ruler) -> None:
        self._problem = freed.definition, *next(iter(freed.ranges.items()))
        self._slopes, self._ruler = slopes, ruler
        self._prover: FoldProver | None = None
        self._known: list[_Known] = []

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_prover": None, "_known": []}

    def only_one_in(self, box: Floats, plane: Plane, entries: Entries) -> Floats | None:
        """The box of a proved fold, if no other solution in this box is singular."""
        known = self._nearest(box, plane)
        if known is None:
            return None
        # At a singular solution the null vector is the tangent, which the inverse ends with.
        root, test = known.fold
        defect = self._slopes.defect(entries, box, [known.held])
        spread = defect.spread(np.abs(defect.inverse[:, -1])) if defect else None
        if defect and spread is not None:
            null = padded(defect.inverse[:, -1:], spread)[:-1]
            if test.at_most_one_root(joined(np.vstack([box, null]), root)):
                return root[: len(box)]
        known.reach = 0.7 * self._distance(box, known)
        return None

    def _distance(self, box: Floats, known: _Known) -> float:
        return self._ruler.size(joined(box, known.fold.root[: len(box)]))

    def _nearest(self, box: Floats, plane: Plane) -> _Known | None:
        """A fold that is near enough to try, after looking for one in the box."""
        distance = functools.partial(self._distance, box)
        is_at_one = any(distance(known) < 1.5 * self._ruler.size(box) for known in self._known)
        if not is_at_one and turns_within(self._slopes, plane, 1.2):
            self._hunt(plane)
        known = min(self._known, key=distance, default=None)
        return known if known and distance(known) < known.reach else None

    def _hunt(self, plane: Plane) -> None:
        self._prover = self._prover or FoldProver(*self._problem)
        size, tangent = len(plane.centre), plane.tilt[:, 0] * plane.radius
        held = self._ruler.leader(plane.centre, tangent)
        weights = np.eye(1, size - 1, held)[0]
        fold = self._prover.prove(plane.point(np.zeros(1)), tangent[:-1] / tangent[held], weights)
        if fold and not any(overlap(fold.root[:size], k.fold.root[:size]) for k in self._known):
            self._known.append(_Known(fold, held))


def corners(directions: int) -> Floats:
    return 2.0 * np.indices([2] * directions).reshape(directions, -1).T - 1.0


def turns_within(slopes: Slopes, plane: Plane, radii: float) -> bool:
    """Whether a fold seems to lie within so many radii of the plane's centre."""
    signs = {slopes.orientation(plane.point(radii * c)) for c in corners(len(plane.free))}
    return signs >= {-1.0, 1.0}
