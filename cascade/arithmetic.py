"""Intervals and affine forms with operators, on the rounding and the rules that the solver uses.

As in the solver, points where an operation is undefined are left out, so a result may be empty.
"""

import itertools
import math
import numbers
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

from . import _checks
from ._kernels import interval as raw
from ._kernels import operations as ops
from ._kernels.lines import line_for
from ._kernels.switches import maximum_plane
from ._numbers import comparable, exact_value

_new_symbols = itertools.count()


class _Operators:
    """All operators and functions, from a sum, a product and one way to apply a function."""

    __array_ufunc__ = None  # so that a NumPy number on the left defers to these operators

    def _lift(self, other: Any) -> Self | None:
        raise NotImplementedError

    def _plus(self, other: Self) -> Self:
        raise NotImplementedError

    def _times(self, other: Self) -> Self:
        raise NotImplementedError

    def _larger(self, other: Self) -> Self:
        raise NotImplementedError

    def _apply(self, op: int, p: raw.Interval = raw.ZERO) -> Self:
        raise NotImplementedError

    def _over(self, other: Self) -> Self:
        return self._times(other._apply(ops.RECIPROCAL))

    def __add__(self, other: Any) -> Self:
        return NotImplemented if (lifted := self._lift(other)) is None else self._plus(lifted)

    def __mul__(self, other: Any) -> Self:
        return NotImplemented if (lifted := self._lift(other)) is None else self._times(lifted)

    def __truediv__(self, other: Any) -> Self:
        return NotImplemented if (lifted := self._lift(other)) is None else self._over(lifted)

    def __rtruediv__(self, other: Any) -> Self:
        return self._apply(ops.RECIPROCAL).__mul__(other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: Any) -> Self:
        return NotImplemented if (lifted := self._lift(other)) is None else self._plus(-lifted)

    def __rsub__(self, other: Any) -> Self:
        return (-self).__add__(other)

    def __pow__(self, exponent: Any) -> Self:
        if isinstance(exponent, Interval) and exponent.lower == exponent.upper:
            exponent = exponent.lower
        if isinstance(exponent, _Operators):
            return (self.log() * exponent).exp()
        p = Interval(exponent)._ends
        if p[0] < p[1] and abs(p[0]) >= 2.0**53:  # doubles forget whether it is whole, or odd
            exact = exact_value(exponent)
            if isinstance(exact, Fraction) and exact.denominator == 1:
                size = self._apply(ops.ABS)._apply(ops.POWER, p)
                return self.sign() * size if exact.numerator % 2 else size
        return self._apply(ops.SQUARE) if p == (2.0, 2.0) else self._apply(ops.POWER, p)

    def __rpow__(self, base: Any) -> Self:
        return (self * Interval(base).log()).exp()

    def __abs__(self) -> Self:
        return self._apply(ops.ABS)

    def sqrt(self) -> Self:
        return self._apply(ops.SQRT)

    def exp(self) -> Self:
        return self._apply(ops.EXP)

    def log(self) -> Self:
        return self._apply(ops.LOG)

    def sin(self) -> Self:
        return self._apply(ops.SIN)

    def cos(self) -> Self:
        return self._apply(ops.COS)

    def tan(self) -> Self:
        return self._apply(ops.TAN)

    def asin(self) -> Self:
        return self._apply(ops.ASIN)

    def acos(self) -> Self:
        return self._apply(ops.ACOS)

    def atan(self) -> Self:
        return self._apply(ops.ATAN)

    def sinh(self) -> Self:
        return self._apply(ops.SINH)

    def cosh(self) -> Self:
        return self._apply(ops.COSH)

    def tanh(self) -> Self:
        return self._apply(ops.TANH)

    def sign(self) -> Self:
        return self._apply(ops.SIGN)

    def max(self, *others: Any) -> Self:
        """The largest of this and the others, at each point."""
        largest = self
        for other in others:
            largest = largest._larger(self._operand(other))
        return largest

    def min(self, *others: Any) -> Self:
        """The smallest of this and the others, at each point."""
        return -(-self).max(*(-self._operand(other) for other in others))

    def _operand(self, other: Any) -> Self:
        lifted = self._lift(other)
        if lifted is None:
            raise TypeError(f"Cannot compare {type(self).__name__} with {type(other).__name__}.")
        return lifted


