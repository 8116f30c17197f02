"""A chain without the components that cannot reach it."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from ..expressions import Call, substituted
from ..structure import Chain, Draw, Law, Phase, Site, Tray


class _Without:
    def __init__(self, law: Law, tray: Tray, zero: Collection[sympy.Symbol]) -> None:
        self._zeros = dict.fromkeys(zero, sympy.S.Zero)
        self._kept = [i for i, f in enumerate(tray.x) if f != 0 and f not in self._zeros]
        self._count, self._formulas = len(law.x), dict[sympy.Lambda, sympy.Lambda]()
        self.is_needed = len(self._kept) < self._count

    def _pick(self, values: Sequence[Any]) -> list[Any]:
        return [values[i] for i in self._kept] if values else []

    def _gone(self, *fractions: Sequence[sympy.Symbol]) -> Mapping[sympy.Symbol, Expr]:
        return {f: sympy.S.Zero for z in fractions for i, f in enumerate(z) if i not in self._kept}

    def _formula(self, formula: sympy.Lambda) -> sympy.Lambda:
        if formula not in self._formulas:
            z, rest = formula.signature[: self._count], formula.signature[self._count :]
            body = substituted(formula.expr, self._gone(z))
            self._formulas[formula] = sympy.Lambda((*self._pick(z), *rest), body)
        return self._formulas[formula]

    def law(self, law: Law) -> Law:
        if not self.is_needed:
            return law
        gone = self._gone(law.x, law.y)
        parts = self._pick(law.log_ratios), law.zero, law.at_least_zero, law.departures
        ratios, zero, valid, departures = ([substituted(e, gone) for e in part] for part in parts)
        return law._replace(
            x=self._pick(law.x),
            y=self._pick(law.y),
            log_ratios=ratios,
            zero=zero,
            implied=[substituted(expression, gone) for expression in law.implied],
            at_least_zero=valid,
            departures=departures,
            liquids=[self._pick(liquid) for liquid in law.liquids],
            potentials=[self._formula(formula) for formula in self._pick(law.potentials)],
            single=law.single and self.law(law.single),
        )

    def tray(self, tray: Tray) -> Tray:
        fed = [amount.xreplace(self._zeros) for amount in self._pick(tray.fed)]
        x, y, ideal, made = map(self._pick, (tray.x, tray.y, tray.ideal, tray.made))
        inlets = [inlet._replace(fractions=self._pick(inlet.fractions)) for inlet in tray.inlets]
        fed = list(map(sympy.sympify, fed))
        return tray._replace(x=x, y=y, ideal=ideal, made=made, fed=fed, inlets=inlets)

    def phase(self, phase: Phase) -> Phase:
        heat, z = phase.molar_heat, self._pick(phase.fractions)
        if not isinstance(heat, Call):
            heat = substituted(heat, self._zeros)
        elif self.is_needed:
            heat = Call(self._formula(heat.args[0]), *z, *heat.args[1 + self._count :])
        return phase._replace(fractions=z, molar_heat=heat)


def reduced_chain(chain: Chain, zero: Collection[sympy.Symbol]) -> Chain:
    if not zero:
        return chain
    without = _Without(chain.law, chain.trays[1], zero)
    phases = [*chain.liquid.values(), *chain.vapor.values(), chain.distillate, chain.bottoms]
    heats = {
        p.molar_heat: without.phase(p).molar_heat for p in phases if isinstance(p.molar_heat, Call)
    }
    return dataclasses.replace(
        chain,
        trays={j: without.tray(tray) for j, tray in chain.trays.items()},
        liquid={j: without.phase(phase) for j, phase in chain.liquid.items()},
        vapor={j: without.phase(phase) for j, phase in chain.vapor.items()},
        distillate=without.phase(chain.distillate),
        bottoms=without.phase(chain.bottoms),
        draws=[Draw(j, side, without.phase(phase)) for j, side, phase in chain.draws],
        law=without.law(chain.law),
        weights=chain.weights and without._pick(chain.weights),
        definitions={s: substituted(value, heats) for s, value in chain.definitions.items()},
    )


def reduced_site(site: Site, zero: Collection[sympy.Symbol]) -> Site:
    without = _Without(*site, zero)
    return Site(without.law(site.law), without.tray(site.tray))
