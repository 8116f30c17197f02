"""What enters and leaves a unit."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._tables import Table
from cascade._types import Floats
from cascade.errors import ModelError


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
