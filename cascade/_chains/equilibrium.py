"""The equilibria of one stage, and the atlas that encloses them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy

from .._compile.sketch import Sketch
from .._kernels.atlas import CREDIT, USED, Atlas, Surveys, new_atlas
from .._kernels.cells import new_fit, new_patches
from .._kernels.evaluate import evaluate
from .._kernels.interval import Floats, Indices, Interval
from .._kernels.survey import Survey, new_survey
from .._kernels.tape import Tape
from ..expressions import Call
from ..structure import LIQUID, Law
from .laws import Written, log, write_law
from .seeds import Seeds, plant
from .setting import Setting, around

HEAT_UNIT = 2**15  # J/mol; it makes enthalpies about as large as the logarithms beside them
_ATLAS_BYTES = 200e6  # reserved; memory is touched only as cells are drawn
_CELLS_PER_TURN = 2000  # about a tenth of a second, after which limits are looked at
_MOST_MEMBERS = 512

# Formulas, each with the side that it is of, and whether its departure follows it.
Heats = tuple[tuple[int, sympy.Lambda, bool], ...]


class _Kind(NamedTuple):
    """The equations of one kind of cell."""

    tape: Tape
    whole: Floats
    observed: Indices
    urgency: Floats
    is_split: bool

    def survey(self, components: int) -> Survey:
        survey = new_survey(self.tape, self.whole, self.observed, components)
        return survey._replace(urgency=self.urgency, has_strips=self.is_split)


def _write_kind(
    setting: Setting, law: Law, weights: Sequence[sympy.Expr] | None, heats: Heats
) -> tuple[_Kind, Written]:
    sketch, is_split = Sketch(setting.values), law.single is not None
    law = law._replace(is_stable=False)  # the seeds leave out nearly all unstable liquids
    written = write_law(
        sketch, law, *_conditions(setting), has_y=False, is_positive=True, is_split=is_split
    )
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
    observed = sketch.observe([*log_liquid, *log_ratios, T, *extra])
    return _Kind(*observed, written.urgency(law), is_split), written


def _conditions(setting: Setting) -> tuple[Interval | None, Interval]:
    kelvins = setting.temperatures if setting.chain.has_temperature else None
    return kelvins, around(setting.pressures)


class Equilibrium:
    """A lookup gives the logarithms of one phase's fractions, the temperature, and the `heats`.

    Where one of those is undefined there is no equilibrium, so stages that need other heats
    need another atlas. With `weights`, fractions are counted in them. Each pressure has a root.
    """

    def __init__(
        self, setting: Setting, weights: Sequence[sympy.Expr] | None, heats: Heats
    ) -> None:
        chain, law = setting.chain, setting.chain.law
        self.components, self.pressures = chain.components, list(setting.pressures)
        first, written = _write_kind(setting, _unsplit(law), weights, heats)
        self._kinds, self.outputs = [first], len(first.observed) - self.components
        if law.single:
            self._kinds.append(_write_kind(setting, law, weights, heats)[0])
        self._seeds = Seeds(law, written, setting.system, _conditions(setting))
        self.inner = written.places(law.inner)
        self.switches = written.places(law.switches if law.single else ())
        self._mains, self._pressure = written.places(law.x), written.places([law.P])[0]
        self._unsplit = written.places([*law.switches, *law.idle])
        self._drawn: tuple[Atlas, Surveys] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_drawn": None}  # redrawing it is faster than sending it

    def steepest(self) -> float:
        """A bound on the size of every log ratio. Some component makes up at least 1 / C.

        The ratio of two liquids together lies between those of each alone.
        """
        steepest, (tape, whole, observed, *_) = 0.0, self._kinds[0]
        for main in self._mains:
            box = whole.copy()
            box[self._unsplit] = 0.0
            box[main, 0] = 0.99 / self.components
            if evaluate(tape, box):
                ratios = box[observed[self.components : 2 * self.components]]
                steepest = max(steepest, float(np.abs(ratios).max()))
        return steepest

    def atlas(self, check: Callable[[], None]) -> tuple[Atlas, Surveys]:
        """The atlas, with leave to draw some more cells. A full one is started afresh."""
        atlas, surveys = self._drawn = self._drawn or self._reserve()
        if not 0 < atlas.counts[USED] < len(atlas.parent) - _CELLS_PER_TURN:
            whole = self._kinds[0].whole[: atlas.variables.shape[1]]
            boxes = np.tile(whole, (len(self.pressures), 1, 1))
            boxes[:, self._pressure] = [around([pressure]) for pressure in self.pressures]
            plant(atlas, [self._seeds(box, check) for box in boxes], self.switches)
        atlas.counts[CREDIT] = _CELLS_PER_TURN
        return atlas, surveys

    def forks(self, patches: Indices, switches: Floats) -> Indices:
        """Where to look up instead of these roots' patches, given the ranges of their switches."""
        below = patches + 2 * (len(self.pressures) + patches // 2 + (switches[:, 0] > 0.5))
        return np.where(switches[:, 1] - switches[:, 0] > 0.5, patches, below)

    def _reserve(self) -> tuple[Atlas, Surveys]:
        shape, variables = (self.components, self.outputs), self._kinds[0].tape.variables
        numbers = 2 * (self.components + 2) * sum(shape) + 2 * (self.components + variables) + 16
        cells = int(_ATLAS_BYTES / (8 * numbers))
        fits = new_fit(_MOST_MEMBERS, *shape), new_fit(2, *shape)
        surveys = [kind.survey(self.components) for kind in self._kinds]
        atlas = new_atlas(cells, variables, new_patches(cells, *shape), *fits)
        return atlas, (surveys[0], surveys[-1])


def _unsplit(law: Law) -> Law:
    """That of one liquid, which has the variables of two and leaves them alone."""
    if not law.single:
        return law
    return law.single._replace(inner=law.inner, idle=[*(law.inner.keys() - law.single.inner)])


def _mean(sketch: Sketch, weights: Sequence[sympy.Expr], z: Sequence[sympy.Expr]) -> sympy.Expr:
    mean = sketch.let(sympy.Add(*(w * f for w, f in zip(weights, z, strict=True))))
    sketch.limit(mean, float(min(weights)), float(max(weights)))
    return mean
