"""The march as a contractor, on a box of its own nodes. The tears come first."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import sympy

from .._compile.layout import Layout
from .._compile.sketch import Sketch
from .._kernels.blame import measure_movement
from .._kernels.chain import exchange
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.evaluate import evaluate
from .._kernels.interval import ENTIRE, Floats, Indices
from .._kernels.march import march
from ..structure import LIQUID, VAPOR
from .equilibrium import log
from .route import Route
from .setting import Setting
from .steps import Steps
from .tears import Tears

_STEPS = np.array([Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.SUBSTITUTE, Step.BACKWARD])
_ROUNDS, _ENOUGH = 8, 0.7
_TOLERANCE = 0.01  # the error of a stage that is small enough, per unit of the tears' width
_FINE = 0.03  # below this width it falls with the square, or boxes would cluster near a fold
_FEWEST_PATCHES, _MOST_PATCHES = 24, 128
_MOST_FRACTIONS = 900  # its forms take the square of this in memory


def can_march(setting: Setting) -> bool:
    """The march needs fixed feeds, draws and duties, and heat balances on all but the ends."""
    chain = setting.chain
    given = [q for tray in chain.trays.values() for q in (*tray.fed, tray.heat, tray.pressure) if q]
    free = {j for j in chain.stages if chain.trays[j].is_heat_free}
    ends = {j for j, beyond in ((1, 0), (chain.last, chain.last + 1)) if beyond not in chain.trays}
    return (
        chain.components > 1
        and chain.components * chain.last <= _MOST_FRACTIONS
        and free <= ends
        and not any(map(setting.unknowns, [*given, *(draw.phase.flow for draw in chain.draws)]))
        and Route(setting).depth < math.inf
    )


class March:
    def __init__(self, setting: Setting, check: Callable[[], None]) -> None:
        route = Route(setting)
        tears = Tears(route)
        steps = Steps(route, tears, check)
        moving = [*route.fractions, *map(route.node, tears.log_shares)]
        results = [route.node(symbol) for symbol in steps.linked]
        layout, self.tape, self.whole = route.lay_out([*route.kept, *moving])
        check()
        self.tears, self.work = tears.count, new_workspace(self.tape, tears.count)
        self._fractions = np.array([layout.place[node] for node in moving])
        self._runs = [
            (equilibrium, np.array([(layout.place[node], patch) for _, node, patch in run]))
            for equilibrium, run in itertools.groupby(route.stages, lambda stage: stage[0])
        ]
        # The readout's variables are the nodes of the march, and the intake's those of the model.
        reading = Layout(route.dag, list(layout.place), [], 0, results)
        column = {name: k for k, name in enumerate(setting.system.names)}
        self._readout = reading.bind(route.constants())
        self._read = np.zeros((len(self._readout.op), 2))
        self._results = np.array([reading.place[node] for node in results])
        self._linked = np.array([column[symbol.name] for symbol in steps.linked])
        sketch = Sketch(setting.values)
        for name in column:
            sketch.let(sketch.variable(*ENTIRE), sympy.Symbol(name))
        known = _from_the_model(setting, sketch, tears, steps)
        known = {route.node(own): sketch.node(value) for own, value in known.items()}
        known = {own: value for own, value in known.items() if own in layout.place}
        taking, self._intake, self._taken = sketch.lay_out(list(known.values()))
        self._targets = np.array([layout.place[node] for node in known])
        self._sources = np.array([taking.place[node] for node in known.values()])
        self._moved = np.zeros(self.tape.variables)
        self._marches = 0

    def is_defined(self) -> bool:
        """A constant is undefined only if it is the logarithm of a flow that is not positive."""
        return bool((self.tape.constant[:, 0] <= self.tape.constant[:, 1]).all())

    def __call__(self, box: Floats) -> bool:
        tape, work = self.tape, self.work
        before = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
        # A finer atlas costs more to draw and saves boxes, so it pays as the search gets longer.
        self._marches += 1
        budget = min(_FEWEST_PATCHES + self._marches // 8, _MOST_PATCHES)
        runs = [(stages, equilibrium.atlas()) for equilibrium, stages in self._runs]
        for _ in range(_ROUNDS):
            *_, second, widest = sorted(before[: self.tears].tolist())
            size = min(1.0, math.sqrt(second * widest))
            tolerance = _TOLERANCE * size * min(1.0, size / _FINE)
            done = 0
            for k, run in enumerate(runs, 1):
                done = march(tape, box, work.forms, *run, budget, tolerance, done, k == len(runs))
                if done < 0:
                    return False
            if not contract(tape, box, work, _STEPS, 1, 1.0):
                return False
            after = box[: tape.variables, 1] - box[: tape.variables, 0] + 1e-300
            if (after / before).prod() > _ENOUGH or widest < 1e-7:
                break
            before = after
        return True

    def read_out(self, box: Floats, ranges: Floats) -> bool:
        """Narrow the ranges of the model's variables by a box of the march."""
        self._read[: len(box)] = box
        return evaluate(self._readout, self._read) and exchange(
            ranges, self._linked, self._read, self._results
        )

    def take_in(self, box: Floats, ranges: Floats) -> bool:
        """The other way round. A fraction of exactly 0 has no logarithm, and tells nothing."""
        self._taken[: len(ranges)] = ranges
        return not evaluate(self._intake, self._taken) or exchange(
            box, self._targets, self._taken, self._sources
        )

    def rank(self, box: Floats, evenly: bool, finest: float) -> Indices:
        ranges = box[: self.tape.variables]
        score = width = ranges[:, 1] - ranges[:, 0]
        width[self.tears :] /= ranges[self.tears :, 1]  # flows, where the tears are logarithms
        is_tear = np.arange(len(width)) < self.tears
        if not evenly:
            measure_movement(self.tape, box, self.work.forms, self._fractions, self._moved)
            # This lets a variable be split in the end, though it seems to move nothing.
            score = self._moved + (np.where(is_tear, 0.01, 0.1) * np.minimum(width, 1e3)) ** 2
        order = np.argsort(-score)
        return order[(width > finest * (1.0 + is_tear * np.abs(ranges).max(axis=1)))[order]]


def _from_the_model(
    setting: Setting, sketch: Sketch, tears: Tears, steps: Steps
) -> dict[sympy.Expr, sympy.Expr]:
    """Quantities of the march, each in the model's variables."""
    chain, known = setting.chain, {}
    weights = [sketch.let(weight) for weight in tears.plain_weights]

    def weighted(phase: sympy.Expr) -> sympy.Expr:
        pairs = zip(weights, phase.fractions, strict=True)
        return phase.flow * (sympy.Add(*(w * f for w, f in pairs)) if tears.is_weighted else 1)

    leaving = [chain.distillate, *(draw.phase for draw in chain.draws)]
    for i, split in enumerate(tears.splits):
        rest = sympy.Add(*(sketch.let(phase.flow) * phase.fractions[i] for phase in leaving))
        known[split] = log(rest) - log(chain.bottoms.flow) - log(chain.bottoms.fractions[i])
    for cut in chain.cuts:
        known[tears.rising[cut]] = weighted(chain.vapor[cut + 1])
    for j, lookup in steps.lookups:
        tray = chain.trays[j]
        z = {LIQUID: tray.x or tray.y, VAPOR: tray.y}[lookup.side]
        logs = [sketch.let(log(w * f)) for w, f in zip(weights, z, strict=True)]
        known |= {apart: logs[i] - logs[k] for (i, k), apart in lookup.apart.items()}
    return known
