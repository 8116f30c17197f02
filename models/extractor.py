"""Counter-current liquid-liquid extraction."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._compile.definition import Kind
from cascade._compile.sketch import Sketch
from cascade._compile.system import System
from cascade._kernels.interval import Floats, Interval
from cascade._search.contractors import Contractor
from cascade._search.paving import Paving
from cascade._tables import Block
from cascade.errors import ModelError
from cascade.solution import Solution
from cascade.thermo import Mixture

from ._column.design import MOST_STAGES
from ._column.mesh import LEAST_FLOW, MOST_FLOW
from ._estimates import would_split
from ._gibbs import split_estimates
from ._properties import Fractions, Properties
from ._state import CascadeState, amount_parameters
from ._unit import Scope, Unit, Values, total
from .streams import Flow, Product, closure, product_table


class ExtractorState(CascadeState, kind="extractor"):
    """The raffinate is x and L, and the extract is y and V."""

    @property
    def raffinate(self) -> Product:
        return Product(self.L[-1], self.x[-1], self._quantity("T"))

    @property
    def extract(self) -> Product:
        return Product(self.V[0], self.y[0], self._quantity("T"))

    @property
    def closure(self) -> float:
        fed = self._fractions("feed[{}]") + self._fractions("solvent[{}]")
        return closure(fed, [self.raffinate, self.extract])

    def _details(self) -> list[Block]:
        products = product_table(
            self.components, {"raffinate": self.raffinate, "extract": self.extract}
        )
        return [products, "", self._stage_table("xy")]


class ExtractionStages:
    """Writes the stages into a scope. `key` is the component that marks the extract phase."""

    def __init__(
        self, scope: Scope, stages: int, T: float, key: str, cutoff: float, all_fed: bool = True
    ) -> None:
        self._all_fed = all_fed  # only then are logarithms of the fractions defined
        self.scope, self.count = scope, _checks.whole(stages, "stages", 1)
        if self.count > MOST_STAGES:
            raise ModelError(f"An extractor has at most {MOST_STAGES} stages, not {self.count}.")
        numbers = range(1, self.count + 1)
        self.T, self._cutoff = scope.parameter("T", T), scope.parameter("cutoff", cutoff)
        scope.unit._positive(self.T, self._cutoff)
        self._key = scope.names.index(key)
        self.x, self.y = ([scope.fractions(letter, j) for j in numbers] for letter in "xy")
        self.L, self.V = (
            [scope.variable(f"{letter}[{j}]", 0, math.inf) for j in numbers] for letter in "LV"
        )
        self.holdups: dict[str, sympy.Symbol] = {}

    def write(self, feed: Flow, solvent: Flow) -> None:
        scope, properties = self.scope, Properties(self.scope)
        falling = [
            feed.amounts,
            *([flow * f for f in x] for flow, x in zip(self.L, self.x, strict=True)),
        ]
        rising = [
            *([flow * f for f in y] for flow, y in zip(self.V, self.y, strict=True)),
            solvent.amounts,
        ]
        for k, (x, y) in enumerate(zip(self.x, self.y, strict=True)):
            j, equilibria = k + 1, self._equilibria(properties, x, y)
            for i, name in enumerate(scope.names):
                gain = falling[k][i] + rising[j][i] - falling[j][i] - rising[k][i]
                self.holdups[scope.equation(f"balance[{j},{name}]", gain)] = x[i]
                for label, equation in zip(
                    ("equilibrium", "activity"), equilibria[i], strict=False
                ):
                    scope.equation(f"{label}[{j},{name}]", equation, redundant=label == "activity")
                if j > 1:
                    around = falling[0][i] + rising[j][i] - falling[j][i] - rising[0][i]
                    scope.equation(f"envelope[{j},{name}]", around, redundant=True)
            scope.equation(f"raffinate summation[{j}]", total(x) - 1)
            scope.equation(f"extract summation[{j}]", total(y) - 1)
            flows = [
                feed.total if k == 0 else self.L[k - 1],
                solvent.total if j == self.count else self.V[j],
            ]
            scope.equation(
                f"total balance[{j}]", total(flows) - self.L[k] - self.V[k], redundant=True
            )
            scope.unit.inequality(
                y[self._key] - x[self._key] >= self._cutoff, f"{scope.prefix}two phases[{j}]"
            )

    def paving(self, system: System, values: Values) -> list[Contractor]:
        """All stages have the same tie lines, so those are found once."""
        column = {name: k for k, name in enumerate(system.names)}
        groups = [[symbol.name for symbol in (*x, *y)] for x, y in zip(self.x, self.y, strict=True)]
        sketch, properties = Sketch(values), Properties(self.scope)
        x, y = ([sketch.variable(0.0, 1.0) for _ in self.scope.names] for _ in "xy")
        for equation in (
            total(x) - 1,
            total(y) - 1,
            *itertools.chain(*self._equilibria(properties, x, y)),
        ):
            sketch.require(equation)
        sketch.require(y[self._key] - x[self._key] - self._cutoff, Kind.AT_LEAST_ZERO)
        free = [[column[name] for name in group] for group in groups if column.keys() >= set(group)]
        return [Paving(sketch, free)] if len(free) > 1 else []

    def _equilibria(
        self, properties: Properties, x: Fractions, y: Fractions
    ) -> list[list[sympy.Expr]]:
        """Equal activity of each component, as a ratio and, if possible, in logarithms."""
        rows = zip(
            x, y, properties.log_gammas(x, self.T), properties.log_gammas(y, self.T), strict=True
        )
        return [
            [yi - sympy.exp(in_x - in_y, evaluate=False) * xi]
            + [sympy.log(xi) + in_x - sympy.log(yi) - in_y] * self._all_fed
            for xi, yi, in_x, in_y in rows
        ]

    def start(self, values: Values, feed: Floats, solvent: Floats) -> dict[str, float]:
        """Every stage as the one split of all that is fed, or else as the two inlets."""
        fed, scope = feed + solvent, self.scope
        inlets = (
            np.array([feed / feed.sum(), solvent / solvent.sum()]),
            np.array([feed.sum(), solvent.sum()]) / fed.sum(),
        )
        phases, shares = next(
            split_estimates(scope.mixture, fed / fed.sum(), values[self.T.name]), inlets
        )
        order = np.argsort(phases[:, scope.present[self._key]])
        start: dict[str, float] = {}
        for p, compositions, flows in zip(order, (self.x, self.y), (self.L, self.V), strict=True):
            start |= {flow.name: shares[p] * fed.sum() for flow in flows}
            for symbols in compositions:
                start |= zip(
                    (s.name for s in symbols), scope.pick(list(phases[p] + 1e-12)), strict=True
                )
        return start


class Extractor(Unit):
    """Isothermal stages. The feed enters stage 1 and the solvent the last, both in mol/s.

    On each stage the extract is the liquid that holds more of the solvent's main component,
    by at least `cutoff` in mole fraction. That also leaves out two equal liquids.
    """

    def __init__(
        self,
        mixture: Mixture,
        stages: int,
        T: float,
        feed: ArrayLike,
        solvent: ArrayLike,
        *,
        cutoff: float = 0.01,
    ) -> None:
        super().__init__(mixture)
        inlets = {
            name: mixture._amounts(flows, name)
            for name, flows in (("feed", feed), ("solvent", solvent))
        }
        if not all(flows.any() for flows in inlets.values()):
            raise ModelError("An extractor needs a feed and a solvent with flows above zero.")
        scope = Scope(self, "", np.flatnonzero(sum(inlets.values())).tolist())
        self._key = mixture.names[int(np.argmax(inlets["solvent"]))]
        self._stages = ExtractionStages(scope, stages, T, self._key, cutoff)
        amounts = [amount_parameters(scope, flows, name) for name, flows in inlets.items()]
        self._stages.write(*(Flow(each, sympy.S.Zero, total(each)) for each in amounts))
        self._bound([*self._stages.L, *self._stages.V], self._flow_range)

    def _inlets(self, values: Values) -> list[Floats]:
        return [self._amounts(values, name) for name in ("feed", "solvent")]

    def _flow_range(self, values: Values) -> Interval:
        fed = float(np.sum(self._inlets(values)))
        # With one stage, neither liquid can be more than all that is fed.
        return LEAST_FLOW * fed, fed * (1.001 if self._stages.count == 1 else MOST_FLOW)

    def _notes(self) -> list[str]:
        low, high = self._flow_range(self._parameters)
        return [
            f"Searched: flows from {low:.3g} to {high:.3g} mol/s, and all compositions in which "
            f"the extract has at least {self._parameters['cutoff']:g} more {self._key} than the "
            "raffinate."
        ]

    def _contractors(self, system: System) -> list[Contractor]:
        return self._stages.paving(system, self._parameters)

    def _holdups(self) -> Mapping[str, tuple[str, float]]:
        holdup = float(np.sum(self._inlets(self._parameters)))
        return {name: (symbol.name, holdup) for name, symbol in self._stages.holdups.items()}

    def _starting_points(self) -> Iterator[Mapping[str, float]]:
        yield self._stages.start(self._parameters, *self._inlets(self._parameters))

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        states: list[Solution] = []
        for solution in solutions:
            state = ExtractorState._of(solution, self, stages=self._stages.count)
            temperatures = np.full(state.stages, self._parameters["T"])
            splits = would_split(self.mixture, state.x, temperatures)
            unstable = ", ".join(str(j + 1) for j in np.flatnonzero(splits))
            if unstable:
                state._warn([f"The liquids on stage {unstable} are not the stable ones."])
            states.append(state)
        return states