class Interval(_Operators):
    """The real numbers from `lower` to `upper`. `&` intersects, `|` joins, and `in` tests."""

    def __init__(self, lower: Any, upper: Any = None) -> None:
        self._ends = _checks.bounds("an interval", lower, lower if upper is None else upper)

    @classmethod
    def _of(cls, ends: raw.Interval) -> Self:
        made = cls.__new__(cls)
        made._ends = ends if ends[0] <= ends[1] else raw.EMPTY
        return made

    @property
    def lower(self) -> float:
        return self._ends[0]

    @property
    def upper(self) -> float:
        return self._ends[1]

    @property
    def width(self) -> float:
        return max(self.upper - self.lower, 0.0)

    @property
    def midpoint(self) -> float:
        return math.nan if self.is_empty else raw.midpoint(self._ends)

    @property
    def is_empty(self) -> bool:
        return raw.is_empty(self._ends)

    def __iter__(self) -> Iterator[float]:
        return iter(self._ends)

    def __contains__(self, other: Any) -> bool:
        low, high = other if isinstance(other, Interval) else [comparable(other)] * 2
        return bool(self.lower <= low and high <= self.upper)

    def __and__(self, other: "Interval") -> Self:
        return self._of(raw.meet(self._ends, other._ends))

    def __or__(self, other: "Interval") -> Self:
        return self._of(raw.hull(self._ends, other._ends))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interval) and self._ends == other._ends

    def __hash__(self) -> int:
        return hash(self._ends)

    def __repr__(self) -> str:
        return "Interval(empty)" if self.is_empty else f"Interval({self.lower!r}, {self.upper!r})"

    def __format__(self, spec: str) -> str:
        return f"[{self.lower:{spec}}, {self.upper:{spec}}]" if spec else repr(self)

    def _lift(self, other: Any) -> Self | None:
        if isinstance(other, Interval):
            return self._of(other._ends)
        return type(self)(other) if isinstance(other, numbers.Real | Decimal) else None

    def _plus(self, other: Self) -> Self:
        return self._apply(ops.LINEAR, other._ends)

    def _times(self, other: Self) -> Self:
        return self._apply(ops.PRODUCT, other._ends)

    def _larger(self, other: Self) -> Self:
        return self._apply(ops.MAXIMUM, other._ends)

    def __neg__(self) -> Self:
        return self._of(raw.neg(self._ends))

    def _apply(self, op: int, p: raw.Interval = raw.ZERO) -> Self:
        if self.is_empty or raw.is_empty(p):
            return self._of(raw.EMPTY)
        return self._of(ops.answer(op, ops.IMAGE, self._ends, raw.ENTIRE, p))


_NOISE = Interval(-1, 1)


