"""Numbers that no double holds, such as 1/3, 2**53 + 1 or pi."""

import numbers
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np
import sympy


class Rounded(float):
    """The nearest double, which remembers the `exact` number. Arithmetic on it gives floats."""

    exact: Fraction | sympy.Expr

    def __new__(cls, nearest: float, exact: Fraction | sympy.Expr) -> Self:
        made = super().__new__(cls, nearest)
        made.exact = exact
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Rounded, (float(self), self.exact)


def comparable(value: Any) -> Any:
    """The same number, of a type that compares exactly with a float. NumPy's types round."""
    if isinstance(value, np.ndarray) and value.shape == ():
        value = value[()]
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, np.floating):
        is_double = not np.isfinite(value) or value.dtype.itemsize <= 8
        return float(value) if is_double else Fraction(*value.as_integer_ratio())
    return value


def exact_value(value: Any) -> Fraction | sympy.Expr:
    """A finite real number as a fraction or, if it is irrational, as a SymPy expression."""
    value = comparable(value)
    if isinstance(value, Rounded):
        return value.exact
    if isinstance(value, float | Decimal):
        return Fraction(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    symbolic = sympy.sympify(value, strict=True)
    return exact_value(sympy.Rational(symbolic)) if symbolic.is_Float else symbolic


def exact_parts(values: Mapping[str, float]) -> dict[str, Fraction | sympy.Expr]:
    """What comparing the values as floats overlooks."""
    return {name: value.exact for name, value in values.items() if isinstance(value, Rounded)}
