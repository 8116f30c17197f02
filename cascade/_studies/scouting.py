"""Looks for the folds of a small model, so that tracing misses no isola."""

import contextlib

import numpy as np
import sympy

from .._compile.definition import Definition, Kind
from .._kernels.interval import Floats, Interval
from .._search.ranges.freed import with_variables, without_redundant
from .._search.run import solve_all
from ..errors import CascadeError
from ..expressions import written_out
from .curve import Curve

_MOST_FOR_DETERMINANT = 4  # variables
_SCOUTING_BOXES = 20_000


def scout_folds(
    definition: Definition, parameter: str, span: Interval, curve: Curve
) -> list[Floats]:
    """For a small model, the points where det J = 0. Every isola has two, however small it is."""
    if curve.system.size - 1 > _MOST_FOR_DETERMINANT:
        return []
    real = {sympy.Symbol(name): sympy.Dummy(real=True) for name in curve.system.names[:-1]}
    stated = (c.expression for c in definition.constraints if c.kind is Kind.EQUATION)
    equations = sympy.Matrix([written_out(e).xreplace(real) for e in stated])
    with contextlib.suppress(CascadeError, sympy.ShapeError, sympy.NonSquareMatrixError):
        determinant = equations.jacobian(list(real.values())).det(method="laplace")
        determinant = determinant.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
        model = with_variables(without_redundant(definition), {parameter: span})
        model.equation(determinant.xreplace({dummy: symbol for symbol, dummy in real.items()}))
        found = solve_all(model, max_boxes=_SCOUTING_BOXES, progress=False).solutions
        return [np.array([solution[name] for name in curve.system.names]) for solution in found]
    return []
