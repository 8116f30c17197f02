"""The parts of equations that hold no variable. They are evaluated anew when a parameter changes.

A constant stays an exact fraction for as long as it can, and then becomes an interval.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._kernels import operations as ops
from .._kernels.elementary import PI
from .._kernels.interval import EMPTY, ENTIRE, ZERO, Floats, Interval
from .._kernels.rounding import MAX

_NUMBER, _PARAMETER, _PI, HULL = -1, -2, -3, -4
_MOST_BITS = 20_000  # a fraction longer than this gives way to an interval

Exact = Fraction | Interval


def enclosure(value: Exact) -> Interval:
    """The narrowest interval of doubles around a value."""
    if not isinstance(value, Fraction):
        return value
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
    if op == ops.POWER and b.denominator == 1 and (a != 0 or b >= 0):
        return a ** int(b) if _bits(a) * abs(b) <= _MOST_BITS else None
    if op == ops.EXP and a == 0:
        return Fraction(1)
    return None


class Constants:
    """A pool of constants, each known by its number. Operands come before their users."""

    def __init__(self) -> None:
        self._definitions: list[tuple[int, Any, int]] = []
        self._numbers: dict[tuple[int, Any, int], int] = {}
        self.zero, self.one, self.minus_one = (self.number(Fraction(n)) for n in (0, 1, -1))

    def _intern(self, op: int, first: Any, second: int = 0) -> int:
        definition = op, first, second
        if definition not in self._numbers:
            self._numbers[definition] = len(self._definitions)
            self._definitions.append(definition)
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
        values: list[Exact] = []
        for op, first, second in self._definitions:
            if op == _NUMBER:
                values.append(first)
            elif op == _PARAMETER:
                values.append(Fraction(parameters[first]))
            elif op == _PI:
                values.append(PI)
            else:
                values.append(calculate(op, values[first], values[second]))
        return np.array([enclosure(value) for value in values])


def calculate(op: int, a: Exact, b: Exact) -> Exact:
    """A sum, a product, or a function of a with the constant b."""
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        exact = _exactly(op, a, b)
        if exact is not None:
            return exact
    x, y = enclosure(a), enclosure(b)
    if x[0] > x[1] or y[0] > y[1]:
        return EMPTY
    if op == HULL:
        return min(x[0], y[0]), max(x[1], y[1])
    image = ops.answer(op, ops.IMAGE, x, ZERO, y)
    if x[0] < x[1] and op not in (ops.LINEAR, ops.PRODUCT, ops.ABS) and image[0] <= image[1]:
        # Rounding may leave it open whether the function is defined. Then nothing can be proved.
        return EMPTY if ops.answer(op, ops.SLOPE, x, image, y) == ENTIRE else image
    return image
