"""A steady state of a column."""

import numpy as np

from cascade._tables import Block
from cascade._types import Floats

from .._state import CascadeState
from ..streams import Product, closure, product_table


class ColumnState(CascadeState, kind="column"):
    """The liquid is x and L, and the vapour is y and V. Stage 1 is at the top."""

    @property
    def T(self) -> Floats:
        """NaN if the mixture has constant relative volatilities."""
        return self._profile("T")

    @property
    def distillate(self) -> Product:
        is_condensed = "D" in self._values
        flow, temperature = ("D", "T[0]") if is_condensed else ("V[1]", "T[1]")
        kelvin = self._quantity(temperature) - self._unit.get("subcooling", 0.0)
        return Product(self[flow], self._fractions("y[1,{}]"), kelvin)

    @property
    def bottoms(self) -> Product:
        j = self.stages
        flow = self._quantity("B", self[f"L[{j}]"])
        return Product(flow, self._fractions(f"x[{j},{{}}]"), self._quantity(f"T[{j}]"))

    @property
    def side_draws(self) -> list[Product]:
        return [
            Product(flow, (self.x if phase == "liquid" else self.y)[j - 1], self.T[j - 1])
            for j, phase, flow in self._unit["side_draws"]
        ]

    @property
    def condenser_duty(self) -> float | None:
        """The heat removed, in W. None without a condenser, or under constant molar overflow."""
        return self._values.get("Qc")

    @property
    def reboiler_duty(self) -> float | None:
        """The heat supplied, in W."""
        return self._values.get("Qr")

    @property
    def dynamically_stable(self) -> bool | None:
        """Whether small upsets die out. This is computed in floating point, not proved.

        Every stage holds the same constant amount of liquid and no vapour, a total condenser
        or reboiler holds nothing, and heat balances and specifications hold at each instant.
        It is None for a column within a flowsheet.
        """
        return self._fact("stable")

    def _status(self) -> str:
        labels = {True: ", dynamically stable", False: ", dynamically unstable", None: ""}
        return super()._status() + labels[self.dynamically_stable]

    @property
    def closure(self) -> float:
        """The largest imbalance of a component around the column, relative to its feed."""
        fed = np.sum([flows for _, flows in self._unit["feeds"]], axis=0)
        return closure(fed, [self.distillate, self.bottoms, *self.side_draws])

    def _details(self) -> list[Block]:
        products = {"distillate": self.distillate, "bottoms": self.bottoms}
        products |= {f"side draw {k}": draw for k, draw in enumerate(self.side_draws, 1)}
        duties = {"Condenser": self.condenser_duty, "Reboiler": self.reboiler_duty}
        lines = [f"{end} duty: {duty:.7g} W" for end, duty in duties.items() if duty is not None]
        return [product_table(self.components, products), *lines, "", self._stage_table("x")]
