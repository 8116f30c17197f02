"""The equilibria of one stage, and the atlas that encloses them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from .._compile.sketch import Sketch
from .._kernels.atlas import CREDIT, USED, Atlas, new_atlas, plant_roots
from .._kernels.cells import new_fit, new_patches
from .._kernels.evaluate import evaluate
from .._kernels.survey import new_survey

_ATLAS_BYTES = 200e6  # reserved; memory is touched only as cells are drawn
_CELLS_PER_TURN = 2000  # about a tenth of a second, after which limits are looked at
_MOST_MEMBERS = 512


class Equilibrium:
    """`sketch` has the equations. Its variables are the liquid's mole fractions, perhaps
    others, and last the pressure, for each value of which the atlas has a root.

    log_liquid: the logarithms of the liquid's fractions, as the march counts them.
    log_ratios: those of the vapour's fractions over the liquid's.
    """

    def __init__(
        self,
        sketch: Sketch,
        pressures: Sequence[float],
        log_liquid: Sequence[sympy.Expr],
        log_ratios: Sequence[sympy.Expr],
        properties: Sequence[sympy.Expr],
    ) -> None:
        self.components, self.outputs = len(log_liquid), len(log_liquid) + len(properties)
        self.pressures = list(dict.fromkeys(pressures))
        nodes = [sketch.node(e) for e in [*log_liquid, *log_ratios, *properties]]
        layout, self._tape, self._whole = sketch.lay_out(nodes)
        self._observed = np.array([layout.place[node] for node in nodes])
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
            boxes[:, -1] = np.array(self.pressures)[:, None]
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
