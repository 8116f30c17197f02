"""The formulas of a phase, ready to be used in many places, and their use in one."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from cascade._types import Floats
from cascade.expressions import Call
from cascade.thermo import T
from cascade.thermo._formulas import Formulas, P

# The inner unknowns for the fractions of the present components, T and the pressure.
Estimator = Callable[[Floats, float, float], Sequence[float]]


class PhaseModel:
    def __init__(
        self,
        kind: str,
        z: Sequence[sympy.Symbol],
        formulas: Formulas,
        estimate: Estimator,
        has_pressure: bool = True,
    ) -> None:
        self.kind, self.z, self.formulas, self.estimate = kind, z, formulas, estimate
        self.has_pressure = has_pressure
        self.signature = (*z, T, *[P] * has_pressure, *formulas.inner)
        self._lambdas: dict[Expr, sympy.Lambda] = {}

    def formula(self, expression: Expr) -> sympy.Lambda:
        if expression not in self._lambdas:
            self._lambdas[expression] = sympy.Lambda(self.signature, expression)
        return self._lambdas[expression]

    @property
    def is_ideal_gas(self) -> bool:
        return self.kind == "vapor" and not any(self.formulas.log_coefficients)


@dataclass(frozen=True, eq=False)
class Fluid:
    """A phase in one place."""

    model: PhaseModel
    z: Sequence[Expr]
    T: Expr
    pressure: Expr
    inner: Sequence[Expr] = ()

    def value(self, formula: Expr) -> Expr:
        pressure = [self.pressure] * self.model.has_pressure
        return Call(self.model.formula(formula), *self.z, self.T, *pressure, *self.inner)

    @functools.cached_property
    def log_coefficients(self) -> list[Expr]:
        """ln(f / x P), or ln gamma where only liquids meet."""
        logs = self.model.formulas.log_coefficients
        return list(logs) if self.model.is_ideal_gas else [self.value(log) for log in logs]

    @property
    def departure(self) -> Expr:
        formula = self.model.formulas.departure
        return formula and self.value(formula)

    @property
    def packing(self) -> Expr | None:
        formula = self.model.formulas.packing
        return None if formula is None else self.value(formula)

    @property
    def zero(self) -> dict[str, Expr]:
        return {name: self.value(e) for name, e in self.model.formulas.zero.items()}

    @property
    def at_least_zero(self) -> dict[str, Expr]:
        return {name: self.value(e) for name, e in self.model.formulas.at_least_zero.items()}

    def fractions_in(self, other: "Fluid") -> list[Expr]:
        """What another phase has at equilibrium with this one, such as K x."""
        rows = zip(self.z, self.log_coefficients, other.log_coefficients, strict=True)
        return [f * sympy.exp(own - theirs, evaluate=False) for f, own, theirs in rows]
