"""`trace_folds`: where in two parameters a model has several solutions."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from .. import _checks
from .._kernels.interval import Floats
from .._limits import Limits, Stop
from .._search.ranges.folds import with_null_vector
from .._search.ranges.freed import Freed, checked_parameter, stated
from .._tables import Block, Displayed, Table, count
from ..errors import ModelError
from ..model import Model
from .branches import Branch
from .curve import Curve, Path, Point
from .diagram import Diagram
from .picture import Pen


@dataclass(frozen=True, eq=False, repr=False)
class FoldMap(Displayed):
    """Curves of folds, traced and not proved. Across each, the number of solutions changes by 2.

    `curve[name]` gives either parameter or any variable along a curve, and `cusp[name]` at a point
    where two folds meet.
    """

    parameters: tuple[str, str]
    curves: list[Branch]
    cusps: list[dict[str, float]]
    notes: list[str]

    def plot(self, ax: Any = None) -> Any:
        """Draw the curves in the plane of the parameters, and return the Axes."""
        pen, (first, second) = Pen(ax), self.parameters
        for curve in self.curves:
            pen.draw("traced folds", curve[first], curve[second], "-", color="C3")
        for cusp in self.cusps:
            pen.draw("traced cusp", cusp[first], cusp[second], "^", color="0.15", fillstyle="none")
        return pen.finish(first, second)

    def _blocks(self) -> list[Block]:
        rows = [
            [f"curve {k}", *(f"{c[n].min():.7g} to {c[n].max():.7g}" for n in self.parameters)]
            for k, c in enumerate(self.curves, 1)
        ]
        rows += [["cusp", *(f"{cusp[n]:.7g}" for n in self.parameters)] for cusp in self.cusps]
        found = (
            f"{count(len(self.curves), 'curve')} of folds, with {count(len(self.cusps), 'cusp')}"
        )
        return [
            f"Traced, not proved: {found}.",
            *self.notes,
            "",
            Table(["", *self.parameters], rows),
        ]


def trace_folds(
    model: Model,
    diagram: Diagram,
    parameter: Any,
    lo: float,
    hi: float,
    *,
    time_limit: float | None = None,
) -> FoldMap:
    """Follow the folds of a model's diagram as a second parameter goes from `lo` to `hi`.

    The curves start at that parameter's present value, and stay in the diagram's range.
    """
    second, span = checked_parameter(model, parameter), _checks.span([lo, hi], "The range (lo, hi)")
    limits, present = Limits(_checks.seconds(time_limit)), model.parameters[second]
    if not isinstance(diagram, Diagram):
        raise ModelError(
            f"trace_folds needs what bifurcation gave, not a {type(diagram).__name__}."
        )
    first = checked_parameter(model, diagram.parameter)
    if first == second:
        raise ModelError(f"The diagram is against {first!r} already. Give another parameter.")
    if not span[0] <= present <= span[1]:
        raise ModelError(
            f"The folds are known at {second} = {present:g}, so the range must include that."
        )
    if not diagram.folds:
        raise ModelError(f"The diagram has no fold. Make one at a {second} with several solutions.")
    freed = Freed(model, {first: diagram.span, second: span})
    found = FoldMap((first, second), [], [], list(freed.notes))
    with np.errstate(all="ignore"), limits.catching_ctrl_c():
        curve, seeds = _curve_of_folds(freed, diagram)
        try:
            while len(seeds):
                path = next(curve.whole(seeds.reshape(-1, seeds.shape[-1]), limits.check), None)
                passed = {point.x.tobytes() for point in (path.points if path else ())}
                is_left = [all(x.tobytes() not in passed for x in pair) for pair in seeds[1:]]
                seeds = seeds[1:][is_left]
                if path:
                    _add(found, curve, path)
        except Stop as stop:
            found.notes.append(f"Stopped by {stop} before all folds were traced.")
    return found


def _curve_of_folds(freed: Freed, diagram: Diagram) -> tuple[Curve, Floats]:
    """The curve of f = 0, J v = 0 and |v| = 1, and its points with v and -v at each fold."""
    (first, own_span), (second, span) = freed.ranges.items()
    branch = Curve(freed.definition, first, own_span)
    known = [freed.parameters_at({first: f.parameter}) | dict(f._values) for f in diagram.folds]
    folds = np.array([[own.get(name, math.nan) for name in branch.system.names] for own in known])
    branch.choose_scale(folds)
    sizes, seeds = np.maximum(np.abs(folds).max(axis=0), branch.function.typical)[:-1], []
    for x in folds:
        start = branch.start(x)
        point = start and branch.correct(*start)
        if not (point and branch.distance(point.x, x) < 1e-5 and abs(point.tangent[-1]) < 1e-3):
            raise ModelError(
                f"The model has no fold at {first} = {x[-1]:.7g}. Give the model of the diagram, "
                "with its parameters as they were."
            )
        null = (point.tangent * branch.scale)[:-1]
        null /= np.linalg.norm(null / sizes)
        seeds.append([[*x, *v, freed.model.parameters[second]] for v in (null, -null)])
    model, symbols = with_null_vector(freed.definition, first, own_span)
    model.equation(sympy.Add(*((v / s) ** 2 for v, s in zip(symbols, sizes, strict=True))) - 1)
    curve = Curve(stated(model), second, span)
    spread = math.sqrt(len(sizes))
    curve.scale = np.hstack([spread * sizes, np.ptp(own_span), 3.0 * sizes, np.ptp(span)])
    return curve, np.array(seeds)


def _add(found: FoldMap, curve: Curve, path: Path) -> None:
    names, (first, second) = curve.system.names, found.parameters
    shown = [*range(names.index(first) + 1), len(names) - 1]
    x = np.array([point.x for point in path.points])
    values = {names[k]: x[:, k] for k in shown}
    found.curves.append(Branch(x[:, -1], np.zeros(len(x), np.bool_), None, path.is_closed, values))
    found.notes.extend(f"A fold was lost beyond {second} = {at:.7g}." for at in path.lost_at)
    for here, there in itertools.pairwise(path.points):
        goes_on = functools.partial(_goes_on, shown[-2:], here)
        if not goes_on(there):
            cusp = curve.crossing(here, there, goes_on).x
            found.cusps.append({names[k]: float(cusp[k]) for k in shown})


def _goes_on(parameters: list[int], here: Point, there: Point) -> bool:
    """At a cusp, both parameters turn back at once."""
    return bool(here.tangent[parameters] @ there.tangent[parameters] >= 0.0)
