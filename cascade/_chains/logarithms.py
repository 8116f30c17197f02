"""Sums of products as the logarithms of their terms, so that a trace keeps its digits."""

import contextlib
import functools
import itertools
from collections.abc import Mapping
from typing import NamedTuple

import sympy
from sympy import Expr

from .._compile.sketch import Sketch
from ..expressions import Call, LogSum, substituted
from .laws import log
from .parts import Plant

_MOST_TERMS = 200
# A sign, and factors. Each is a positive symbol, or else the logarithm of something else.
_Product = tuple[int, tuple[sympy.Symbol, ...], tuple[Expr, ...]]


class Terms(NamedTuple):
    added: list[Expr]
    taken: list[Expr]


class _Unsigned(Exception):
    """A term may have either sign, or be zero."""


class Logarithms:
    def __init__(
        self,
        sketch: Sketch,
        values: Mapping[str, float],
        plant: Plant,
        defining: Mapping[sympy.Symbol, Expr],
    ) -> None:
        self._sketch, self._values, self._plant, self._defining = sketch, values, plant, defining
        self.defined: dict[sympy.Symbol, Expr] = {}
        self.known: dict[sympy.Symbol, Expr] = {}
        self.amounts: dict[tuple[Expr, Expr], Expr] = {}  # by flow and fraction, of their product
        self._products: dict[sympy.Symbol, list[_Product] | None] = {}
        self._logs: dict[_Product, Expr] = {}

    def terms(self, expression: Expr) -> Terms | None:
        """None unless each term keeps its sign."""
        try:
            products = self._expand(expression, False)
        except _Unsigned:
            return None
        return Terms(*([self._log(p) for p in products if p[0] == sign] for sign in (1, -1)))

    def of(self, positive: Expr) -> Expr:
        terms = self.terms(positive)
        if terms and terms.added and not terms.taken:
            return functools.reduce(LogSum, terms.added)
        return log(positive)

    def _log(self, product: _Product) -> Expr:
        if product not in self._logs:
            symbols, logs = list(product[1]), list(product[2])
            for pair in itertools.permutations(product[1], 2):
                if pair in self.amounts and set(pair) <= set(symbols):
                    logs.append(self.amounts[pair])
                    symbols.remove(pair[0])
                    symbols.remove(pair[1])
            for symbol in symbols:
                self._sketch.node(symbol)  # which may make its logarithm a tear
                logs.append(self.known.get(symbol, log(symbol)))
            self._logs[product] = self._sketch.let(sympy.Add(*map(self._sketch.let, logs)))
        return self._logs[product]

    def _expand(self, expression: Expr, opens_calls: bool) -> list[_Product]:
        if not any(symbol.name not in self._values for symbol in expression.free_symbols):
            return self._constant(expression)
        if expression.is_Symbol:
            return self._variable(expression)
        if expression.is_Add:
            return [p for term in expression.args for p in self._expand(term, opens_calls)]
        if expression.is_Mul:
            parts = [self._expand(factor, opens_calls) for factor in expression.args]
            return functools.reduce(_multiplied, parts)
        if isinstance(expression, sympy.exp):
            return [(1, (), expression.args)]
        if isinstance(expression, Call) and opens_calls:
            formula, *arguments = expression.args
            given = dict(zip(formula.signature, arguments, strict=True))
            return self._expand(substituted(formula.expr, given), True)
        if expression.is_Pow:
            base = self._expand(expression.base, opens_calls)
            if base and all(sign > 0 for sign, _, _ in base):
                whole = self._sketch.let(functools.reduce(LogSum, map(self._log, base)))
                return [(1, (), (self._sketch.let(expression.exp) * whole,))]
        raise _Unsigned

    def _constant(self, expression: Expr) -> list[_Product]:
        """Its sign must be plain from those of its numbers."""
        if expression.is_Atom:
            value = self._values[expression.name] if expression.is_Symbol else float(expression)
            sign = (value > 0) - (value < 0)
        elif isinstance(expression, sympy.exp):
            sign = 1
        else:
            signs = [sum(p[0] for p in self._constant(part)) for part in expression.args]
            if expression.is_Mul:
                sign = int(sympy.prod(signs))
            elif (expression.is_Add and min(signs) >= 0) or (expression.is_Pow and signs[0] > 0):
                sign = max(signs[: 1 if expression.is_Pow else None])
            else:
                raise _Unsigned
        if expression in (1, -1):
            return [(sign, (), ())]
        return [(sign, (), (log(sign * self._sketch.let(expression)),))] if sign else []

    def _variable(self, symbol: sympy.Symbol) -> list[_Product]:
        if symbol in self._plant.zero:
            return []
        if symbol not in self._products:
            self._products[symbol] = None
            value = self.defined.get(symbol, self._defining.get(symbol))
            if value is not None and symbol not in self.known:
                with contextlib.suppress(_Unsigned):
                    self._products[symbol] = self._expand(value, symbol in self._plant.extents)
        if (found := self._products[symbol]) is not None:
            return found
        if symbol not in self._plant.positive:
            raise _Unsigned
        return [(1, (symbol,), ())]


def _multiplied(left: list[_Product], right: list[_Product]) -> list[_Product]:
    if len(left) * len(right) > _MOST_TERMS:
        raise _Unsigned
    return [(a[0] * b[0], a[1] + b[1], a[2] + b[2]) for a in left for b in right]
