"""What a search returns."""

import decimal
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


def outward(low: float, high: float, digits: int = 7) -> list[str]:
    """The ends of a range, rounded so that they still hold it."""
    ends = zip((low, high), (decimal.ROUND_FLOOR, decimal.ROUND_CEILING), strict=True)
    rounded = (decimal.Context(digits, way).create_decimal(end) for end, way in ends)
    return [f"{float(end):.{digits}g}" for end in rounded]


def what_is_left(search: Any) -> list[str]:
    """Of a result or a diagram."""
    lines = []
    if search.undecided:
        lines.append(f"{count(len(search.undecided), 'region')} could not be decided.")
    if search.pending:
        boxes = count(len(search.pending), "box", "boxes")
        lines.append(f"Stopped by {search.stopped_by} with {boxes} pending.")
    return lines


def work_done(record: Record) -> str:
    stats = record.stats
    return (
        f"{record.search.capitalize()} search: {count(stats.boxes, 'box', 'boxes')}, "
        f"{count(stats.lp_solves, 'LP')}, {stats.seconds:.3g} s."
    )


class Result(Record, Displayed):
    """Every real solution in `domain` lies in `solutions`, `undecided` or `pending`.

    If there are `uncertain` parameters, that holds for all their values, and regions have bounds
    on them too. Each solution then exists for all values, and stays within its bounds.
    """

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
        findings = self._range_blocks(most) if self.uncertain else self._solution_blocks(most)
        blocks: list[Block] = [*self._verdict(), *findings]
        for region in [] if self.uncertain else self.undecided[:most]:
            blocks += ["", f"Undecided: {region.reason}", region._table()]
        return [*blocks, "", *self.notes, work_done(self)]

    def _verdict(self) -> list[str]:
        found = count(len(self.solutions), "solution")
        ranges = " and ".join(
            f"{n} from {a:.7g} to {b:.7g}" for n, (a, b) in self.uncertain.items()
        )
        scope = f" for every {ranges}" if ranges else ""
        if self.complete and not self.solutions:
            return [f"Complete: it is proved that there is no solution in the domain{scope}."]
        if self.complete:
            return [f"Complete: {found}, proved{scope}. These are all the solutions in the domain."]
        return [f"INCOMPLETE: {found} proved{scope}, but there may be more.", *what_is_left(self)]

    def _range_blocks(self, most: int) -> list[Block]:
        blocks: list[Block] = []
        for k, solution in enumerate(self.solutions[:most], 1):
            rows = [[n, solution[n], *outward(*solution.bounds(n))] for n in solution]
            blocks += ["", f"Solution {k}", Table(["variable", "nominal", "from", "to"], rows)]
        for reason in dict.fromkeys(region.reason for region in self.undecided):
            regions = [region for region in self.undecided if region.reason is reason]
            places = [
                [" to ".join(outward(*region.bounds(name), 10)) for name in self.uncertain]
                for region in regions[:most]
            ]
            blocks += ["", f"Undecided: {reason}", Table(list(self.uncertain), places)]
            blocks += [f"... and {len(regions) - most:,} more in .undecided"] * (
                len(regions) > most
            )
        return blocks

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
