"""What enters and leaves a unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.thermo._amounts import Composition, typed_numbers


@dataclass(frozen=True, eq=False)
class Feed:
    """Component flows in mol/s onto a stage, counted from 1 at the top.

    `flows` is a list, a dictionary by name, or `ByMass` of either in kg/s.
    It is a saturated liquid at the stage's pressure unless `vapor_fraction` or `T` is given.
    """

    stage: int
    flows: Composition
    _: KW_ONLY
    vapor_fraction: float | None = None
    T: float | None = None

    def __post_init__(self) -> None:
        _checks.whole(self.stage, "A feed's stage, counted from 1 at the top,", 1)
        flows = typed_numbers(self.flows, "A feed's flows")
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
    """A flow in mol/s taken from a stage's "liquid" or "vapor".

    Without a `flow`, that is a variable, and the column takes one more specification. The draw's
    `purity`, as in {"toluene": 0.95}, is one.
    """

    stage: int
    flow: float | None = None
    phase: str = "liquid"
    _: KW_ONLY
    purity: Mapping[str, float] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        _checks.whole(self.stage, "A side draw's stage, counted from 1 at the top,", 1)
        if self.flow is not None:
            _checks.positive(self.flow, "A side draw's flow")
        _checks.choice(self.phase, "A side draw's phase", ["liquid", "vapor"])
        if not isinstance(self.purity, Mapping | None):
            raise ModelError("A side draw's purity must be a dictionary, as in {'toluene': 0.95}.")


@dataclass(frozen=True, eq=False)
class Product:
    """A stream of a solved unit."""

    flow: float
    z: Floats  # mole fractions
    T: float = math.nan  # where the equations do not determine it
    _molar_masses: Sequence[float | None] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ("flow", "T"):
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def flows(self) -> Floats:
        return self.flow * self.z

    @property
    def mass_flows(self) -> Floats:
        """Of each component, in kg/s."""
        return self.flow * self._masses()

    @property
    def mass_flow(self) -> float:
        """In kg/s."""
        return float(self.mass_flows.sum())

    @property
    def mass_fractions(self) -> Floats:
        masses = self._masses()
        return masses / masses.sum()

    def _masses(self) -> Floats:
        """Of each component in a mole of the stream."""
        known = np.array(self._molar_masses or np.nan, float)
        masses = np.where(self.z == 0.0, 0.0, self.z * known)
        if np.isnan(masses).any():
            raise ModelError(
                "A mass needs the molar mass of each component in the stream. Give "
                "Component(..., molar_mass=) in kg/mol, or use Mixture.from_names, and solve again."
            )
        return masses


@dataclass(frozen=True, eq=False)
class LiquidPhase:
    x: Floats
    fraction: float  # its share of all the liquids


def closure(fed: Floats, products: Sequence[Product], made: Floats | float = 0.0) -> float:
    """The largest imbalance of a component, relative to how much of it is fed or made."""
    missing = np.abs(fed + made - np.sum([product.flows for product in products], axis=0))
    fed = fed + np.abs(made)
    return float((missing[fed > 0.0] / fed[fed > 0.0]).max())
