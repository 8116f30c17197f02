"""The equilibrium of a node, in the terms that the searches take."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr

from cascade.structure import Law
from cascade.thermo import T
from cascade.thermo._formulas import P

from .fluids import Fluid, PhaseModel
from .scope import total
from .two_liquids import CUTOFF, SHARE, SPLIT, TwoLiquids


def law_of(
    first: PhaseModel, second: PhaseModel | None, least_gap: tuple[int | None, Expr] | None = None
) -> Law:
    """Of a liquid, and of the phase that it meets if there is one.

    least_gap: a component of which the second has so much more, or None for so much less packing.
    """
    own = first.formulas
    inner, logs = dict(own.inner), list(own.log_coefficients)
    zero, valid = list(own.zero.values()), list(own.at_least_zero.values())
    y: Sequence[sympy.Symbol] = ()
    departures = [own.departure, sympy.S.Zero]
    if second is not None:
        y = [sympy.Symbol(f"y of {fraction}") for fraction in first.z]
        theirs = {sympy.Symbol(f"y {s}"): span for s, span in second.formulas.inner.items()}
        other = Fluid(second, y, T, P, list(theirs))
        logs = [
            log - less if less else log
            for log, less in zip(logs, other.log_coefficients, strict=True)
        ]
        inner |= theirs
        zero += other.zero.values()
        valid += other.at_least_zero.values()
        departures[1] = other.departure
        if least_gap is not None:
            key, gap = least_gap
            more, less = (own.packing, other.packing) if key is None else (y[key], first.z[key])
            valid.append(sympy.sympify(more) - less - gap)
    law = Law(first.z, y, T, P, logs if y else (), inner, zero, valid, departures)
    if second is first and least_gap and not inner:
        # What one fraction gains the others lose, and that is least if they share it evenly.
        distance = least_gap[1] * sympy.sqrt(sympy.Rational(len(y), max(len(y) - 1, 1)))
        potentials = _potentials(first)
        return law._replace(liquids=[law.x, y], potentials=potentials, least_distance=distance)
    if not isinstance(first, TwoLiquids):
        return law
    liquids = first.parts(Fluid(first, first.z, T, P, list(own.inner)))[2:]
    implied = [total(liquid.z) - 1 for liquid in liquids]
    if second is not None:  # each liquid boils by itself, whatever its share
        implied += [total(liquid.fractions_in(other)) - 1 for liquid in liquids]
    law = law._replace(implied=implied, switches=[SPLIT], idle=[SHARE], least_distance=CUTOFF)
    if first.single.formulas.inner:
        return law
    stable: dict[str, Any] = {"potentials": _potentials(first.single), "is_stable": True}
    single = law_of(first.single, second, least_gap)._replace(liquids=[first.z], **stable)
    return law._replace(liquids=[liquid.z for liquid in liquids], single=single, **stable)


def _potentials(model: PhaseModel) -> list[sympy.Lambda]:
    return [sympy.Lambda((*model.z, T, P), log) for log in model.formulas.log_coefficients]
