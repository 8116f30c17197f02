"""What the local solver's failed attempts came to, in words."""

from collections.abc import Sequence

import numpy as np

from .._checks import listing
from .._kernels.interval import Floats
from .function import Function

_RUNAWAY = 1e30  # a point with such a residual tells nothing
_NEARLY = 1e-7  # residuals below this, alone or beside their terms, do not look like a failure


class Failures:
    def __init__(self, function: Function) -> None:
        self._function, self._system = function, function.system
        self._closest: tuple[float, Floats, Floats] | None = None
        self._rejected: list[int] = []

    def note_point(self, x: Floats) -> None:
        """A point at which an attempt ended without a root."""
        residuals = self._function.rough.at(x)
        if residuals is None or not np.abs(residuals).max() < _RUNAWAY:
            return
        misfit = self._function.misfit(x)
        if self._closest is None or misfit.sum() < self._closest[0]:
            self._closest = float(misfit.sum()), misfit, residuals

    def note_rejected(self, box: Floats) -> None:
        """A root that is no solution of the model."""
        if self._function.at(box):
            low, high = self._function.nodes[self._system.tape.rows].T
            is_equation = np.arange(len(low)) < self._system.tape.equations
            self._rejected += np.flatnonzero((high < 0.0) | (is_equation & (low > 0.0))).tolist()

    def out_of_time(self, seconds: float, notes: Sequence[str]) -> str:
        opening = f"solve found no solution within its time_limit of {seconds:g} s."
        return " ".join([opening, *notes, *self._findings(), "Allow more time, or give a guess."])

    def complaint(self, notes: Sequence[str]) -> str:
        opening, findings = "solve did not converge to a solution.", self._findings()
        if self._came_close():
            opening = (
                "solve nearly met every equation, but could not confirm a root there. The "
                "equations may just miss, be badly scaled, or leave the state almost undetermined."
            )
        if not findings:
            findings = ["The equations were undefined or had no root in bounds wherever it tried."]
        advice = "Give a guess, or use solve_all to learn whether a solution exists."
        return " ".join([opening, *notes, *findings, advice])

    def _came_close(self) -> bool:
        if self._closest is None:
            return False
        _, misfit, residuals = self._closest
        return bool(np.fmin(misfit, np.abs(residuals)).max() < _NEARLY)

    def _findings(self) -> list[str]:
        names = [constraint.name for constraint in self._system.structure.constraints]
        parts = []
        if self._closest is not None:
            _, misfit, residuals = self._closest
            # A residual that only looks small would hide those that show the failure.
            order = np.lexsort((-misfit, np.fmin(misfit, np.abs(residuals)) < _NEARLY))
            worst = [f"{names[i]!r} (off by {residuals[i]:.3g})" for i in order[:3]]
            parts.append(f"At its best point, the worst equations were {', '.join(worst)}.")
        if constant := self._system.false_rows + self._system.open_rows:
            parts.append(f"{listing(constant)} has no free variable, and is not shown to hold.")
        if self._rejected:
            broken = dict.fromkeys(names[row] for row in self._rejected)
            parts.append(f"It found only roots that break {listing(broken)}.")
        return parts
