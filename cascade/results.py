"""What a search returns."""

import operator
import os
from dataclasses import astuple, dataclass
from typing import Any

from ._compile.definition import Fingerprint
from ._kernels.interval import Interval
from ._tables import Block, Displayed, Table, count
from .solution import Region, Solution

_MOST_PRINTED = 20


@dataclass
class Stats:
    """The work done, summed over all workers and all resumed runs."""

    boxes: int = 0
    lp_solves: int = 0
    seconds: float = 0.0
    boxes_at_tolerance: int = 0  # counted by the paper's methods: those that it would report

    def __add__(self, other: "Stats") -> "Stats":
        return Stats(*map(operator.add, astuple(self), astuple(other)))


@dataclass(repr=False, eq=False)
class Result(Displayed):
    """Every real solution in `domain` lies in `solutions`, `undecided` or `pending`."""

    solutions: list[Solution]
    undecided: list[Region]
    pending: list[Region]
    stats: Stats
    domain: dict[str, Interval]
    search: str  # "general", "structured" if it marched through a column, or the method asked for
    stopped_by: str | None  # "time_limit", "max_boxes", "interrupt", "checkpoint", "error" or None
    notes: list[str]
    _fingerprint: Fingerprint

    @property
    def complete(self) -> bool:
        """True only if `solutions` is proved to be all there are."""
        return not self.undecided and not self.pending

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON. The file is replaced whole or not at all."""
        from ._storage import encode, write_json

        write_json(path, encode(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a result that `save` or a checkpoint wrote."""
        from ._storage import decode, read_json

        return read_json(path, decode)

    def _blocks(self, most: int = _MOST_PRINTED) -> list[Block]:
        blocks: list[Block] = [*self._verdict(), *self._solution_blocks(most)]
        for region in self.undecided[:most]:
            blocks += ["", f"Undecided: {region.reason}", *region._blocks()[1:]]
        work = (
            f"{self.search.capitalize()} search: {count(self.stats.boxes, 'box', 'boxes')}, "
            f"{count(self.stats.lp_solves, 'LP')}, {self.stats.seconds:.3g} s."
        )
        return [*blocks, "", *self.notes, work]

    def _verdict(self) -> list[str]:
        found = count(len(self.solutions), "solution")
        if self.complete and not self.solutions:
            return ["Complete: it is proved that there is no solution in the domain."]
        if self.complete:
            return [f"Complete: {found}, proved. These are all the solutions in the domain."]
        lines = [f"INCOMPLETE: {found} proved, but there may be more."]
        if self.undecided:
            lines.append(f"{count(len(self.undecided), 'region')} could not be decided.")
        if self.pending:
            boxes = count(len(self.pending), "box", "boxes")
            lines.append(f"Stopped by {self.stopped_by} with {boxes} pending.")
        return lines

    def _solution_blocks(self, most: int) -> list[Block]:
        shown, blocks = self.solutions[:most], list[Block]()
        if shown and type(shown[0]) is Solution:
            labels = [f"{k}{'*' * s.on_boundary}" for k, s in enumerate(shown, 1)]
            grid: list[list[Any]] = [["solution", *shown[0]]]
            grid += [[label, *s._values.values()] for label, s in zip(labels, shown, strict=True)]
            if len(grid[0]) > max(len(grid), 6):
                grid = [list(line) for line in zip(*grid, strict=True)]
            blocks += ["", Table(grid[0], grid[1:])]
            blocks += ["* on the boundary"] * any(solution.on_boundary for solution in shown)
        else:
            for k, state in enumerate(shown, 1):
                blocks += ["", f"Solution {k} ({state._status()})", *state._blocks()[1:]]
        hidden = len(self.solutions) - len(shown)
        return blocks + ([f"... and {hidden:,} more in .solutions"] if hidden else [])
