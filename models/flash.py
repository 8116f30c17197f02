"""Vapour-liquid equilibrium of one feed: flashes, bubble points and dew points."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._kernels.interval import Interval
from cascade._tables import Block, Table
from cascade.errors import ModelError
from cascade.solution import Solution
from cascade.thermo import Mixture

from ._estimates import doubts, estimate_flash
from ._properties import Properties
from ._state import PairState, composition_parameters
from ._unit import Unit, Values, total


class FlashState(PairState, kind="flash"):
    """A liquid `x` and a vapour `y` in equilibrium."""

    @property
    def pressure(self) -> float:
        return self._quantity("pressure")

    @property
    def vapor_fraction(self) -> float:
        return self._quantity("vapor_fraction")

    def _details(self) -> list[Block]:
        phases = [
            ["liquid", 1 - self.vapor_fraction, *self.x],
            ["vapor", self.vapor_fraction, *self.y],
        ]
        conditions = f"T = {self.T:.7g} K, pressure = {self.pressure:.7g} Pa"
        listed = Table(["phase", "share", *self.components], phases)
        return [listed] if math.isnan(self.T) else [conditions, listed]


class Flash(Unit):
    """Two phases from a feed, given two of T, pressure and vapor_fraction.

    A feed that stays all liquid or all vapour has no solution.
    """

    def __init__(
        self,
        mixture: Mixture,
        feed: ArrayLike,
        *,
        T: float | None = None,
        pressure: float | None = None,
        vapor_fraction: float | None = None,
    ) -> None:
        super().__init__(mixture)
        scope, z = composition_parameters(self, feed, "feed")
        self._properties = properties = Properties(scope)
        given = {"T": T, "pressure": pressure, "vapor_fraction": vapor_fraction}
        if not properties.has_temperature:
            if vapor_fraction is None or T is not None:
                raise ModelError("Constant relative volatilities need vapor_fraction and no T.")
            given["pressure"] = 1.0 if pressure is None else pressure
        if sum(value is not None for value in given.values()) != 2:
            raise ModelError(
                f"{type(self).__name__} has too many or too few conditions. {self._needs}"
            )
        x, y = scope.fractions("x"), scope.fractions("y")
        temperature, P, share = (self._condition(name, value) for name, value in given.items())
        self._watch(self._check_conditions)
        if T is None and properties.has_temperature:
            self._bound([temperature], self._temperature_range)

        for name, xi, yi, zi, rising in zip(
            scope.names, x, y, z, properties.vapor_over(x, temperature, P), strict=True
        ):
            scope.equation(f"balance[{name}]", (1 - share) * xi + share * yi - zi)
            scope.equation(f"equilibrium[{name}]", yi - rising)
        if properties.has_temperature:
            scope.equation("summation", total(y) - total(x))
        for phase, fractions in (("liquid", x), ("vapor", y)):
            scope.equation(f"{phase} summation", total(fractions) - 1, redundant=True)

    _needs = "Give exactly two of T, pressure and vapor_fraction."

    def _condition(self, name: str, value: float | None) -> sympy.Expr:
        if value is not None:
            return self.parameter(name, value)
        if name == "T":
            return self._properties.temperature(name)
        return self.variable(name, *{"pressure": (1e-100, 1e12), "vapor_fraction": (0, 1)}[name])

    @staticmethod
    def _check_conditions(values: Values) -> None:
        for name in values.keys() & {"T", "pressure"}:
            _checks.positive(values[name], name)
        _checks.share(values.get("vapor_fraction", 0.0), "vapor_fraction")

    def _temperature_range(self, values: Values) -> Interval:
        return self._properties.temperature_range([values["pressure"]])

    def _starting_points(self) -> Iterator[Mapping[str, float]]:
        values = self._parameters
        z = self._amounts(values, "feed")
        known = [values.get(name) for name in ("T", "pressure", "vapor_fraction")]
        start = estimate_flash(self.mixture, z / z.sum(), known)._asdict()
        for phase in "xy":
            start |= zip(
                (f"{phase}[{name}]" for name in self.mixture.names), start.pop(phase), strict=True
            )
        yield start

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        states: list[Solution] = []
        for solution in solutions:
            state = FlashState._of(solution, self)
            found = doubts(self.mixture, state.x[None], np.array([state.T]), ["vapor_pressure"])
            state._warn(found)
            states.append(state)
        return states

    def _notes(self) -> list[str]:
        unknown = [name for name in ("T", "pressure") if name in self._bounds]
        return [
            "Searched: all compositions, and {} from {:g} to {:g}.".format(n, *self.bounds(n))
            for n in unknown
        ]


class BubblePoint(Flash):
    """The first bubble from a liquid x, at a given pressure or a given T."""

    _needs = "Give either T or pressure."

    def __init__(
        self,
        mixture: Mixture,
        x: ArrayLike,
        *,
        T: float | None = None,
        pressure: float | None = None,
    ) -> None:
        super().__init__(mixture, x, T=T, pressure=pressure, vapor_fraction=0.0)


class DewPoint(Flash):
    """The first drop from a vapour y, at a given pressure or a given T."""

    _needs = "Give either T or pressure."

    def __init__(
        self,
        mixture: Mixture,
        y: ArrayLike,
        *,
        T: float | None = None,
        pressure: float | None = None,
    ) -> None:
        super().__init__(mixture, y, T=T, pressure=pressure, vapor_fraction=1.0)
