"""The equations between chains, with the balances around each, as a contractor."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy
from sympy import Expr

from .._kernels.blame import assign_blame
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.interval import Floats
from .._kernels.shortcut import Shortcut
from ..structure import Chain
from .lazy import LazySketch
from .parts import Part
from .setting import Setting
from .ties import end_equations

_STEPS = np.array(
    [Step.FORWARD, Step.BACKWARD, Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.BACKWARD]
)


class Links:
    def __init__(self, part: Part, origins: Mapping[Chain, Sequence[float]]) -> None:
        sketch = LazySketch(part.plant)
        for _, kind, expression in part.others:
            sketch.require(expression, kind)
        for setting in part.settings:
            for equation in (*end_equations(setting), *_balances(setting)):
                sketch.require(equation)
        for coupling in part.couplings:
            for equation in coupling.balances(origins):
                sketch.require(equation)
        for symbol, rate in part.plant.definitions.items():
            if symbol in part.plant.extents and part.is_own[part.plant.column[symbol]]:
                sketch.require(rate - symbol)
        _, self._tape, self._whole = sketch.lay_out([])
        self._columns, self._work = sketch.columns(sketch.taken), new_workspace(self._tape)
        self._contract = Shortcut()

    def __call__(self, ranges: Floats) -> bool:
        box, count = self._whole.copy(), len(self._columns)
        box[:count] = ranges[self._columns]
        is_left = self._contract(contract, box, self._tape, box, self._work, _STEPS, 8, 0.5)
        ranges[self._columns] = box[:count]
        return is_left

    def blame(self, relative: Floats) -> Floats:
        """For each variable, its part in the errors of the last call."""
        score, own = np.zeros(len(relative)), np.zeros(len(self._columns))
        importance = np.zeros(len(self._whole))
        assign_blame(self._tape, self._work.forms, relative[self._columns], importance, own)
        score[self._columns] = own
        return score


def _balances(setting: Setting) -> Iterator[Expr]:
    chain = setting.chain
    leaving = [chain.distillate, chain.bottoms, *(draw.phase for draw in chain.draws)]
    for i, fed in enumerate(setting.fed(chain.stages)):
        yield sympy.Add(*(phase.flow * phase.fractions[i] for phase in leaving)) - fed
