"""A start from easier specifications, which are then moved to the real ones.

Any column settles at given reflux and boil-up ratios and with little reaction.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence

import sympy

from cascade import Model, _checks
from cascade.continuation import Path
from cascade.enclosures import enclose
from cascade.guide import Values

from .._network.wiring import value_of
from .stack import Stack

_RATIOS = {"reflux_ratio", "boilup_ratio"}
_LITTLE = 1e-6  # of the holdups


class Easing:
    """`obstacle` says where the last attempt came to a halt."""

    def __init__(self, model: Model, stacks: Sequence[Stack]) -> None:
        self._model, self._stacks, self.obstacle = model, stacks, ""

    def _stand_ins(self, stack: Stack, start: Values, boost: float) -> dict[str, sympy.Expr]:
        """Ratios in place of a column's other specifications, by the names of their equations."""
        design, given = stack.design, stack.specs.equations
        ends = [("reflux_ratio", design.condenser, stack.reflux, stack.distillate)]
        ends += [("boilup_ratio", design.reboiler, stack.boilup, stack.bottoms)]
        hard = [name for name in given if name not in _RATIOS]
        if stack.has_no_distillate or stack.specs.own:
            return {}
        equations = []
        for ratio, end, back, product in ends[::-1]:
            if end and ratio not in given:
                now = value_of(back.flow, start) / value_of(product.flow, start)
                equations.append(back.flow - sympy.Float(boost * now) * product.flow)
        equations += [draw.flow - value_of(draw.flow, start) for draw in stack.free_draws]
        names = (f"{stack.scope.prefix}{name} specification" for name in hard)
        return dict(zip(names, equations, strict=False))

    def starts(self, flat: Values, check: Callable[[], None]) -> Iterator[Values]:
        model = self._model
        little = {
            n: _LITTLE * v
            for n, v in model._parameters.items()
            if n.endswith("holdup_factor") and v
        }
        for boost in (1.0, 3.0, 0.4):
            replaced = {
                n: e for s in self._stacks for n, e in self._stand_ins(s, flat, boost).items()
            }
            if not (replaced or (little and boost == 1.0)):
                return
            easy = Path(model, check, replaced).settle(flat, little)
            if easy is None:
                continue
            moves = self._moves(easy, replaced) | {
                name: (value, False) for name, value in little.items()
            }
            point, share = Path(model, check).follow(easy, functools.partial(self._between, moves))
            if share < 1.0:
                reached = self._between(moves, share)
                worst = [f"{name} = {value:.6g}" for name, value in reached.items()]
                self.obstacle = (
                    "Moving from easier specifications, it got no further than "
                    f"{_checks.listing(worst)}. One of those may be out of reach: ease it, or add "
                    "stages or reflux."
                )
            else:
                yield point

    def _moves(self, easy: Values, replaced: Values) -> dict[str, tuple[float, bool]]:
        """For each parameter, the value that the easy state has, and whether it is a share."""
        moves, point = {}, {name: (value, value) for name, value in easy.items()}
        for stack in self._stacks:
            for name, (numerator, denominator) in stack.specs.quantities.items():
                if f"{stack.scope.prefix}{name} specification" in replaced:
                    value = enclose(
                        [numerator / denominator], point, self._model._parameters
                    ).mean()
                    moves[stack.specs.symbols[name].name] = float(value), stack.specs.is_share(name)
        return moves

    def _between(self, moves: dict[str, tuple[float, bool]], share: float) -> Values:
        """Evenly in logarithms, or in those of the odds."""
        found = {}
        for name, (first, is_share) in moves.items():
            ends = first, self._model._parameters[name]
            odds = [max(end, 1e-300) / (max(1.0 - end, 1e-15) if is_share else 1.0) for end in ends]
            value = math.exp((1.0 - share) * math.log(odds[0]) + share * math.log(odds[1]))
            found[name] = value / (1.0 + value) if is_share else value
        return found
