"""Checks on what users pass in. Each returns a plain value or raises a ModelError."""

import difflib
import math
import numbers
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from ._numbers import Rounded, comparable, exact_value
from .errors import ModelError


def real(value: Any, what: str, *, infinite: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.shape == ():
        value = value.item()
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if isinstance(value, sympy.Expr):
        is_number = value is sympy.nan or bool(value.is_number and value.is_extended_real)
    if not is_number:
        raise ModelError(f"{what} must be a real number, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf
    if math.isnan(number):
        raise ModelError(f"{what} is NaN. Give a real number.")
    if math.isinf(number) and not infinite:
        raise ModelError(f"{what} is infinite. Give a finite number.")
    return number


def exact(value: Any, what: str) -> float:
    """A real number that, if it is no double, remembers its exact value."""
    number = real(value, what)
    if isinstance(value, float):
        return value if isinstance(value, Rounded) else number
    if number == 0.0 and isinstance(value, Decimal) and value and value.adjusted() < -5000:
        raise ModelError(f"{what} is far below the range of doubles. Rescale it.")
    given = exact_value(value)
    if isinstance(given, Fraction):
        return number if given == number else Rounded(number, given)
    try:
        given.evalf(strict=True)
    except sympy.PrecisionExhausted:
        raise ModelError(f"{what}, {value}, cannot be told from zero. Simplify it.") from None
    return Rounded(number, given)


def positive(value: Any, what: str) -> float:
    number = real(value, what)
    if number <= 0:
        raise ModelError(f"{what} must be above zero, not {number:g}.")
    return number


def seconds(time_limit: Any) -> float:
    number = math.inf if time_limit is None else real(time_limit, "time_limit", infinite=True)
    if number < 0:
        raise ModelError(f"time_limit is {number:g}. Give seconds, or None for no limit.")
    return number


def boxes(max_boxes: Any) -> int:
    return sys.maxsize if max_boxes is None else whole(max_boxes, "max_boxes", 0)


def share(value: Any, what: str) -> float:
    number = real(value, what)
    if not 0 <= number <= 1:
        raise ModelError(f"{what} must be from 0 to 1, not {number:g}.")
    return number


def whole(value: Any, what: str, least: int) -> int:
    number = real(value, what)
    if not number.is_integer() or number < least:
        raise ModelError(f"{what} must be a whole number of at least {least}, not {value}.")
    return int(number)


def _bound(value: Any, what: str, outward: float) -> float:
    """A bound as a double. One that is no double, such as pi, moves towards `outward`."""
    if value is None:
        return outward
    number = real(value, what, infinite=True)
    if isinstance(value, float) and not isinstance(value, Rounded):
        return number
    value = value.exact if isinstance(value, Rounded) else comparable(value)
    exact: Any = number
    if isinstance(value, sympy.Expr) and math.isfinite(number):
        exact = sympy.Rational(number)
    is_inward = exact < value if outward > 0 else exact > value
    return math.nextafter(number, outward) if is_inward else number


def bounds(what: str, lower: Any, upper: Any) -> tuple[float, float]:
    low = _bound(lower, f"The lower bound of {what}", -math.inf)
    high = _bound(upper, f"The upper bound of {what}", math.inf)
    if low > high:
        raise ModelError(
            f"The bounds of {what} are reversed: the lower, {low:g}, is above the upper, "
            f"{high:g}. Swap them."
        )
    if low == math.inf or high == -math.inf:
        raise ModelError(f"The bounds of {what} hold no real number. Make one of them finite.")
    return low, high


def array(values: Any, what: str, shape: Sequence[int | None]) -> NDArray[np.float64]:
    """Finite numbers in the given shape, where None stands for any length."""
    wanted = "a list of numbers" if len(shape) == 1 else "a matrix of numbers, a list a row"
    try:
        entries = np.array(values, dtype=object)
    except ValueError:
        entries = np.array(None)
    if entries.ndim != len(shape):
        raise ModelError(f"{what} has the wrong shape. It must be {wanted}.")
    expected = tuple(has if n is None else n for n, has in zip(shape, entries.shape, strict=True))
    if entries.shape != expected:
        raise ModelError(
            f"{what} has shape {entries.shape} but needs {expected}: one entry a component."
        )
    checked = [real(entry, f"{what}{list(at)}") for at, entry in np.ndenumerate(entries)]
    return np.array(checked, dtype=float).reshape(expected)


def span(values: Any, what: str) -> tuple[float, float]:
    ends = array(values, what, [None]).tolist()
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise ModelError(f"{what} must be (lowest, highest), not {tuple(ends)}.")
    return ends[0], ends[1]


def choice(value: Any, what: str, options: Iterable[str]) -> str:
    options = list(options)
    if not isinstance(value, str) or value not in options:
        raise ModelError(f"{what} must be one of {listing(options)}, not {value!r}.")
    return value


def label(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ModelError(f"The name of {what} must be a non-empty string, not {value!r}.")
    return str(value)


def listing(names: Iterable[str], most: int = 8) -> str:
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def unknown(name: str, what: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`."""
    known = list(known)
    close = difflib.get_close_matches(name, known[:5000], n=1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Known: {listing(known) or 'none'}."
    return f"There is no {what} {name!r}. {hint}"
