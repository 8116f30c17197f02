"""The search on one part of a plant.

The sweeps narrow the ranges of its chains, and the links those between them. Where those stall and
an atlas is affordable, a march begins, and the search branches on its tears.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._chains.branching import Branching
from .._chains.handovers import Handovers
from .._chains.legs import legs_of
from .._chains.links import Links
from .._chains.march import March
from .._chains.parts import Part
from .._chains.sites import Sites
from .._chains.sweeps import Sweeps, can_sweep
from .._kernels.interval import Floats, Indices
from ..results import Stats
from ..structure import Chain
from .banded import Banded
from .contractors import Rest
from .highs import LinearPruning
from .pieces import gain
from .space import FINEST, middle_cut
from .unknowns import InnerUnknowns

_NARROW, _SETTLED = 1e-3, 1e-7
_MOST_IN_AN_ATLAS = 3  # with more components, it is a last resort
_HOPELESS = 6.0  # sweeps that stall at this width gain little from cuts
_MAGNIFIED, _LOST = 0.3, 0.04  # the widths of narrow tears, and of a stage that they leave wide
_MOST_ROUNDS, _STALLED = 30, 0.9  # of the sweeps through a recycle
_CLOSING = 0.25  # the sweeps' width below which a whole recycle is smoothed
_WORTH_REPEATING = 0.07  # the mean share of its ranges that the smoothing must cut


class PartSearch:
    """`nodes` are those of its march in a box, and are empty until one has begun."""

    def __init__(self, part: Part, check: Callable[[], None]) -> None:
        self._part: Part | None = part
        self._check, self._size, self._loose = check, len(part.plant.places), part.loose
        self._own = np.flatnonzero(part.is_own)
        chains, plant = [setting.chain for setting in part.settings], part.plant
        self._is_few = max((c.components for c in chains), default=0) <= _MOST_IN_AN_ATLAS
        swept = [
            (s.chain, Sweeps(s, check)) for s in part.settings if self._is_swept(s.chain, part)
        ]
        self._sweeps, self._handovers = [sweeps for _, sweeps in swept], Handovers(swept)
        self._branchings = [Branching(setting) for setting in part.settings]
        origins = {chain: sweeps.profile.origin[:, 0].tolist() for chain, sweeps in swept}
        self._links = None if part.is_plain else Links(part, origins)
        self._sites = [Sites(law, [tray], plant, check) for law, tray in part.sites]
        # A fast reaction magnifies errors on the way up, and the smoother also works downward.
        is_reactive = any(chain.is_reactive for chain in chains)
        self._banded = Banded.of(part.system, rounds=4, enough=0.3) if is_reactive else None
        has_recycle = swept and self._links and not is_reactive
        self._closing = Banded.of(part.system, rounds=1) if has_recycle else None
        self._inner = InnerUnknowns(part, check)
        self._needs_march = len(self._sweeps) < len(chains)
        is_ideal = all(sweeps.is_ideal for sweeps in self._sweeps)
        is_covered = any(sweeps.sites for sweeps in self._sweeps)
        self._wants_march = self._is_few or self._needs_march or not (is_ideal or is_covered)
        # Coupled chains are marched upward only, which is slow.
        self._wants_march &= self._needs_march or not (part.couplings and is_ideal)
        self._march: March | None = None
        self._pruning: LinearPruning | None = None
        self._rest = Rest()
        self._width, self.is_gaining = np.inf, False

    def _is_swept(self, chain: Chain, part: Part) -> bool:
        """With few components, an atlas serves a march far better than covers serve the sweeps."""
        needs_covers = not (chain.law.is_explicit or chain.law.potentials)
        return can_sweep(chain) and not (needs_covers and self._is_few and legs_of(part))

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the arrays, and nothing of SymPy."""
        self._marching()
        return self.__dict__ | {"_part": None, "_check": None}

    def _marching(self) -> March | None:
        if self._march is None and self._wants_march and self._part:
            if (found := legs_of(self._part)) is not None:
                self._march = march = March(self._part, *found, self._check)
                self._pruning = LinearPruning(march.tape, march.work)
            self._wants_march = found is not None
        return self._march

    def march_now(self) -> March | None:
        is_due = self._is_few or self._needs_march or self._width > _HOPELESS
        return self._marching() if is_due else None

    def narrow(self, ranges: Floats, nodes: Floats) -> bool:
        for sweeps in self._sweeps:
            sweeps.is_covering = not (len(nodes) or self._is_few)
        self._handovers.forget()
        if len(nodes) and (march := self._marching()):
            return self._narrow_marched(march, ranges, nodes)
        if self._links is None:
            is_left = self._sweep(ranges)
            self.is_gaining = any(sweeps.is_gaining for sweeps in self._sweeps)
            return is_left
        widths = [np.inf, np.inf]
        for turn in range(_MOST_ROUNDS):
            if not ((turn % 3 or self._link(ranges)) and self._sweep(ranges, 2, turn > 0)):
                return False
            widths.append(self._width)
            self.is_gaining = FINEST < self._width < _STALLED * widths[-3]
            if not self.is_gaining:
                break
        return self._close_recycle(ranges) and self._link(ranges)

    def _close_recycle(self, ranges: Floats) -> bool:
        """The sweeps' own smoother sees one chain, so round a recycle they stall near a state."""
        if self._closing is None or self.is_gaining or not _SETTLED < self._width < _CLOSING:
            return True
        own = ranges[self._own]
        is_left = self._closing(ranges)
        self.is_gaining = gain(own, ranges[self._own]) > _WORTH_REPEATING * len(own)
        return is_left

    def _sweep(self, ranges: Floats, most: int = 60, goes_on: bool = False) -> bool:
        for sweeps in self._sweeps:
            if not sweeps(ranges, most, goes_on):
                return False
            self._handovers.pass_on(sweeps)
        self._width = sum(sweeps.width for sweeps in self._sweeps)
        return True

    def _link(self, ranges: Floats) -> bool:
        links = self._links
        return links is None or (
            links(ranges)
            and all(site(ranges) and links(ranges) for site in self._sites)
            and (self._banded is None or self._banded(ranges))
        )

    def _narrow_marched(self, march: March, ranges: Floats, nodes: Floats) -> bool:
        if self._links and not march.take_in(nodes, ranges):
            return False
        if not (march.is_defined() and march(nodes, ranges) and march.read_out(nodes, ranges)):
            return False
        if self.is_narrow(ranges, nodes) and not self._inner.narrow(ranges):
            return False
        if not self._link(ranges):
            return False
        if self._rest.skips():
            return all(sweeps.propagate(ranges) for sweeps in self._sweeps)
        # The sweeps rest ever longer while they gain nothing.
        before = np.diff(nodes[: march.tears]) + 1e-300
        is_left = self._sweep(ranges, 3) and march.take_in(nodes, ranges)
        has_gained = not is_left or ((np.diff(nodes[: march.tears]) + 1e-300) / before).prod() < 0.5
        self._rest.note(has_gained)
        return is_left

    def prune(self, nodes: Floats, coordinates: Indices, stats: Stats) -> bool:
        is_marched = len(nodes) and coordinates[0] >= 0
        return not (is_marched and self._pruning) or self._pruning(nodes, coordinates, stats)

    def locate(self, nodes: Floats) -> dict[str, Any]:
        march = self._marching() if len(nodes) else None
        return {"tears": nodes[march.leaders].tolist()} if march else {}

    def reopen(self, place: Mapping[str, Any]) -> Floats | None:
        self._wants_march |= "tears" in place
        march = self._marching() if "tears" in place else None
        if march is None or len(place["tears"]) != len(march.leaders):
            return None  # the ranges hold all solutions of the box, if less tightly
        nodes = march.whole.copy()
        nodes[march.leaders] = place["tears"]
        return nodes

    def _relative(self, ranges: Floats) -> Floats:
        """The widths of the variables between the chains, beside their sizes."""
        relative, own = np.zeros(self._size), ranges[self._loose]
        relative[self._loose] = np.diff(own)[:, 0] / (np.abs(own).max(axis=1) + 1e-6)
        return relative

    def _extent(self, ranges: Floats, nodes: Floats) -> float:
        if len(nodes) and self._march:
            return float(np.diff(nodes[: self._march.tears]).max())
        if not self._branchings:
            return float(self._relative(ranges).max(initial=0.0))
        return np.inf if self._needs_march else self._width

    def is_narrow(self, ranges: Floats, nodes: Floats) -> bool:
        return self._extent(ranges, nodes) < _NARROW

    def is_settled(self, ranges: Floats, nodes: Floats) -> bool:
        is_open = len(self._inner.open_switches(ranges)) > 0
        return self._extent(ranges, nodes) < _SETTLED and not is_open

    def is_switch(self, variable: int) -> bool:
        return variable in self._inner.switches

    def rank(self, ranges: Floats, nodes: Floats, evenly: bool) -> Indices:
        """The variables to cut, best first. Those of a march come after all of the model's."""
        if len(nodes) and self._march:
            first = self._before_tears(ranges, nodes)
            return first if len(first) else self._size + self._march.rank(nodes, evenly, FINEST)
        relative = self._relative(ranges)
        relative *= relative > FINEST
        score = (
            0.05 * relative
            if self._branchings or evenly or not self._links
            else self._links.blame(relative)
        )
        for branching in self._branchings:
            branching.score(ranges, score)
        if not (self._needs_march and self._wants_march):
            score[self._inner.open_switches(ranges)] = np.inf
        order = np.argsort(-np.nan_to_num(score))[:8]
        return order[score[order] > (FINEST if self._branchings else 0.0)]

    def _before_tears(self, ranges: Floats, nodes: Floats) -> Indices:
        """Where reactions magnify even narrow tears, the smoother goes on from a cut further up."""
        due, extent = self._inner.due_in_a_march(ranges), self._extent(ranges, nodes)
        if len(due) or self._banded is None or extent > _MAGNIFIED:
            return due
        least = max(_LOST, 0.5 * extent)
        return np.concatenate([own.lowest_wide(ranges, least) for own in self._branchings])

    def cut(self, ranges: Floats, variable: int) -> float:
        low, high = ranges[variable].tolist()
        for branching in self._branchings:
            if variable in branching.variables and low >= 0.0:
                return branching.cut(ranges, variable)
        return middle_cut(low, high, 1.0, 1e3)
