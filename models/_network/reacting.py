"""Reactions as the sources of stages."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Expr

from cascade.errors import ModelError
from cascade.expressions import Call
from cascade.thermo import Mixture, T
from cascade.thermo.constants import ROOM_TEMPERATURE

from .._numeric import numeric
from ..reactions import Reaction
from .fluids import Fluid
from .properties import Properties
from .scope import Scope, total
from .two_liquids import TwoLiquids


class Source(NamedTuple):
    """One reaction on one stage. Its `extent` is the `rate`, or else keeps `balance` at zero."""

    number: int
    extent: sympy.Symbol
    stoichiometry: Sequence[Expr]
    heat: Expr  # what a unit of extent adds to the heat balance
    rate: Expr | None
    balance: Expr | None
    formula: sympy.Lambda  # of either, in (*fractions or activities, T)
    factor: Expr  # what multiplies that in the rate


def involved(reactions: Sequence[Reaction], mixture: Mixture) -> list[int]:
    """The components that some reaction makes or uses."""
    rows = [reaction._coefficients(mixture) for reaction in reactions]
    return np.flatnonzero(np.any(rows, axis=0)).tolist()


class Chemistry:
    """The reactions of one part."""

    def __init__(
        self, scope: Scope, properties: Properties, reactions: Sequence[Reaction] = ()
    ) -> None:
        self._scope, self._properties = scope, properties
        self._z = [sympy.Symbol(f"z_{i}") for i in scope.present]
        self.reactions: list[Reaction] = []
        self.stoichiometry: list[list[Expr]] = []
        self._formulas: list[sympy.Lambda] = []
        self._heats: list[Expr] = []
        self._constants: dict[int, Expr] = {}  # of those with a rate
        for reaction in reactions:
            self._add(reaction)

    def number(self, reaction: Reaction) -> int:
        """Its place among the part's, which it joins if it is new."""
        if reaction not in self.reactions:
            self._add(reaction)
        return self.reactions.index(reaction)

    def _add(self, reaction: Reaction) -> None:
        scope, k = self._scope, len(self.reactions)
        self.reactions.append(reaction)
        row = scope.pick(reaction._coefficients(scope.mixture).tolist())
        self.stoichiometry.append([sympy.Rational(repr(nu)) for nu in row])
        rows = [
            own for own, r in zip(self.stoichiometry, self.reactions, strict=True) if not r.rate
        ]
        if sympy.Matrix(rows).rank() < len(rows):
            raise ModelError("One reaction at equilibrium follows from the others. Leave it out.")
        self._formulas.append(self._formula(k))
        self._heats.append(self._heat(k))
        if reaction.rate:
            if not self._constants:
                self._factor = scope.not_negative("holdup_factor", 1.0)
            self._constants[k] = scope.not_negative(
                f"reaction_{k + 1}.rate_constant", reaction.rate_constant
            )

    def _formula(self, k: int) -> sympy.Lambda:
        """The rate, or how far the reaction is from its equilibrium."""
        reaction, scope, what = self.reactions[k], self._scope, f"reaction {k + 1}"
        if reaction.activities and (scope.mixture._cubic or scope.mixture.relative_volatility):
            raise ModelError(
                f"The activities of {what} need an activity model. Use mole fractions."
            )
        formula = reaction._driving_force(
            scope.spread(self._z), scope.spread(self.stoichiometry[k]), what
        )
        if formula.has(T) and not self._properties.has_temperature:
            raise ModelError(f"Constant relative volatilities know no T, which {what} needs.")
        typical = [1 / len(self._z)] * len(self._z), self._properties.typical_temperature
        with np.errstate(all="ignore"):
            value = numeric((*self._z, T), formula)(*np.array([*typical[0], typical[1]]))[0]
        if not np.isrealobj(value) or not np.isfinite(value):
            raise ModelError(
                f"The rate or equilibrium of {what} is {value} for an even mixture at "
                f"{typical[1]:.0f} K. Check it for overflow, and that T is in kelvin."
            )
        return sympy.Lambda((*self._z, T), formula)

    def _heat(self, k: int) -> Expr:
        """Enthalpies have no heats of formation, so their own change is taken back."""
        properties, heat = self._properties, sympy.Rational(self.reactions[k].heat)
        if properties.energy != "enthalpy":
            return -heat if properties.energy == "latent_heat" else sympy.S.Zero
        pure = [properties.heat_value("liquid", z, ROOM_TEMPERATURE) for z in np.eye(len(self._z))]
        pairs = zip(self.stoichiometry[k], pure, strict=True)
        return total(nu * sympy.Rational(own) for nu, own in pairs) - heat

    def _in(self, k: int, liquid: Fluid) -> Expr:
        reaction, z = self.reactions[k], liquid.z
        if isinstance(liquid.model, TwoLiquids):
            _, share, first, second = liquid.model.parts(liquid)
            if reaction.activities:
                return self._in(k, first)
            if reaction.rate is None:
                raise ModelError(
                    "With two liquids, a reaction's equilibrium needs activities=True."
                )
            return (1 - share) * self._in(k, first) + share * self._in(k, second)
        if reaction.activities:
            logs = Fluid(self._properties.solution, z, liquid.T, liquid.pressure).log_coefficients
            z = [f * sympy.exp(log, evaluate=False) for f, log in zip(z, logs, strict=True)]
        return Call(self._formulas[k], *z, liquid.T)

    def source(self, k: int, extent: sympy.Symbol, liquid: Fluid, holdup: Expr) -> Source:
        common, force = (k + 1, extent, self.stoichiometry[k], self._heats[k]), self._in(k, liquid)
        if k not in self._constants:
            return Source(*common, None, force, self._formulas[k], sympy.S.One)
        factor = self._factor * self._constants[k] * holdup
        return Source(*common, factor * force, None, self._formulas[k], factor)
