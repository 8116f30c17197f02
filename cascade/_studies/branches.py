"""The curves and the special points of a diagram."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from .._checks import unknown
from .._kernels.interval import Floats, Interval


def _look_up(values: Mapping[str, Any], variable: str | sympy.Symbol) -> Any:
    if str(variable) not in values:
        raise KeyError(unknown(str(variable), "variable", values))
    return values[str(variable)]


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """Points along one connected curve. `branch["x"]` gives a variable's values."""

    parameter: Floats
    proved: NDArray[np.bool_]  # which points are proved solutions; the others are traced
    stable: NDArray[np.bool_] | None  # for columns, as `ColumnState.dynamically_stable`
    closed: bool  # whether it is an isola
    _values: Mapping[str, Floats]

    def __getitem__(self, variable: str | sympy.Symbol) -> Floats:
        return _look_up(self._values, variable)

    def __repr__(self) -> str:
        kind = "Isola" if self.closed else "Branch"
        return f"<{kind} from {self.parameter.min():.7g} to {self.parameter.max():.7g}>"


@dataclass(frozen=True, eq=False, repr=False)
class Fold:
    """Where a branch turns back. If `proved`, one fold lies at a parameter within `bounds`."""

    parameter: float
    bounds: Interval
    proved: bool
    _values: Mapping[str, float]

    def __getitem__(self, variable: str | sympy.Symbol) -> float:
        return _look_up(self._values, variable)

    def __repr__(self) -> str:
        return (
            f"<Fold at {self.parameter:.10g}, {'proved' if self.proved else 'traced, not proved'}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class HopfPoint:
    """Where an oscillation of the holdup model starts to grow. It is traced, and never proved."""

    parameter: float
    period: float  # in the model's time; for a unit, the feed replaces one holdup in 1
    _values: Mapping[str, float]
    proved = False

    def __getitem__(self, variable: str | sympy.Symbol) -> float:
        return _look_up(self._values, variable)

    def __repr__(self) -> str:
        return f"<Hopf point at {self.parameter:.7g}, traced, not proved>"
