"""A sketch that takes in a model's variables as its expressions come upon them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from .._compile.dag import Term
from .._compile.definition import Kind
from .._compile.sketch import Sketch
from .._kernels.interval import ENTIRE, Indices
from .setting import Signed, numbers_of


class _OnDemand(dict[sympy.Symbol, Term]):
    def __init__(self, known: Mapping[sympy.Symbol, Term], bind: Callable[[Any], None]) -> None:
        super().__init__(known)
        self._bind = bind

    def get(self, symbol: Any, default: Any = None) -> Any:
        if symbol not in self:
            self._bind(symbol)
        return self[symbol]


class LazySketch(Sketch):
    def __init__(self, plant: Signed) -> None:
        super().__init__(numbers_of(plant.system))
        self._translator.symbols = _OnDemand(self._translator.symbols, self.bind)
        self._places = plant.places
        self.taken: list[sympy.Symbol] = []  # the model's variables, in the order of its own

    def bind(self, symbol: sympy.Symbol) -> None:
        self.taken.append(symbol)
        self.let(self.variable(*ENTIRE), symbol)

    def is_bound(self, symbol: sympy.Symbol) -> bool:
        return symbol in self._translator.symbols

    def columns(self, symbols: Any) -> Indices:
        return np.array([self._places[symbol] for symbol in symbols], np.int64)

    def require(self, expression: Expr, kind: Kind = Kind.EQUATION) -> None:
        if kind is Kind.REDUNDANT:
            self._equations.append(self.dag.constraint(self._translator.with_play(expression)))
        else:
            super().require(expression, kind)
