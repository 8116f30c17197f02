"""Folds, as regular roots of the extended system f = 0, J v = 0, c . v = 1."""

import contextlib

import numpy as np
import sympy

from .._compile.definition import Definition, Kind
from .._kernels.interval import Floats, Interval
from .._local.function import Function
from .._local.newton import newton
from .._local.proof import Krawczyk
from .._search.run import solve_all
from ..errors import CascadeError
from ..expressions import Tangent, direction, written_out
from .curve import Curve, Point, freed

_MOST_FOR_DETERMINANT = 4  # variables
_SCOUTING_BOXES = 20_000


def _equations(definition: Definition) -> list[sympy.Expr]:
    return [c.expression for c in definition.constraints if c.kind is Kind.EQUATION]


class FoldProver:
    """A regular root of the extended system is a simple fold: J has one null direction, and
    the curve turns back quadratically."""

    def __init__(
        self, definition: Definition, parameter: str, span: Interval, curve: Curve
    ) -> None:
        self._curve, self._model = curve, freed(definition, parameter, span)
        model, names = self._model, curve.system.names[:-1]
        null = [model.variable(direction(name)) for name in names]
        self._weights = [model.parameter(f"weight of {v}", 0.0) for v in null]
        for equation in _equations(definition):
            model.equation(Tangent(equation))
        model.equation(sympy.Add(*(c * v for c, v in zip(self._weights, null, strict=True))) - 1)

    def enclose(self, near: Point) -> Floats | None:
        """A box around the variables and the parameter of the fold near a point, if proved."""
        curve, tangent = self._curve, near.tangent[:-1] / np.linalg.norm(near.tangent[:-1])
        self._model.set(
            **{c.name: w for c, w in zip(self._weights, tangent / curve.scale[:-1], strict=True)}
        )
        function, size = Function(self._model._system()), len(near.x)
        start = np.append(near.x, tangent * curve.scale[:-1])
        x, converged = newton(function, start, np.tile([-np.inf, np.inf], (len(start), 1)), 30)
        box = Krawczyk(function, x).enclose_root() if converged else None
        return None if box is None or curve.distance(x[:size], near.x) > 1e-4 else box[:size]


def scout_folds(
    definition: Definition, parameter: str, span: Interval, curve: Curve
) -> list[Floats]:
    """For a small model, the points where det J = 0. Every isola has two, however small it is."""
    if curve.system.size - 1 > _MOST_FOR_DETERMINANT:
        return []
    real = {sympy.Symbol(name): sympy.Dummy(real=True) for name in curve.system.names[:-1]}
    equations = sympy.Matrix([written_out(e).xreplace(real) for e in _equations(definition)])
    with contextlib.suppress(CascadeError, sympy.ShapeError, sympy.NonSquareMatrixError):
        determinant = equations.jacobian(list(real.values())).det(method="laplace")
        determinant = determinant.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
        model = freed(definition, parameter, span)
        model.equation(determinant.xreplace({dummy: symbol for symbol, dummy in real.items()}))
        found = solve_all(model, max_boxes=_SCOUTING_BOXES, progress=False).solutions
        return [np.array([solution[name] for name in curve.system.names]) for solution in found]
    return []
