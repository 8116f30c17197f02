"""The molar heats of saturated phases under a law that is not explicit, from its covers.

A departure is as large as a latent heat, so its plain range would leave the flows unbounded. A
cover therefore bounds each whole molar heat, and each departure less a plane in the fractions.
"""

from collections.abc import Callable

import numpy as np
import sympy

from .._kernels.chain import Profile
from .._kernels.interval import Floats, Indices, Interval
from ..expressions import Call
from ..structure import LIQUID, VAPOR
from . import formulas
from .setting import Setting
from .sites import Sites
from .surveyor import Extras
from .taylor import dot_error

_DEGREE, _SAMPLES = 3, 40
_OUTWARD = np.array([-1.0, 1.0])
_DEPARTURES, _WHOLES = slice(-4, -2), slice(-2, None)  # among a tray's lines, each by side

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
        chain, law, span = setting.chain, setting.chain.law, tuple(profile.coldness[0])
        self._profile, self._trays, self.pure = profile, trays, profile.heats.copy()
        self._is_used, self._departs = np.zeros((2, 2, len(trays)), bool)
        self._miss, sensible = np.zeros((2, 2)), [sympy.S.Zero, sympy.S.Zero]
        for (side, formula), using in sorted(users.items(), key=lambda item: -len(item[1])):
            phases = (chain.liquid, chain.vapor)[side]
            boiling = [j for j in using if phases[j].is_saturated]
            self._departs[side] |= np.isin(trays, [j for j in boiling if phases[j].departure])
            if not (sensible[side] or formulas.split_heat(formula)[1]):
                polynomial, self._miss[side] = _stand_in(setting, formula, span)
                sensible[side] = Call(polynomial, *(law.x, law.y)[side], law.T)
                alike = [j for j in boiling if bool(phases[j].departure) == bool(law.departures[side])]
                self._is_used[side] = np.isin(trays, [j for j in alike if side == LIQUID or chain.trays[j].efficiency == 1.0])
        self._shares = np.zeros((2, chain.components))  # the planes
        extras = Extras([*law.departures, *sensible, *law.x, *law.y], self._mixes())
        own = [chain.trays[j] for j in trays]
        self.sites = Sites(law, own, setting.plant, check, needs_lines=True, extras=extras)
        self._count_from_boiling(extras)

    def _mixes(self) -> Floats:
        origin, count = self._profile.origin[:, 0], len(self._profile.origin)
        planes = np.zeros((2, 2, 2, count))
        for side in (LIQUID, VAPOR):
            planes[0, side, side], planes[1, side, side] = self._shares[side], origin
        parts = np.tril(np.tile(np.eye(2), (2, 2)))
        return np.hstack([parts, -planes.reshape(4, -1)])

    def _count_from_boiling(self, extras: Extras) -> None:
        """Liquids then carry little heat. A gas that does not boil gets the mean of the rest."""
        found = [self.sites.of_pure(i) for i in range(len(self._profile.origin))]
        middles = [None if lines is None else lines[-4:, 3:].mean(axis=1) for lines in found]
        known = [own for own in middles if own is not None and np.isfinite(own).all()]
        mean = np.mean(known, axis=0) if known else np.zeros(4)
        heats = np.array([own if any(own is k for k in known) else mean for own in middles]).T
        self._shares[:], self._profile.origin[:] = heats[:2], heats[2, :, None]
        extras.mixes[:] = self._mixes()

    def write(self) -> bool:
        """Narrow the profile by the last lookups. False if nothing is left."""
        profile, lines = self._profile, self.sites.lines
        profile.heats[:, self._trays] = self.pure[:, self._trays]
        for side in (LIQUID, VAPOR):
            own, used = self._trays[self._departs[side]], self._trays[self._is_used[side]]
            departure = lines[self._departs[side], _DEPARTURES][:, side]
            profile.mixing[side, own] = departure[:, 1:3]
            profile.heats[side, own] = _tilted(
                self.pure[side, own], departure[:, :1], self._shares[side], profile.coldness[own]
            )
            whole = _added(lines[self._is_used[side], _WHOLES][:, side, 3:], self._miss[side])
            molar = profile.molar[side, used]
            molar[:, 0], molar[:, 1] = np.fmax(molar, whole)[:, 0], np.fmin(molar, whole)[:, 1]
            profile.molar[side, used] = molar
        return bool((profile.molar[..., 0] <= profile.molar[..., 1]).all())


def _stand_in(
    setting: Setting, formula: sympy.Lambda, span: Interval
) -> tuple[sympy.Lambda, Interval]:
    """A polynomial of (*fractions, T) for a heat that is linear in the fractions, and the range of
    what it leaves out. Unlike the heat, it is defined everywhere, so one cover serves all trays."""
    *z, T, _ = formula.signature
    kelvins = np.linspace(1.0 / span[1], 1.0 / span[0], _SAMPLES)
    heats = formulas.values_at(formulas.heats(setting, formula, span).curves, 1.0 / kelvins)
    is_known, centre = np.isfinite(heats).all(axis=1), round(kelvins.mean())
    powers = np.vander(kelvins[is_known] - centre, _DEGREE + 1)
    shift, nested = sympy.Dummy(), sympy.S.Zero
    for row in np.linalg.lstsq(powers, heats[is_known], rcond=None)[0].tolist():
        nested = nested * shift + sympy.Add(*(k * own for k, own in zip(row, z, strict=True)))
    polynomial = sympy.Lambda((*z, T), Call(sympy.Lambda((*z, shift), nested), *z, T - centre))
    less = [-Call(polynomial, *corner, T) for corner in sympy.eye(len(z)).tolist()]
    misses = formulas.lines_on(formulas.heats(setting, formula, span, less).curves, np.array([span]))
    return polynomial, (misses[..., 3].min(), misses[..., 4].max())


def _added(one: Floats, other: Floats) -> Floats:
    return one + other + _OUTWARD * dot_error(np.abs(one) + np.abs(other), 2)


def _tilted(lines: Floats, slopes: Floats, shares: Floats, coldness: Floats) -> Floats:
    """[tray, component]: lines plus a tray's slope times the coldness, plus a component's share."""
    slope, shares = lines[..., 0] + slopes, shares[:, None]
    play = _OUTWARD * dot_error((np.abs(slope) + np.abs(slopes)) * coldness[:, 1:], 2)[..., None]
    added = _added(np.sort(slopes * coldness)[:, None] + play, shares)
    offsets = _added(_added(lines[..., 1:3], shares), play)
    return np.concatenate([slope[..., None], offsets, _added(lines[..., 3:], added)], axis=-1)
