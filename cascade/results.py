"""What a search returns."""

import operator
import os
from dataclasses import astuple, dataclass

from ._compile.definition import Fingerprint
from ._kernels.interval import Interval
from ._tables import count, printable, table
from .solution import Region, Solution

_MOST_PRINTED = 20


@dataclass
class Stats:
    """The work done, summed over all workers and all resumed runs."""

    boxes: int = 0
    lp_solves: int = 0
    seconds: float = 0.0

    def __add__(self, other: "Stats") -> "Stats":
        return Stats(*map(operator.add, astuple(self), astuple(other)))


@dataclass(repr=False, eq=False)
class Result:
    """Every real solution in `domain` lies in `solutions`, `undecided` or `pending`."""

    solutions: list[Solution]
    undecided: list[Region]
    pending: list[Region]
    stats: Stats
    domain: dict[str, Interval]
    search: str  # "general", or "structured" for the search that marches through a column
    stopped_by: str | None  # "time_limit", "max_boxes", "interrupt", "checkpoint" or None
    notes: list[str]
    _fingerprint: Fingerprint

    @property
    def complete(self) -> bool:
        """True only if `solutions` is proved to be all there are."""
        return not self.undecided and not self.pending

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON. The file is replaced whole or not at all."""
        from ._storage import save

        save(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a result that `save` or a checkpoint wrote."""
        from ._storage import load

        return load(path)

    def __repr__(self) -> str:
        parts = [self._verdict(), *self._solution_tables()]
        parts += [f"Undecided {region!r}" for region in self.undecided[:_MOST_PRINTED]]
        work = (
            f"{self.search.capitalize()} search: {count(self.stats.boxes, 'box', 'boxes')}, "
            f"{count(self.stats.lp_solves, 'LP')}, {self.stats.seconds:.3g} s."
        )
        return "\n\n".join([*parts, "\n".join(map(printable, [*self.notes, work]))])

    def _verdict(self) -> str:
        found = count(len(self.solutions), "solution")
        if self.complete and not self.solutions:
            return "Complete: it is proved that there is no solution in the domain."
        if self.complete:
            return f"Complete: {found}, proved. These are all the solutions in the domain."
        lines = [f"INCOMPLETE: {found} proved, but there may be more."]
        if self.undecided:
            lines.append(f"{count(len(self.undecided), 'region')} could not be decided.")
        if self.pending:
            lines.append(
                f"Stopped by {self.stopped_by} with {count(len(self.pending), 'box', 'boxes')} "
                "pending. Continue with solve_all(model, resume=result)."
            )
        return "\n".join(lines)

    def _solution_tables(self) -> list[str]:
        shown = self.solutions[:_MOST_PRINTED]
        hidden = len(self.solutions) - len(shown)
        more = [f"... and {hidden:,} more in .solutions"] if hidden else []
        if not shown or type(shown[0]) is not Solution:
            return [f"Solution {i}: {state!r}" for i, state in enumerate(shown, 1)] + more
        labels = [f"{i}{'*' if s.on_boundary else ''}" for i, s in enumerate(shown, 1)]
        names = list(shown[0])
        if len(names) <= len(shown):
            rows = [[label, *(s[n] for n in names)] for label, s in zip(labels, shown, strict=True)]
            text = table(["solution", *names], rows)
        else:
            text = table(["solution", *labels], [[n, *(s[n] for s in shown)] for n in names])
        if any(solution.on_boundary for solution in shown):
            text += "\n* on the boundary"
        return [text, *more]
