"""The unknowns that laws have of their own, such as a volume, or whether a liquid is split."""

from collections.abc import Callable

import numpy as np

from .._chains.parts import Part
from .._chains.sites import NarrowSites
from .._kernels.interval import Floats, Indices

_BESIDE = 0.03  # a stage this narrow that may still have one liquid or two is tried with each


class InnerUnknowns:
    def __init__(self, part: Part, check: Callable[[], None]) -> None:
        plant, self._loose = part.plant, part.loose
        trays, self._sites = [(law, tray) for law, tray in part.sites], list[NarrowSites]()
        for chain in (setting.chain for setting in part.settings):
            own = [tray for tray in chain.trays.values() if tray.inner]
            self._sites += [NarrowSites(chain.law, own, plant, check)] if own else []
            trays += [(chain.law, tray) for tray in own]
        self._mixtures = {
            plant.column[tray.inner[list(law.inner).index(switch)]]: plant.numbers(tray.x)
            for law, tray in trays
            for switch in law.switches
        }
        self.switches = np.array(list(self._mixtures), np.int64)

    def narrow(self, ranges: Floats) -> bool:
        """Those of the stages, which a march leaves out. Its box must be narrow."""
        return all(sites(ranges) for sites in self._sites)

    def open_switches(self, ranges: Floats) -> Indices:
        return self.switches[np.diff(ranges[self.switches])[:, 0] > 0.5]

    def due_in_a_march(self, ranges: Floats) -> Indices:
        """An atlas settles the switches of the stages by itself, except beside the binodal."""
        switches = self.open_switches(ranges)
        widths = [np.diff(ranges[self._mixtures[k]]).max(initial=0.0) for k in switches]
        return switches[np.isin(switches, self._loose) | (np.array(widths) < _BESIDE)]
