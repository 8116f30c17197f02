"""Vapour-liquid equilibrium of one feed: flashes, bubble points and dew points."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import sympy

from cascade import Model, Solution, _checks, solve
from cascade._tables import Block, Table
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.guide import Values
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition

from ._estimates import flash_estimates, warn_if_frozen
from ._gibbs import Phases
from ._network.feeds import one_mole
from ._network.graph import Graph
from ._network.stages import Stage
from ._state import PairState
from ._unit import Unit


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


class _Drum(Graph):
    def __init__(
        self, model: Model, mixture: Mixture, z: Any, given: Mapping[str, Any], kelvins: Any
    ) -> None:
        super().__init__(
            model, mixture, np.flatnonzero(z).tolist(), "constant_molar_overflow", kelvins
        )
        scope, feed = self._scope, self._enter(one_mole(self._scope, "feed", z))
        T, P, share = (self._condition(name, value) for name, value in given.items())
        scope.watch(self._check_conditions)
        options = {"duty": None, "T": T, "vapor_fraction": share}
        if mixture.relative_volatility and given["vapor_fraction"] == 1:
            # Neither constant volatilities nor the balances of a dew point fix the liquid's sum.
            options["implied"] = np.argmax(z[z > 0])
        self._add(Stage(scope, self._properties, None, P, **options), feed)
        self._write()

    def _condition(self, name: str, value: float | None) -> sympy.Expr:
        if value is not None:
            return self._scope.parameter(name, value)
        if name == "T":
            return self._properties.temperature(self._scope, name)
        ends = {"pressure": (1e-100, 1e9 if self._scope.mixture._fluid else 1e12)}.get(name, (0, 1))
        return self._scope.variable(name, *ends)

    def _check_conditions(self, values: Values) -> None:
        for name in values.keys() & {"T", "pressure"}:
            _checks.positive(values[name], name)
        _checks.share(values.get("vapor_fraction", 0.0), "vapor_fraction")

    def _question(self, **changes: float | None) -> tuple[Mixture, Floats, list[float | None]]:
        values, z = self._scope.model._parameters | changes, self._amounts("feed")
        known = [values.get(name) for name in ("T", "pressure", "vapor_fraction")]
        return self._scope.mixture, z / z.sum(), known

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        for estimate in flash_estimates(*self._question()):
            start, names = estimate._asdict(), self._scope.mixture.names
            for phase in "xy":
                start |= zip((f"{phase}[{name}]" for name in names), start.pop(phase), strict=True)
            yield {
                name: value for name, value in start.items() if name in self._scope.model._bounds
            }

    def present(self, solutions: list[Solution]) -> list[Solution]:
        return [FlashState._of_stages(solution, self._wiring) for solution in solutions]

    def _findings(self, is_empty: bool) -> list[str]:
        model, notes = self._scope.model, super()._findings(is_empty)
        if "pressure" in model._bounds:
            notes[0] = notes[0][:-1] + ", and {:g} to {:g} Pa.".format(*model.bounds("pressure"))
        return notes + (
            [self._single_phase()] if is_empty and "vapor_fraction" in model._bounds else []
        )

    def _single_phase(self) -> str:
        pressure = self._scope.model._parameters["pressure"]
        if self._scope.mixture._cubic:
            return self._settled()
        ends = (self._question(pressure=None, vapor_fraction=share) for share in (0.0, 1.0))
        bubble, dew = (flash_estimates(*end)[0].pressure for end in ends)
        if pressure > math.sqrt(bubble * dew):
            return f"The feed is all liquid: at this T, it starts to boil at about {bubble:.3g} Pa."
        return f"The feed is all vapour: at this T, it starts to condense at about {dew:.3g} Pa."

    def _settled(self) -> str:
        mixture, z, (kelvin, pascal, _) = self._question()
        with np.errstate(all="ignore"):
            kinds = Phases(mixture, z[None], kelvin or 0.0, pascal or 0.0).settled().kinds
        if "vapor" not in kinds:
            return "The feed is all liquid."
        return (
            "The feed is all vapour." if len(kinds) == 1 else "phase_equilibrium finds what forms."
        )


class Flash(Unit):
    """Two phases from a feed, given two of T, pressure and vapor_fraction.

    A feed that stays all liquid or all vapour has no solution. Of several, `solve` prefers
    one whose liquid is stable. `phase_equilibrium` allows for any phases.
    """

    _needs = "Give exactly two of T, pressure and vapor_fraction."

    def __init__(
        self,
        mixture: Mixture,
        feed: Composition,
        *,
        T: float | None = None,
        pressure: float | None = None,
        vapor_fraction: float | None = None,
        temperature_range: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(mixture)
        z = mixture._fractions(feed, "feed")
        given = {"T": T, "pressure": pressure, "vapor_fraction": vapor_fraction}
        if mixture.relative_volatility:
            if vapor_fraction is None or T is not None:
                raise ModelError("Constant relative volatilities need vapor_fraction and no T.")
            given["pressure"] = 1.0 if pressure is None else pressure
        if sum(value is not None for value in given.values()) != 2:
            raise ModelError(
                f"{type(self).__name__} has too many or too few conditions. {self._needs}"
            )
        _Drum(self, mixture, z, given, temperature_range)
        if T is not None:
            warn_if_frozen(mixture, z, self._parameters["T"], "the feed")


def flashed(mixture: Mixture, feed: Composition, **conditions: Any) -> Solution:
    return solve(Flash(mixture, feed, **conditions))


class BubblePoint(Flash):
    """The first bubble from a liquid x, at a given pressure or a given T."""

    _needs = "Give either T or pressure."

    def __init__(
        self,
        mixture: Mixture,
        x: Composition,
        *,
        T: float | None = None,
        pressure: float | None = None,
        temperature_range: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(
            mixture,
            x,
            T=T,
            pressure=pressure,
            vapor_fraction=0.0,
            temperature_range=temperature_range,
        )


class DewPoint(Flash):
    """The first drop from a vapour y, at a given pressure or a given T."""

    _needs = "Give either T or pressure."

    def __init__(
        self,
        mixture: Mixture,
        y: Composition,
        *,
        T: float | None = None,
        pressure: float | None = None,
        temperature_range: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(
            mixture,
            y,
            T=T,
            pressure=pressure,
            vapor_fraction=1.0,
            temperature_range=temperature_range,
        )
