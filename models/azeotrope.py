"""Azeotropes, of one liquid or two."""

import functools
import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from cascade import Guide, Model, Region, Result, Solution, _checks, solve_all
from cascade._tables import Block, Table
from cascade._types import Floats, Span
from cascade.errors import ModelError
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._column.design import checked_liquids
from ._doubts import Contacts, as_lines, boiling_doubts, feed_doubts, second_liquid
from ._network.nodes import Node
from ._network.properties import Properties
from ._network.scope import Scope, checked_mixture, total
from ._network.tangent_plane import Known, TangentPlane
from ._network.wiring import value_of
from ._state import LiquidState
from .streams import LiquidPhase


class Azeotrope(LiquidState, kind="azeotrope"):
    """A liquid `x` that boils at `T` without changing. If it is not `stable`, the real mixture
    has two liquids there."""

    @property
    def x(self) -> Floats:
        return self._fractions("x[{}]")

    @property
    def T(self) -> float:
        return self["T"]

    @property
    def liquids(self) -> list[LiquidPhase]:
        """Two for a heterogeneous azeotrope, whose `x` is their mixture."""
        listed = self._unit.get("liquids") or [(self.x, 1.0)]
        return [LiquidPhase(np.array(x), share) for x, share in listed]

    def _details(self) -> list[Block]:
        header = ["liquid", self._heading("T"), *self.components]
        rows = [[self._stability(), self.T, *self.x]]
        if len(self.liquids) > 1:
            rows += [[f"{liquid.fraction:.1%} of it", "", *liquid.x] for liquid in self.liquids]
        return [Table(header, rows)]


class _Still(Node):
    """A liquid and a vapour of one composition."""

    def __init__(self, scope: Scope, pressure: float, temperatures: Span, liquids: int) -> None:
        super().__init__(scope)
        self._properties = properties = Properties(scope)
        state = (
            scope.fractions("x"),
            scope.variable("T", *temperatures),
            scope.parameter("pressure", pressure),
        )
        self.liquid = self._fluid(
            properties.liquids if liquids > 1 else properties.liquid, *state, "x"
        )
        self.liquids, self.shares = [self.liquid], [sympy.S.One]
        if liquids > 1:
            split, share, *self.liquids = properties.liquids.parts(self.liquid)
            self.shares = [1 - share, share]
            scope.model.narrow(split, 0.5, 1.5)
            scope.model.narrow(share, 0.0, 1.0)
        self._vapor = self._fluid(properties.vapor, *state, "y")

    def _write(self) -> None:
        liquid, model = self.liquid, self.liquid.model
        pairs = zip(liquid.log_coefficients, self._vapor.log_coefficients, strict=True)
        logs = [own - other for own, other in pairs]
        if any(not log.has(*model.z) for log in model.formulas.log_coefficients):
            # An ideal liquid's equations would hold T alone. These have the same solutions.
            mean = total(x * log for x, log in zip(liquid.z, logs, strict=True))
            logs = [log + mean for log in logs]
        self._require("summation", total(liquid.z) - 1)
        for name, log in zip(self._scope.names, logs, strict=True):
            self._require("equilibrium", log, name)
        for k, own in enumerate(self.liquids if self.liquids[1:] else []):
            # These follow, and prune far better.
            self._require("liquid summation", total(own.z) - 1, k, redundant=True)
            for name, y, value in zip(
                self._scope.names, liquid.z, own.fractions_in(self._vapor), strict=True
            ):
                self._require("boiling", y - value, name, k, redundant=True)
        self._keep_apart(liquid, self._vapor, self._properties.least_gap)


