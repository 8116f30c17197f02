"""Homogeneous azeotropes."""

import functools
import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from cascade import _checks
from cascade._compile.definition import Fingerprint
from cascade._kernels.interval import Floats, Interval
from cascade._search.limits import checked_limits
from cascade._search.run import solve_all
from cascade._tables import Block, Table
from cascade.errors import ModelError
from cascade.results import Result, Stats
from cascade.solution import Region, Solution
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._estimates import doubts
from ._properties import Properties
from ._state import LiquidState
from ._unit import Scope, Unit, checked_mixture, total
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
        return [Table(["liquid", "T", *self.components], [[self._stability(), self.T, *self.x]])]


class _Face(Unit):
    """The azeotropes in which exactly the `present` components take part."""

    def __init__(
        self, mixture: Mixture, present: Sequence[int], pressure: float, temperatures: Interval
    ) -> None:
        super().__init__(mixture)
        self._scope = scope = Scope(self, "", present)
        self._x, kelvin = scope.fractions("x"), self.variable("T", *temperatures)
        logs = Properties(scope).log_volatilities(
            self._x, kelvin, self.parameter("pressure", pressure)
        )
        scope.equation("summation", total(self._x) - 1)
        for name, log in zip(scope.names, logs, strict=True):
            scope.equation(f"equilibrium[{name}]", log)

    def padded(self, bounds: Mapping[str, Interval]) -> dict[str, Interval]:
        return {f"x[{name}]": (0.0, 0.0) for name in self.mixture.names} | dict(bounds)

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        return [self._azeotrope(solution) for solution in solutions]

    def _azeotrope(self, solution: Solution) -> Azeotrope:
        bounds = self.padded(solution._bounds)
        whole = Solution(
            dict.fromkeys(bounds, 0.0) | dict(solution), bounds, True, solution.on_boundary
        )
        state = Azeotrope._of(whole, self)
        state._warn(doubts(self.mixture, state.x[None], np.array([state.T]), ["vapor_pressure"]))
        state._defer("stable", functools.partial(self._is_stable, solution))
        return state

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
    whole = Properties(Scope(Unit(mixture), "", everything), temperatures=temperature_range)
    temperatures = whole.temperature_range([pressure])
    domain = {f"x[{name}]": (0.0, 1.0) for name in mixture.names} | {"T": temperatures}
    note = "Searched: every set of two or more components, from {:g} to {:g} K.".format(
        *temperatures
    )
    found = Result([], [], [], Stats(), domain, "general", None, [note], Fingerprint("azeotropes"))
    seconds, _ = checked_limits(time_limit)
    for size in range(2, len(mixture) + 1):
        for present in itertools.combinations(everything, size):
            face = _Face(mixture, present, pressure, temperatures)
            left = 0.0 if found.stopped_by else max(seconds - found.stats.seconds, 0.0)
            part = solve_all(face, time_limit=left)
            found.solutions += part.solutions
            for mine, theirs in ((found.undecided, part.undecided), (found.pending, part.pending)):
                mine += [Region(face.padded(r._bounds), r.reason, r._place) for r in theirs]
            found.stats += part.stats
            found.stopped_by = found.stopped_by or part.stopped_by
    found.solutions.sort(key=lambda solution: solution["T"])
    return found
