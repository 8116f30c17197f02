"""The molar heats of saturated phases under a law that is not explicit, from its covers.

A departure is as large as a latent heat, so its plain range would leave the flows unbounded. A
cover therefore bounds each whole molar heat, and each departure less a plane in the fractions.
"""

from collections.abc import Callable

import numpy as np
import sympy

from .._kernels.chain import Profile
from .._kernels.interval import ENTIRE, Floats, Indices, Interval
from ..expressions import Call
from ..structure import LIQUID, VAPOR, Chain
from . import formulas
from .arrays import OUTWARD, added, dot_error, met
from .setting import Setting
from .sites import Sites
from .surveyor import Extras

_DEGREE, _SAMPLES = 3, 40
_IMPORTANCE = 1.7  # an error of the least latent heat counts as this one in ln K
_DEPARTURE, _WHOLE = -4, -2  # the last lines of a tray: each for the liquid, and then the vapour

Users = dict[tuple[int, sympy.Lambda], list[int]]  # by side and formula of a heat: its trays


class Saturated:
    """`pure` takes the lines of the pure components' heats. `write` adds the departures."""

    def __init__(
        self,
        setting: Setting,
        profile: Profile,
        trays: Indices,
        users: Users,
        check: Callable[[], None],
    ) -> None:
        chain, law = setting.chain, setting.chain.law
        self._profile, self._trays, self.pure = profile, trays, profile.heats.copy()
        self._departs, self._has_whole = np.zeros((2, 2, len(trays)), bool)
        self._miss, self._planes = np.zeros((2, 2)), np.zeros((2, chain.components))
        sensible = [sympy.S.Zero, sympy.S.Zero]
        for (side, formula), using in sorted(users.items(), key=lambda item: -len(item[1])):
            own = np.isin(trays, [j for j in using if _is_the_laws(chain, side, j)])
            self._departs[side] |= own & bool(law.departures[side])
            if not (sensible[side] or formulas.split_heat(formula)[1]):
                polynomial, self._miss[side] = _stand_in(setting, formula, profile.coldness[0])
                sensible[side] = Call(polynomial, *(law.x, law.y)[side], law.T)
                self._has_whole[side] = own
        quantities = [*law.departures, *sensible, *law.x, *law.y]
        extras = Extras(quantities, self._mixes(), np.tile(ENTIRE, (4, 1)), np.zeros(4))
        stages = [chain.trays[j] for j in trays]
        self.sites = Sites(law, stages, setting.plant, check, needs_lines=True, extras=extras)
        self._count_from_boiling(extras)

    def _mixes(self) -> Floats:
        less = np.zeros((2, 2, 2, len(self._profile.origin)))
        for side in (LIQUID, VAPOR):
            less[:, side, side] = self._planes[side], self._profile.origin[:, 0]
        return np.hstack([np.tril(np.tile(np.eye(2), (2, 2))), -less.reshape(4, -1)])

    def _count_from_boiling(self, extras: Extras) -> None:
        """Counted from the pure boiling liquids, a liquid has hardly any heat, and a vapour at
        least a latent heat. A gas that does not boil gets the mean of the rest."""
        heats = np.full((4, len(self._profile.origin)), np.nan)
        for i, own in enumerate(heats.T):
            if (lines := self.sites.of_pure(i)) is not None:
                own[:] = lines[_DEPARTURE:, 3:].mean(axis=1)
        boils = np.isfinite(heats).all(axis=0)
        heats[:, ~boils] = heats[:, boils].sum(axis=1, keepdims=True) / max(boils.sum(), 1)
        self._planes[:], (liquid, vapor) = heats[:_WHOLE], heats[_WHOLE:]
        self._profile.origin[:] = liquid[:, None]
        extras.mixes[:] = self._mixes()
        if (latent := (vapor - liquid).min()) > 0.0 and self._has_whole.any(axis=1).all():
            extras.usual[_WHOLE:] = (-np.inf, 0.0), (latent, np.inf)
            extras.importance[_WHOLE:] = _IMPORTANCE / latent

    def write(self) -> bool:
        """Narrow the profile by the last lookups. False if nothing is left."""
        profile, lines = self._profile, self.sites.lines
        profile.heats[:] = self.pure
        for side in (LIQUID, VAPOR):
            trays, own = self._trays[self._departs[side]], lines[self._departs[side]]
            slopes, profile.mixing[side, trays] = np.hsplit(own[:, _DEPARTURE + side, :3], [1])
            profile.heats[side, trays] = _tilted(
                self.pure[side, trays], slopes, self._planes[side], profile.coldness[trays]
            )
            trays, own = self._trays[self._has_whole[side]], lines[self._has_whole[side]]
            whole = added(own[:, _WHOLE + side, 3:], self._miss[side])
            profile.molar[side, trays] = met(profile.molar[side, trays], whole)
        return bool((profile.molar[..., 0] <= profile.molar[..., 1]).all())


def _is_the_laws(chain: Chain, side: int, j: int) -> bool:
    """Whether a tray's phase is the one in its equilibrium."""
    phase = (chain.liquid, chain.vapor)[side][j]
    if phase.departure:
        return phase.is_saturated
    return not chain.law.departures[side] and (side == LIQUID or chain.trays[j].efficiency == 1.0)


def _stand_in(
    setting: Setting, formula: sympy.Lambda, coldness: Floats
) -> tuple[sympy.Lambda, Interval]:
    """A polynomial of (*fractions, T) for a heat that is linear in the fractions, and the range of
    what it leaves out. Unlike the heat, it is defined everywhere, so one cover serves all trays."""
    (*z, T, _), span = formula.signature, tuple(coldness)
    kelvins = np.linspace(1.0 / coldness[0], 1.0 / coldness[1], _SAMPLES)
    heats = formulas.values_at(formulas.heats(setting, formula, span).curves, 1.0 / kelvins)
    is_known, centre = np.isfinite(heats).all(axis=1), round(kelvins.mean())
    powers = np.vander(kelvins[is_known] - centre, _DEGREE + 1)
    shift, nested = sympy.Dummy(), sympy.S.Zero
    for row in np.linalg.lstsq(powers, heats[is_known], rcond=None)[0].tolist():
        nested = nested * shift + sympy.Add(*(k * own for k, own in zip(row, z, strict=True)))
    polynomial = sympy.Lambda((*z, T), Call(sympy.Lambda((*z, shift), nested), *z, T - centre))
    less = [-Call(polynomial, *corner, T) for corner in sympy.eye(len(z)).tolist()]
    misses = formulas.lines_on(formulas.heats(setting, formula, span, less).curves, coldness[None])
    return polynomial, (misses[..., 3].min(), misses[..., 4].max())


def _tilted(lines: Floats, slopes: Floats, plane: Floats, coldness: Floats) -> Floats:
    """[tray, component]: lines plus a tray's slope times the coldness, plus a component's share."""
    slope, shares = lines[..., 0] + slopes, plane[:, None]
    play = OUTWARD * dot_error((np.abs(slope) + np.abs(slopes)) * coldness[:, 1:], 2)[..., None]
    more = added(added(np.sort(slopes * coldness)[:, None], play), shares)
    offsets = added(added(lines[..., 1:3], shares), play)
    return np.concatenate([slope[..., None], offsets, added(lines[..., 3:], more)], axis=-1)
