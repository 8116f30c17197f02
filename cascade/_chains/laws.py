"""Writes the equilibrium of one tray into a sketch."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Expr

from .._compile.definition import Kind
from .._compile.sketch import Sketch
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.interval import Floats, Indices, Interval
from .._kernels.rivals import choose_rival, new_rivals
from .._kernels.shortcut import Shortcut
from .._kernels.tape import Tape
from ..expressions import Call, substituted
from ..structure import Law

_SCHEDULE = np.array([Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS, Step.BACKWARD]), 2, 0.3


def log(expression: Expr) -> Expr:
    return sympy.log(expression, evaluate=False)


def exp(expression: Expr) -> Expr:
    return sympy.exp(expression, evaluate=False)


class Written(NamedTuple):
    variables: Sequence[sympy.Symbol]  # the sketch's: x, T, y, the inner ones, P and the trial
    y: Sequence[Expr]
    log_ratios: Sequence[Expr]
    trial: Sequence[sympy.Symbol]
    descent: Sequence[Expr]  # the trial's next values, and its distance

    def urgency(self, law: Law) -> Floats:
        """By variable, the factor on its width when a cut is chosen."""
        factors = dict.fromkeys((*law.inner, *law.y), 0.7) | dict.fromkeys(law.switches, 10.0)
        # Cells that differ only in their two liquids overlap, and a lookup must open them all.
        for liquid in law.liquids if law.single else ():
            factors |= dict.fromkeys(liquid, 0.3)
        factors |= dict.fromkeys((*law.idle, *self.trial, *(() if law.y else law.x)), 0.0)
        return np.array([factors.get(symbol, 1.0) for symbol in self.variables])

    def places(self, symbols: Iterable[sympy.Symbol]) -> Indices:
        return np.array([self.variables.index(symbol) for symbol in symbols], np.int64)


class Narrowing:
    """Narrows the variables of a written law. `descent` has the places of its own on the tape."""

    def __init__(self, written: Written, tape: Tape, whole: Floats, descent: Indices) -> None:
        self.tape, self.work, self.whole = tape, new_workspace(tape), whole[: tape.variables]
        self._blank, self.box = whole, whole.copy()
        self._rivals = new_rivals(tape, written.places(written.trial), descent)
        self._choose_rival, self._contract = Shortcut(), Shortcut()

    def __call__(self, ranges: Floats, keeps_trial: bool = False) -> bool:
        if len(self._rivals.ratios) and not keeps_trial:
            self._choose_rival(choose_rival, ranges, self.tape, self._rivals, ranges)
        self.box[: len(ranges)], self.box[len(ranges) :] = ranges, self._blank[len(ranges) :]
        is_left = self._contract(contract, self.box, self.tape, self.box, self.work, *_SCHEDULE)
        ranges[:] = self.box[: len(ranges)]
        return is_left


def write_law(
    sketch: Sketch,
    law: Law,
    temperatures: Interval | None,
    pressures: Interval,
    has_y: bool,
    is_positive: bool = False,
    is_split: bool = False,
) -> Written:
    """y has variables of its own if the law needs them, or if that is asked for."""
    has_y = bool(law.y) and (has_y or law.needs_y)
    trial = [sympy.Dummy() for _ in law.stable]
    spans = dict.fromkeys(law.x, (0.0, 1.0)) | ({law.T: temperatures} if temperatures else {})
    spans |= dict.fromkeys(law.y if has_y else (), (0.0, 1.0)) | dict(law.inner)
    spans |= {law.P: pressures} | dict.fromkeys(trial, (0.0, 0.0))
    for symbol, span in spans.items():
        sketch.let(sketch.variable(*span), symbol)
    if not temperatures:
        sketch.let(sympy.S.One, law.T)
    for switch in law.switches if is_split else ():
        sketch.let(sympy.S.One, switch)
    sketch.require(sympy.Add(*law.x) - 1)
    log_ratios = [sketch.let(ratio) for ratio in law.log_ratios]
    for x, y, ratio in zip(law.x, law.y, log_ratios, strict=False):
        if has_y:
            sketch.require(x * exp(ratio) - y)
        else:
            sketch.limit(sketch.let(x * exp(ratio), y), 0.0, 1.0)
    if temperatures and law.y:
        sketch.require(sympy.Add(*law.y) - 1)
    for liquid, ratios in _same_phase(law) if is_positive else ():
        for x, ratio, z, own in zip(law.x, log_ratios, liquid, ratios, strict=True):
            sketch.require(log(x) + ratio - log(z) - sketch.let(own))
    for expression in (*law.zero, *law.implied):
        sketch.require(expression)
    for expression in law.at_least_zero:
        sketch.require(expression, Kind.AT_LEAST_ZERO)
    descent = _write_trial(sketch, law, trial) if trial else []
    return Written(list(spans), law.y, log_ratios, trial, descent)


def _same_phase(law: Law) -> list[tuple[Sequence[Expr], list[Expr]]]:
    """Other liquids that meet the same phase y, with their log ratios. In logarithms, that prunes
    better, and the errors of the two sides cancel."""
    if list(law.liquids) == [law.x, law.y]:
        return [(law.y, [sympy.S.Zero] * len(law.y))]
    if not (law.single and law.y):
        return []
    renamed = (dict(zip(law.x, liquid, strict=True)) for liquid in law.liquids)
    return [
        (list(names.values()), [substituted(ratio, names) for ratio in law.single.log_ratios])
        for names in renamed
    ]


def _write_trial(sketch: Sketch, law: Law, log_ratios: Sequence[Expr]) -> list[Expr]:
    amounts = [sketch.let(z * exp(ratio)) for z, ratio in zip(law.stable, log_ratios, strict=True)]
    whole = sketch.let(sympy.Add(*amounts))
    trial = [sketch.let(amount / whole) for amount in amounts]
    better = [
        sketch.let(Call(formula, *law.stable, law.T, law.P) - Call(formula, *trial, law.T, law.P))
        for formula in law.potentials
    ]
    rows = zip(trial, log_ratios, better, strict=True)
    distance = sketch.let(sympy.Add(*(w * (ratio - own) for w, ratio, own in rows)) - log(whole))
    sketch.require(distance, Kind.AT_LEAST_ZERO)
    return [*better, distance]
