"""A chain within a compiled model: its numbers, its ranges, and the equations beside it."""

import functools
import math
import weakref
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import Expr

from .._compile.definition import Constraint, Kind
from .._compile.system import Structure, System
from .._kernels.interval import Interval
from ..structure import Chain, Draw

_kept: "weakref.WeakKeyDictionary[Structure, dict[Any, Any]]" = weakref.WeakKeyDictionary()


def around(numbers: Sequence[float]) -> Interval:
    """It holds these numbers, even if they stand for exact ones."""
    return math.nextafter(min(numbers), -math.inf), math.nextafter(max(numbers), math.inf)


class Setting:
    def __init__(self, chain: Chain, system: System) -> None:
        self.chain, self.system = chain, system
        self.bounds = system.definition.bounds
        fixed = {name: self.bounds[name][0] for name in system.structure.fixed}
        self.values = {**system.definition.parameters, **fixed}
        self.kept = _kept.setdefault(system.structure, {})  # what outlives a change of parameters
        self._fed = [j for j in chain.stages if any(chain.trays[j].fed) or chain.trays[j].heat]

    @functools.cached_property
    def others(self) -> list[Constraint]:
        """The constraints that the chain does not stand for, such as specifications."""
        constraints = self.system.definition.constraints
        return [
            c
            for c in constraints
            if c.name not in self.chain.equations and c.kind != Kind.REDUNDANT
        ]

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
        return self.hull(tray.T for tray in self.chain.trays.values())

    @functools.cached_property
    def flows(self) -> Interval:
        chain = self.chain
        phases = [*chain.liquid.values(), *chain.vapor.values(), chain.distillate, chain.bottoms]
        return self.hull(phase.flow for phase in phases)

    def feed_stages(self) -> list[int]:
        return [j for j in self._fed if any(self.chain.trays[j].fed)]

    def fed(self, stages: Sequence[int]) -> list[Expr]:
        """The component flows that enter these stages from outside."""
        feeds = [self.chain.trays[j].fed for j in self._fed if j in stages]
        return [sympy.Add(*(feed[i] for feed in feeds)) for i in range(self.chain.components)]

    def heat(self, stages: Sequence[int]) -> Expr:
        heats = [self.chain.trays[j].heat for j in self._fed if j in stages]
        return sympy.Add(*heats, evaluate=False)

    def draws(self, stages: Sequence[int]) -> list[Draw]:
        return [draw for draw in self.chain.draws if draw.stage in stages]
