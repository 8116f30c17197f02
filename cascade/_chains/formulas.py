"""A chain's properties in parts: curves of the coldness alone, and what is left over.

Formulas are only taken apart at their sums and products, so nothing is rounded.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Expr

from .._compile.sketch import Sketch
from .._kernels.curves import Curves, fit_lines, new_curves
from .._kernels.interval import EMPTY, ENTIRE, Floats, Indices, Interval
from .._kernels.tape import Forms, Tape, new_forms
from ..expressions import Between, Call, substituted
from ..structure import Law
from .setting import Setting, around


class Remainder(NamedTuple):
    """A tape in (*fractions, T), and what `narrow_remainders` needs with it."""

    tape: Tape
    forms: Forms
    whole: Floats
    box: Floats
    observed: Indices


class Property(NamedTuple):
    curves: Curves
    remainder: Remainder | None


def _sum(terms: Sequence[Expr]) -> Expr:
    return sympy.Add(*terms, evaluate=False)


def pressure_term(setting: Setting) -> sympy.Lambda:
    """What all ln K lose to the pressure alone."""
    law = setting.chain.law
    if not law.is_explicit:
        return sympy.Lambda((law.P,), sympy.log(law.P))
    terms = (term for term in _common_terms(law.log_ratios) if term.free_symbols == {law.P})
    return sympy.Lambda((law.P,), sympy.Mul(-1, _sum(list(terms)), evaluate=False))


def _common_terms(formulas: Sequence[Expr]) -> set[Expr]:
    return set.intersection(*(set(sympy.Add.make_args(formula)) for formula in formulas))


def _when_pure(terms: Sequence[Expr], x: Sequence[Expr], i: int, T: Expr, P: Expr) -> list[Expr]:
    """About what these terms are in pure component i, if that depends on the temperature.

    It moves from the remainder to the curve, so it need not be exact. A group method's remainder
    would otherwise vary with T far more than the activity coefficient does.
    """
    corner = {fraction: sympy.Integer(k == i) for k, fraction in enumerate(x)}
    value = sympy.Add(*(term.xreplace(corner) for term in terms if not term.has(P)))
    return [value] if value.has(T) and _is_defined_everywhere(value, T) else []


def _is_defined_everywhere(formula: Expr, T: Expr) -> bool:
    """For all positive temperatures, as far as SymPy can tell."""
    positive = formula.xreplace({T: sympy.Dummy(positive=True)})
    return all(
        part.args[0].is_positive
        if part.is_Pow or part.func is sympy.log
        else part.is_Add or part.is_Mul or part.func is sympy.exp or (part.is_Atom and part.is_real)
        for part in sympy.preorder_traversal(positive)
    )


def volatilities(setting: Setting, coldness: Interval) -> Property:
    """Curves for each component, relative to the last one, which is common to all.

    Without a temperature, the terms that all components share stand for the coldness.
    """
    chain = setting.chain
    x, _, T, P, log_ratios = chain.law[:5]
    common = _common_terms(log_ratios)
    if chain.has_temperature:
        common = {term for term in common if term.free_symbols == {P}}
    terms = [[t for t in sympy.Add.make_args(f) if t not in common] for f in log_ratios]
    mixed = [[t for t in own if t.has(*x, P)] for own in terms]
    alone = [_when_pure(own, x, i, T, P) for i, own in enumerate(mixed)]
    pure = [
        _sum([*(t for t in own if not t.has(*x, P)), *moved])
        for own, moved in zip(terms, alone, strict=True)
    ]
    sketch = Sketch(setting.values)
    variable = sketch.variable(*coldness)
    sketch.let(1 / variable, T)
    logs = [sketch.let(own) for own in pure]
    mean = sketch.let(sympy.Add(*logs) / len(logs))
    shared = mean if chain.has_temperature else mean - variable
    curves = _curves(setting, sketch, [*(own - mean for own in logs), shared])
    rest = [
        _sum([*own, *(sympy.Mul(-1, t, evaluate=False) for t in moved)])
        for own, moved in zip(mixed, alone, strict=True)
    ]
    return Property(curves, _remainder(setting, (*x, T, P), rest))


def split_heat(formula: sympy.Lambda) -> tuple[list[list[Expr]], list[Expr]]:
    """The terms of each pure component, and the rest. One without fractions counts for each."""
    x = formula.signature[:-2]
    pure: list[list[Expr]] = [[] for _ in x]
    rest = []
    for term in sympy.Add.make_args(formula.expr):
        factors = sympy.Mul.make_args(term)
        holding = [factor for factor in factors if factor.has(*x)]
        if not holding:
            pure = [[*own, term] for own in pure]
        elif len(holding) == 1 and holding[0] in x:
            others = (factor for factor in factors if factor not in x)
            pure[x.index(holding[0])].append(sympy.Mul(*others, evaluate=False))
        else:
            rest.append(term)
    return pure, rest


def heats(
    setting: Setting, formula: sympy.Lambda, coldness: Interval, added: Sequence[Expr] = ()
) -> Property:
    """Each pure component's curve may get a term `added`."""
    (pure, rest), T = split_heat(formula), formula.signature[-2]
    for own, term in zip(pure, added, strict=False):
        own.append(term)
    sketch = Sketch(setting.values)
    variable = sketch.variable(*coldness)
    sketch.let(1 / variable, T)
    curves = _curves(setting, sketch, [_sum(own) for own in pure])
    return Property(curves, _remainder(setting, formula.signature, [_sum(rest)]))