class _Face(Guide):
    """The azeotropes in which exactly the `present` components take part, in so many `liquids`."""

    def __init__(
        self,
        mixture: Mixture,
        present: Sequence[int],
        conditions: tuple[float, Span],
        liquids: int,
        wants_stable: bool,
    ) -> None:
        self.mixture, self.model, self._wants_stable = mixture, Model(self), wants_stable
        self._scope = scope = Scope(self.model, mixture, present)
        self._still = _Still(scope, *conditions, liquids)
        self._still.write()

    def padded(self, bounds: Mapping[str, Span]) -> dict[str, Span]:
        """With the variables of the whole mixture, and no others."""
        names = [*(f"x[{name}]" for name in self.mixture.names), "T"]
        return {name: bounds.get(name, (0.0, 0.0)) for name in names}

    @property
    def has_side_condition(self) -> bool:
        return self._wants_stable

    def admits(self, solution: Solution) -> bool | None:
        return self._is_stable(solution)

    def present(self, solutions: list[Solution]) -> list[Solution]:
        return [self._azeotrope(solution) for solution in solutions]

    def _azeotrope(self, solution: Solution) -> Azeotrope:
        bounds = self.padded(solution._bounds)
        whole = Solution(
            {name: solution._values.get(name, 0.0) for name in bounds},
            bounds,
            True,
            solution.on_boundary,
        )
        state = Azeotrope._of(whole, self._scope, model=self.mixture._described(True))
        place = Contacts.of([(state.x, state.x, state.T, state._quantity("pressure"))])
        state._defer("warnings", functools.partial(self._doubts, place))
        if self._wants_stable:
            shares = [value_of(share, solution._values) for share in self._still.shares]
            x = [self._scope.spread([solution[f] for f in own.z]) for own in self._still.liquids]
            liquids = [*map(list, zip(np.array(x, float).tolist(), shares, strict=True))]
            state._unit = {**state._unit, "stable": True, "liquids": liquids}
        else:
            state._defer("stable", functools.partial(self._is_stable, solution))
        return state

    def _doubts(self, place: Contacts) -> list[str]:
        unstable = [] if self._wants_stable else second_liquid(self.mixture, place)
        return boiling_doubts(self.mixture, place) + unstable

    def _is_stable(self, solution: Solution) -> bool | None:
        liquids = [
            Known.of(f, solution._bounds, self.model._parameters) for f in self._still.liquids
        ]
        if solution.on_boundary:
            return None
        return TangentPlane(self.mixture, self._scope.present).judge(liquids).stable


def azeotropes(
    mixture: Mixture,
    pressure: float = ATMOSPHERE,
    *,
    liquids: int = 1,
    temperature_range: tuple[float, float] | None = None,
    time_limit: float | None = None,
) -> Result:
    """All azeotropes of a mixture and of every set of its components, coldest first.

    liquids: with 1, those of a single liquid, stable or not. With 2, those that really form, of
        one liquid or two.
    """
    everything = range(len(checked_mixture(mixture)))
    if mixture.relative_volatility:
        raise ModelError("Azeotropes need vapour pressures, not constant relative volatilities.")
    pressure = _checks.positive(pressure, "pressure")
    if temperature_range is None:
        temperatures = mixture._liquid_range(everything, [pressure])
    else:
        temperatures = _checks.span(temperature_range, "temperature_range")
    domain = {f"x[{name}]": (0.0, 1.0) for name in mixture.names} | {"T": temperatures}
    note = "Searched: every set of two or more components, from {:g} to {:g} K.".format(
        *temperatures
    )
    found = Result._blank(domain, [note], "azeotropes")
    seconds = _checks.seconds(time_limit)
    most = checked_liquids(liquids)
    counts = range(1, most + 1 if mixture._cubic or mixture.activity.can_split else 2)
    for size in range(2, len(mixture) + 1):
        for present, count in itertools.product(itertools.combinations(everything, size), counts):
            face = _Face(mixture, present, (pressure, temperatures), count, most > 1)
            left = 0.0 if found.stopped_by else max(seconds - found.stats.seconds, 0.0)
            part = solve_all(face.model, time_limit=left)
            found.solutions += part.solutions
            for mine, theirs in ((found.undecided, part.undecided), (found.pending, part.pending)):
                mine += [Region(face.padded(r._bounds), r.reason, r._place) for r in theirs]
            found.stats += part.stats
            found.stopped_by = found.stopped_by or part.stopped_by
    if found.complete and not found.solutions and temperature_range is None:
        found.notes.append("To look beyond that range, give temperature_range=(lowest, highest).")
    found.notes += mixture._described(True)
    # That a set of components has no azeotrope is as doubtful as that it has one.
    if len(mixture) > 2 or not found.solutions:
        even = np.full(len(mixture), 1 / len(mixture))
        found.notes += as_lines(
            feed_doubts(mixture, even, None, pressure, has_one_liquid=most == 1)
        )
    found.solutions.sort(key=lambda solution: solution["T"])
    return found
