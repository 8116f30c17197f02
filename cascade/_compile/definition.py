"""What a model states, as plain data."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from .._kernels.interval import Interval
from .._numbers import exact_parts
from ..expressions import bottom_up, unevaluated


class Kind(IntEnum):
    """The kinds of constraint, in the order in which a tape lists them."""

    EQUATION = 0
    REDUNDANT = 1
    AT_LEAST_ZERO = 2
    ABOVE_ZERO = 3


class Constraint(NamedTuple):
    name: str
    kind: Kind
    expression: sympy.Expr

    def __reduce__(self) -> tuple[Any, ...]:
        """As a flat list of steps. SymPy's own way would simplify, and round, the expression."""
        places: dict[int, int] = {}
        steps: list[tuple[Any, list[int]]] = []
        for part in bottom_up(self.expression, places):
            places[id(part)] = len(steps)
            steps.append((part.func if part.args else part, [places[id(a)] for a in part.args]))
        return _rebuilt, (self.name, self.kind, steps)


@dataclass(frozen=True)
class Definition:
    bounds: Mapping[str, Interval]
    parameters: Mapping[str, float]
    constraints: tuple[Constraint, ...]

    def has_values(self, bounds: Mapping[str, Interval], parameters: Mapping[str, float]) -> bool:
        is_close = (self.bounds, self.parameters) == (bounds, parameters)
        return is_close and exact_parts(self.parameters) == exact_parts(parameters)

    def fingerprint(self) -> str:
        """A digest of the problem. It ignores order, the names of equations, and the compiler."""
        digests: dict[int, str] = {}
        stated = [f"{name!r} in {a.hex()} {b.hex()}" for name, (a, b) in self.bounds.items()]
        stated += [f"{name!r} = {value.hex()}" for name, value in self.parameters.items()]
        stated += [f"{name!r} is {_text(x)}" for name, x in exact_parts(self.parameters).items()]
        stated += [f"{c.kind.value} {_digest(c.expression, digests)}" for c in self.constraints]
        return _hash(sorted(stated))


def _hash(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()


def _text(number: Fraction | sympy.Expr) -> str:
    if isinstance(number, Fraction):
        return f"{number.numerator:x}/{number.denominator:x}"
    return _digest(number, {})


def _rebuilt(name: str, kind: Kind, steps: Sequence[tuple[Any, Sequence[int]]]) -> Constraint:
    built: list[sympy.Basic] = []
    for head, places in steps:
        built.append(unevaluated(head, [built[place] for place in places]) if places else head)
    return Constraint(name, kind, built[-1])


def _digest(expression: sympy.Basic, digests: dict[int, str]) -> str:
    for current in bottom_up(expression, digests):
        parts = [digests[id(part)] for part in current.args]
        if current.is_Symbol:
            digest = _hash(["symbol", current.name])
        elif current.is_Rational or current.is_Float:
            exact = sympy.Rational(current)
            digest = _number(exact.p, exact.q)
        elif isinstance(current, sympy.sinh | sympy.cosh):
            digest = _hyperbolic(-1 if isinstance(current, sympy.sinh) else 1, parts[0])
        else:
            digest = _operation(type(current).__name__, *parts)
        digests[id(current)] = digest
    return digests[id(expression)]


def _number(numerator: int, denominator: int = 1) -> str:
    return _hash(["number", hex(numerator), hex(denominator)])


def _operation(name: str, *parts: str) -> str:
    return _hash([name, *(sorted(parts) if name in ("Add", "Mul") else parts)])


def _hyperbolic(sign: int, x: str) -> str:
    """As (exp(x) + sign exp(-x)) / 2, by which saved searches of .nl files know it."""
    falling = _operation("Mul", _number(sign), _operation("exp", _operation("Mul", _number(-1), x)))
    return _operation("Mul", _number(1, 2), _operation("Add", _operation("exp", x), falling))


class Fingerprint:
    """A definition's digest, which `str` works out only when a result is saved or resumed."""

    def __init__(self, source: Definition | str) -> None:
        self._source = source

    def __str__(self) -> str:
        if isinstance(self._source, Definition):
            self._source = self._source.fingerprint()
        return self._source

    def __reduce__(self) -> tuple[type["Fingerprint"], tuple[str]]:
        return Fingerprint, (str(self),)
