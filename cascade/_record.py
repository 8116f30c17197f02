"""The plain contents of a result."""

import operator
from dataclasses import dataclass, field
from typing import NamedTuple

from ._compile.definition import Fingerprint
from ._types import Floats, Span
from .solution import Region, Solution


@dataclass
class Stats:
    """The work done, summed over all workers and all resumed runs."""

    boxes: int = 0
    lp_solves: int = 0
    seconds: float = 0.0
    boxes_at_tolerance: int = 0  # counted by the paper's methods: those that it would report

    def __add__(self, other: "Stats") -> "Stats":
        return Stats(*map(operator.add, vars(self).values(), vars(other).values()))


@dataclass(repr=False, eq=False)
class Record:
    solutions: list[Solution]
    undecided: list[Region]
    pending: list[Region]
    stats: Stats
    domain: dict[str, Span]
    search: str  # "general", "structured" if it followed the stages, or the method asked for
    stopped_by: str | None  # "time_limit", "max_boxes", "interrupt", "checkpoint", "error" or None
    notes: list[str]
    _fingerprint: Fingerprint
    uncertain: dict[str, Span] = field(default_factory=dict)  # it holds for all these parameters
    _cover: "Cover | None" = None  # what a search over those needs to go on

    @property
    def complete(self) -> bool:
        """True only if `solutions` is proved to be all there are."""
        return not self.undecided and not self.pending


class Cover(NamedTuple):
    """The state of a search over ranges of parameters, which come last in its `domain`.

    Every solution lies in a region of the record or in a tube, which is a box over that domain.
    """

    record: Record
    tubes: list[Floats]
