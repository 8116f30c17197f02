"""The contractor for sparse systems. It finds their structure in the equations alone."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._boxes import widths
from .._compile.band import band_order, find_hubs, incidence, links_of
from .._compile.draft import Draft
from .._compile.envelopes import add_envelopes
from .._compile.tearing import tear
from .._compile.totals import add_totals
from .._compile.windows import are_tears, find_windows
from .._kernels.interval import Floats, Indices
from .._kernels.tape import Tape, new_box
from .banded import MOST_SYMBOLS, Smoothing
from .contractors import Contractor, Rest
from .pieces import Shooting, Windows, gain, worthwhile_gain
from .shaving import Shaving

_FEWEST_VARIABLES, _DENSEST = 20, 0.4
_MOST_PAIRS = 2_000_000  # of symbols that share a row
_MOST_SMOOTHING = 300_000_000  # multiplications in one call
_MOST_TEARS, _LONGEST_SHOT = 3, 1000  # a shot's forms grow with the square of its length
_WORK = 4000  # turns times variables in one call, so that a search can stop soon
_TRACE = 1e-3  # of a tear's upper end; its range counts as reaching no lower
_FINEST_TEAR = 1e-4  # of the widest range; a narrower tear has done what it can


def is_sparse(tape: Tape) -> bool:
    if not _FEWEST_VARIABLES <= tape.variables <= tape.symbols <= MOST_SYMBOLS:
        return False
    uses = incidence(tape)
    entries = np.count_nonzero(uses.indices < tape.variables)
    density = entries / max(tape.variables * len(tape.rows), 1)
    return bool(0.0 < density < _DENSEST and np.square(np.diff(uses.indptr)).sum() <= _MOST_PAIRS)


class _Tactic(NamedTuple):
    contractor: Contractor
    rest: Rest
    work: int  # toward _WORK


class Sparse:
    """Tries its contractors from the cheapest on, and starts again after each that gains.

    They work on a tape that has the sums of telescoping equations too. Those hold in `domain`,
    a box of all nodes. `extent` has the scales of the variables.
    """

    def __init__(
        self, tape: Tape, domain: Floats, extent: Floats, is_done: Callable[[Floats], bool]
    ) -> None:
        self._size, self._extent, self._is_done = tape.variables, extent, is_done
        size, self._draft = self._size, Draft(tape)
        add_totals(self._draft, domain)
        products = add_envelopes(self._draft, domain)
        tape = self._extended(tape, domain)
        links = links_of(tape)
        neighbours = links[:size, :size]
        self._hubs = find_hubs(neighbours, products)
        self._order = band_order(neighbours, self._hubs)
        may_shoot = len(self._hubs) == 0 and size <= _LONGEST_SHOT
        torn = tear(self._draft, self._order.tolist(), _MOST_TEARS) if may_shoot else None
        self._tears: Indices = torn.tears if torn else self._hubs[:0]
        self.is_cascade = self.is_unfinished = False
        self.shoots = torn is not None

        smoothing = Smoothing(tape, links)
        self._shaving = Shaving(tape, neighbours, self._order, extent)
        self._tactics = [_Tactic(Shooting(torn), Rest(4), size)] if torn else []
        if smoothing.multiplications <= _MOST_SMOOTHING:
            self._tactics.append(_Tactic(smoothing, Rest(4), size))
        self._tactics.append(_Tactic(self._shaving, Rest(), _WORK // 4))
        if not torn:
            self._tactics.append(_Tactic(self._search_windows, Rest(2), _WORK))

    def _extended(self, tape: Tape, domain: Floats) -> Tape:
        draft = self._draft
        self._numbers = np.arange(len(tape.op))  # in the draft, by node of the extended tape
        if len(draft.equations) > tape.equations:
            rows = draft.equations + draft.inequalities
            tape, self._numbers = draft.lay_out(range(tape.variables), rows)
        self._whole = new_box(tape, domain[: tape.variables])
        self._original = np.flatnonzero(self._numbers < len(domain))
        return tape

    @functools.cached_property
    def _windows(self) -> Windows:
        draft, hubs, rank = self._draft, self._hubs.tolist(), np.argsort(self._order)
        found = sorted(find_windows(draft, hubs), key=lambda w: rank[w.variables or hubs].mean())
        if hubs and are_tears(draft, found, hubs):
            self._tears, self.is_cascade = self._hubs, True
        place = np.zeros(len(draft.nodes), np.int64)
        place[self._numbers] = np.arange(len(self._numbers))
        return Windows(draft, found, place, self._extent)

    def _search_windows(self, box: Floats) -> bool:
        return self._windows(box)

    def __call__(self, box: Floats) -> bool:
        """If it stops while it still gains, `is_unfinished` says so."""
        extended, numbers = self._whole.copy(), self._numbers[self._original]
        extended[self._original] = box[numbers]
        if not self._narrow(extended):
            return False
        box[numbers] = extended[self._original]
        return True

    def _narrow(self, box: Floats) -> bool:
        awake = [tactic for tactic in self._tactics if not tactic.rest.skips()]
        ranges, has_gained = box[: self._size], dict[Rest, bool]()
        turn, spent, is_left, self.is_unfinished = 0, 0, True, False
        while is_left and turn < len(awake) and not (self.is_unfinished or self._is_done(box)):
            (contractor, rest, work), before = awake[turn], ranges.copy()
            is_left, spent = contractor(box), spent + work
            is_shaving = contractor is self._shaving
            price = self._shaving.price if is_shaving else worthwhile_gain(self._size)
            gains = not is_left or gain(before, ranges) > price
            has_gained[rest] = gains or has_gained.get(rest, False)
            self.is_unfinished = gains and spent >= _WORK
            turn = 0 if gains and not isinstance(contractor, Shooting) else turn + 1
        for rest, gains in has_gained.items():
            rest.note(gains)
        return is_left

    def best_tear(self, box: Floats, relative: Floats) -> int | None:
        """The one that spans most decades, unless all are far narrower than other variables."""
        if len(self._tears) == 0:
            return None
        ranges = box[self._tears]
        sizes = np.abs(ranges)
        spans = np.log1p(widths(ranges) / (sizes.min(1) + _TRACE * sizes.max(1) + 1e-300))
        scores = spans * relative[self._tears] ** 0.3  # so that no trace is split for ever
        is_wide = spans.max() > _FINEST_TEAR * relative.max()
        return int(self._tears[scores.argmax()]) if is_wide else None


def trace_cut(low: float, high: float) -> float | None:
    """The middle of the exponents, if the range is positive and wide in them."""
    return float((low + _TRACE * high) ** 0.5 * high**0.5) if 0.0 <= 4.0 * low < high else None
