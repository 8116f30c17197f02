"""Where the parts of a unit write their variables, parameters and equations."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import sympy

from cascade import Model, _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.thermo import Mixture

Rule = Callable[[Values], Values | None]


def checked_mixture(mixture: Any) -> Mixture:
    if not isinstance(mixture, Mixture):
        raise ModelError(f"The first argument must be a Mixture, not a {type(mixture).__name__}.")
    return mixture


def total(terms: Iterable[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*terms)


class Scope:
    """Writes into a model under a prefix, so that a flowsheet can hold the same part twice."""

    def __init__(self, model: Model, mixture: Mixture, present: Iterable[int]) -> None:
        self.model, self._mixture, self.prefix = model, checked_mixture(mixture), ""
        self.varied = [self.parameter(*pair) for pair in mixture._varied_values.items()]
        self.written = mixture._settled({symbol.name: symbol for symbol in self.varied})
        self._last: tuple[list[float], Mixture] = [], mixture
        self.present = list(present)  # the components that are fed; the others are exactly zero
        self.names = [mixture.names[i] for i in self.present]
        self.rules: list[Rule] = []

    @property
    def mixture(self) -> Mixture:
        """In numbers. Equations take the one that is `written` in the model's parameters."""
        return self.mixture_at(self.model._parameters) if self.varied else self._mixture

    def mixture_at(self, values: Values) -> Mixture:
        now = {symbol.name: float(values[symbol.name]) for symbol in self.varied}
        if list(now.values()) != self._last[0]:
            self._last = list(now.values()), self._mixture._settled(now)
        return self._last[1]

    def variable(self, name: str, low: float = -math.inf, high: float = math.inf) -> sympy.Symbol:
        return self.model.variable(self.prefix + name, low, high)

    def parameter(self, name: str, value: Any) -> sympy.Symbol:
        return self.model.parameter(self.prefix + name, value)

    def positive(self, name: str, value: Any) -> sympy.Symbol:
        """A parameter that must be above zero, now and at each `set`."""
        return self.keep_positive(self.parameter(name, value))

    def keep_positive(self, parameter: sympy.Symbol) -> sympy.Symbol:
        self.watch(functools.partial(_check_positive, parameter.name))
        return parameter

    def keep_share(self, parameter: sympy.Symbol) -> sympy.Symbol:
        self.watch(functools.partial(_check_share, parameter.name))
        return parameter

    def not_negative(self, name: str, value: Any) -> sympy.Symbol:
        parameter = self.parameter(name, value)
        self.watch(functools.partial(_check_not_negative, parameter.name))
        return parameter

    def equation(self, name: str, expression: sympy.Expr, redundant: bool = False) -> str:
        self.model.equation(expression, self.prefix + name, redundant)
        return self.prefix + name

    def watch(self, rule: Rule) -> None:
        """Run a rule now and at each `set`. It checks parameters, and may return derived ones."""
        derived = rule(self.model._parameters)
        self.rules.append(rule)
        self.model._parameters.update(derived or {})

    def fractions(
        self, letter: str, label: object = None, least: float = 0.0
    ) -> list[sympy.Symbol]:
        """A mole fraction for each component that is present."""
        return [self.variable(indexed(letter, label, name), least, 1) for name in self.names]

    def amounts(self, name: str, amounts: Floats) -> list[sympy.Expr]:
        """A parameter name[component] for each amount that is not zero."""
        return [
            self.positive(indexed(name, component), amount) if amount else sympy.S.Zero
            for component, amount in zip(self.names, self.pick(list(amounts)), strict=True)
        ]

    def amount_values(self, values: Values, name: str) -> Floats:
        """Those parameters for all of the mixture's components."""
        return np.array([values.get(indexed(name, c), 0.0) for c in self.mixture.names])

    def spread(self, values: Sequence[Any]) -> list[Any]:
        """Values of the present components, with zeros for the others."""
        by_component = dict(zip(self.present, values, strict=True))
        return [by_component.get(i, sympy.S.Zero) for i in range(len(self.mixture))]

    def place(self, component: Any) -> int:
        """Among those that are present."""
        name = self.mixture.names[self.mixture.index(component)]
        if name not in self.names:
            raise ModelError(f"{name!r} is in no feed, so it cannot be specified.")
        return self.names.index(name)

    def pick(self, values: Sequence[Any]) -> list[Any]:
        return [values[i] for i in self.present]


def indexed(name: str, *indices: object) -> str:
    """name[a,b], without the indices that are None."""
    given = [str(index) for index in indices if index is not None]
    return f"{name}[{','.join(given)}]" if given else name


def _check_not_negative(name: str, values: Values) -> None:
    if values[name] < 0.0:
        raise ModelError(f"{name} must be zero or more, not {values[name]:g}.")


def _check_share(name: str, values: Values) -> None:
    _checks.share(values[name], name)


def _check_positive(name: str, values: Values) -> None:
    if not values[name] > 0.0:
        _checks.positive(values[name], name)
