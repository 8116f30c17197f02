"""What a search returns."""

import functools
import os
from typing import Any

from ._compile.definition import Fingerprint
from ._files import read_json, write_json
from ._kernels.interval import Interval
from ._record import Record, Stats
from ._storage import decode, encode
from ._tables import Block, Displayed, Table, count
from .solution import Solution

__all__ = ["Result", "Stats"]

_MOST_PRINTED = 20


class Result(Record, Displayed):
    """Every real solution in `domain` lies in `solutions`, `undecided` or `pending`."""

    @classmethod
    def _blank(cls, domain: dict[str, Interval], notes: list[str], model: str) -> "Result":
        """One with nothing found and nothing pending, to collect others in."""
        return cls([], [], [], Stats(), domain, "general", None, notes, Fingerprint(model))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON. The file is replaced whole or not at all."""
        write_json(path, encode(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """Read a result that `save` or a checkpoint wrote."""
        return read_json(path, functools.partial(decode, Result))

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
