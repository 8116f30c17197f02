"""Solutions of units, in engineering terms."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from cascade._extras import require
from cascade._tables import Block, Displayed, Table
from cascade._types import Floats
from cascade.dynamics import stability_test
from cascade.solution import Solution

from ._doubts import as_lines
from ._network.doubts import model_lines, stage_doubts
from ._network.scope import Scope, indexed
from ._network.wiring import Wiring
from .streams import LiquidPhase, Product

_UNITS = {"T": "K", "L": "mol/s", "V": "mol/s", "flow": "mol/s", "mass": "kg/s"}


class _Page(Displayed):
    def __init__(self, blocks: list[Block]) -> None:
        self._content = blocks

    def _blocks(self) -> list[Block]:
        return self._content


class State(Solution, kind="state"):
    """Everything here is read from plain data, so that a saved state loads whole."""

    _deferred: Mapping[str, Callable[[], Any]] = {}

    @classmethod
    def _of(cls, solution: Solution, scope: Scope, **more: Any) -> Self:
        facts: dict[str, Any] = {
            "components": scope.mixture.names,
            "parameters": scope.model.parameters,
        }
        masses = [component.molar_mass for component in scope.mixture.components]
        facts |= {"molar_masses": masses, "warnings": [], **more}
        return cls(solution._values, solution._bounds, solution.proved, solution.on_boundary, facts)

    @classmethod
    def _of_stages(cls, solution: Solution, wiring: Wiring, **more: Any) -> Self:
        state = cls._of(solution, wiring.scope, model=model_lines(wiring), **more)
        values = state._unit["parameters"] | solution._values
        state._defer("warnings", functools.partial(stage_doubts, wiring.parts(), values))
        return state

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

    def _liquids(self, letter: str, label: str | None) -> list[LiquidPhase]:
        """Of a place where there may be two. Empty if there is no such place."""
        split, share = (
            self._values.get(indexed(f"{letter}_{n}", label)) for n in ("split", "share")
        )
        if split is None or share is None:
            return []
        first, second = (
            self._fractions(indexed(f"{letter}_{n}", label, "{}")) for n in ("first", "second")
        )
        return (
            [LiquidPhase(second, share), LiquidPhase(first, 1 - share)]
            if split > 0.5
            else [LiquidPhase(first, 1.0)]
        )

    def _product(self, flow: float, z: Floats, kelvin: float) -> Product:
        return Product(flow, z, kelvin, self._unit.get("molar_masses"))

    @property
    def _prints_units(self) -> bool:
        """A state saved by the first release prints as it did then."""
        return "molar_masses" in self._unit

    def _heading(self, quantity: str) -> str:
        has_unit = self._prints_units and quantity in _UNITS
        return f"{quantity} [{_UNITS[quantity]}]" if has_unit else quantity

    def _product_table(self, products: Mapping[str, Product]) -> Table:
        streams = products.values()
        columns: dict[str, list[Any]] = {"flow": [stream.flow for stream in streams]}
        if self._prints_units and None not in self._unit["molar_masses"]:
            columns["mass"] = [stream.mass_flow for stream in streams]
        if self._prints_units and not all(math.isnan(stream.T) for stream in streams):
            columns["T"] = ["" if math.isnan(stream.T) else stream.T for stream in streams]
        rows = zip(products, *columns.values(), *np.transpose([s.z for s in streams]), strict=True)
        return Table(["stream", *map(self._heading, columns), *self.components], list(rows))

    def _defer(self, fact: str, find: Callable[[], Any]) -> None:
        """Work a fact out only when it is asked for, printed or saved."""
        self._deferred = {**self._deferred, fact: find}

    def _fact(self, fact: str) -> Any:
        if fact in self._deferred:
            self._unit = {**self._unit, fact: self._deferred[fact]()}
            self._deferred = {name: find for name, find in self._deferred.items() if name != fact}
        return self._unit[fact]

    def _fact_if_any(self, fact: str) -> Any:
        """None for a state that was saved before there was such a fact."""
        return self._fact(fact) if fact in self._deferred or fact in self._unit else None

    def _facts(self) -> Mapping[str, Any]:
        for fact in self._deferred:
            self._fact(fact)
        return self._unit

    def __getstate__(self) -> dict[str, Any]:
        self._facts()
        return self.__dict__

    def _blocks(self) -> list[Block]:
        return [*super()._blocks(), *as_lines(self.warnings)]

    def _alone(self) -> Displayed:
        """Within a result, its notes name the model once for all states."""
        return _Page([*self._blocks(), *self._unit.get("model", [])])

    def __repr__(self) -> str:
        return repr(self._alone())

    def _repr_html_(self) -> str:
        return self._alone()._repr_html_()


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


class HoldingState(State, kind="holding"):
    @classmethod
    def _of_stages(cls, solution: Solution, wiring: Wiring, **more: Any) -> Self:
        state = super()._of_stages(solution, wiring, **more)
        state._defer("stable", functools.partial(stability_test(wiring.scope.model), solution))
        return state

    @property
    def dynamically_stable(self) -> bool | None:
        """Whether small upsets die out. This is computed in floating point, not proved.

        Every stage holds the same constant amount of phase x and none of y, other parts hold
        nothing, and heat balances and specifications hold at each instant. It is None for a
        part of a flowsheet: ask the flowsheet's state.
        """
        return self._fact_if_any("stable")

    def _status(self) -> str:
        labels = {True: ", dynamically stable", False: ", dynamically unstable", None: ""}
        return super()._status() + labels[self.dynamically_stable]


class CascadeState(HoldingState, kind="cascade"):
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
        return Table(["stage", *map(self._heading, columns)], rows)


class LiquidState(State, kind="liquid"):
    @property
    def stable(self) -> bool | None:
        """True if it is proved that no other liquids have a lower Gibbs energy, False if it is
        proved that some have, and None if rounding hides the answer."""
        return self._fact("stable")

    def _stability(self) -> str:
        return {True: "stable", False: "not stable", None: "stability undecided"}[self.stable]
