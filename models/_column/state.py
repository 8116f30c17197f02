"""A steady state of a column."""

import math

import numpy as np

from cascade._tables import Block
from cascade._types import Floats

from .._state import CascadeState
from ..streams import Product, closure


class ColumnState(CascadeState, kind="column"):
    """The liquid is x and L, and the vapour is y and V. Stage 1 is at the top."""

    @property
    def T(self) -> Floats:
        """NaN if the mixture has constant relative volatilities."""
        return self._profile("T")

    @property
    def distillate(self) -> Product:
        z = self._fractions("y[1,{}]")
        if "D" not in self._values:
            return self._product(self["V[1]"], z, self._quantity("T[1]"))
        bubble = self._fact("condenser_T") if "condenser_T" in self._unit else None
        kelvin = self._quantity("T[0]", bubble or math.nan) - self._unit.get("subcooling", 0.0)
        return self._product(self["D"], z, kelvin)

    @property
    def bottoms(self) -> Product:
        j = self.stages
        flow = self._quantity("B", self[f"L[{j}]"])
        return self._product(flow, self._fractions(f"x[{j},{{}}]"), self._quantity(f"T[{j}]"))

    @property
    def side_draws(self) -> list[Product]:
        return [
            self._product(flow, (self.x if phase == "liquid" else self.y)[j - 1], self.T[j - 1])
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
        kelvin = products["distillate"].T
        if self._prints_units and self._unit["has_condenser"] and not math.isnan(kelvin):
            lines.insert(0, f"Condenser temperature: {kelvin:.7g} K")
        return [self._product_table(products), *lines, "", self._stage_table("x")]
