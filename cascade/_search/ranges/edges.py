"""Whether solutions may leave the domain within a box."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
import sympy

from ..._boxes import padded
from ..._compile.definition import Kind
from ..._compile.system import System
from ..._kernels.interval import Floats
from ..._kernels.rounding import TINY
from ..._local.function import Function

Linear = tuple[Fraction, dict[int, Fraction]]  # an equation: its constant, and its coefficients


class Edges:
    """The bounds of the variables, and the inequalities. The parameters' bounds are none."""

    def __init__(self, system: System, parameters: int) -> None:
        self._function, self._count = Function(system), system.size - parameters
        self._domain, tape = system.domain[: self._count], system.tape
        has_variables = np.diff(tape.first)[tape.rows] > 0
        self._inequalities = tape.rows[(system.kinds > Kind.REDUNDANT) & has_variables]
        column = {sympy.Symbol(name): k for k, name in enumerate(system.names)}
        self._linear: dict[int, list[Linear]] = {}
        for _, kind, expression in system.definition.constraints:
            if kind <= Kind.REDUNDANT and (linear := _as_linear(expression, column)):
                for variable in linear[1]:
                    self._linear.setdefault(variable, []).append(linear)

    def are_touched(self, box: Floats, nodes: Floats) -> bool:
        if (nodes[self._inequalities, 0] <= 0.0).any():
            return True
        own, domain = box[: self._count], self._domain
        faces = np.argwhere(np.column_stack([own[:, 0] <= domain[:, 0], own[:, 1] >= domain[:, 1]]))
        return not all(self._is_harmless(box, *face) for face in faces.tolist())

    def _is_harmless(self, box: Floats, variable: int, side: int) -> bool:
        face = box.copy()
        face[variable] = self._domain[variable, side]
        # A fraction of 1 - 1e-20 has a range that reaches 1, but the others' sum is not zero.
        if any(_is_false(linear, face) for linear in self._linear.get(variable, ())):
            return True
        # If as many equations hold all over some faces as there are faces, as when a reactor is
        # washed out, then a regular solution on those faces stays on them.
        own, function = face[: self._count], self._function
        held = np.flatnonzero((own[:, 0] == own[:, 1]) & (own == self._domain).any(axis=1))
        around = padded(face, TINY)
        around[held] = face[held]
        if not function.at(around):
            return False
        return int((~function.residuals()[: self._count].any(axis=1)).sum()) >= len(held)

    def are_crossed(self, corners: Sequence[Floats]) -> bool:
        """Whether one of these small boxes lies wholly outside."""
        function, domain = self._function, self._domain
        for corner in corners:
            own = corner[: self._count]
            if ((own[:, 1] < domain[:, 0]) | (own[:, 0] > domain[:, 1])).any():
                return True
            if function.at(corner) and (function.nodes[self._inequalities, 1] < 0.0).any():
                return True
        return False


def _as_linear(expression: sympy.Expr, column: dict[sympy.Symbol, int]) -> Linear | None:
    constant, coefficients = Fraction(0), dict[int, Fraction]()
    for term in sympy.Add.make_args(expression):
        number, rest = term.as_coeff_Mul(rational=True)
        if rest is sympy.S.One:
            constant += Fraction(number.p, number.q)
        elif rest.is_Symbol and rest in column and column[rest] not in coefficients:
            coefficients[column[rest]] = Fraction(number.p, number.q)
        else:
            return None
    return constant, coefficients


def _is_false(linear: Linear, box: Floats) -> bool:
    """All over a box, in exact arithmetic."""
    constant, coefficients = linear
    ends = [sorted(c * Fraction(end) for end in box[k].tolist()) for k, c in coefficients.items()]
    return not sum(low for low, _ in ends) <= -constant <= sum(high for _, high in ends)
