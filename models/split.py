"""Liquids in equilibrium with each other."""

import functools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy
from numpy.typing import ArrayLike

from cascade._kernels.interval import Floats
from cascade._local.function import overlap
from cascade._tables import Block, Table
from cascade.solution import Solution
from cascade.thermo import Mixture

from ._gibbs import split_estimates
from ._properties import Properties
from ._state import LiquidState, PairState, composition_parameters
from ._unit import Unit, total
from .tangent_plane import judge


class Liquids(Unit):
    """Equal activities and material balances for a given number of liquids, named by letters."""

    def __init__(self, mixture: Mixture, T: float, feed: ArrayLike, letters: Sequence[str]) -> None:
        super().__init__(mixture)
        scope, z = composition_parameters(self, feed, "feed")
        self._scope = scope
        kelvin = self.parameter("T", T)
        self._positive(kelvin)
        self._phases = phases = [scope.fractions(letter) for letter in letters]
        names = (
            ["fraction"] if len(letters) == 2 else [f"fraction_{letter}" for letter in letters[:-1]]
        )
        shares = [self.variable(name, 0, 1) for name in names]
        self._shares = shares = [*shares, 1 - total(shares)]
        if len(shares) > 2:
            self.inequality(shares[-1] >= 0, "last fraction")
        properties = Properties(scope)
        logs = [properties.log_gammas(phase, kelvin) for phase in phases]
        main = int(np.argmax([self._parameters[f"feed[{name}]"] for name in scope.names]))
        for letter, phase in zip(letters, phases, strict=True):
            scope.equation(f"summation[{letter}]", total(phase) - 1)
        for i, name in enumerate(scope.names):
            held = total(share * phase[i] for share, phase in zip(shares, phases, strict=True))
            scope.equation(f"balance[{name}]", held - z[i], redundant=i == main)
            for p in range(1, len(phases)):
                gap = sympy.log(phases[p][i]) + logs[p][i] - sympy.log(phases[0][i]) - logs[0][i]
                scope.equation(f"activity[{name},{letters[p]}]", gap)
            # The balance in distribution ratios keeps the fractions off zero, where logs are wild.
            for own, phase in zip(logs, phases, strict=True):
                ratios = [sympy.exp(own[i] - other[i], evaluate=False) for other in logs]
                diluted = total(share * ratio for share, ratio in zip(shares, ratios, strict=True))
                scope.equation(
                    f"distribution[{phase[i]}]", phase[i] * diluted - z[i], redundant=True
                )

    def _feed(self) -> Floats:
        amounts = self._amounts(self._parameters, "feed")
        return amounts / amounts.sum()

    def _point(self, phases: Floats, shares: Floats) -> dict[str, float]:
        """Values of the variables, from a row of mole fractions and a share for each liquid."""
        point = {share.name: value for share, value in zip(self._shares[:-1], shares, strict=False)}
        for symbols, fractions in zip(self._phases, phases, strict=True):
            point |= zip((s.name for s in symbols), self._scope.pick(list(fractions)), strict=True)
        return point

    def _boxes(self, solution: Solution) -> list[Floats]:
        return [np.array([solution.bounds(symbol) for symbol in phase]) for phase in self._phases]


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


class LiquidSplit(Liquids):
    """A feed, in mole fractions, as two liquids of equal activities at the temperature T.

    Two equal liquids solve these equations for any fraction. As in Baharev and Rév's paper,
    they are cut out: the sum of (x_i - y_i)**2 over all components but the last must be at
    least `cutoff`. A split and its mirror image count once.
    """

    def __init__(
        self, mixture: Mixture, T: float, feed: ArrayLike, *, cutoff: float = 1e-4
    ) -> None:
        super().__init__(mixture, T, feed, "xy")
        x, y = self._phases
        least = self.parameter("cutoff", cutoff)
        self._positive(least)
        apart = total((xi - yi) ** 2 for xi, yi in zip(x[:-1], y[:-1], strict=True))
        self.inequality(sympy.Ge(apart, least, evaluate=False), "cut-off of the trivial split")
        self.inequality(x[0] >= y[0], "order of the phases")
        if len(x) == 1:
            self.equation(self._shares[0] - 1, "one component")  # only to keep the system square
            del self._constraints[f"activity[{self._scope.names[0]},y]"]
        self._verdicts: dict[object, bool | None] = {}

    def _notes(self) -> list[str]:
        return [
            "Searched: all pairs of liquids for which the sum of (x_i - y_i)^2, without the last "
            f"component, is at least the cut-off {self._parameters['cutoff']:g}. That leaves out "
            "the trivial split x = y. Mirror images count once."
        ]

    def _starting_points(self) -> Iterator[Mapping[str, float]]:
        for phases, shares in split_estimates(self.mixture, self._feed(), self._parameters["T"]):
            order = np.argsort(-phases[:, self._scope.present[0]])
            yield self._point(phases[order], shares[order])

    def _present(self, solutions: list[Solution]) -> list[Solution]:
        states: list[Solution] = []
        for solution in solutions:
            x, y = self._boxes(solution)
            # Where x[0] = y[0], the order of the phases lets both mirror images through.
            if any(overlap(np.vstack([y, x]), np.vstack(self._boxes(kept))) for kept in states):
                continue
            state = SplitState._of(solution, self)
            state._defer(
                "stable", functools.partial(self._is_stable, solution, self._parameters["T"])
            )
            states.append(state)
        return states

    def _is_stable(self, solution: Solution, kelvin: float) -> bool | None:
        key = kelvin, *solution._bounds.values()
        if key not in self._verdicts and solution.proved:
            found = judge(
                self.mixture, self._scope.present, self._boxes(solution), (kelvin, kelvin)
            )
            self._verdicts[key] = found.stable
        return self._verdicts.get(key)
