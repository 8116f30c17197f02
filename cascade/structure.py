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


class Law(NamedTuple):
    """An equilibrium, in symbols of its own and the model's parameters.

    Both phases sum to 1. There is an equation in `zero` for each `inner` unknown. If a lone
    liquid settles, there is no y.
    """

    x: Sequence[sympy.Symbol]
    y: Sequence[sympy.Symbol]
    T: sympy.Symbol
    P: sympy.Symbol
    log_ratios: Sequence[Expr]  # ln(y_i / x_i)
    inner: Mapping[sympy.Symbol, tuple[float, float]]
    zero: Sequence[Expr]
    at_least_zero: Sequence[Expr]
    departures: Sequence[Expr]  # by side: a part of the molar heat
    implied: Sequence[Expr] = ()  # zero too, as follows exactly from the rest
    switches: Sequence[sympy.Symbol] = ()  # inner unknowns that are 0 or 1
    idle: Sequence[sympy.Symbol] = ()  # and those that follow from the others
    # The fractions of two liquids, which differ unless a switch is 0. Their ln(gamma) are the
    # `potentials`, formulas of (*z, T, P) that derive from one Gibbs energy.
    liquids: Sequence[Sequence[sympy.Symbol]] = ()
    potentials: Sequence[sympy.Lambda] = ()
    least_distance: Expr = sympy.S.Zero  # Euclid's, between liquids that differ
    is_stable: bool = False  # whether `Guide.admits` refuses liquids that are not
    single: "Law | None" = None  # if so, the law that each of the two obeys by itself

    @property
    def stable(self) -> Sequence[sympy.Symbol]:
        """The fractions of a liquid that has no other below its tangent plane, if there is one."""
        return self.liquids[0] if self.is_stable else ()

    def numbers(self, values: Mapping[str, float]) -> dict[str, float]:
        """Those of the model's parameters that it uses."""
        parts = *self.log_ratios, *self.zero, *self.at_least_zero, *self.departures
        own = {*self.x, *self.y, self.T, self.P, *self.inner}
        used = set().union(*(part.free_symbols for part in parts)) - own
        return {symbol.name: values[symbol.name] for symbol in used}

    @property
    def needs_y(self) -> bool:
        return any(e.has(*self.y) for e in (*self.log_ratios[:1], *self.at_least_zero, *self.zero))

    @property
    def is_explicit(self) -> bool:
        """Whether the liquid, T and P give the other phase outright."""
        return not (self.inner or self.needs_y)


class Phase(NamedTuple):
    """A stream. Its molar heat is linear in the fractions, or a formula of (*fractions, T, P).

    A `departure` adds to that. It is the law's on the stream's tray if it `is_saturated`.
    """

    flow: Expr
    fractions: Sequence[Expr]
    molar_heat: Expr
    departure: Expr = sympy.S.Zero
    is_saturated: bool = True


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
    inner: Sequence[Expr] = ()  # the law's unknowns
    ideal: Sequence[Expr] = ()  # the law's y, where that is not the tray's own
    made: Sequence[Expr] = ()  # the component flows that reactions add
    inflow: Expr = sympy.S.Zero  # the sum of `fed` and `made`
    inlets: Sequence[Phase] = ()  # the streams that bring `fed`, each with its whole molar heat

    @property
    def added_heat(self) -> Expr:
        """What a given duty and the reactions bring."""
        return self.heat - sympy.Add(*(inlet.flow * inlet.molar_heat for inlet in self.inlets))


@dataclass(frozen=True, eq=False)
class Chain:
    """Stages 1 to `last` in counter-current. Cut j lies below stage j. In an extractor, the
    extract stands for the vapour.

    Index 0 is a total condenser and last + 1 a total reboiler, where there is one.
    """

    last: int
    trays: Mapping[int, Tray]
    liquid: Mapping[int, Phase]  # what falls through cut j
    vapor: Mapping[int, Phase]  # what rises through cut j - 1
    distillate: Phase  # what leaves with the composition of stage 1's vapour
    bottoms: Phase
    draws: Sequence[Draw]
    law: Law
    weights: Sequence[Expr] | None  # if liquids carry no heat, what a mole of each vapour does
    has_many_dew_points: Callable[[], bool]  # a guess, which only chooses the direction of a march
    equations: Collection[str]  # the names of those that the above stands for
    definitions: Mapping[sympy.Symbol, Expr]  # further variables, in terms of the chain's

    @property
    def stages(self) -> range:
        return range(1, self.last + 1)

    @property
    def components(self) -> int:
        return len(self.law.x)

    @property
    def cuts(self) -> list[int]:
        """Those that both phases pass."""
        return [j for j in range(self.last + 1) if j in self.liquid and j + 1 in self.vapor]

    @property
    def inlets(self) -> list[Phase]:
        return [inlet for tray in self.trays.values() for inlet in tray.inlets]

    @property
    def open_ends(self) -> list[tuple[int, Phase]]:
        """The products that pass no total condenser or reboiler, with their stages."""
        ends = (0, 1, self.distillate), (self.last + 1, self.last, self.bottoms)
        return [(j, product) for beyond, j, product in ends if beyond not in self.trays]

    @property
    def has_temperature(self) -> bool:
        return bool(self.trays[1].T != 1)

    @property
    def has_bypass(self) -> bool:
        return any(tray.efficiency < 1.0 for tray in self.trays.values())

    @property
    def is_reactive(self) -> bool:
        return any(tray.made for tray in self.trays.values())

    @property
    def variables(self) -> set[Expr]:
        """Its own quantities, some of which may be parameters."""
        phases = [*self.liquid.values(), *self.vapor.values(), self.distillate, self.bottoms]
        trays = self.trays.values()
        own = {q for t in trays for q in (*t.x, *t.y, t.T, *t.inner, *t.ideal)}
        return own | {phase.flow for phase in phases}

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


class Site(NamedTuple):
    """An equilibrium outside the chains, such as that of a flash or a decanter."""

    law: Law
    tray: Tray


class Signs(NamedTuple):
    """Variables that are zero at every solution, and those that are above zero."""

    zero: Collection[sympy.Symbol]
    positive: Collection[sympy.Symbol]


Pattern = Chain | Site | Signs
