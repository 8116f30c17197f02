"""Solutions of units, in engineering terms."""

import functools
import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade._kernels.interval import Floats
from cascade._tables import printable
from cascade.errors import ModelError
from cascade.solution import Solution

from ._unit import Scope, Unit, Values, total


class State(Solution, kind="state"):
    """Everything here is read from plain data, so that a saved state loads whole."""

    @classmethod
    def _of(cls, solution: Solution, unit: Unit, warnings: Sequence[str], **more: Any) -> Self:
        facts = {"components": unit.mixture.names, "parameters": unit.parameters}
        facts |= {"warnings": list(warnings), **more}
        return cls(solution._values, solution._bounds, solution.proved, solution.on_boundary, facts)

    @property
    def components(self) -> list[str]:
        return list(self._unit["components"])

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt that the equations describe the real mixture in this state."""
        return list(self._unit["warnings"])

    def _quantity(self, name: str, missing: float = math.nan) -> float:
        return self._values.get(name, self._unit["parameters"].get(name, missing))

    def _fractions(self, pattern: str) -> Floats:
        before, after = pattern.rsplit("{}", 1)
        return np.array([self._quantity(before + name + after, 0.0) for name in self.components])

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *(f"Warning: {printable(w)}" for w in self.warnings)])


def composition_parameters(unit: Unit, given: ArrayLike, name: str) -> tuple[Scope, list[sympy.Expr]]:
    """A scope for the components that are present, and their exactly normalised fractions."""
    fractions = unit.mixture._fractions(given, name)
    scope = Scope(unit, "", np.flatnonzero(fractions).tolist())
    amounts = amount_parameters(scope, fractions, name)
    return scope, [amount / total(amounts) for amount in amounts]


def amount_parameters(scope: Scope, amounts: Floats, name: str) -> list[sympy.Expr]:
    """A parameter for each amount that is not zero."""
    symbols = [
        scope.parameter(f"{name}[{component}]", amount) if amount else sympy.S.Zero
        for component, amount in zip(scope.names, scope.pick(list(amounts)), strict=True)
    ]
    scope.unit._watch(functools.partial(_stay_present, [s.name for s in symbols if s]))
    return symbols


def _stay_present(names: Sequence[str], values: Values) -> None:
    for name in names:
        if values[name] <= 0.0:
            raise ModelError(
                f"{name} must stay above zero. To leave a component out, build the unit anew."
            )
