"""A chain within a compiled model: its numbers, its ranges, and the equations beside it."""

import functools
import math
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import sympy
from sympy import Expr

from .._compile.definition import Constraint
from .._compile.system import Structure, System
from .._kernels.interval import Interval
from ..structure import Chain, Draw, Signs
from .couplings import Crossing

Made = TypeVar("Made")
_kept: "weakref.WeakKeyDictionary[Structure, dict[Any, Any]]" = weakref.WeakKeyDictionary()


def kept(system: System, key: object, conditions: object, make: Callable[[], Made]) -> Made:
    """What outlives a change of parameters, as long as its conditions stay the same."""
    shelf = _kept.setdefault(system.structure, {})
    if key not in shelf or shelf[key][0] != conditions:
        shelf[key] = conditions, make()
    return shelf[key][1]


def around(numbers: Sequence[float]) -> Interval:
    """It holds these numbers, even if they stand for exact ones."""
    return math.nextafter(min(numbers), -math.inf), math.nextafter(max(numbers), math.inf)


def numbers_of(system: System) -> dict[str, float]:
    """The parameters and the fixed variables."""
    fixed = {name: system.definition.bounds[name][0] for name in system.structure.fixed}
    return {**system.definition.parameters, **fixed}


class Signed:
    """A compiled model, with what is known of its variables' signs."""

    def __init__(self, system: System, signs: Sequence[Signs]) -> None:
        self.system, self.column = system, {sympy.Symbol(n): k for k, n in enumerate(system.names)}
        self.places = dict(self.column)  # in a box, where further coordinates may follow
        self.crossings: list[Crossing] = []
        self.zero = {symbol for s in signs for symbol in s.zero if symbol in self.column}
        self.positive = {symbol for s in signs for symbol in s.positive}


class Setting:
    """`others` are constraints that the chain does not stand for, such as specifications."""

    def __init__(self, chain: Chain, plant: Signed, others: Sequence[Constraint]) -> None:
        self.chain, self.plant, self.others = chain, plant, others
        self.system = system = plant.system
        self.bounds, self.values = system.definition.bounds, numbers_of(system)
        self.supplied = [j for j, t in chain.trays.items() if any(t.fed) or t.heat or t.made]

    @functools.cached_property
    def has_unknown_feeds(self) -> bool:
        trays = [self.chain.trays[j] for j in self.supplied]
        return any(self.unknowns(quantity) for tray in trays for quantity in (*tray.fed, tray.heat))

    @functools.cached_property
    def law_numbers(self) -> dict[str, float]:
        return self.chain.law.numbers(self.values)

    @property
    def crossings(self) -> list[Crossing]:
        return [crossing for crossing in self.plant.crossings if crossing.chain is self.chain]

    def unknowns(self, expression: Expr) -> set[sympy.Symbol]:
        return {symbol for symbol in expression.free_symbols if symbol.name not in self.values}

    def number(self, quantity: Expr) -> float:
        """Of a parameter or a number, to the nearest double."""
        return self.values[quantity.name] if quantity.is_Symbol else float(quantity)

    def hull(self, variables: Iterable[Expr]) -> Interval:
        ranges = [self.bounds[v.name] for v in variables if v.is_Symbol and v.name in self.bounds]
        return min((r[0] for r in ranges), default=1.0), max((r[1] for r in ranges), default=1.0)

    @functools.cached_property
    def temperatures(self) -> Interval:
        T = self.chain.trays[1].T
        if T.is_Symbol and T.name in self.values:
            return around([self.values[T.name]])
        return self.hull(tray.T for tray in self.chain.trays.values())

    @functools.cached_property
    def pressures(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(self.number(t.pressure) for t in self.chain.trays.values()))

    @functools.cached_property
    def flows(self) -> Interval:
        chain = self.chain
        phases = [*chain.liquid.values(), *chain.vapor.values(), chain.distillate, chain.bottoms]
        flows = [phase.flow for phase in phases]
        return self.hull(flow for flow in flows if self.hull([flow])[0] >= 0.0)

    def feed_stages(self) -> list[int]:
        return [j for j in self.supplied if any(self.chain.trays[j].fed)]

    def fed(self, stages: Sequence[int]) -> list[Expr]:
        """The component flows that enter these stages from outside, or are made on them."""
        trays = [self.chain.trays[j] for j in self.supplied if j in stages]
        feeds = [amounts for tray in trays for amounts in (tray.fed, tray.made) if amounts]
        return [sympy.Add(*(feed[i] for feed in feeds)) for i in range(self.chain.components)]

    def inflow(self, stages: Sequence[int]) -> Expr:
        return sympy.Add(*(self.chain.trays[j].inflow for j in self.supplied if j in stages))

    def heat(self, stages: Sequence[int]) -> Expr:
        heats = [self.chain.trays[j].heat for j in self.supplied if j in stages]
        return sympy.Add(*heats, evaluate=False)

    def draws(self, stages: Sequence[int]) -> list[Draw]:
        return [draw for draw in self.chain.draws if draw.stage in stages]
