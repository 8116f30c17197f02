"""The equilibria of one stage, and the atlas that encloses them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from .._compile.sketch import Sketch
from .._kernels.atlas import CREDIT, USED, Atlas, new_atlas, plant_roots
from .._kernels.cells import new_fit, new_patches
from .._kernels.evaluate import evaluate
from .._kernels.interval import Interval
from .._kernels.survey import new_survey
from ..expressions import Call
from ..structure import LIQUID, Chain
from .setting import around

HEAT_UNIT = 2**15  # J/mol; it makes enthalpies about as large as the logarithms beside them
_ATLAS_BYTES = 200e6  # reserved; memory is touched only as cells are drawn
_CELLS_PER_TURN = 2000  # about a tenth of a second, after which limits are looked at
_MOST_MEMBERS = 512

Heats = tuple[tuple[int, sympy.Lambda], ...]  # formulas, each with the side that it is of


def log(expression: sympy.Expr) -> sympy.Expr:
    return sympy.log(expression, evaluate=False)


def exp(expression: sympy.Expr) -> sympy.Expr:
    return sympy.exp(expression, evaluate=False)


class Equilibrium:
    """A lookup gives the logarithms of one phase's fractions, the temperature, and the `heats`.

    Where one of those is undefined there is no equilibrium, so stages that need other heats
    need another atlas. With `weights`, fractions are counted in them. Each pressure has a root.
    """

    def __init__(
        self,
        chain: Chain,
        values: Mapping[str, float],
        pressures: Sequence[float],
        temperatures: Interval,
        weights: Sequence[sympy.Expr] | None,
        heats: Heats,
    ) -> None:
        self.components, self.outputs = chain.components, chain.components + 1 + len(heats)
        self.pressures, sketch = list(pressures), Sketch(values)
        x = [sketch.variable(0.0, 1.0) for _ in range(self.components)]
        T = sketch.variable(*temperatures) if chain.has_temperature else sympy.S.One
        P = sketch.variable(*around(pressures))
        sketch.require(sympy.Add(*x) - 1)
        log_liquid = [log(fraction) for fraction in x]
        log_ratios = [Call(formula, *x, T, P) for formula in chain.log_ratios]
        y = [sketch.let(f * exp(ratio)) for f, ratio in zip(x, log_ratios, strict=True)]
        for fraction in y:
            sketch.limit(fraction, 0.0, 1.0)
        if chain.has_temperature:
            sketch.require(sympy.Add(*y) - 1)
        if weights:
            in_liquid, in_vapor = (log(_mean(sketch, weights, phase)) for phase in (x, y))
            pairs = zip(log_liquid, weights, strict=True)
            log_liquid = [own + log(sketch.let(weight)) - in_liquid for own, weight in pairs]
            log_ratios = [own + sketch.let(in_liquid - in_vapor) for own in log_ratios]
        extra = [Call(f, *(x if s == LIQUID else y), T, sympy.S.One) / HEAT_UNIT for s, f in heats]
        outputs = [*log_liquid, *log_ratios, T, *extra]
        self._tape, self._whole, self._observed = sketch.observe(outputs)
        self._atlas: Atlas | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_atlas": None}  # redrawing it is faster than sending it

    def steepest(self) -> float:
        """A bound on the size of every log ratio. Some component makes up at least 1 / C."""
        steepest = 0.0
        for main in range(self.components):
            box = self._whole.copy()
            box[main, 0] = 0.99 / self.components
            if evaluate(self._tape, box):
                ratios = box[self._observed[self.components : 2 * self.components]]
                steepest = max(steepest, float(np.abs(ratios).max()))
        return steepest

    def atlas(self) -> Atlas:
        """The atlas, with leave to draw some more cells. A full one is started afresh."""
        atlas = self._atlas = self._atlas or self._reserve()
        if not 0 < atlas.counts[USED] < len(atlas.parent) - _CELLS_PER_TURN:
            boxes = np.tile(self._whole[: self._tape.variables], (len(self.pressures), 1, 1))
            boxes[:, -1] = [around([pressure]) for pressure in self.pressures]
            plant_roots(atlas, boxes)
        atlas.counts[CREDIT] = _CELLS_PER_TURN
        return atlas

    def _reserve(self) -> Atlas:
        shape = self.components, self.outputs
        numbers = 2 * (self.components + 2) * (self.components + self.outputs) + 20
        cells = int(_ATLAS_BYTES / (8 * numbers))
        return new_atlas(
            cells,
            new_patches(cells, *shape),
            new_fit(_MOST_MEMBERS, *shape),
            new_fit(2, *shape),
            new_survey(self._tape, self._whole, self._observed, self.components),
        )


def _mean(sketch: Sketch, weights: Sequence[sympy.Expr], z: Sequence[sympy.Expr]) -> sympy.Expr:
    mean = sketch.let(sympy.Add(*(w * f for w, f in zip(weights, z, strict=True))))
    sketch.limit(mean, float(min(weights)), float(max(weights)))
    return mean