def as_formula(heat: Expr, fractions: Sequence[Expr], law: Law) -> sympy.Lambda:
    """A phase's molar heat as a formula of (*fractions, T, P)."""
    if isinstance(heat, Call):
        return heat.args[0]
    own = substituted(heat, dict(zip(fractions, law.x, strict=True)))
    return sympy.Lambda((*law.x, law.T, law.P), own)


def _curves(setting: Setting, sketch: Sketch, functions: Sequence[Expr]) -> Curves:
    tape, box, observed = sketch.observe(functions)
    return new_curves(tape, box, observed, setting.chain.last + 2)


def lines_on(curves: Curves, ends: Floats) -> Floats:
    """For each of these ranges. Where a function is undefined, they say nothing."""
    lines = np.zeros((len(ends), len(curves.observed), 5))
    fresh, kept = curves._replace(fitted=np.tile(EMPTY, (len(ends), 1))), ends.copy()
    for k in range(len(ends)):
        if not fit_lines(fresh, np.array([k]), kept, lines):
            lines[k] = 0.0, *ENTIRE, *ENTIRE
    return lines


def values_at(curves: Curves, coldness: Floats) -> Floats:
    """[point, function], in floating point."""
    lines = lines_on(curves, np.column_stack([coldness, coldness]))
    return lines[..., 0] * coldness[:, None] + lines[..., 1]


def _remainder(
    setting: Setting, symbols: Sequence[sympy.Symbol], functions: Sequence[Expr]
) -> Remainder | None:
    if not any(functions):
        return None
    sketch = Sketch(setting.values)
    *x, _ = (sketch.let(sketch.variable(-np.inf, np.inf), symbol) for symbol in symbols[:-1])
    # Only ln K has a pressure. If it is mixed with other things, all trays' pressures stand in.
    sketch.let(Between(*map(sympy.Float, around(setting.pressures))), symbols[-1])
    sketch.require(sympy.Add(*x) - 1)
    tape, box, observed = sketch.observe(functions)
    summation = tape.rows[0]  # it tightens every node, as the fractions may be far apart
    tape = tape._replace(tied_by=np.where(np.arange(len(box)) > summation, summation, -1))
    return Remainder(tape, new_forms(tape), box, box.copy(), observed)
