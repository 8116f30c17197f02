"""The tape of a march, as it is being written."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy

from .._compile.dag import Node
from .._compile.sketch import Sketch
from .._kernels import operations as ops
from .._kernels.cells import FARTHEST
from ..expressions import Call
from ..structure import LEAST_FRACTION, LIQUID, VAPOR
from .equilibrium import HEAT_UNIT, Equilibrium, Heats
from .setting import Setting


class Lookup(NamedTuple):
    side: int  # of the phase that is known
    apart: dict[tuple[int, int], sympy.Symbol]  # its u_i - u_j, for j < i
    logs: list[sympy.Symbol]  # the logarithms of the other phase's fractions
    T: sympy.Symbol


class Route(Sketch):
    """A sketch whose first variables are the tears, and which gives an expression, by `let`,
    for every variable of the chain. Each solution of the model must be one of the route."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting.values)
        self.setting, self.chain = setting, setting.chain
        chain = setting.chain
        # Side draws and efficiencies make the step downward implicit.
        self.is_one_sided = bool(chain.draws) or chain.has_bypass
        is_uneven = chain.weights is not None and set(chain.weights) != {sympy.S.One}
        self.weights = chain.weights if is_uneven and not self.is_one_sided else None
        self.has_implicit_flows = chain.weights is None or (is_uneven and self.is_one_sided)
        self.heats: dict[sympy.Expr, sympy.Expr] = {}  # the chain's, as lookups give them
        self.stages: list[tuple[Equilibrium, int, int]] = []  # with the first node and root patch
        self.kept: list[int] = []
        self.fractions: list[int] = []
        self.depth = self._depth()

    def _equilibrium(self, heats: Heats) -> Equilibrium:
        setting, chain = self.setting, self.chain
        pressures = tuple(dict.fromkeys(setting.number(t.pressure) for t in chain.trays.values()))
        used = sorted(s.name for _, formula in heats for s in formula.free_symbols)
        conditions = pressures, setting.temperatures, [setting.values[name] for name in used]
        key = "atlas", chain.trays[1].x[0], heats
        if setting.kept.get(key, [None])[0] != conditions:
            made = Equilibrium(chain, setting.values, *conditions[:2], self.weights, heats)
            setting.kept[key] = conditions, made
        return setting.kept[key][1]

    def _needed_heats(self, j: int) -> list[tuple[int, Call]]:
        """An efficiency puts a stage's vapour off the equilibrium, so no lookup gives its heat."""
        sides = [LIQUID, VAPOR] if self.chain.trays[j].efficiency == 1.0 else [LIQUID]
        heats = ((side, self.chain.needed_heat(side, j)) for side in sides)
        return [(side, heat) for side, heat in heats if isinstance(heat, Call)]

    def _depth(self) -> float:
        """A bound on -ln of every mole fraction. It is infinite if no useful one is to be had.

        Of a component that enters a stage, each outlet gets a share that the bounds on K and on
        the flows keep above zero. So each stage away from its feed can thin it only so much.
        """
        setting, (least_flow, most_flow) = self.setting, self.setting.flows
        weights = [float(weight) for weight in self.weights or [1]]
        feeds = (self.chain.trays[j].fed for j in setting.feed_stages())
        least = min(float(a.xreplace(self._numbers(a))) for feed in feeds for a in feed if a)
        if not (least_flow > 0.0 and least > 0.0):
            return math.inf
        span = math.log(most_flow / least_flow) + 2.0 * math.log(max(weights) / min(weights))
        bound = (self.chain.last + 4) * (self._equilibrium(()).steepest() + span + 2.0)
        bound += abs(math.log(most_flow) - math.log(least))
        bound -= math.log(LEAST_FRACTION) if self.chain.has_bypass else 0.0
        return bound if bound < 0.1 * FARTHEST else math.inf

    def _numbers(self, expression: sympy.Expr) -> dict[sympy.Symbol, float]:
        return {symbol: self.setting.values[symbol.name] for symbol in expression.free_symbols}

    def look_up(self, j: int, side: int, logs: Sequence[sympy.Expr]) -> Lookup:
        """Tray j's equilibrium, where the flows on `side` are proportional to exp(logs)."""
        needed = self._needed_heats(j)
        equilibrium = self._equilibrium(tuple((of, heat.args[0]) for of, heat in needed))
        count, constants = len(logs), self.dag.constants
        known = tuple(map(self.node, logs))
        first = len(self.dag.nodes)

        def linear(operands: tuple[int, ...], coefficients: tuple[int, ...]) -> sympy.Symbol:
            return self.private(Node(ops.LINEAR, operands, coefficients))

        signs, blanks = (constants.one, constants.minus_one), (constants.zero,) * count
        apart = {
            (i, k): linear((known[i], known[k]), signs) for i in range(count) for k in range(i)
        }
        common = self.node(linear((), ()))
        fractions = [linear((*known, common), (*blanks, constants.one)) for _ in range(count)]
        T, *heats = (linear(known, blanks) for _ in range(equilibrium.outputs - count))
        for difference in apart.values():
            self.limit(difference, -self.depth, self.depth)
        for fraction in fractions:
            self.limit(fraction, -self.depth, 0.0)
        pressure = equilibrium.pressures.index(self.setting.number(self.chain.trays[j].pressure))
        self.stages.append((equilibrium, first, 2 * pressure + side))
        self.kept += range(first, len(self.dag.nodes))
        self.fractions += map(self.node, fractions)
        self.heats |= {call: HEAT_UNIT * own for (_, call), own in zip(needed, heats, strict=True)}
        return Lookup(side, apart, fractions, T)

    def tie_ranges(self, expression: sympy.Expr) -> None:
        """An equation that only propagation uses, which keeps the relaxation small."""
        self.limit(expression, 0.0, 0.0)
        self.kept.append(self.node(expression))
