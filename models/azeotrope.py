"""Homogeneous azeotropes."""

import functools
import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from cascade import Guide, Model, Region, Result, Solution, _checks, solve_all
from cascade._tables import Block, Table
from cascade._types import Floats, Span
from cascade.errors import ModelError
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._doubts import Contacts, as_lines, boiling_doubts, feed_doubts, second_liquid
from ._network.properties import Properties
from ._network.scope import Scope, checked_mixture, total
from ._state import LiquidState
from .tangent_plane import judge


class Azeotrope(LiquidState, kind="azeotrope"):
    """A liquid `x` that boils at `T` without changing. If it is not `stable`, the real mixture
    has two liquids there."""

    @property
    def x(self) -> Floats:
        return self._fractions("x[{}]")

    @property
    def T(self) -> float:
        return self["T"]

    def _details(self) -> list[Block]:
        header = ["liquid", self._heading("T"), *self.components]
        return [Table(header, [[self._stability(), self.T, *self.x]])]


class _Face(Guide):
    """The azeotropes in which exactly the `present` components take part."""

    def __init__(
        self, mixture: Mixture, present: Sequence[int], pressure: float, temperatures: Span
    ) -> None:
        self.mixture, self.model = mixture, Model(self)
        self._scope = scope = Scope(self.model, mixture, present)
        self._x, kelvin = scope.fractions("x"), scope.variable("T", *temperatures)
        properties = Properties(scope)
        logs = properties.log_volatilities(self._x, kelvin, scope.parameter("pressure", pressure))
        if any(not log.expr.has(*properties._x) for log in properties.log_ratios):
            # An ideal liquid's equations would hold T alone. These have the same solutions.
            mean = total(x * log for x, log in zip(self._x, logs, strict=True))
            logs = [log + mean for log in logs]
        scope.equation("summation", total(self._x) - 1)
        for name, log in zip(scope.names, logs, strict=True):
            scope.equation(f"equilibrium[{name}]", log)

    def padded(self, bounds: Mapping[str, Span]) -> dict[str, Span]:
        return {f"x[{name}]": (0.0, 0.0) for name in self.mixture.names} | dict(bounds)

    def present(self, solutions: list[Solution]) -> list[Solution]:
        return [self._azeotrope(solution) for solution in solutions]

    def _azeotrope(self, solution: Solution) -> Azeotrope:
        bounds = self.padded(solution._bounds)
        whole = Solution(
            dict.fromkeys(bounds, 0.0) | dict(solution), bounds, True, solution.on_boundary
        )
        state = Azeotrope._of(whole, self._scope, model=self.mixture._described(True))
        place = Contacts.of([(state.x, state.x, state.T, state._quantity("pressure"))])
        state._defer("warnings", functools.partial(self._doubts, place))
        state._defer("stable", functools.partial(self._is_stable, solution))
        return state

    def _doubts(self, place: Contacts) -> list[str]:
        return boiling_doubts(self.mixture, place) + second_liquid(self.mixture, place.x, place.T)

    def _is_stable(self, solution: Solution) -> bool | None:
        liquid = np.array([solution.bounds(x) for x in self._x])
        if solution.on_boundary:
            return None
        return judge(self.mixture, self._scope.present, [liquid], solution.bounds("T")).stable


def azeotropes(
    mixture: Mixture,
    pressure: float = ATMOSPHERE,
    *,
    temperature_range: tuple[float, float] | None = None,
    time_limit: float | None = None,
) -> Result:
    """All homogeneous azeotropes of a mixture and of every set of its components, coldest first."""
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
    for size in range(2, len(mixture) + 1):
        for present in itertools.combinations(everything, size):
            face = _Face(mixture, present, pressure, temperatures)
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
        found.notes += as_lines(feed_doubts(mixture, even, None, pressure))
    found.solutions.sort(key=lambda solution: solution["T"])
    return found
