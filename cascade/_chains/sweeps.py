"""The sweeps, as a contractor on the ranges of a model's variables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels.chain import mean_width, new_profile
from .._kernels.heats import narrow_by_heats
from .._kernels.interval import ENTIRE, NON_NEGATIVE, Floats
from .._kernels.sweep import narrow_balances, sweep
from .._kernels.thiele import narrow_components
from .._local.newton import never_stop
from ..expressions import Call
from ..structure import LIQUID, VAPOR, Chain
from .formulas import split_heat
from .properties import MOST_PIECES, Properties
from .setting import Setting
from .smoothing import Smoothing
from .ties import Ties

_SLOW = 0.7  # a sweep that leaves this share of the width calls for the smoother
_SMOOTHED = 1.0  # at most this mean width; wider ranges give it nothing
_STALLED, _STALLED_WIDE = 0.8, 0.97  # the share that two sweeps leave, below and above that width
_SLACK, _SLACK_WIDE = 0.8, 0.95  # the same for one sweep; a stall always follows such a one
_FIRST_TARGET, _FINEST = 1e-4, 1e-11


def can_sweep(chain: Chain) -> bool:
    """Their recurrences allow for no reactions, nor for the jumps between one liquid and two.
    A phase has one range for the heat that is not linear in its fractions."""
    phases = [*chain.liquid.values(), *chain.vapor.values()]
    heats = {p.molar_heat.args[0] for p in phases if p.departure and isinstance(p.molar_heat, Call)}
    return not (chain.is_reactive or chain.law.switches or any(split_heat(h)[1] for h in heats))


def _is_slack(before: float, after: float) -> bool:
    return after > (_SLACK if after < _SMOOTHED else _SLACK_WIDE) * before


class Sweeps:
    """`width` is about the mean relative width of the K values and flows after the last call.
    `is_gaining` says whether another call on the same ranges is worthwhile."""

    def __init__(self, setting: Setting, check: Callable[[], None]) -> None:
        chain, self._check = setting.chain, check
        self.profile = profile = new_profile(chain.last, chain.components, chain.weights is None)
        boiling = [j for j, tray in chain.trays.items() if j in chain.stages or tray.T != 1]
        self._trays = np.array(sorted(boiling))
        profile.z[...] = profile.ideal[...] = 0.0, 1.0
        profile.K[...], profile.efficiency[...], profile.T[...] = NON_NEGATIVE, 1.0, 1.0
        for unknown in (profile.net, profile.passing, profile.molar, profile.heat):
            unknown[...] = ENTIRE
        for j in chain.stages:
            profile.efficiency[j] = chain.trays[j].efficiency
        self._properties = Properties(setting, profile, self._trays, check)
        self._ties = Ties(setting, profile, check)
        self.inlet_heats = np.tile(ENTIRE, (len(chain.inlets), 1))  # as far as others know them
        check()
        self._smoothing = Smoothing.of(chain, profile, self._trays, self._ties)
        self.sites = self._properties.sites
        self._blank, self._done = profile.cells.copy(), 0
        self.is_covering = False  # whether wide ranges of compositions are cut into pieces
        self.is_ideal, self.width, self.is_gaining = self._properties.is_ideal, np.inf, False

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_check": never_stop}

    def propagate(self, ranges: Floats, goes_on: bool = False) -> bool:
        """Narrow by the equations beside the chain alone."""
        if not goes_on:
            self.profile.cells[:], self._done = self._blank, 0
            self._ties.reset()
        return self._ties.take_heats(self.inlet_heats) and self._tie(ranges)

    def _tie(self, ranges: Floats) -> bool:
        self._ties.load(ranges)
        if not self._ties.narrow():
            return False
        self._ties.store(ranges)
        return True

    def _refit(self, ranges: Floats) -> bool:
        properties = self._properties
        if properties.sites:
            self._ties.store(ranges)
            if not (properties.cover(ranges) and self._tie(ranges)):
                return False
        return properties.refit(MOST_PIECES if self.is_covering else 1, self._check)

    def _sweep(self, ranges: Floats, is_thorough: bool) -> bool:
        profile, properties = self.profile, self._properties
        return (
            self._refit(ranges)
            and narrow_balances(profile)
            and (not is_thorough or properties.saturate())
            and narrow_by_heats(profile)
            and narrow_balances(profile)
            and sweep(profile, self._trays, VAPOR)
            and sweep(profile, self._trays, LIQUID)
            and narrow_components(profile)
            and self._ties.narrow()
        )

    def __call__(self, ranges: Floats, /, most: int = 60, goes_on: bool = False) -> bool:
        """Sweep until the ranges are far narrower, or no longer shrink. False if they are empty.

        If it `goes_on` with the box of the last call, it keeps what it knows of that.
        """
        if not self.propagate(ranges, goes_on):
            return False
        widths: list[float] = []
        for done in range(most):
            self._check()
            self._done += 1
            if self.sites:  # finer covers cost far more than sweeps, so they wait for a slow one
                self.sites.is_refining = done + 1 == most or (done > 1 and _is_slack(*widths[-2:]))
            if not self._sweep(ranges, is_thorough=self._done % 3 == 0 or self._done < 3):
                return False
            widths.append(width := mean_width(self.profile))
            stalled = _STALLED if width < _SMOOTHED else _STALLED_WIDE
            self.is_gaining = width > _FINEST and (done < 2 or width < stalled * widths[-3])
            if not self.is_gaining or width < min(_FIRST_TARGET, 0.03 * widths[0]):
                break
            is_slow = done and _SLOW * widths[-2] < width < _SMOOTHED
            if is_slow and self._smoothing and not (self._refit(ranges) and self._smoothing()):
                return False
        self._ties.store(ranges)
        self.width = widths[-1]
        return True
