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
from .._kernels.rivals import new_rivals
from .._kernels.survey import new_survey
from ..expressions import Call
from ..structure import LIQUID, Chain
from .laws import log, write_law
from .setting import around

HEAT_UNIT = 2**15  # J/mol; it makes enthalpies about as large as the logarithms beside them
_ATLAS_BYTES = 200e6  # reserved; memory is touched only as cells are drawn
_CELLS_PER_TURN = 2000  # about a tenth of a second, after which limits are looked at
_MOST_MEMBERS = 512

# Formulas, each with the side that it is of, and whether its departure follows it.
Heats = tuple[tuple[int, sympy.Lambda, bool], ...]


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
        self.components = chain.components
        self.pressures, sketch = list(pressures), Sketch(values)
        law, span = chain.law, temperatures if chain.has_temperature else None
        written = write_law(sketch, law, span, around(pressures), has_y=False)
        x, y, T, log_ratios = law.x, law.y, law.T, written.log_ratios
        log_liquid = [log(fraction) for fraction in x]
        if weights:
            in_liquid, in_vapor = (log(_mean(sketch, weights, phase)) for phase in (x, y))
            pairs = zip(log_liquid, weights, strict=True)
            log_liquid = [own + log(sketch.let(weight)) - in_liquid for own, weight in pairs]
            log_ratios = [own + sketch.let(in_liquid - in_vapor) for own in log_ratios]
        extra = []
        for side, formula, departs in heats:
            extra.append(Call(formula, *(x if side == LIQUID else y), T, sympy.S.One) / HEAT_UNIT)
            extra += [law.departures[side] / sketch.let(HEAT_UNIT)] * departs
        outputs = [*log_liquid, *log_ratios, T, *extra]
        self._tape, self._whole, observed = sketch.observe([*outputs, *written.descent])
        self._observed, self._descent = np.split(observed, [len(outputs)])
        self.outputs, self._urgency = len(outputs) - self.components, written.urgency(law)
        self.inner, self._trial = written.places(law.inner), written.places(written.trial)
        self._mains, self._pressure = written.places(law.stable or x), written.places([law.P])[0]
        self._unsplit = written.places([*law.switches, *law.idle])
        self._atlas: Atlas | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_atlas": None}  # redrawing it is faster than sending it

    def steepest(self) -> float:
        """A bound on the size of every log ratio. Some component makes up at least 1 / C.

        The ratio of two liquids together lies between those of each alone.
        """
        steepest = 0.0
        for main in self._mains:
            box = self._whole.copy()
            box[self._unsplit] = 0.0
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
            boxes[:, self._pressure] = [around([pressure]) for pressure in self.pressures]
            plant_roots(atlas, boxes)
        atlas.counts[CREDIT] = _CELLS_PER_TURN
        return atlas

    def _reserve(self) -> Atlas:
        shape = self.components, self.outputs
        numbers = (
            2 * (self.components + 2) * (self.components + self.outputs)
            + 10
            + 2 * self._tape.variables
        )
        cells = int(_ATLAS_BYTES / (8 * numbers))
        survey = new_survey(self._tape, self._whole, self._observed, self.components)
        rivals = new_rivals(self._tape, self._trial, self._descent)
        return new_atlas(
            cells,
            new_patches(cells, *shape),
            new_fit(_MOST_MEMBERS, *shape),
            new_fit(2, *shape),
            survey._replace(urgency=self._urgency, rivals=rivals),
        )


def _mean(sketch: Sketch, weights: Sequence[sympy.Expr], z: Sequence[sympy.Expr]) -> sympy.Expr:
    mean = sketch.let(sympy.Add(*(w * f for w, f in zip(weights, z, strict=True))))
    sketch.limit(mean, float(min(weights)), float(max(weights)))
    return mean
