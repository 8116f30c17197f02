"""Keeps the volatilities and heats in a profile up to date with its ranges."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.chain import Profile, cell_numbers
from .._kernels.curves import Curves, fit_lines
from .._kernels.interval import ENTIRE, Floats, Indices
from .._kernels.remainders import Pieces, narrow_remainders, new_pieces
from .._kernels.saturation import Slabs, narrow_saturated, new_slabs
from ..structure import LIQUID, VAPOR, Chain
from . import formulas
from .arrays import added, exp, met
from .saturated import Saturated, Users
from .setting import Setting
from .sites import Sites

MOST_PIECES = 200
_PER_SLAB, _FEWEST_SLABS, _MOST_SLABS = 0.4, 8, 48  # the first is a change of ln K
_SAMPLES, _MARGINS = 40, np.array([1.02, 1.08])
_WITHOUT_TEMPERATURE = (-710.0, 710.0)  # the logarithm of a mean volatility


class _Table(NamedTuple):
    side: int | None  # of a heat
    trays: Indices
    curves: Curves


class Properties:
    def __init__(
        self, setting: Setting, profile: Profile, trays: Indices, check: Callable[[], None]
    ) -> None:
        chain, self._profile = setting.chain, profile
        low, high = setting.temperatures
        span = np.nextafter(1.0 / high, 0.0), np.nextafter(1.0 / low, np.inf)
        profile.coldness[...] = span = span if chain.has_temperature else _WITHOUT_TEMPERATURE
        self._tables: list[_Table] = []
        self._remainders: list[tuple[formulas.Remainder, Pieces, Indices]] = []
        self.sites, self._saturated, self._trays = None, None, trays
        if chain.law.is_explicit:
            self._add(formulas.volatilities(setting, span), None, trays, profile.excess)
        self.is_ideal = chain.law.is_explicit and not self._remainders
        users = _users(chain, profile)
        for (side, formula), using in users.items():
            heats = formulas.heats(setting, formula, span)
            self._add(heats, side, np.array(using), profile.mixing[side, :, None])
        self._slabs: list[tuple[Slabs, int, Indices]] = []
        has_heats = profile.has_sensible_heat and chain.has_temperature
        if has_heats and chain.law.is_explicit:
            self._cut_slabs(setting.pressures)
        elif has_heats and chain.law.y:
            self._saturated = Saturated(setting, profile, trays, users, check)
            self.sites = self._saturated.sites
        elif not chain.law.is_explicit:
            own = [chain.trays[j] for j in trays]
            self.sites = Sites(chain.law, own, setting.plant, check, needs_lines=True)
        # A phase that is absent from an open end counts for nothing.
        for side, j in (LIQUID, 0), (VAPOR, chain.last + 1):
            if j not in chain.trays and has_heats:
                self._pure_heats()[side, j, :, 1:3] = profile.origin

    def _pure_heats(self) -> Floats:
        return self._saturated.pure if self._saturated else self._profile.heats

    def _add(
        self, split: formulas.Property, side: int | None, trays: Indices, left: Floats
    ) -> None:
        profile = self._profile
        self._tables.append(_Table(side, trays, split.curves))
        if split.remainder:
            conditions = cell_numbers(profile, profile.T)[:, None]
            inputs = np.hstack([cell_numbers(profile, profile.z[side or LIQUID]), conditions])
            places = np.hstack([inputs, cell_numbers(profile, left)])[trays]
            pieces = new_pieces(split.remainder.tape, left.shape[1], len(trays), MOST_PIECES)
            self._remainders.append((split.remainder, pieces, places))
            left[trays] = ENTIRE

    def _cut_slabs(self, pressures: Sequence[float]) -> None:
        """Between the boiling points. Each component's heat is counted from its boiling liquid,
        so that liquids carry little."""
        profile, (ratios, *heats) = self._profile, self._tables
        span = profile.coldness[0]
        grid = np.linspace(span[0], span[1], _SAMPLES)
        logs = formulas.values_at(ratios.curves, grid)
        levels = -np.log([max(pressures), min(pressures)])
        boiling = np.array([np.interp(levels, -(own + logs[:, -1]), grid) for own in logs.T[:-1]])
        boiling = np.nan_to_num(boiling, nan=span[0]).clip(*span)
        first, last = boiling.min(), boiling.max()
        volatility = np.ptp([np.interp([first, last], grid, own) for own in logs.T], axis=1)
        count = np.nan_to_num((volatility[:-1].max() + volatility[-1]) / _PER_SLAB)
        inside = np.linspace(first, last, int(count.clip(_FEWEST_SLABS, _MOST_SLABS)) + 1)
        # A tray that is known to boil still reaches a little beyond them, where wide slabs fit ill.
        edges = np.unique(np.clip([*span, *inside, *(first / _MARGINS), *(last * _MARGINS)], *span))
        ends = np.column_stack([edges[:-1], edges[1:]])
        for side, trays, curves in heats:
            lines = formulas.lines_on(ratios.curves, ends), formulas.lines_on(curves, ends)
            self._slabs.append((new_slabs(ends, *lines, len(profile.K)), side or LIQUID, trays))
        for curves in [table.curves for table in heats if table.side == LIQUID][:1]:
            origin = formulas.values_at(curves, boiling.mean(axis=1)).diagonal()
            profile.origin[...] = np.nan_to_num(origin, posinf=0.0, neginf=0.0)[:, None]

    def cover(self, ranges: Floats) -> bool:
        """Narrow the model's variables by a law that is not explicit, and take its lines."""
        if self.sites is None or not self.sites(ranges):
            return self.sites is None
        profile, lines, count = self._profile, self.sites.lines, len(self._profile.origin)
        profile.log_ratios[self._trays] = lines[:, : count + 1]
        less = -profile.log_pressure[self._trays, None, ::-1]
        ratios = exp(added(lines[:, count + 1 : 2 * count + 1, 3:], less))
        profile.K[self._trays] = K = met(profile.K[self._trays], ratios)
        return bool((K[..., 0] <= K[..., 1]).all())

    def refit(self, pieces: int, check: Callable[[], None]) -> bool:
        """False if a property is undefined all over a tray that needs it."""
        profile, saturated = self._profile, self._saturated
        for side, trays, curves in self._tables:
            lines = profile.log_ratios if side is None else self._pure_heats()[side]
            if not fit_lines(curves, trays, profile.coldness, lines):
                return False
        for remainder, cover, places in self._remainders:
            step = len(places) if pieces == 1 else 1
            for first in range(0, len(places), step):
                check()
                batch = first, first + step
                if not narrow_remainders(*remainder, cover, profile.cells, places, batch, pieces):
                    return False
        return saturated is None or saturated.write()

    def saturate(self) -> bool:
        return all(narrow_saturated(self._profile, *arguments) for arguments in self._slabs)


def _users(chain: Chain, profile: Profile) -> Users:
    """A phase whose heat is not needed gets lines that say nothing."""
    users: Users = {}
    profile.heats[..., 3:] = ENTIRE
    for side, phases in ((LIQUID, chain.liquid), (VAPOR, chain.vapor)):
        for j, phase in phases.items():
            heat = chain.needed_heat(side, j)
            if heat is None:
                profile.heats[side, j, :, 1:3] = ENTIRE
            elif heat:
                formula = formulas.as_formula(heat, phase.fractions, chain.law)
                users.setdefault((side, formula), []).append(j)
                if phase.departure:
                    profile.mixing[side, j] = ENTIRE
    return users
