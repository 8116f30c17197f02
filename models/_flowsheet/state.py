"""A steady state of a flowsheet."""

import math

import numpy as np

from cascade._tables import Block

from .._column.state import ColumnState
from .._state import State
from ..streams import Product, closure, product_table


class FlowsheetState(State, kind="flowsheet"):
    @property
    def streams(self) -> dict[str, Product]:
        """Every stream by name. A part's outlets are named like "C1.distillate"."""
        return {
            name: Product(flow, np.array(z), math.nan if T is None else T)
            for name, (flow, z, T) in self._unit["streams"].items()
        }

    @property
    def products(self) -> dict[str, Product]:
        """The streams that leave the flowsheet."""
        streams = self.streams
        return {name: streams[name] for name in self._unit["products"]}

    @property
    def columns(self) -> dict[str, ColumnState]:
        return {
            name: self._column(name + ".", facts) for name, facts in self._unit["columns"].items()
        }

    @property
    def closure(self) -> float:
        """The largest imbalance of a component around the flowsheet, relative to its feed."""
        streams = self.streams
        fed = np.sum([streams[name].flows for name in self._unit["feeds"]], axis=0)
        return closure(fed, list(self.products.values()))

    def _column(self, prefix: str, facts: dict[str, object]) -> ColumnState:
        own = {name: name.removeprefix(prefix) for name in self._values if name.startswith(prefix)}
        values = {short: self._values[name] for name, short in own.items()}
        bounds = {short: self._bounds[name] for name, short in own.items()}
        shared: dict[str, object] = {
            "components": self.components,
            "parameters": {},
            "warnings": [],
            "stable": None,
        }
        return ColumnState(values, bounds, self.proved, self.on_boundary, shared | facts)

    def _details(self) -> list[Block]:
        return [product_table(self.components, self.streams)]
