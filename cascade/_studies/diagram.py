"""A bifurcation diagram."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from .._checks import unknown
from .._kernels.interval import Floats, Interval
from .._tables import Block, Displayed, Table, count
from .picture import draw_diagram
from .table import Sweep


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


class Stretch(NamedTuple):
    low: float
    high: float
    states: int


@dataclass(frozen=True, eq=False, repr=False)
class Diagram(Displayed):
    """`samples` has the proved results at some values of the parameter. The branches between
    them are traced in floating point, and a branch that meets no sample may be missing."""

    parameter: str
    branches: list[Branch]
    folds: list[Fold]
    samples: Sweep
    notes: list[str]
    _variable: str

    @property
    def multiplicity(self) -> list[Stretch]:
        """How many states the traced branches have over each stretch of the parameter."""
        values = self.samples.axes[self.parameter]
        edges = [values[0], values[-1], *(fold.parameter for fold in self.folds)]
        edges += [
            end for b in self.branches if not b.closed for end in b.parameter[[0, -1]].tolist()
        ]
        stretches: list[Stretch] = []
        for low, high in itertools.pairwise(sorted(edges)):
            sides = (branch.parameter > (low + high) / 2 for branch in self.branches)
            states = sum(int(np.count_nonzero(np.diff(side))) for side in sides)
            is_sliver = high - low < 1e-7 * (values[-1] - values[0])
            if stretches and (is_sliver or stretches[-1].states == states):
                stretches[-1] = stretches[-1]._replace(high=high)
            elif not is_sliver:
                stretches.append(Stretch(low if stretches else values[0], high, states))
        return stretches

    def plot(self, variable: str | sympy.Symbol | None = None, ax: Any = None) -> Any:
        """Draw a variable against the parameter, and return the Axes."""
        return draw_diagram(self, variable, ax)

    def _blocks(self) -> list[Block]:
        proved = sum(fold.proved for fold in self.folds)
        complete = self.samples.statuses.count("complete")
        folds = [
            [f"{f.parameter:.10g}", "proved" if f.proved else "traced only"] for f in self.folds
        ]
        stretches = [[f"{low:.7g}", high, states] for low, high, states in self.multiplicity]
        listed: list[Block] = ["", Table(["fold at", "status"], folds)] if folds else []
        return [
            f"Proved: all solutions at {complete} of {len(self.samples)} values of "
            f"{self.parameter}, and {proved} of {count(len(self.folds), 'fold')}.",
            f"Traced, not proved: {count(len(self.branches), 'branch', 'branches')} through "
            "them, and the numbers of states below.",
            *self.notes,
            *listed,
            "",
            Table(["from", "to", "states"], stretches),
        ]
