"""What a model says of one phase."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from cascade._types import Span

P = sympy.Symbol("P")


@dataclass(frozen=True)
class Formulas:
    """Expressions in mole fractions, T, P, and `inner` unknowns such as a density.

    There is one equation in `zero` for each of those, and `at_least_zero` picks their root.
    """

    log_coefficients: Sequence[Expr]  # ln(f / x P)
    departure: Expr = sympy.S.Zero  # what the enthalpy has beyond the components' own
    inner: Mapping[sympy.Symbol, Span] = field(default_factory=dict)
    zero: Mapping[str, Expr] = field(default_factory=dict)
    at_least_zero: Mapping[str, Expr] = field(default_factory=dict)
    packing: Expr | None = None  # b / v, if one equation of state serves for all phases
