"""A steady state of a column."""

import math

import numpy as np

from cascade._tables import Block, Table
from cascade._types import Floats

from .._state import CascadeState
from ..streams import LiquidPhase, Product, closure


class ColumnState(CascadeState, kind="column"):
    """The liquid is x and L, and the vapour is y and V. Stage 1 is at the top."""

    @property
    def T(self) -> Floats:
        """NaN if the mixture has constant relative volatilities."""
        return self._profile("T")

    @property
    def distillate(self) -> Product:
        z = self._fractions("y[1,{}]")
        if "decanter_T" in self._unit:
            return self._product(self["D"], self._fractions("xD[{}]"), self._unit["decanter_T"])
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
    def liquids(self) -> list[list[LiquidPhase]]:
        """The one or two liquids of each stage, with their shares of it."""
        stages = enumerate(self.x, 1)
        return [self._liquids("x", str(j)) or [LiquidPhase(x, 1.0)] for j, x in stages]

    @property
    def decanter(self) -> list[LiquidPhase]:
        """Its one or two liquids, first that which it draws. Empty without a decanter."""
        return self._liquids("decanter", None)

    @property
    def extents(self) -> Floats:
        """In mol/s, with a row a stage and a column a reaction."""
        reactions = range(1, len(self._unit.get("stoichiometry", [])) + 1)
        rows = [
            [self._quantity(f"extent[{j + 1},{k}]", 0.0) for k in reactions]
            for j in range(self.stages)
        ]
        return np.array(rows)

    @property
    def conversions(self) -> dict[str, float]:
        """For each reactant that is fed, the share of it that is used up."""
        fed, made = self._fed(), self._made()
        used = (np.reshape(self._unit.get("stoichiometry", []), (-1, len(fed))) < 0).any(axis=0)
        return {self.components[i]: float(-made[i] / fed[i]) for i in np.flatnonzero(used * fed)}

    def _fed(self) -> Floats:
        return np.sum([flows for _, flows in self._unit["feeds"]], axis=0)

    def _made(self) -> Floats:
        rows = np.reshape(self._unit.get("stoichiometry", []), (-1, len(self.components)))
        return self.extents.sum(axis=0) @ rows

    @property
    def condenser_duty(self) -> float | None:
        """The heat removed, in W. None without a condenser, or under constant molar overflow."""
        return self._values.get("Qc")

    @property
    def reboiler_duty(self) -> float | None:
        """The heat supplied, in W."""
        return self._values.get("Qr")

    @property
    def closure(self) -> float:
        """The largest imbalance of a component around the column, relative to its feed."""
        return closure(self._fed(), [self.distillate, self.bottoms, *self.side_draws], self._made())

    def _details(self) -> list[Block]:
        products = {"distillate": self.distillate, "bottoms": self.bottoms}
        products |= {f"side draw {k}": draw for k, draw in enumerate(self.side_draws, 1)}
        duties = {"Condenser": self.condenser_duty, "Reboiler": self.reboiler_duty}
        lines = [f"{end} duty: {duty:.7g} W" for end, duty in duties.items() if duty is not None]
        kelvin = products["distillate"].T
        if self._prints_units and self._unit["has_condenser"] and not math.isnan(kelvin):
            lines.insert(0, f"Condenser temperature: {kelvin:.7g} K")
        if self.extents.size:
            lines.append(
                "Extents: " + ", ".join(f"{e:.7g}" for e in self.extents.sum(axis=0)) + " mol/s"
            )
            lines += [
                f"Conversion of {name}: {share:.7g}" for name, share in self.conversions.items()
            ]
        return [self._product_table(products), *lines, "", self._stage_table("x"), *self._splits()]

    def _splits(self) -> list[Block]:
        places = {str(j): pair for j, pair in enumerate(self.liquids, 1) if pair[1:]}
        listed = ({"decanter": self.decanter} | places).items()
        rows = [[place, p.fraction, *p.x] for place, phases in listed for p in phases]
        return ["", Table(["liquids of", "share", *self.components], rows)] if rows else []

    def _columns(self, phases: str) -> dict[str, Floats]:
        extents = {f"extent {k}": column for k, column in enumerate(self.extents.T, 1)}
        return super()._columns(phases) | extents
