"""Runs a survey within its limits, and keeps its state as plain data."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ... import _checks
from ..._compile.definition import Definition, Fingerprint
from ..._kernels.interval import Floats, Interval
from ..._limits import Limits, Stop
from ..._local.newton import never_stop
from ..._progress import ProgressBar
from ..._record import Cover, Record, Stats
from ..._tables import count
from ..._workers import Crew, Parcel
from ...errors import ModelError
from ...model import Model
from ...solution import Reason, Region
from ..drive import OVERTIME, Drive
from ..farm import MOST_KNOWN, Farm, step_briefly
from ..undecided import Trouble
from .freed import Freed
from .survey import Piece, Survey, Tools


class Options(NamedTuple):
    """Those of `solve_all`, once they are checked."""

    method: str
    limits: Limits
    crew: Crew
    bar: ProgressBar
    checkpoint: str | os.PathLike[str] | None
    interval: float
    longest: float = math.inf  # the share of a parameter's range that a tube may have


class _Batch(NamedTuple):
    tasks: list[Piece]
    stats: Stats
    troubles: list[Trouble]
    flood: float
    tubes: list[Floats]


def _survey_on(parcel: Parcel, batch: _Batch) -> _Batch:
    survey = Survey(parcel.open())
    survey.stack, troubles = list(batch.tasks), survey.undecided
    troubles.regions, troubles.flood = list(batch.troubles), batch.flood
    step_briefly(survey, batch.stats.boxes)
    known = {id(trouble) for trouble in batch.troubles}
    grown = [trouble for trouble in troubles.regions if id(trouble) not in known]
    return _Batch(survey.stack, survey.stats, grown, troubles.flood, survey.tubes)


class _Farm(Farm):
    _work_on = staticmethod(_survey_on)

    @staticmethod
    def _cargo(search: Survey) -> Tools:
        return search.tools

    def _pack(self, tasks: list[Piece], allowance: Stats) -> _Batch:
        troubles = self._search.undecided
        return _Batch(tasks, allowance, troubles.regions[-MOST_KNOWN:], troubles.flood, [])

    def _merge(self, batch: _Batch) -> None:
        self._search.tubes += batch.tubes
        self._search.undecided.flood = batch.flood
        for trouble in batch.troubles:
            self._search.undecided.add(trouble)


def _fingerprint(freed: Freed) -> Fingerprint:
    definition = freed.definition
    fixed = {name: v for name, v in definition.parameters.items() if name not in freed.ranges}
    bounds = {**definition.bounds, **freed.ranges}
    return Fingerprint(Definition(bounds, fixed, definition.constraints))


def freed_within(
    model: Model, ranges: Mapping[str, Interval], options: Options, is_resumed: bool
) -> Freed:
    """What is resumed must be compared with the whole of it, however long that takes."""
    if model.guide.has_side_condition:
        raise ModelError(
            "This model's solutions must also pass a test that no equation states, such as the "
            "stability of their phases, and that cannot be proved over a range. Use sweep, or "
            "bifurcation without prove=True."
        )
    return Freed(model, ranges, never_stop if is_resumed else options.limits.lenient(OVERTIME))


def check_same(freed: Freed, earlier: Record) -> None:
    has_begun = earlier.stats.boxes or not earlier.pending
    if has_begun and str(earlier._fingerprint) != str(_fingerprint(freed)):
        raise ModelError(
            "What is to be resumed belongs to a different model or to other ranges. "
            "Leave out resume= to start afresh."
        )


def _unsearched(freed: Freed, stopped_by: str, seconds: float) -> Cover:
    domain = {**freed.definition.bounds, **freed.ranges}
    whole, work = Region(domain, Reason.NOT_SEARCHED, {"share": 1.0}), Stats(seconds=seconds)
    record = Record([], [], [whole], work, domain, "general", stopped_by, [], _fingerprint(freed))
    return Cover(record, [])


def box_of(region: Region, names: list[str]) -> Floats:
    return np.array([region.bounds(name) for name in names])


def named(names: Iterable[str], box: Floats) -> dict[str, Interval]:
    return {name: (low, high) for name, (low, high) in zip(names, box.tolist(), strict=True)}


class Proof(Drive):
    def __init__(self, freed: Freed, options: Options, earlier: Cover | None) -> None:
        limits = options.limits
        self.freed, self.limits, self._fingerprint = freed, limits, _fingerprint(freed)
        self._before = earlier.record.stats if earlier else Stats()
        goes_on = earlier if self._before.boxes else None
        method = goes_on.record.search if goes_on else options.method
        if freed.stopped_by:
            raise Stop(freed.stopped_by)
        limits.check(OVERTIME)
        space, self._notes = freed.space(method, limits.lenient(OVERTIME), limits.check)
        self.tools, self.names = (
            Tools(freed, space, options.longest, limits.lenient(OVERTIME)),
            space.system.names,
        )
        self.survey = Survey(self.tools)
        super().__init__(self.survey, limits, _Farm)
        limits.discount(space.load_kernels)
        whole = space.whole()
        if goes_on:
            self._restore(goes_on)
        elif whole is not None:
            self.survey.stack.append(Piece(whole, 1.0))

    def _restore(self, earlier: Cover) -> None:
        survey, record = self.survey, earlier.record
        columns = [list(record.domain).index(name) for name in self.names]
        survey.tubes = [tube[columns] for tube in earlier.tubes]
        regions = record.undecided
        survey.undecided.regions = [Trouble(box_of(r, self.names), r.reason) for r in regions]
        for region in record.pending:
            box, place = box_of(region, self.names), region._place or {}
            is_flat = bool(place.get("flat"))
            box = box if is_flat else self.tools.space.reopen(box, place)
            survey.stack.append(Piece(box, place.get("share", 0.0), is_flat))

    def _findings(self) -> str:
        return count(len(self.survey.tubes), "tube")

    def work(self) -> Stats:
        return self._before + self.survey.stats + Stats(seconds=self.limits.spent)

    def cover(self, stopped_by: str | None) -> Cover:
        survey, system = self.survey, self.tools.space.system
        troubles = sorted(survey.undecided.regions, key=lambda t: t.box[::-1, 0].tolist())
        with np.errstate(all="ignore"):
            pending = [region for piece in self._unfinished() if (region := self._pending(piece))]
        notes = self._notes + self.freed.limit_notes(self.names, survey.tubes)
        record = Record(
            solutions=[],
            undecided=[Region(system.named(t.box), t.reason) for t in troubles],
            pending=pending,
            stats=self.work(),
            domain=(domain := system.named(system.domain)),
            search=self.tools.space.name,
            stopped_by=stopped_by if pending else None,
            notes=notes + self._worker_notes(),
            _fingerprint=self._fingerprint,
        )
        tubes = np.tile(list(domain.values()), (len(survey.tubes), 1, 1))
        if survey.tubes:
            tubes[:, [list(domain).index(name) for name in self.names]] = survey.tubes
        return Cover(record, list(tubes))

    def _pending(self, piece: Piece) -> Region | None:
        space = self.tools.space
        variables = piece.box if piece.is_flat else space.variables(piece.box)
        if variables is None:
            return None
        place: dict[str, Any] = {"flat": 1.0} if piece.is_flat else space.locate(piece.box)
        return Region(
            space.system.named(variables), Reason.NOT_SEARCHED, {"share": piece.share, **place}
        )


def run_survey(
    freed: Freed, options: Options, earlier: Cover | None, as_file: Callable[[Cover], Any]
) -> tuple[Proof | None, Cover]:
    """Search until done or stopped. There is no proof if it was stopped while being set up.

    `as_file` gives something with a `save`, for checkpoints.
    """
    _checks.choice(options.method, "Over ranges of parameters, method", ["auto", "general"])
    if earlier:
        check_same(freed, earlier.record)
    try:
        with np.errstate(all="ignore"):
            proof = Proof(freed, options, earlier)
    except Stop as stop:
        return None, earlier or _unsearched(freed, str(stop), options.limits.spent)
    if options.checkpoint is not None:
        proof.every(
            options.interval, lambda: as_file(proof.cover("checkpoint")).save(options.checkpoint)
        )
    return proof, proof.cover(proof.until_stopped(options.crew, options.bar))
