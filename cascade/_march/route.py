"""How a unit writes down its march."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from .._compile.dag import Node
from .._compile.layout import Layout
from .._compile.sketch import Sketch
from .._compile.system import System
from .._kernels import operations as ops
from .equilibrium import Equilibrium
from .space import MarchSpace, Readout


class Stage(NamedTuple):
    apart: dict[tuple[int, int], sympy.Symbol]  # u_i - u_j of the known phase, for j < i
    logs: list[sympy.Symbol]  # the logarithms of the other phase's fractions
    properties: list[sympy.Symbol]


class Route(Sketch):
    """A sketch whose first variables are the tears, and which gives an expression, by `let`,
    for every variable of the model. Each solution of the model must be one of the route."""

    def __init__(self, parameters: Mapping[str, float], equilibrium: Equilibrium, depth: float):
        """No mole fraction of a solution is below exp(-depth)."""
        super().__init__(parameters)
        self._equilibrium, self.depth = equilibrium, depth
        self._stages: list[tuple[int, int]] = []
        self._kept: list[int] = []
        self._fractions: list[int] = []

    def stage(self, side: int, logs: Sequence[sympy.Expr], pressure: float) -> Stage:
        """The equilibrium in which the phase on `side` has flows proportional to exp(logs)."""
        count, constants = len(logs), self.dag.constants
        known = tuple(map(self.node, logs))
        first = len(self.dag.nodes)

        def linear(operands: tuple[int, ...], coefficients: tuple[int, ...]) -> sympy.Symbol:
            return self.private(Node(ops.LINEAR, operands, coefficients))

        signs, blanks = (constants.one, constants.minus_one), (constants.zero,) * count
        apart = {
            (i, j): linear((known[i], known[j]), signs) for i in range(count) for j in range(i)
        }
        common = self.node(linear((), ()))
        fractions = [linear((*known, common), (*blanks, constants.one)) for _ in range(count)]
        properties = [linear(known, blanks) for _ in range(self._equilibrium.outputs - count)]
        for difference in apart.values():
            self.limit(difference, -self.depth, self.depth)
        for fraction in fractions:
            self.limit(fraction, -self.depth, 0.0)
        self._stages.append((first, 2 * self._equilibrium.pressures.index(pressure) + side))
        self._kept += range(first, len(self.dag.nodes))
        self._fractions += map(self.node, fractions)
        return Stage(apart, fractions, properties)

    def tie_ranges(self, expression: sympy.Expr) -> None:
        """An equation that only propagation uses, which keeps the relaxation small."""
        self.limit(expression, 0.0, 0.0)
        self._kept.append(self.node(expression))

    def space(self, system: System, tears: int, watched: Sequence[sympy.Expr]) -> MarchSpace:
        """`watched` are further logarithms of fractions whose movement a split should limit."""
        results = [self.node(sympy.Symbol(name)) for name in system.names]
        moving = [*self._fractions, *map(self.node, watched)]
        layout, tape, whole = self.lay_out([*self._kept, *moving])
        reading = Layout(self.dag, list(layout.place), [], 0, results)
        readout = Readout(
            reading.bind(self.constants()), np.array([reading.place[node] for node in results])
        )
        stages = np.array([(layout.place[node], patch) for node, patch in self._stages])
        fractions = np.array([layout.place[node] for node in moving])
        return MarchSpace(system, tape, whole, tears, stages, fractions, self._equilibrium, readout)
