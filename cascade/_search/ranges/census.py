"""All solutions at given values of the parameters, read from the tubes."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._compile.definition import Definition, Fingerprint
from ..._compile.system import System
from ..._kernels.interval import Floats, Interval
from ..._limits import Check
from ..._record import Cover
from ...errors import CascadeError
from ...results import Result
from ...solution import Reason, Region
from .. import outcome
from ..general import GeneralSpace
from ..search import Search, Task
from .freed import set_to
from .proof import Proof, box_of, named
from .sheets import hull

_MOST_CONTRACTIONS = 100  # for one tube; the general search does the rest
_MOST_BOXES = 2000
_SLIVER = 1e-8  # of a range


class Stretch(NamedTuple):
    low: float
    high: float
    states: int


def clear_spans(cover: Cover, name: str) -> list[Interval]:
    """The parts of a parameter's range that only tubes reach, but for slivers."""
    record, spans = cover.record, []
    start, end = record.domain[name]
    sliver = _SLIVER * (end - start)
    for low, high in sorted(r.bounds(name) for r in record.undecided + record.pending):
        spans.append((start, math.nextafter(low, -math.inf)))
        start = max(start, math.nextafter(high, math.inf))
    return [(low, high) for low, high in [*spans, (start, end)] if high - low > sliver]


def inside(span: Interval) -> float:
    return 0.5137 * span[0] + 0.4863 * span[1]  # no round number, at which a constant has a pole


def stretches(spans: Sequence[Interval], samples: Mapping[float, Result]) -> list[Stretch]:
    """Those of the clear spans in which all solutions are known at some value."""
    counted = []
    for low, high in spans:
        counts = {len(r.solutions) for v, r in samples.items() if low <= v <= high and r.complete}
        if len(counts) > 1:
            raise CascadeError(
                f"The number of solutions differs between {low:g} and {high:g}, where it cannot. "
                "Check that each redundant equation follows from the others. If they do, this is "
                "a bug in Cascade: please report it with the model."
            )
        counted += [Stretch(low, high, states) for states in counts]
    return counted


class Census:
    def __init__(self, proof: Proof, cover: Cover, check: Check) -> None:
        self._proof, self._freed, self._record, self._check = (
            proof,
            proof.freed,
            cover.record,
            check,
        )
        count = len(proof.freed.ranges)
        self._reach = np.reshape([tube[-count:] for tube in proof.survey.tubes], (-1, count, 2))

    def at(self, values: Sequence[float]) -> Result:
        """As from `solve_all`, in the domain of the survey."""
        model, point = self._freed.model, dict(zip(self._freed.ranges, values, strict=True))
        with contextlib.ExitStack() as setting, np.errstate(all="ignore"):
            try:
                setting.enter_context(set_to(model, point))
            except CascadeError:  # the guide calls it absurd, but the equations have a meaning
                return self._search(model.parameters | point, values)
            found = self._search(model.parameters, values)
            return dataclasses.replace(found, solutions=model.guide.present(found.solutions))

    def _search(self, parameters: dict[str, float], values: Sequence[float]) -> Result:
        own = self._freed.own
        definition = Definition(self._freed.domain, parameters, own.definition.constraints)
        system = System(own.structure, definition)
        search, freed = Search(GeneralSpace(system), self._check), self._proof.tools.space.system
        where = np.array(values)
        is_there = ((self._reach[..., 0] <= where) & (where <= self._reach[..., 1])).all(axis=1)
        for k in np.flatnonzero(is_there).tolist():
            for box in map(freed.named, self._narrowed(self._proof.survey.tubes[k], where)):
                variables = np.reshape([box[name] for name in system.names], (-1, 2))
                search.stack.append(Task(system.box(variables), 0.0))
        while search.stack and search.stats.boxes < _MOST_BOXES:
            self._check()
            search.step()
        pending = outcome.pending(search, search.stack) + self._meeting(
            self._record.pending, values
        )
        return Result(
            solutions=outcome.solutions(system, search.prover.roots),
            undecided=outcome.undecided(search) + self._meeting(self._record.undecided, values),
            pending=pending,
            stats=search.stats,
            domain=system.named(system.domain),
            search="general",
            stopped_by=(self._record.stopped_by or "max_boxes") if pending else None,
            notes=outcome.notes(search),
            _fingerprint=Fingerprint(definition),
        )

    def _meeting(self, regions: Sequence[Region], values: Sequence[float]) -> list[Region]:
        """For each reason, the hull of the regions that reach these values."""
        point, names = list(zip(self._freed.ranges, values, strict=True)), list(self._freed.domain)
        boxes: dict[Reason, list[Floats]] = {}
        for region in regions:
            if all(region.bounds(n)[0] <= value <= region.bounds(n)[1] for n, value in point):
                boxes.setdefault(region.reason, []).append(box_of(region, names))
        return [Region(named(names, hull(own)), why, {"share": 0.0}) for why, own in boxes.items()]

    def _narrowed(self, tube: Floats, where: Floats) -> Iterator[Floats]:
        """Small boxes that hold the tube's solutions at these values."""
        tools, count, waiting = self._proof.tools, len(where), [tube]
        for done in itertools.count():
            if not waiting or done == _MOST_CONTRACTIONS:
                break
            self._check()
            box = waiting.pop()
            if not ((box[-count:, 0] <= where) & (where <= box[-count:, 1])).all():
                continue
            held = np.vstack([box[:-count], np.column_stack([where, where])])
            left = tools.flattener.narrow(held, tools.slopes.parameters)[0]
            if left is None:
                continue
            if 1e-11 < tools.ruler.size(left) < 0.5 * tools.ruler.size(held):
                waiting.append(left)
                continue
            # Near a fold, the curve is better followed with the parameter left free.
            if tools.ruler.size(left) > 1e-9 and tools.ruler.share(box) > 0.0:
                free, plane = tools.flatten(box)
                if free is not None and plane is not None:
                    waiting += plane.cut(free, tools.direction(free, plane), 4)
                    continue
            yield left
        yield from waiting
