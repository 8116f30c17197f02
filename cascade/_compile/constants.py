"""The parts of equations that hold no variable. They are evaluated anew when a parameter changes.

A constant stays an exact fraction for as long as it can, and then becomes an interval.
If rounding leaves one of them wide, all are worked out again with more digits.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._kernels import operations as ops
from .._kernels.interval import EMPTY, ENTIRE, ZERO, Floats, Interval, hull, magnitude
from .._kernels.rounding import MAX
from .._numbers import exact_value
from . import precise
from .precise import Ball

_NUMBER, _PARAMETER, _PI = -1, -2, -3
HULL = -4  # anything from a to b
GATE = -5  # a if the condition b is 1, and zero, even for an undefined a, if it is 0
FALLBACK = -6  # a, or b if a is undefined
_WIDE = 2.0**-42  # relative; an interval this wide has lost three of its digits
_MOST_BITS = 20_000  # a fraction longer than this gives way to an interval

Exact = Fraction | Ball | Interval


def enclosure(value: Exact) -> Interval:
    """The narrowest interval of doubles around a value."""
    if not isinstance(value, Fraction):
        return value.doubles() if isinstance(value, Ball) else value
    try:
        nearest = float(value)
    except OverflowError:
        return (MAX, math.inf) if value > 0 else (-math.inf, -MAX)
    if nearest.as_integer_ratio() == (value.numerator, value.denominator):
        return nearest, nearest
    if nearest < value:
        return nearest, math.nextafter(nearest, math.inf)
    return math.nextafter(nearest, -math.inf), nearest


def _bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _exactly(op: int, a: Fraction, b: Fraction) -> Fraction | None:
    if _bits(a) + _bits(b) > _MOST_BITS:
        return None
    if op == ops.LINEAR:
        return a + b
    if op == ops.PRODUCT:
        return a * b
    if op in (ops.SQUARE, ops.RECIPROCAL):
        return _exactly(ops.POWER, a, Fraction(2 if op == ops.SQUARE else -1))
    if op == ops.ABS:
        return abs(a)
    if op == ops.SIGN:
        return Fraction((a > 0) - (a < 0))
    if op == ops.MAXIMUM:
        return max(a, b)
    if op == ops.SQRT or (op == ops.POWER and b.denominator == 2):
        root = Fraction(math.isqrt(abs(a.numerator)), math.isqrt(a.denominator))
        power = Fraction(1) if op == ops.SQRT else 2 * b
        return _exactly(ops.POWER, root, power) if root * root == a else None
    if op == ops.POWER and b.denominator == 1 and (a != 0 or b >= 0):
        return a ** int(b) if a in (-1, 0, 1) or _bits(a) * abs(b) <= _MOST_BITS else None
    if (op in (ops.EXP, ops.COS, ops.COSH) and a == 0) or (op == ops.POWER and a == 1):
        return Fraction(1)
    return None


class Constants:
    """A pool of constants, each known by its number. Operands come before their users."""

    def __init__(self) -> None:
        self._definitions: list[tuple[int, Any, int]] = []
        self._numbers: dict[tuple[int, Any, int], int] = {}
        self._is_vague: list[bool] = []  # whether it is an interval by definition
        self.can_be_undefined: list[bool] = []
        self.zero, self.one, self.minus_one = (self.number(Fraction(n)) for n in (0, 1, -1))

    def _intern(self, op: int, first: Any, second: int = 0) -> int:
        definition = op, first, second
        if definition not in self._numbers:
            self._numbers[definition] = len(self._definitions)
            self._definitions.append(definition)
            operands = () if op in (_NUMBER, _PARAMETER, _PI) else (first, second)
            self._is_vague.append(op == HULL or any(self._is_vague[k] for k in operands))
            self.can_be_undefined.append(
                ops.is_partial(op) or any(self.can_be_undefined[k] for k in operands)
            )
        return self._numbers[definition]

    def number(self, value: Fraction) -> int:
        return self._intern(_NUMBER, value)

    def parameter(self, name: str) -> int:
        return self._intern(_PARAMETER, name)

    def pi(self) -> int:
        return self._intern(_PI, None)

    def literal(self, constant: int) -> Fraction | None:
        """The value of a constant that is a plain number."""
        op, value, _ = self._definitions[constant]
        return value if op == _NUMBER else None

    def apply(self, op: int, first: int, second: int = 0) -> int:
        neutral = {ops.LINEAR: self.zero, ops.PRODUCT: self.one}.get(op)
        if neutral in (first, second):
            return second if first == neutral else first
        a, b = self.literal(first), self.literal(second)
        folded = None if a is None or b is None else _exactly(op, a, b)
        return self._intern(op, first, second) if folded is None else self.number(folded)

    def evaluate(self, parameters: Mapping[str, float]) -> Floats:
        """An interval for every constant. It is empty where the constant is undefined."""
        values = self._values(parameters, calculate)
        sharp = (v for v, is_vague in zip(values, self._is_vague, strict=True) if not is_vague)
        if any(map(_is_wide, sharp)):
            values = self._values(parameters, _calculate_with_more_digits)
        return np.array([enclosure(value) for value in values])

    def _values(
        self, parameters: Mapping[str, float], operate: Callable[[int, Exact, Exact], Exact]
    ) -> list[Exact]:
        values: list[Exact] = []
        for op, first, second in self._definitions:
            if op == _NUMBER:
                values.append(first)
            elif op == _PARAMETER:
                given = exact_value(parameters[first])
                values.append(given if isinstance(given, Fraction) else precise.irrational(given))
            elif op == _PI:
                values.append(precise.PI)
            else:
                values.append(operate(op, values[first], values[second]))
        return values


def _is_wide(value: Exact) -> bool:
    if isinstance(value, Fraction | Ball):
        return False
    return not 0.0 <= value[1] - value[0] < _WIDE * magnitude(value)


def calculate(op: int, a: Exact, b: Exact) -> Exact:
    """A sum, a product, a maximum, or a function of a with the constant b."""
    if op == GATE:
        return a if b == 1 else b if b == 0 else EMPTY
    if op == FALLBACK:
        return b if a == EMPTY else a
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        exact = _exactly(op, a, b)
        if exact is not None:
            return exact
    x, y = enclosure(a), enclosure(b)
    if x[0] > x[1] or y[0] > y[1]:
        return EMPTY
    if op == HULL:
        return hull(x, y)
    image = ops.answer(op, ops.IMAGE, x, ZERO, y)
    if image[0] > image[1]:
        return EMPTY
    # Rounding may leave it open whether the function is defined, or on which side of a jump.
    may_break = x[0] < x[1] and (ops.is_partial(op) or op == ops.SIGN)
    if may_break and ops.answer(op, ops.SLOPE, x, image, y) == ENTIRE:
        return EMPTY
    return Fraction(image[0]) if image[0] == image[1] and math.isfinite(image[0]) else image


def _calculate_with_more_digits(op: int, a: Exact, b: Exact) -> Exact:
    rough = calculate(op, a, b)
    if isinstance(rough, Fraction) or op in (HULL, GATE, FALLBACK):
        return rough
    if not (isinstance(a, Fraction | Ball) and isinstance(b, Fraction | Ball)):
        return rough
    fine = precise.calculate_precisely(op, a, b)
    return rough if fine is None else fine
