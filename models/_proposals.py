"""Estimates of the phases that a feed forms under given conditions. Nothing here is proved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cascade._types import Floats, Span
from cascade.errors import ConvergenceError
from cascade.thermo import Mixture

from ._estimates import flash_estimates, would_split
from ._gibbs import SAME_PHASE, Phases
from ._network.properties import Properties

_INCIPIENT = 1e-12  # stands for a share of zero, which would lose the composition
PRESSURES, HOTTEST = (1e-100, 1e12), 5000.0


class Conditions(NamedTuple):
    """Two are given."""

    T: float | None
    pressure: float | None
    vapor_fraction: float | None = None
    enthalpy: Span | None = None  # of a mole of feed


@dataclass
class Proposals:
    """Without both T and the pressure, it bisects along the one that is missing. The phases on
    both sides count, since a binary or a pure fluid takes up heat at one temperature."""

    mixture: Mixture
    properties: Properties
    z: Floats
    given: Conditions
    check: Callable[[], None]
    hints: list[Floats] = field(default_factory=list)  # liquids that a proof came across

    @property
    def coldest(self) -> float:
        components = self.mixture._rough.components
        return max(c._coldest for c, f in zip(components, self.z, strict=True) if f)

    def __iter__(self) -> Iterator[Phases]:
        kelvin, pressure, share, enthalpy = self.given
        if kelvin and pressure:
            yield self._at(kelvin, pressure)
            return
        share = share or 0.0
        x, y, *start, _ = flash_estimates(self.mixture, self.z, [kelvin, pressure, share])[0]
        if (
            enthalpy is None
            and not would_split(self.mixture, x[None], np.array(start[:1]), start[1]).any()
        ):
            amounts = np.array([(share + _INCIPIENT) * y, (1.0 - share + _INCIPIENT) * x])
            yield Phases(self.mixture, amounts, start[0], start[1], True)
        below, above = self._bracket(self._at(*start))
        for width in (1e-3, 1e-5, 1e-8):
            while abs(math.log(above.T * below.pressure / (below.T * above.pressure))) > width:
                centre = self._between(below, above)
                below, above = (below, centre) if self._is_past(centre) else (centre, above)
            yield self._blend(below, above, max(30 * width, SAME_PHASE))

    def _at(self, kelvin: float, pressure: float) -> Phases:
        self.check()
        return Phases(self.mixture, self.z[None], kelvin, pressure).settled(self.hints)

    def _between(self, one: Phases, other: Phases) -> Phases:
        return self._at((one.T + other.T) / 2, (one.pressure + other.pressure) / 2)

    def _excess(self, phases: Phases) -> float:
        """Of the vapour fraction or the enthalpy. Both rise with T and fall with the pressure."""
        if self.given.enthalpy is None:
            return float(phases.shares[0]) * phases.has_vapor - (self.given.vapor_fraction or 0.0)
        rows = zip(phases.kinds, phases.x, strict=True)
        heats = [
            self.properties.rough_enthalpy(kind, x, phases.T, phases.pressure) for kind, x in rows
        ]
        return float(phases.shares @ heats) - self.given.enthalpy[0]

    def _is_past(self, phases: Phases) -> bool:
        if self.given.vapor_fraction == 1.0:
            return phases.kinds == ["vapor"]
        return self._excess(phases) > 0.0

    def _bracket(self, near: Phases) -> tuple[Phases, Phases]:
        is_past, step = self._is_past(near), 0.005 if self.given.T is None else 0.1
        while True:
            factor, kelvin, pressure = math.exp(-step if is_past else step), near.T, near.pressure
            if self.given.T is None:
                kelvin, step = min(max(kelvin * factor, self.coldest), HOTTEST), min(2 * step, 0.1)
            else:
                pressure, step = float(np.clip(pressure / factor, *PRESSURES)), 2 * step
            if (kelvin, pressure) == (near.T, near.pressure):
                what = "duty" if self.given.enthalpy else "vapor_fraction"
                raise ConvergenceError(
                    f"No state with this {what} was found, as far as {kelvin:g} K and "
                    f"{pressure:g} Pa. Check its size and units, and the components' properties."
                )
            far = self._at(kelvin, pressure)
            if self._is_past(far) != is_past:
                return (far, near) if is_past else (near, far)
            near = far

    def _blend(self, below: Phases, above: Phases, within: float) -> Phases:
        """The phases of both, in the proportion that meets the condition."""
        low, high = self._excess(below), self._excess(above)
        weight = np.clip(low / (low - high) if low < high else 0.5, _INCIPIENT, 1.0 - _INCIPIENT)
        sides = [(below, (1.0 - weight) * below.amounts), (above, weight * above.amounts)]
        vapors = [amounts[0] for side, amounts in sides if side.has_vapor]
        liquids = [row for side, amounts in sides for row in amounts[side.has_vapor :]]
        rows = [np.sum(vapors, axis=0), *liquids] if vapors else liquids
        return replace(above, amounts=np.array(rows), has_vapor=bool(vapors)).merged(within)
