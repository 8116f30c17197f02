"""Second-order Taylor models on many small boxes at once.

Each box has a few offsets in [-1, 1]. A model that does not hold has an error that is not finite.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._kernels import operations as ops
from .._kernels.interval import Floats, Indices, Interval, centred
from .._kernels.tape import Tape
from .arrays import composite_error, dot_error, sum_bound

_DEGREES = {ops.RECIPROCAL: -1.0, ops.SQRT: 0.5, ops.SQUARE: 2.0}


@functools.cache
def _bends(offsets: int) -> tuple[Indices, Indices]:
    """The two offsets of each quadratic term."""
    first, second = np.triu_indices(offsets)
    return first, second


def term_count(offsets: int) -> int:
    return (offsets + 1) * (offsets + 2) // 2


class Taylor:
    """The first axis of `terms` has the centre, a slope for each offset, and then the bends."""

    def __init__(self, terms: Floats, error: Floats) -> None:
        self.terms, self.error = terms, error
        self.offsets = (math.isqrt(8 * len(terms) + 1) - 3) // 2
        self.centre, self.slopes = terms[0], terms[1 : self.offsets + 1]

    @functools.cached_property
    def _straight(self) -> Floats:
        return np.abs(self.slopes).sum(axis=0)

    @functools.cached_property
    def _curved(self) -> Floats:
        return np.abs(self.terms[self.offsets + 1 :]).sum(axis=0) + self.error

    @functools.cached_property
    def radius(self) -> Floats:
        return sum_bound(self._straight + self._curved, len(self.terms))

    @functools.cached_property
    def size(self) -> Floats:
        return np.abs(self.centre) + self.radius

    def ends(self) -> tuple[Floats, Floats]:
        reach = self.radius + dot_error(self.size, 1)
        return self.centre - reach, self.centre + reach

    def _rounded(self, terms: Floats, error: Any, size: Any, steps: int = 0) -> "Taylor":
        """For terms and an error that were worked out from numbers of this size in all."""
        return Taylor(terms, error + dot_error(size + error, len(terms) + steps + 8))

    def _add_products(self, terms: Floats, slopes: Floats) -> None:
        """Add to `terms` the product of its own linear part and another."""
        for k, (i, j) in enumerate(zip(*_bends(self.offsets), strict=True), self.offsets + 1):
            terms[k] += self.slopes[i] * slopes[j]
            if i != j:
                terms[k] += self.slopes[j] * slopes[i]

    def __mul__(self, other: "Taylor") -> "Taylor":
        terms = self.centre * other.terms
        terms[1:] += other.centre * self.terms[1:]
        self._add_products(terms, other.slopes)
        error = np.abs(self.centre) * other.error + np.abs(other.centre) * self.error
        error += self._straight * other._curved + self._curved * other.radius
        return self._rounded(terms, error, self.size * other.size)

    def composed(self, value: Floats, slope: Floats, bend: Floats, third: Floats) -> "Taylor":
        """A function of it, from the first three of Taylor's coefficients at the centre, and a
        bound on the fourth over its range."""
        terms = slope * self.terms
        terms[0] = value
        self._add_products(terms, bend * self.slopes)
        error = np.abs(slope) * self.error + third * self.radius**3
        error += np.abs(bend) * self._curved * (self._straight + self.radius)
        size = np.abs(value) + self.radius * (np.abs(slope) + self.radius * np.abs(bend))
        return self._rounded(terms, error + 2.0 * composite_error(size + error), size)

    def widened(self, first: int, offsets: int) -> "Taylor":
        """As a model in more offsets, among which its own begin at `first`."""
        terms = np.zeros((term_count(offsets), *self.terms.shape[1:]))
        terms[_places(self.offsets, first, offsets)] = self.terms
        return Taylor(terms, self.error)


@functools.cache
def _places(own: int, first: int, offsets: int) -> list[int]:
    bends = list(zip(*_bends(offsets), strict=True))
    shifted = (bends.index((i + first, j + first)) for i, j in zip(*_bends(own), strict=True))
    return [0, *range(first + 1, first + own + 1), *(offsets + 1 + k for k in shifted)]


def combination(
    like: Taylor, parts: Sequence[tuple[Interval, Taylor]], constant: Interval = (0.0, 0.0)
) -> Taylor:
    """The constant plus multiples of models, all of the same shape as `like`."""
    terms, (centre, doubt) = np.zeros_like(like.terms), centred(constant)
    terms[0] = centre
    error, size = np.full_like(like.error, doubt), np.full_like(like.error, abs(centre))
    for factor, part in parts:
        middle, doubt = centred(factor)
        terms += middle * part.terms
        error += abs(middle) * part.error + doubt * part.size
        size += abs(middle) * part.size
    return like._rounded(terms, error, size, 2 * len(parts))


def half_tanh(x: Taylor) -> Taylor:
    """tanh(x / 2), whose third derivative is no larger than its first."""
    value, slope = np.tanh(0.5 * x.centre), 0.5 / np.cosh(0.5 * x.centre) ** 2
    low, high = x.ends()
    steepest = 0.5 / np.cosh(0.5 * np.clip(0.0, low, high)) ** 2
    return x.composed(value, slope, -0.5 * value * slope, steepest / 6.0)


def _function(op: int, degree: float, x: Taylor) -> Taylor:
    (low, high), at = x.ends(), x.centre
    if op == ops.EXP:
        value = np.exp(at)
        return x.composed(value, value, 0.5 * value, np.exp(high) / 6.0)
    if op == ops.LOG:
        third = np.where(low > 0.0, 1.0 / (3.0 * low**3), np.inf)
        return x.composed(np.log(at), 1.0 / at, -0.5 / at**2, third)
    if degree == 2.0:
        return x * x
    is_whole = degree == round(degree)
    is_smooth = (low > 0.0) | (is_whole & ((high < 0.0) | (degree > 2.0)))
    factors = degree, degree * (degree - 1.0) / 2.0, degree * (degree - 1.0) * (degree - 2.0) / 6.0
    largest = np.maximum(np.abs(low) ** (degree - 3.0), np.abs(high) ** (degree - 3.0))
    third = np.where(is_smooth, abs(factors[2]) * largest, np.inf)
    slope, bend = (factors[k] * at ** (degree - k - 1.0) for k in range(2))
    return x.composed(at**degree, slope, bend, third)


def has_models(tape: Tape) -> bool:
    """Whether `models` knows all its operations. Less 3, an exponent must still be exact."""
    known = [ops.VARIABLE, ops.LINEAR, ops.PRODUCT, ops.EXP, ops.LOG, ops.POWER, *_DEGREES]
    low, high = tape.constant[tape.op == ops.POWER].T
    return bool(np.isin(tape.op, known).all() and ((low == high) & (low % 2.0**-30 == 0.0)).all())


def models(tape: Tape, variables: Sequence[Taylor]) -> list[Taylor]:
    """One for each node."""
    found, first = list(variables), tape.first.tolist()
    operands, factors = tape.operand.tolist(), tape.coefficient.tolist()
    for node in range(tape.variables, len(tape.op)):
        op, constant = int(tape.op[node]), tape.constant[node].tolist()
        parts = [(factors[k], found[operands[k]]) for k in range(first[node], first[node + 1])]
        if op == ops.LINEAR:
            found.append(combination(found[0], parts, constant))
        elif op == ops.PRODUCT:
            found.append(parts[0][1] * parts[1][1])
        else:
            found.append(_function(op, _DEGREES.get(op, constant[0]), parts[0][1]))
    return found
