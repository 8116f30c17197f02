"""What all units have in common."""

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from cascade import _checks
from cascade._kernels.interval import Floats, Interval
from cascade.errors import ModelError
from cascade.guide import Guide
from cascade.model import Model
from cascade.thermo import Mixture

Values = Mapping[str, float]


def checked_mixture(mixture: Any) -> Mixture:
    if not isinstance(mixture, Mixture):
        raise ModelError(f"The first argument must be a Mixture, not a {type(mixture).__name__}.")
    return mixture


class Unit(Model):
    """A model of a mixture, whose physical bounds and derived parameters follow its parameters."""

    def __init__(self, mixture: Mixture) -> None:
        super().__init__(_Adaptor(self))
        self.mixture = checked_mixture(mixture)
        self._ranges: list[tuple[list[str], Callable[[Values], Interval]]] = []
        self._revisions: list[Callable[[Values], Values | None]] = []

    def _bound(self, variables: Iterable[sympy.Symbol], rule: Callable[[Values], Interval]) -> None:
        """Search for these variables where a rule of the parameters says."""
        self._ranges.append(([variable.name for variable in variables], rule))

    def _watch(self, rule: Callable[[Values], Values | None]) -> None:
        """Run a rule now and at each `set`. It checks parameters, and may return derived ones."""
        self._revisions.append(rule)
        self._parameters.update(rule(self._parameters) or {})

    def _positive(self, *parameters: sympy.Symbol) -> None:
        """Require these parameters to be above zero, now and at each `set`."""
        self._watch(
            functools.partial(_check_positive, [parameter.name for parameter in parameters])
        )

    def _amounts(self, values: Values, name: str) -> Floats:
        """The parameters name[component], with zeros for the components that have none."""
        return np.array(
            [values.get(f"{name}[{component}]", 0.0) for component in self.mixture.names]
        )

    def _revised(self, values: dict[str, float]) -> dict[str, float]:
        for rule in self._revisions:
            values.update(rule(values) or {})
        return values


class _Adaptor(Guide):
    def __init__(self, unit: Any) -> None:
        self._unit = unit

    def revise(self, parameters: dict[str, float]) -> dict[str, float]:
        return self._unit._revised(parameters)

    def limits(self, parameters: Values) -> Mapping[str, Interval]:
        found = [(names, rule(parameters)) for names, rule in self._unit._ranges]
        return {name: ends for names, ends in found for name in names}

    def starts(self, check: Callable[[], None]) -> Any:
        return getattr(self._unit, "_starting_points", list)()

    def holdups(self) -> Any:
        return getattr(self._unit, "_holdups", dict)()

    def present(self, solutions: Any) -> Any:
        return getattr(self._unit, "_present", list)(solutions)

    def headline(self) -> Any:
        return getattr(self._unit, "_headline", str)()

    def notes(self, is_empty: bool) -> Any:
        return getattr(self._unit, "_notes", list)()


class Scope:
    """Writes into a unit under a prefix, so that a flowsheet can hold the same part twice."""

    def __init__(self, unit: Unit, prefix: str, present: Sequence[int]) -> None:
        self.unit, self.prefix, self.mixture = unit, prefix, unit.mixture
        self.present = list(present)  # the components that are fed; the others are exactly zero
        self.names = [unit.mixture.names[i] for i in present]

    def variable(self, name: str, low: float = -math.inf, high: float = math.inf) -> sympy.Symbol:
        return self.unit.variable(self.prefix + name, low, high)

    def parameter(self, name: str, value: Any) -> sympy.Symbol:
        return self.unit.parameter(self.prefix + name, value)

    def equation(self, name: str, expression: sympy.Expr, redundant: bool = False) -> str:
        self.unit.equation(expression, self.prefix + name, redundant)
        return self.prefix + name

    def fractions(
        self, letter: str, stage: int | None = None, least: float = 0.0
    ) -> list[sympy.Symbol]:
        """A mole fraction for each component that is present."""
        place = "" if stage is None else f"{stage},"
        return [self.variable(f"{letter}[{place}{name}]", least, 1) for name in self.names]

    def spread(self, values: Sequence[Any]) -> list[Any]:
        """Values of the present components, with zeros for the others."""
        by_component = dict(zip(self.present, values, strict=True))
        return [by_component.get(i, sympy.S.Zero) for i in range(len(self.mixture))]

    def pick(self, values: Sequence[Any]) -> list[Any]:
        return [values[i] for i in self.present]


def _check_positive(names: Sequence[str], values: Values) -> None:
    for name in names:
        _checks.positive(values[name], name)


def total(terms: Iterable[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*terms)
