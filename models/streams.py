"""What enters and leaves a unit."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._kernels.interval import Floats
from cascade._tables import Table
from cascade.errors import ModelError

from ._unit import Scope, total


@dataclass(frozen=True, eq=False)
class Feed:
    """Component flows in mol/s onto a stage, counted from 1 at the top.

    It is a saturated liquid at the stage's pressure unless `vapor_fraction` or `T` is given.
    """

    stage: int
    flows: ArrayLike
    _: KW_ONLY
    vapor_fraction: float | None = None
    T: float | None = None

    def __post_init__(self) -> None:
        _checks.whole(self.stage, "A feed's stage, counted from 1 at the top,", 1)
        flows = _checks.array(self.flows, "A feed's flows", [None])
        if (flows < 0.0).any() or not flows.any():
            raise ModelError(
                f"The feed on stage {self.stage} has the flows {flows.tolist()}. "
                "None may be negative, and one must be above zero."
            )
        if self.vapor_fraction is not None and self.T is not None:
            raise ModelError("A feed takes vapor_fraction or T, not both.")
        if self.vapor_fraction is not None:
            _checks.share(self.vapor_fraction, "A feed's vapor_fraction")
        if self.T is not None:
            _checks.positive(self.T, "A feed's T")


@dataclass(frozen=True)
class SideDraw:
    """A flow in mol/s taken from a stage's "liquid" or "vapor"."""

    stage: int
    flow: float
    phase: str = "liquid"

    def __post_init__(self) -> None:
        _checks.whole(self.stage, "A side draw's stage, counted from 1 at the top,", 1)
        _checks.positive(self.flow, "A side draw's flow")
        _checks.choice(self.phase, "A side draw's phase", ["liquid", "vapor"])


class Flow(NamedTuple):
    """A stream in equations: the flow of each present component, and of what the energy
    balance counts."""

    amounts: Sequence[sympy.Expr]
    heat: sympy.Expr
    total: sympy.Expr


def together(flows: Sequence[Flow], components: int) -> Flow:
    amounts = [total(flow.amounts[i] for flow in flows) for i in range(components)]
    return Flow(amounts, total(flow.heat for flow in flows), total(flow.total for flow in flows))


def gain(entering: Sequence[Flow], leaving: Sequence[Flow]) -> Flow:
    """What enters less what leaves."""
    lost = [Flow([-amount for amount in flow.amounts], -flow.heat, -flow.total) for flow in leaving]
    return together([*entering, *lost], len(leaving[0].amounts))


def write_overall_balance(scope: Scope, gained: Flow) -> None:
    """It follows from the balances of the parts, but prunes far better than they do."""
    scope.equation("overall balance", gained.total, redundant=True)
    for name, amount in zip(scope.names, gained.amounts, strict=True):
        scope.equation(f"overall balance[{name}]", amount, redundant=True)


class Phase(NamedTuple):
    """A stream in equations, by its flow and what a mole of it holds."""

    flow: sympy.Expr
    fractions: Sequence[sympy.Expr]
    molar_heat: sympy.Expr

    def as_flow(self) -> Flow:
        return Flow([self.flow * f for f in self.fractions], self.flow * self.molar_heat, self.flow)


@dataclass(frozen=True, eq=False)
class Product:
    """A stream of a solved unit."""

    flow: float
    z: Floats  # mole fractions
    T: float = math.nan  # where the equations do not determine it

    def __post_init__(self) -> None:
        for name in ("flow", "T"):
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def flows(self) -> Floats:
        return self.flow * self.z


def product_table(components: Sequence[str], products: dict[str, Product]) -> Table:
    rows = [[name, product.flow, *product.z] for name, product in products.items()]
    return Table(["stream", "flow", *components], rows)


def closure(fed: Floats, products: Sequence[Product]) -> float:
    """The largest imbalance of a component, relative to how much of it is fed."""
    missing = np.abs(fed - np.sum([product.flows for product in products], axis=0))
    return float((missing[fed > 0.0] / fed[fed > 0.0]).max())