class Affine(_Operators):
    """A new quantity from `lower` to `upper`, whose copies in an expression stay correlated.

    approximation: "chebyshev" for the lines of least error, or "min_range" for lines that never
        overshoot the range.
    mixed: whether each result also keeps the range that interval arithmetic gives it.
    """

    def __init__(
        self, lower: Any, upper: Any = None, *, approximation: str = "chebyshev", mixed: bool = True
    ) -> None:
        _checks.choice(approximation, "approximation", ["chebyshev", "min_range"])
        self._keeps_range, self._is_mixed = approximation == "min_range", mixed
        given = lower if isinstance(lower, Interval) else Interval(lower, upper)
        self._settle(given, {}, given)

    def _settle(self, offset: Interval, weights: Mapping[int, Interval], known: Interval) -> None:
        """Become offset + sum(weight * symbol), with all doubt moved to a new symbol."""
        self._weights = {symbol: weight.midpoint for symbol, weight in weights.items()}
        if not offset.is_empty:
            offset += sum((weight - weight.midpoint) * _NOISE for weight in weights.values())
        if offset.is_empty or not math.isfinite(offset.width):
            self._weights, offset = {}, known
        self._centre = offset
        if 0.0 < offset.width < math.inf:
            centre, self._weights[next(_new_symbols)] = raw.centred(offset._ends)
            self._centre = Interval(centre)
        spanned = self._centre + self._reach() * _NOISE
        self.range = spanned & known if self._is_mixed else spanned
        """The interval that holds the quantity."""

    def _made(self, offset: Interval, parts: list[tuple[Any, "Affine"]], known: Interval) -> Self:
        """offset + sum(slope * noise part of the operand)."""
        weights: dict[int, Interval] = {}
        for slope, operand in parts:
            for symbol, weight in operand._weights.items():
                weights[symbol] = Interval(weight) * slope + weights.get(symbol, 0)
        made = object.__new__(type(self))
        made._keeps_range, made._is_mixed = self._keeps_range, self._is_mixed
        made._settle(offset, {} if known.is_empty else weights, known)
        return made

    def _reach(self) -> Interval:
        return sum((Interval(abs(weight)) for weight in self._weights.values()), Interval(0))

    def __repr__(self) -> str:
        terms = "".join(f" {weight:+.6g} e{symbol}" for symbol, weight in self._weights.items())
        return f"<Affine {self._centre.midpoint:.6g}{terms} in {self.range:.6g}>"

    def _lift(self, other: Any) -> Self | None:
        if isinstance(other, Affine):
            return other  # type: ignore[return-value]
        constant = _NOISE._lift(other)
        return None if constant is None else self._made(constant, [], constant)

    def _plus(self, other: Self) -> Self:
        return self._made(
            self._centre + other._centre, [(1, self), (1, other)], self.range + other.range
        )

    def _times(self, other: Self) -> Self:
        """Kolev's product: the square of a shared symbol lies in [0, 1], not in [-1, 1]."""
        shared = self._weights.keys() & other._weights.keys()
        squares = [Interval(self._weights[symbol]) * other._weights[symbol] for symbol in shared]
        crossed = self._reach() * other._reach() - sum(map(abs, squares))
        rest = crossed * _NOISE + sum(square * Interval(0, 1) for square in squares)
        parts: list[tuple[Any, Affine]] = [(other._centre, self), (self._centre, other)]
        return self._made(self._centre * other._centre + rest, parts, self.range * other.range)

    def _larger(self, other: Self) -> Self:
        image = self.range.max(other.range)
        if image.is_empty:
            return self._made(image, [], image)
        a, b, offset = maximum_plane((self - other).range._ends, image._ends, image._ends)
        centre = self._centre * a + other._centre * b + Interval._of(offset)
        return self._made(centre, [(a, self), (b, other)], image)

    def _over(self, other: Self) -> Self:
        """Kolev's quotient, c + (x - c y) / y, in which what x and y share cancels."""
        if 0 in other.range or 0 in other._centre:
            return super()._over(other)
        c = (self._centre / other._centre).midpoint
        if not abs(c) < 1e300:
            return super()._over(other)
        quotient = (self - other * c)._times(other._line(ops.RECIPROCAL, raw.ZERO, False)) + c
        if self._is_mixed:
            quotient.range &= self.range / other.range
        return quotient

    def _apply(self, op: int, p: raw.Interval = raw.ZERO) -> Self:
        return self._line(op, p, self._keeps_range)

    def _line(self, op: int, p: raw.Interval, keep_range: bool) -> Self:
        image = self.range._apply(op, p)
        if image.is_empty:
            return self._made(image, [], image)
        slope, offset = line_for(op, self.range._ends, p, keep_range)
        return self._made(self._centre * slope + Interval._of(offset), [(slope, self)], image)
