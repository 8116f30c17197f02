"""Keeps the volatilities and heats in a profile up to date with its ranges."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from .._kernels.chain import Profile, cell_numbers
from .._kernels.curves import Curves, fit_lines
from .._kernels.interval import EMPTY, ENTIRE, Floats, Indices
from .._kernels.remainders import Pieces, narrow_remainders, new_pieces
from .._kernels.saturation import Slabs, narrow_saturated, new_slabs
from ..structure import LIQUID, VAPOR
from . import formulas
from .setting import Setting
from .sites import Sites

MOST_PIECES = 200
_SLABS, _SAMPLES, _MARGINS = 8, 40, np.array([1.02, 1.08])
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
        self.sites, self._trays = None, trays
        if chain.law.is_explicit:
            self._add(formulas.volatilities(setting, span), None, trays, profile.excess)
        else:
            self.sites = Sites(
                chain.law, [chain.trays[j] for j in trays], setting.plant, check, needs_lines=True
            )
        self.is_ideal = not (self._remainders or self.sites)
        self._departing = np.zeros((2, len(trays)), bool)  # whether the law gives its mixing heat
        profile.heats[..., 3:] = ENTIRE
        users: dict[tuple[int, sympy.Lambda], list[int]] = {}
        for side, phases in ((LIQUID, chain.liquid), (VAPOR, chain.vapor)):
            for j, phase in phases.items():
                heat = chain.needed_heat(side, j)
                if heat is None:
                    profile.heats[side, j, :, 1:3] = ENTIRE
                elif heat:
                    formula = formulas.as_formula(heat, phase.fractions, chain.law)
                    users.setdefault((side, formula), []).append(j)
                    if phase.departure and phase.is_saturated:
                        self._departing[side, trays == j], profile.mixing[side, j] = True, ENTIRE
        for (side, formula), using in users.items():
            heats = formulas.heats(setting, formula, span)
            self._add(heats, side, np.array(using), profile.mixing[side, :, None])
        ends = (LIQUID, 0), (VAPOR, chain.last + 1)
        self._open_ends = [(side, j) for side, j in ends if j not in chain.trays]
        self._slabs: list[tuple[Slabs, int, Indices]] = []
        if profile.has_sensible_heat and chain.has_temperature:
            if self.sites:
                self._count_from(np.full(chain.components, 2.0 / (low + high)))
            else:
                self._cut_slabs(setting.pressures)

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
        logs = _values(_lines(ratios.curves, np.column_stack([grid, grid])), grid)
        levels = -np.log([max(pressures), min(pressures)])
        boiling = np.array([np.interp(levels, -(own + logs[:, -1]), grid) for own in logs.T[:-1]])
        boiling = np.nan_to_num(boiling, nan=span[0]).clip(*span)
        first, last = boiling.min(), boiling.max()
        # A tray that is known to boil still reaches a little beyond them, where wide slabs fit ill.
        beyond = [*(first / _MARGINS), *(last * _MARGINS)]
        edges = np.unique(np.clip([*span, *np.linspace(first, last, _SLABS + 1), *beyond], *span))
        ends = np.column_stack([edges[:-1], edges[1:]])
        for side, trays, curves in heats:
            slabs = new_slabs(
                ends, _lines(ratios.curves, ends), _lines(curves, ends), len(profile.K)
            )
            self._slabs.append((slabs, side or LIQUID, trays))
        self._count_from(boiling.mean(axis=1))

    def _count_from(self, at: Floats) -> None:
        """Count each component's heat from that of its liquid at a coldness of its own."""
        profile = self._profile
        for curves in [table.curves for table in self._tables if table.side == LIQUID][:1]:
            origin = _values(_lines(curves, np.column_stack([at, at])), at).diagonal()
            profile.origin[...] = np.nan_to_num(origin, posinf=0.0, neginf=0.0)[:, None]
        # A phase that is absent from an open end counts for nothing.
        for side, j in self._open_ends:
            profile.heats[side, j, :, 1:3] = profile.origin

    def cover(self, ranges: Floats) -> bool:
        """Narrow the model's variables by a law that is not explicit, and take its lines."""
        if self.sites is None or not self.sites(ranges):
            return self.sites is None
        profile, lines, count = self._profile, self.sites.lines, len(self._profile.origin)
        profile.log_ratios[self._trays] = lines[:, : count + 1]
        for side, is_own in enumerate(self._departing):
            profile.mixing[side, self._trays[is_own]] = lines[is_own, count + 1 + side, 3:]
        return True

    def refit(self, pieces: int, check: Callable[[], None]) -> bool:
        """False if a property is undefined all over a tray that needs it."""
        profile = self._profile
        for side, trays, curves in self._tables:
            lines = profile.log_ratios if side is None else profile.heats[side]
            if not fit_lines(curves, trays, profile.coldness, lines):
                return False
        for remainder, cover, places in self._remainders:
            step = len(places) if pieces == 1 else 1
            for first in range(0, len(places), step):
                check()
                batch = first, first + step
                if not narrow_remainders(*remainder, cover, profile.cells, places, batch, pieces):
                    return False
        return True

    def saturate(self) -> bool:
        return all(narrow_saturated(self._profile, *arguments) for arguments in self._slabs)


def _lines(curves: Curves, ends: Floats) -> Floats:
    """For each of these ranges. Where a function is undefined, they say nothing."""
    lines = np.zeros((len(ends), len(curves.observed), 5))
    fresh, kept = curves._replace(fitted=np.tile(EMPTY, (len(ends), 1))), ends.copy()
    for k in range(len(ends)):
        if not fit_lines(fresh, np.array([k]), kept, lines):
            lines[k] = 0.0, *ENTIRE, *ENTIRE
    return lines


def _values(lines: Floats, coldness: Floats) -> Floats:
    return lines[..., 0] * coldness[:, None] + lines[..., 1]
