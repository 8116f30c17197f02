"""A tape that ties the profile of a chain to the model's variables and its other equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import sympy
from sympy import Expr

from .._kernels.chain import Profile, cell_numbers, exchange
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.interval import ENTIRE, Floats
from .._kernels.shortcut import Shortcut
from ..expressions import Call
from ..structure import LIQUID, VAPOR, Phase
from .formulas import pressure_term
from .lazy import LazySketch
from .setting import Setting

_STEPS = np.array(
    [Step.FORWARD, Step.BACKWARD, Step.AFFINE, Step.GAUSS_JORDAN, Step.BACKWARD, Step.FORWARD]
)
_FORMS = np.array([Step.AFFINE])


class Ties:
    def __init__(self, setting: Setting, profile: Profile, check: Callable[[], None]) -> None:
        sketch, self._profile = LazySketch(setting.plant), profile
        for _, kind, expression in setting.others:
            sketch.require(expression, kind)
        for equation in end_equations(setting):
            sketch.require(equation)
        origins = [sketch.let(sympy.Float(origin)) for origin in profile.origin[:, 0].tolist()]
        origins = origins if profile.origin.any() else []
        heats = {
            j: [sketch.let(_counted_from(origins, inlet)) for inlet in tray.inlets]
            for j, tray in setting.chain.trays.items()
        }
        inlets = [sketch.node(heat) for own in heats.values() for heat in own]
        places, nodes = list[int](), list[int]()
        for part, expressions in _quantities(setting, profile, heats):
            check()
            places += cell_numbers(profile, part[: len(expressions)]).tolist()
            nodes += map(sketch.node, expressions)
        layout, self.tape, self._whole = sketch.lay_out([*nodes, *inlets], check)
        self._inlets = np.array([layout.place[node] for node in inlets], np.int64)
        self._columns, self._size = sketch.columns(sketch.taken), len(sketch.taken)
        self._places, self._nodes = np.array(places), np.array([layout.place[n] for n in nodes])
        profile.cells[np.setdiff1d(places, cell_numbers(profile, profile.coldness))] = ENTIRE
        self.box, self.work = self._whole.copy(), new_workspace(self.tape)
        self._contract = Shortcut()

    def variables(self) -> dict[int, int]:
        """For the cells that hold a variable, its number."""
        ties = zip(self._places.tolist(), self._nodes.tolist(), strict=True)
        return {cell: node for cell, node in ties if node < self._size}

    def reset(self) -> None:
        self.box[:] = self._whole

    def take_heats(self, of_inlets: Floats) -> bool:
        return exchange(self.box, self._inlets, of_inlets, np.arange(len(of_inlets)))

    def load(self, ranges: Floats) -> None:
        self.box[: self._size] = ranges[self._columns]

    def store(self, ranges: Floats) -> None:
        ranges[self._columns] = self.box[: self._size]

    def narrow(self) -> bool:
        cells = self._profile.cells
        return (
            exchange(self.box, self._nodes, cells, self._places)
            and self._contract(contract, self.box, self.tape, self.box, self.work, _STEPS, 1, 1.0)
            and exchange(cells, self._places, self.box, self._nodes)
        )

    def linearise(self) -> bool:
        return contract(self.tape, self.box, self.work, _FORMS, 1, 1.0)


def _sum(*terms: Expr) -> Expr:
    return sympy.Add(*terms, evaluate=False)


def _counted_from(origins: Sequence[Expr], stream: Phase) -> Expr:
    terms = (-origin * z for origin, z in zip(origins, stream.fractions, strict=False))
    return _sum(stream.molar_heat, *terms)


def _quantities(
    setting: Setting, profile: Profile, heats: Mapping[int, Sequence[Expr]]
) -> Iterator[tuple[Floats, Sequence[Expr]]]:
    """Parts of the profile, with what they hold in the model's symbols. `heats` are those of a
    mole of each tray's inlets, counted from the origins."""
    chain, pressure = setting.chain, pressure_term(setting)
    for j, tray in chain.trays.items():
        yield profile.z[LIQUID, j], tray.x
        yield profile.z[VAPOR, j], tray.y
        yield profile.ideal[j], tray.ideal
        yield profile.fed[j], tray.fed if any(tray.fed) else ()
        if tray.T != 1:
            yield profile.T[j:], [tray.T]
            yield profile.coldness[j:], [1 / tray.T]
            yield profile.log_pressure[j:], [Call(pressure, tray.pressure)]
        if tray.duty is not None or not tray.is_heat_free:
            brought = (s.flow * heat for s, heat in zip(tray.inlets, heats[j], strict=True))
            yield profile.heat[j:], [_sum(tray.added_heat, *brought, tray.duty or 0)]
    if chain.trays[chain.last].efficiency < 1.0 and chain.last + 1 not in chain.trays:
        yield profile.z[VAPOR, chain.last + 1], chain.vapor_below(chain.last)
    for side, phases in ((LIQUID, chain.liquid), (VAPOR, chain.vapor)):
        for j, phase in phases.items():
            yield profile.flow[side, j - side :], [phase.flow]
            if not phase.is_saturated and chain.needed_heat(side, j) is not None:
                yield profile.mixing[side, j:], [phase.departure]
    for j, side in {draw[:2] for draw in chain.draws}:
        yield (
            profile.drawn[side, j:],
            [_sum(*(d.phase.flow for d in chain.draws if d[:2] == (j, side)))],
        )
    for crossing in setting.crossings:
        yield profile.net[crossing.cut], crossing.amounts
        yield profile.passing[crossing.cut :], [crossing.heat]
    yield profile.products, [chain.bottoms.flow, chain.distillate.flow]
    yield profile.net[0, -1:], [chain.distillate.flow]
    yield profile.net[chain.last, -1:], [-chain.bottoms.flow]


def end_equations(setting: Setting) -> Iterator[Expr]:
    """The balances and sums of what specifications speak of. Solved together with those, they
    give flows that propagation alone would not."""
    chain = setting.chain

    def removed(stages: range) -> Expr:
        return _sum(*(draw.phase.flow for draw in setting.draws(stages)), -setting.inflow(stages))

    yield _sum(chain.distillate.flow, chain.bottoms.flow, removed(chain.stages))
    for cut in {*chain.cuts[:1], *chain.cuts[-1:]}:
        net = chain.distillate.flow + chain.liquid[cut].flow - chain.vapor[cut + 1].flow
        yield _sum(net, removed(range(1, cut + 1)))
    for j in {1, chain.last}:
        yield sympy.Add(*chain.trays[j].x) - 1
        yield sympy.Add(*chain.trays[j].y) - 1
