"""The local solver as a safety net under a search."""

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from .._boxes import overlap
from .._limits import Limits, Stop, enclosing
from .._local.attempts import Attempts
from .._local.roots import Standing
from .._local.starts import Starts
from ..errors import CascadeError
from ..guide import Guide
from ..solution import Region
from .search import Search

_FIRST_SECONDS, _LATER_SECONDS = 0.15, 1.0
_OVERTIME = 0.8  # how far past its time limit a stopped search may still look for a state
_LONG_SECONDS = 0.3
_LARGE, _LATER_BOX = 30, 8  # with more unknowns, the middle of a box is a poor start


class SafetyNet:
    """A model with starting points gets a short try before the search. If that fails, it gets a
    longer one once the search proves long or is stopped."""

    def __init__(self, guide: Guide, search: Search, limits: Limits) -> None:
        self._guide, self._search, self._limits = guide, search, limits
        self._is_guided = type(guide).starts is not Guide.starts
        self._tries = [_FIRST_SECONDS, _LATER_SECONDS] if self._is_guided else []
        if not self._is_guided and search.space.system.size > _LARGE:
            self._tries = [np.inf]
        self._witness: int | None = None  # its place among the prover's roots

    def is_due(self) -> bool:
        if not self._is_guided:
            is_long = self._search.stats.boxes >= _LATER_BOX and self._limits.spent > _LONG_SECONDS
            return bool(self._tries) and is_long
        return len(self._tries) == 2 or (bool(self._tries) and self._limits.spent > _LATER_SECONDS)

    def cast(self) -> None:
        if self._is_guided:
            self._try(self._tries.pop(0), self._limits.lenient(_OVERTIME))
        else:
            self._try(self._tries.pop(0), self._limits.check)

    def cast_last(self) -> None:
        while self._is_guided and self._tries:
            self.cast()

    def _try(self, seconds: float, outer: Callable[[], None]) -> None:
        system, prover = self._search.space.system, self._search.prover
        if any(root.is_solution for root in prover.roots):
            self._tries = []
            return
        with (
            contextlib.suppress(Stop),
            np.errstate(all="ignore"),
            enclosing(outer),
            enclosing(Limits(seconds).check) as check,
        ):
            starts = Starts(system, self._guide.starts(check)).likely()
            root = Attempts(system, self._guide, check, vets=False).first_root(starts)
            self._tries = []
            if root is not None and root.proved:
                prover.add(root)
                self._witness = len(prover.roots) - 1 if prover.roots[-1] is root else None

    def verify(self, unfinished: Sequence[Region]) -> None:
        """Raise if the search has thrown away the place of the local solver's state."""
        root = None if self._witness is None else self._search.prover.roots[self._witness]
        if root is None or root.is_met or root.standing is not Standing.INSIDE:
            return
        names = self._search.space.system.names
        if not any(overlap(root.box, np.array([r.bounds(n) for n in names])) for r in unfinished):
            raise CascadeError(
                "The search excluded a state that solve proves. This is a bug in Cascade: please "
                "report it with the model. Until it is mended, trust solve's state, and no verdict "
                "of solve_all on this model."
            )
