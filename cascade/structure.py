"""Patterns in a model's equations that a search can use. `Guide.structure` returns them.

Each is a promise that the model's equations imply it. `cascade.models.Network` keeps that
promise by reading them from the graph that wrote the equations.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr

LIQUID, VAPOR = 0, 1
LEAST_FRACTION = 1e-300  # with an efficiency, only such a bound keeps a fraction from being 0


class Phase(NamedTuple):
    """A stream. Its molar heat is linear in the fractions, or a formula of (*fractions, T, P)."""

    flow: Expr
    fractions: Sequence[Expr]
    molar_heat: Expr


class Draw(NamedTuple):
    stage: int
    side: int  # LIQUID or VAPOR
    phase: Phase


class Tray(NamedTuple):
    """A stage, or the saturation point of what a total condenser or reboiler returns."""

    x: Sequence[Expr]
    y: Sequence[Expr]
    T: Expr  # 1 if the equilibrium has no temperature
    pressure: Expr
    efficiency: float = 1.0  # Murphree's
    fed: Sequence[Expr] = ()  # the component flows from outside the chain
    heat: Expr = sympy.S.Zero  # what they and a duty bring
    is_heat_free: bool = False  # whether it gets whatever further heat it needs
    duty: Expr | None = None  # that heat, if a variable reports it


@dataclass(frozen=True, eq=False)
class Chain:
    """Stages 1 to `last` in counter-current. Cut j lies below stage j.

    Index 0 is a total condenser and last + 1 a total reboiler, where there is one.
    """

    last: int
    trays: Mapping[int, Tray]
    liquid: Mapping[int, Phase]  # what falls through cut j
    vapor: Mapping[int, Phase]  # what rises through cut j - 1
    distillate: Phase  # what leaves with the composition of stage 1's vapour
    bottoms: Phase
    draws: Sequence[Draw]
    log_ratios: Sequence[sympy.Lambda]  # ln(y_i / x_i), each a formula of (*x, T, P)
    weights: Sequence[Expr] | None  # if liquids carry no heat, what a mole of each vapour does
    has_many_dew_points: Callable[[], bool]  # a guess, which only chooses the direction of a march
    equations: Collection[str]  # the names of those that the above stands for
    definitions: Mapping[sympy.Symbol, Expr]  # further variables, in terms of the chain's

    @property
    def stages(self) -> range:
        return range(1, self.last + 1)

    @property
    def components(self) -> int:
        return len(self.log_ratios)

    @property
    def cuts(self) -> list[int]:
        """Those that both phases pass."""
        return [j for j in range(self.last + 1) if j in self.liquid and j + 1 in self.vapor]

    @property
    def has_temperature(self) -> bool:
        return bool(self.trays[1].T != 1)

    @property
    def has_bypass(self) -> bool:
        return any(tray.efficiency < 1.0 for tray in self.trays.values())

    def has_heat_balance(self, j: int) -> bool:
        return j in self.stages and not self.trays[j].is_heat_free

    def needed_heat(self, side: int, j: int) -> Expr | None:
        """The molar heat of a tray's phase, if the equations need it to be defined."""
        phases, target = (self.liquid, j + 1) if side == LIQUID else (self.vapor, j - 1)
        if j not in phases:
            return None
        heat = phases[j].molar_heat
        if self.has_heat_balance(j) or self.has_heat_balance(target):
            return heat
        return heat if any(value.has(heat) for value in self.definitions.values()) else None

    def vapor_below(self, j: int) -> Sequence[Expr]:
        """The fractions that a stage's efficiency lets pass."""
        if j + 1 in self.vapor:
            return self.vapor[j + 1].fractions
        return [amount / sympy.Add(*self.trays[j].fed) for amount in self.trays[j].fed]


class Repeated(NamedTuple):
    """Groups of mole fractions that each satisfy the same relations, as tie lines do."""

    groups: Sequence[Sequence[sympy.Symbol]]
    zero: Sequence[Expr]  # in the symbols of the first group
    at_least_zero: Sequence[Expr]
