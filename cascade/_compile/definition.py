"""What a model states, as plain data."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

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


def _digest(expression: sympy.Basic, digests: dict[int, str]) -> str:
    waiting = [expression]
    while waiting:
        current = waiting[-1]
        unread = [part for part in current.args if id(part) not in digests]
        if unread:
            waiting += unread
            continue
        waiting.pop()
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
