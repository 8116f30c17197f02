"""The vapour flows of a marched chain, where its heat balances make them differ from cut to cut.

The heat that rises through a cut is the anchor's, less what the feeds and draws between them
bring. A molar heat that the march has not yet reached is a variable until it does.
"""

import functools
import math

import sympy
from sympy import Add, Expr

from .._kernels.interval import ENTIRE
from ..enclosures import enclose
from ..expressions import Call, substituted
from ..structure import Phase
from .route import Route
from .setting import Setting

_CLEAR_GAP = 0.3  # between all vapours and all liquids, as a share of the widest
Cut = tuple[int, Expr, Expr]  # its number, its net flow upward, and its vapour flow


class HeatFlows:
    """Heats count from that of a typical liquid, or large flows in and out would hide their sum."""

    def __init__(self, route: Route, setting: Setting, anchor: Cut) -> None:
        self._route, self._setting, self._chain, self._anchor = (
            route,
            setting,
            setting.chain,
            anchor,
        )
        liquids, vapors = (
            _pure_heats(setting, p[1]) for p in (self._chain.liquid, self._chain.vapor)
        )
        self._origin = route.let(sum(liquids) / len(liquids))
        # A flow is a quotient only if its divisor, a vapour's heat less a liquid's, is far from 0.
        gaps = min(vapors) - max(liquids), max(vapors) - min(liquids)
        self._divides = gaps[0] > _CLEAR_GAP * gaps[1] or bool(self._chain.liquid[1].departure)
        self._assumed: dict[Expr, Expr] = {}
        self._unbalanced: list[Cut] = []

    def rising(self, cut: int, net: Expr) -> Expr:
        if not self._divides:
            self._unbalanced.append((cut, net, self._route.follower(*self._setting.flows)))
            return self._unbalanced[-1][2]
        sensible, latent = self._parts(cut, net)
        return self._route.let(self._route.let(self._arriving(cut) - sensible) / latent)

    def close(self, open_cuts: list[Cut]) -> None:
        """Once the chain is marched."""
        route = self._route
        for cut in [*self._unbalanced, *open_cuts]:
            route.require(self._passing(cut) - self._arriving(cut[0]))
        for heat, variable in self._assumed.items():
            route.require(variable - route.let(substituted(heat, route.heats)))

    def _molar(self, phase: Phase, is_own: bool = True) -> Expr:
        route, parts = self._route, []
        for heat in (phase.molar_heat, phase.departure):
            value = substituted(heat, route.heats)
            if is_own and not all(map(route.is_bound, value.free_symbols)):
                if heat not in self._assumed:
                    self._assumed[heat] = route.follower(*ENTIRE)
                    route.known[self._assumed[heat]] = heat
                value = self._assumed[heat]
            parts.append(route.let(value))
        return route.let(Add(*parts) - self._origin)

    def _parts(self, cut: int, net: Expr) -> tuple[Expr, Expr]:
        """The heat that passes upward is the first, plus the second times the vapour flow."""
        chain = self._chain
        carrier = self._molar(chain.liquid[cut] if cut in chain.liquid else chain.vapor[1])
        latent = self._molar(chain.vapor[cut + 1]) - carrier if cut in chain.cuts else 0
        return self._route.let(net * carrier), self._route.let(latent)

    def _passing(self, cut: Cut) -> Expr:
        sensible, latent = self._parts(*cut[:2])
        return self._route.let(sensible + cut[2] * latent)

    @functools.cached_property
    def _anchored(self) -> Expr:
        return self._passing(self._anchor)

    def _arriving(self, cut: int) -> Expr:
        anchor, places = self._anchor[0], {*self._setting.supplied}
        places.update(draw.stage for draw in self._chain.draws)
        between = Add(*(self._gained(j) for j in sorted(places) if (cut < j) != (anchor < j)))
        return self._route.let(self._anchored + (between if cut < anchor else -between))

    def _gained(self, j: int) -> Expr:
        let, tray = self._route.let, self._chain.trays[j]
        made = tray.inflow - Add(*(inlet.flow for inlet in tray.inlets))
        heat = let(substituted(tray.added_heat, self._route.heats)) - let(made) * self._origin
        heat += Add(*(let(inlet.flow) * self._molar(inlet, False) for inlet in tray.inlets))
        drawn = (draw.phase for draw in self._setting.draws([j]))
        return let(heat - Add(*(let(phase.flow) * self._molar(phase) for phase in drawn)))


def _pure_heats(setting: Setting, phase: Phase) -> list[float]:
    """Roughly, by component. The range of T reaches equally far beyond the boiling points."""
    heat, chain = phase.molar_heat, setting.chain
    if not isinstance(heat, Call):
        return [float(weight) if heat else 0.0 for weight in chain.weights or [0]]
    state = sympy.Float(math.sqrt(math.prod(setting.temperatures))), sympy.S.One
    corners = sympy.eye(chain.components).tolist()
    found = enclose([Call(heat.args[0], *z, *state) for z in corners], {}, setting.values)
    return [low if math.isfinite(low) else 0.0 for low in found[:, 0].tolist()]
