"""Points and regions in the space of a model's variables."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Any, ClassVar

import sympy

from ._checks import unknown
from ._kernels.interval import Interval
from ._tables import Block, Displayed, Table


class Reason(StrEnum):
    """Why a region is neither excluded nor proved. Each member is also its own explanation."""

    SINGULAR = "the Jacobian is singular here, or nearly so, as at a multiple root"
    NOT_ISOLATED = "the solutions seem not to be isolated; one equation may follow from the others"
    NOT_SMOOTH = "an expression has a pole, a kink, a jump or the edge of its domain here"
    STRICT_INEQUALITY = "a root lies too close to a strict inequality to tell on which side"
    CONSTANT_CONSTRAINT = "a constraint without variables is too close to call"
    SIDE_CONDITION = "a root lies here, but its phases are neither proved stable nor unstable"
    OVERFLOW = "an expression overflows here"
    UNDERFLOW = "a value here is too small for doubles, below about 1e-290"
    FOLD = "the number of solutions may change here, as two of them meet at a fold"
    DOMAIN_EDGE = "the number of solutions may change here, as one reaches a bound or an inequality"
    PARTIAL = "solutions here are not shown to exist, each apart from the others, for all values"
    NOT_SEARCHED = "the search stopped before it got here"


class _Box(Displayed):
    def __init__(self, bounds: Mapping[str, Interval]) -> None:
        self._bounds = dict(bounds)

    def _known(self, variable: str | sympy.Symbol) -> str:
        if str(variable) not in self._bounds:
            raise KeyError(unknown(str(variable), "variable", self._bounds))
        return str(variable)

    def bounds(self, variable: str | sympy.Symbol) -> Interval:
        """The lower and upper bound of a variable."""
        return self._bounds[self._known(variable)]

    def _table(self) -> Table:
        rows = [(name, f"{low:.12g}", f"{high:.12g}") for name, (low, high) in self._bounds.items()]
        return Table(["variable", "from", "to"], rows)


class Region(_Box):
    """A box that may hold solutions."""

    def __init__(
        self, bounds: Mapping[str, Interval], reason: Reason, place: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(bounds)
        self.reason = reason
        self._place = place  # where a pending box lies in the search, for resuming it

    def _blocks(self) -> list[Block]:
        return [f"Region: {self.reason}", self._table()]


class Tube(_Box):
    """A box around a piece of a branch, with bounds on the parameter too."""

    def _blocks(self) -> list[Block]:
        return ["Tube", self._table()]


class Solution(_Box):
    """One solution. If `proved`, exactly one exists within its `bounds`.

    `on_boundary` means that it lies on a bound or an inequality, or so close to one that
    rounding hides which side it is on.
    """

    _kinds: ClassVar[dict[str, type["Solution"]]] = {}
    _kind: ClassVar[str] = "solution"

    def __init__(
        self,
        values: Mapping[str, float],
        bounds: Mapping[str, Interval],
        proved: bool,
        on_boundary: bool,
        unit: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(bounds)
        self._values = dict(values)
        self.proved = proved
        self.on_boundary = on_boundary
        self._unit = unit or {}  # plain data that a state needs to lay the values out

    def __init_subclass__(cls, kind: str) -> None:
        """States of units register under the name that saved results know them by."""
        cls._kind = kind
        Solution._kinds[kind] = cls

    def __getitem__(self, variable: str | sympy.Symbol) -> float:
        return self._values[self._known(variable)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def keys(self) -> list[str]:
        """The names of the variables, so that `dict(solution)` gives all values."""
        return list(self._values)

    def _facts(self) -> Mapping[str, Any]:
        """All plain data of the state, with what it works out only on demand."""
        return self._unit

    def _status(self) -> str:
        status = "proved" if self.proved else "converged, not proved"
        return status + (", on the boundary" if self.on_boundary else "")

    def _details(self) -> list[Block]:
        return [Table(["variable", "value"], list(self._values.items()))]

    def _blocks(self) -> list[Block]:
        return [f"Solution ({self._status()})", *self._details()]
