"""From a starting point to a root: Newton's method, after pseudo-time or least squares."""

import functools
from collections.abc import Iterable, Iterator

import numpy as np

from .._boxes import middle
from .._compile.system import System
from .._kernels.interval import Floats
from .._kernels.rounding import EPS
from ..guide import Guide
from .failures import Failures
from .function import Function, magnitudes
from .least_squares import least_squares
from .newton import Checkpoint, newton
from .proof import Krawczyk
from .roots import Judge, Root
from .transient import Pace, holdup_entries, settle

_ITERATIONS, _MOST_AMENDS = 100, 12
_CAREFUL = [Pace(0.01, 500), Pace(0.002, 1500)]
_BOLD, _LARGE = Pace(0.1, 500), 1000  # tried first with more unknowns, as fronts have far to go
# Where a front can lie almost anywhere, as in a tall column with a sharp split, Newton's steps
# are rounding errors magnified. Long steps in time let the front drift, and shorter ones tidy up.
_DRIFTING = [Pace(1e-3, 25, 0.0, 1e6, longest) for longest in (1e8, 1e11, 1e13)]
_TIDYING = Pace(1e-3, 8, 0.0, 1e6, 1e6)


class Attempts:
    """Unless it `vets`, it is for the caller to ask the guide whether it admits a root."""

    def __init__(self, system: System, guide: Guide, check: Checkpoint, vets: bool = True) -> None:
        self._system, self._function, self._check = system, Function(system), check
        self._judge, self._guide, self._vets = Judge(self._function), guide, vets
        self.failures = Failures(self._function)

    @functools.cached_property
    def _holdup_entries(self) -> Floats | None:
        holdups = self._guide.holdups()
        return holdup_entries(self._system, holdups) if holdups else None

    def first_root(self, starts: Iterable[Floats]) -> Root | None:
        """The first root that is a solution of the model."""
        for start in starts:
            for _ in range(_MOST_AMENDS):
                root, amended = self._from(start)
                if root is not None:
                    return root
                if amended is None:
                    break
                start = amended
        return None

    def _from(self, start: Floats) -> tuple[Root | None, Floats | None]:
        """A solution, or else a better start if the guide has one."""
        self._check()
        system = self._system
        for root in self._roots(start):
            point = middle(root.box)
            amended = self._guide.amend(dict(zip(system.names, point.tolist(), strict=True)))
            if amended is None:
                if self._vets:
                    root.vet(self._guide, system)
                if root.is_solution:
                    return root, None
            self.failures.note_rejected(root.box)
            if amended is not None:
                return None, np.clip([amended[name] for name in system.names], *system.domain.T)
        return None, None

    def _roots(self, start: Floats) -> Iterator[Root]:
        function, domain = self._function, self._system.domain
        if function.size == 0:
            yield Root(domain, self._judge.standing(domain))
            return
        x, converged = newton(function, start, domain, _ITERATIONS, self._check, only_if_near=True)
        root = self._proved(x, converged) if converged else None
        if root is not None:
            yield root
        for prepared in self._prepared(start):
            root = self._root_near(prepared)
            if root is not None:
                yield root
                return

    def _root_near(self, start: Floats) -> Root | None:
        function, holdups = self._function, self._holdup_entries
        x, converged = newton(function, start, self._system.domain, _ITERATIONS, self._check)
        root = self._proved(x, converged) or self._unproved(x, converged)
        for pace in _DRIFTING:
            if root is not None:
                break
            self.failures.note_point(x)
            if holdups is None or not self._is_close(x):
                break
            x = settle(function, x, holdups, pace, self._check)
            x = settle(function, x, holdups, _TIDYING, self._check)
            root = self._proved(x, False) or self._unproved(x, True)
        return root

    def _prepared(self, start: Floats) -> Iterator[Floats]:
        function, holdups = self._function, self._holdup_entries
        if holdups is None:
            yield start
            yield least_squares(function, start, self._check)
        else:
            for pace in [_BOLD, *_CAREFUL] if function.size > _LARGE else _CAREFUL:
                yield settle(function, start, holdups, pace, self._check)

    def _is_close(self, x: Floats) -> bool:
        return bool(self._function.misfit(x).max() < 1e-7)

    def _proved(self, x: Floats, converged: bool) -> Root | None:
        if not (converged or self._is_close(x)):
            return None
        box = Krawczyk(self._function, x, self._check).enclose_root()
        if box is not None and (converged or np.allclose(box.T, x, rtol=1e-9, atol=0)):
            return Root(box, self._judge.standing(box))
        return None

    def _unproved(self, x: Floats, converged: bool) -> Root | None:
        """The root at x, if its residuals are only rounding errors."""
        function = self._function
        # Newton's method nears a multiple root at zero without ever arriving.
        snapped = np.where(np.abs(x) < 1e-7 * function.typical, 0.0, x)
        for point in (snapped, x) if converged else (snapped,):
            box = point[:, None] + np.outer(magnitudes(point), (-64.0 * EPS, 64.0 * EPS))
            if function.at(box):
                low, high = function.residuals().T
                if ((low <= 0.0) & (high >= 0.0) & np.isfinite(high - low)).all():
                    return Root(box, self._judge.standing(box), proved=False)
        return None
