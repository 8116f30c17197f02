"""Liquids in equilibrium with each other."""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import sympy

from cascade import Model, Solution
from cascade._boxes import overlap
from cascade._tables import Block, Table
from cascade._types import Floats
from cascade.guide import Values
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._gibbs import split_estimates
from ._network.feeds import one_mole
from ._network.graph import Graph
from ._network.scope import total
from ._network.stages import Settler, liquid_conditions
from ._network.tangent_plane import Known, TangentPlane
from ._state import LiquidState, PairState
from ._unit import Unit


class Liquids(Graph):
    """One mole of feed as a given number of liquids, named by letters."""

    def __init__(
        self,
        model: Model,
        mixture: Mixture,
        T: float,
        feed: Composition,
        letters: Sequence[str],
        pressure: float = ATMOSPHERE,
    ) -> None:
        z = mixture._fractions(feed, "feed")
        super().__init__(model, mixture, np.flatnonzero(z).tolist())
        scope, inlet = self._scope, self._enter(one_mole(self._scope, "feed", z))
        main = int(np.argmax(z[scope.present]))
        self.settler = Settler(
            scope, self._properties, liquid_conditions(scope, T, pressure), letters, main
        )
        self._add(self.settler, inlet)
        self._write()

    def boxes(self, solution: Solution) -> list[Floats]:
        return [np.array([solution.bounds(x) for x in phase]) for phase in self.settler.phases]

    def known(self, solution: Solution, values: Values) -> list[Known]:
        return [Known.of(fluid, solution._bounds, values) for fluid in self.settler.fluids]

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        return iter(())


class SplitState(PairState, LiquidState, kind="split"):
    """Two liquids. `x` is the richer in the first component that is present."""

    @property
    def fraction(self) -> float:
        """The share of the feed that ends in phase x."""
        return self["fraction"]

    def _details(self) -> list[Block]:
        rows = [["x", self.fraction, *self.x], ["y", 1.0 - self.fraction, *self.y]]
        heading = f"Two liquids at {self.T:g} K, {self._stability()}"
        return [heading, Table(["phase", "fraction", *self.components], rows)]


class LiquidSplit(Unit):
    """A feed, in mole fractions, as two liquids of equal activities at the temperature T.

    Two equal liquids solve these equations for any fraction. As in Baharev and Rév's paper,
    they are cut out: the sum of (x_i - y_i)**2 over all components but the last must be at
    least `cutoff`. A split and its mirror image count once. Only an equation of state heeds the
    `pressure`.
    """

    def __init__(
        self,
        mixture: Mixture,
        T: float,
        feed: Composition,
        *,
        cutoff: float = 1e-4,
        pressure: float = ATMOSPHERE,
    ) -> None:
        super().__init__(mixture)
        split = _TwoLiquids(self, mixture, T, feed, "xy", pressure)
        x, y = split.settler.phases
        apart = total((xi - yi) ** 2 for xi, yi in zip(x[:-1], y[:-1], strict=True))
        least = split._scope.positive("cutoff", cutoff)
        self.inequality(sympy.Ge(apart, least, evaluate=False), "cut-off of the trivial split")
        self.inequality(x[0] >= y[0], "order of the phases")
        if len(x) == 1:
            self.equation(self["fraction"] - 1, "one component")  # only to keep the system square


class _TwoLiquids(Liquids):
    @functools.cached_property
    def _verdicts(self) -> dict[object, bool | None]:
        return {}

    def _findings(self, is_empty: bool) -> list[str]:
        cutoff = self._scope.model._parameters["cutoff"]
        searched = (
            "Searched: all pairs of liquids for which the sum of (x_i - y_i)^2, without the last "
            f"component, is at least the cut-off {cutoff:g}. That leaves out the trivial split "
            "x = y. Mirror images count once."
        )
        why = (
            "The feed stays one liquid, unless it splits into two that only a lower cutoff= admits."
        )
        return [searched, why] if is_empty else [searched]

    def _points(self, check: Callable[[], None]) -> Iterator[Values]:
        feed, values = self._amounts("feed"), self._scope.model._parameters
        state = values["T"], values.get("pressure", ATMOSPHERE)
        for phases, shares in split_estimates(self._scope.mixture, feed / feed.sum(), *state):
            order = np.argsort(-phases[:, self._scope.present[0]])
            yield self.settler.point(phases[order], shares[order])

    def present(self, solutions: list[Solution]) -> list[Solution]:
        states: list[Solution] = []
        for solution in solutions:
            x, y = self.boxes(solution)
            # Where x[0] = y[0], the order of the phases lets both mirror images through.
            if any(overlap(np.vstack([y, x]), np.vstack(self.boxes(kept))) for kept in states):
                continue
            state = SplitState._of_stages(solution, self._wiring)
            state._defer(
                "stable", functools.partial(self._is_stable, solution, state._unit["parameters"])
            )
            states.append(state)
        return states

    def _is_stable(self, solution: Solution, values: Values) -> bool | None:
        key = *values.values(), *solution._bounds.values()
        if key not in self._verdicts and solution.proved:
            plane = TangentPlane(self._scope.mixture, self._scope.present)
            self._verdicts[key] = plane.judge(self.known(solution, values)).stable
        return self._verdicts.get(key)
