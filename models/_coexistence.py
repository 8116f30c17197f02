"""Proofs that phases near an estimate are in equilibrium, and that no other phase would form."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy

from cascade import Model, solve
from cascade._types import Floats, Span
from cascade.enclosures import enclose
from cascade.errors import ConvergenceError
from cascade.expressions import Between

from ._gibbs import Phases
from ._network.feeds import one_mole
from ._network.fluids import Fluid
from ._network.properties import Properties
from ._network.scope import Scope, total
from ._network.stages import Separator
from ._network.tangent_plane import Known, Stability, TangentPlane
from ._proposals import HOTTEST, PRESSURES, Conditions


class Verdict(NamedTuple):
    """If the phases are proved not to be `stable`, one of this `kind` would form."""

    stable: bool | None
    kind: str = "liquid"
    x: Floats | None = None


def _verdict(found: Stability) -> Verdict:
    if found.stable is False:
        return Verdict(False, found.stationary_points[0].kind, found.stationary_points[0].x)
    return Verdict(found.stable)


class Coexistence:
    """The equations of the phases that an estimate has."""

    def __init__(self, estimate: Phases, z: Floats, given: Conditions) -> None:
        self.phases = estimate
        self._scope = scope = Scope(Model(), estimate.mixture, np.flatnonzero(z).tolist())
        self._properties = Properties(scope)
        self._T, self._pressure = (
            scope.parameter(name, value) if value else scope.variable(name, *ends)
            for name, value, ends in (
                ("T", given.T, (1.0, HOTTEST)),
                ("pressure", given.pressure, PRESSURES),
            )
        )
        share = None if given.vapor_fraction is None else sympy.Rational(given.vapor_fraction)
        conditions = self._T, self._pressure, estimate.kinds, share
        main = int(np.argmax(z[scope.present]))
        self._drum = Separator(scope, self._properties, *conditions, main)
        self._drum._inlets.append(one_mole(scope, "feed", z))
        self._drum.write()
        if given.enthalpy:
            target = Between(*map(sympy.Float, given.enthalpy))
            scope.equation("heat balance", self._drum.heat() - target)

    def prove(self, seconds: float) -> bool:
        """Whether they have a solution with no negative share. It then replaces the estimate."""
        scope, drum, estimate = self._scope, self._drum, self.phases
        start = drum.point(estimate.x, estimate.shares)
        start |= {"T": estimate.T, "pressure": estimate.pressure}
        for fluid, x in zip(drum.fluids, estimate.x, strict=True):
            inner = fluid.model.estimate(x[scope.present], estimate.T, estimate.pressure)
            start |= zip(map(str, fluid.inner), inner, strict=True)
        guess = {
            name: float(np.clip(start[name], *ends)) for name, ends in scope.model._bounds.items()
        }
        try:
            solution = solve(scope.model, guess, time_limit=seconds)
        except ConvergenceError:
            return False
        self._bounds = solution._bounds
        shares = self._enclosed(*drum.shares)
        free = [not share.is_number for share in drum.shares]
        if not solution.proved or not (shares[free, 0] > 0.0).all():
            return False
        values = scope.model._parameters | solution._values
        self.x = np.array([scope.spread([values[f.name] for f in p]) for p in drum.phases], float)
        self.shares = [
            float(share.xreplace({s: values[s.name] for s in share.free_symbols}))
            for share in drum.shares
        ]
        amounts = self.x * np.maximum(self.shares, 1e-12)[:, None]
        self.phases = replace(estimate, amounts=amounts, T=values["T"], pressure=values["pressure"])
        return True

    def enthalpy(self) -> Span:
        low, high = self._enclosed(self._drum.heat())[0].tolist()
        return low, high

    def verdict(self, seconds: float) -> Verdict:
        mixture = self._scope.mixture
        has_liquid = "liquid" in self.phases.kinds
        liquid = Verdict(True)  # if its Gibbs energy is convex, there is never a second one
        if mixture._can_split or not has_liquid:
            liquid = _verdict(self.stability(seconds))
        # An ideal vapour's is convex too.
        if (
            liquid.stable is False
            or mixture._cubic
            or (self.phases.has_vapor and not mixture._fluid)
        ):
            return liquid
        vapor = (
            _verdict(self.stability(seconds, "vapor")) if mixture._fluid else self._against_vapor()
        )
        return liquid if vapor.stable else vapor

    def stability(self, seconds: float, against: str = "liquid") -> Stability:
        scope, fluids = self._scope, self._drum.fluids[::-1]
        phases = [Known.of(fluid, self._bounds, scope.model._parameters) for fluid in fluids]
        return TangentPlane(scope.mixture, scope.present).judge(phases, seconds, against)

    def _against_vapor(self) -> Verdict:
        """No bubble forms if the partial pressures sum to less than the pressure."""
        y = self._drum.fluids[0].fractions_in(
            Fluid(self._properties.vapor, self._drum.phases[0], self._T, self._pressure)
        )
        (low, high), *fractions = self._enclosed(total(y), *y)
        if low > 1.0:
            trial = np.array(self._scope.spread([ends[0] for ends in fractions]), float)
            return Verdict(False, "vapor", trial / trial.sum())
        return Verdict(True if high < 1.0 else None)

    def _enclosed(self, *expressions: sympy.Expr) -> Floats:
        return enclose(expressions, self._bounds, self._scope.model._parameters)
