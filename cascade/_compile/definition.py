"""What a model states, as plain data."""

import hashlib
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import sympy

from .._kernels.interval import Interval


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
        for part in _bottom_up(self.expression, places):
            places[id(part)] = len(steps)
            steps.append((part.func if part.args else part, [places[id(a)] for a in part.args]))
        return _rebuilt, (self.name, self.kind, steps)


@dataclass(frozen=True)
class Definition:
    bounds: Mapping[str, Interval]
    parameters: Mapping[str, float]
    constraints: tuple[Constraint, ...]

    def fingerprint(self) -> str:
        """A digest of the problem. It ignores order, the names of equations, and the compiler."""
        digests: dict[int, str] = {}
        stated = [f"{name!r} in {a.hex()} {b.hex()}" for name, (a, b) in self.bounds.items()]
        stated += [f"{name!r} = {value.hex()}" for name, value in self.parameters.items()]
        stated += [f"{c.kind.value} {_digest(c.expression, digests)}" for c in self.constraints]
        return _hash(sorted(stated))


def _hash(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()


def _bottom_up(expression: sympy.Basic, done: Container[int]) -> Iterator[sympy.Basic]:
    """Each subexpression after its arguments. The caller adds its id to `done`."""
    waiting = [expression]
    while waiting:
        unread = [part for part in waiting[-1].args if id(part) not in done]
        if unread:
            waiting += unread
        elif id(current := waiting.pop()) not in done:
            yield current


def _rebuilt(name: str, kind: Kind, steps: Sequence[tuple[Any, Sequence[int]]]) -> Constraint:
    built: list[sympy.Basic] = []
    for head, places in steps:
        simplifies = places and issubclass(head, sympy.Add | sympy.Mul | sympy.Pow | sympy.Function)
        options = {"evaluate": False} if simplifies else {}
        built.append(head(*(built[place] for place in places), **options) if places else head)
    return Constraint(name, kind, built[-1])


def _digest(expression: sympy.Basic, digests: dict[int, str]) -> str:
    for current in _bottom_up(expression, digests):
        parts = [digests[id(part)] for part in current.args]
        if current.is_Symbol:
            parts = ["symbol", current.name]
        elif current.is_Rational or current.is_Float:
            exact = sympy.Rational(current)
            parts = ["number", hex(exact.p), hex(exact.q)]
        else:
            unordered = current.is_Add or current.is_Mul
            parts = [type(current).__name__, *(sorted(parts) if unordered else parts)]
        digests[id(current)] = _hash(parts)
    return digests[id(expression)]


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
