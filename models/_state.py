"""Solutions of units, in engineering terms."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from cascade._extras import require
from cascade._tables import Block, Table
from cascade._types import Floats
from cascade.solution import Solution

from ._network.scope import Scope


class State(Solution, kind="state"):
    """Everything here is read from plain data, so that a saved state loads whole."""

    _deferred: Mapping[str, Callable[[], Any]] = {}

    @classmethod
    def _of(cls, solution: Solution, scope: Scope, **more: Any) -> Self:
        facts = {"components": scope.mixture.names, "parameters": scope.model.parameters}
        facts |= {"warnings": [], **more}
        return cls(solution._values, solution._bounds, solution.proved, solution.on_boundary, facts)

    @property
    def components(self) -> list[str]:
        return list(self._unit["components"])

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt that the equations describe the real mixture in this state."""
        return list(self._fact("warnings"))

    def _quantity(self, name: str, missing: float = math.nan) -> float:
        return self._values.get(name, self._unit["parameters"].get(name, missing))

    def _fractions(self, pattern: str) -> Floats:
        before, after = pattern.rsplit("{}", 1)
        return np.array([self._quantity(before + name + after, 0.0) for name in self.components])

    def _defer(self, fact: str, find: Callable[[], Any]) -> None:
        """Work a fact out only when it is asked for, printed or saved."""
        self._deferred = {**self._deferred, fact: find}

    def _fact(self, fact: str) -> Any:
        if fact in self._deferred:
            self._unit = {**self._unit, fact: self._deferred[fact]()}
            self._deferred = {name: find for name, find in self._deferred.items() if name != fact}
        return self._unit[fact]

    def _facts(self) -> Mapping[str, Any]:
        for fact in self._deferred:
            self._fact(fact)
        return self._unit

    def __getstate__(self) -> dict[str, Any]:
        self._facts()
        return self.__dict__

    def _blocks(self) -> list[Block]:
        return [*super()._blocks(), *(f"Warning: {warning}" for warning in self.warnings)]


class PairState(State, kind="pair"):
    """Two phases, `x` and `y`, at one temperature."""

    @property
    def x(self) -> Floats:
        return self._fractions("x[{}]")

    @property
    def y(self) -> Floats:
        return self._fractions("y[{}]")

    @property
    def T(self) -> float:
        return self._quantity("T")


class CascadeState(State, kind="cascade"):
    """Profiles have a row a stage, stage 1 first, and a column a component."""

    @property
    def stages(self) -> int:
        return int(self._unit["stages"])

    @property
    def x(self) -> Floats:
        """The mole fractions of the phase that flows towards the last stage."""
        return self._compositions("x")

    @property
    def y(self) -> Floats:
        """The mole fractions of the phase that flows towards stage 1."""
        return self._compositions("y")

    @property
    def L(self) -> Floats:
        """The flow of phase x that goes on from each stage."""
        return self._profile("L")

    @property
    def V(self) -> Floats:
        """The flow of phase y that goes on from each stage."""
        return self._profile("V")

    def to_pandas(self) -> Any:
        """The profiles as a DataFrame with a row a stage."""
        pandas = require("pandas", "tables")
        return pandas.DataFrame(
            self._columns("xy"), pandas.RangeIndex(1, self.stages + 1, name="stage")
        )

    def _profile(self, letter: str) -> Floats:
        return np.array([self._quantity(f"{letter}[{j}]") for j in range(1, self.stages + 1)])

    def _compositions(self, letter: str) -> Floats:
        return np.array([self._fractions(f"{letter}[{j},{{}}]") for j in range(1, self.stages + 1)])

    def _columns(self, phases: str) -> dict[str, Floats]:
        columns = {
            letter: self._profile(letter) for letter in "TLV" if f"{letter}[1]" in self._values
        }
        for letter in phases:
            by_component = zip(self.components, self._compositions(letter).T, strict=True)
            columns |= {f"{letter} {name}": profile for name, profile in by_component}
        return columns

    def _stage_table(self, phases: str) -> Table:
        columns = self._columns(phases)
        rows = [[str(j), *row] for j, row in enumerate(zip(*columns.values(), strict=True), 1)]
        return Table(["stage", *columns], rows)


class LiquidState(State, kind="liquid"):
    @property
    def stable(self) -> bool | None:
        """True if it is proved that no other liquids have a lower Gibbs energy, False if it is
        proved that some have, and None if rounding hides the answer."""
        return self._fact("stable")

    def _stability(self) -> str:
        return {True: "stable", False: "not stable", None: "stability undecided"}[self.stable]
