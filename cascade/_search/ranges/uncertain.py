"""`solve_all` for every value of some parameters."""

import contextlib
import copy
import dataclasses
import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ... import _checks
from ..._boxes import overlap
from ..._kernels.interval import Floats, Interval
from ..._limits import Stop
from ..._record import Cover
from ...errors import CascadeError, ModelError
from ...model import Model
from ...results import Result
from ...solution import Reason, Region, Solution
from .census import Census, clear_spans, inside, stretches
from .freed import Freed, checked_parameter, set_to
from .proof import Options, Proof, box_of, check_same, freed_within, named, run_survey
from .sheets import Sheet, connected, halved, hull

_MOST_PARAMETERS = 3
_MOST_PARTINGS = 6  # times that tubes are halved to tell two solutions apart
_MOST_TIGHTENING = 20_000  # boxes for one solution


def checked_ranges(model: Model, uncertain: Any) -> dict[str, Interval]:
    if not isinstance(uncertain, Mapping):
        raise ModelError("uncertain must be a dictionary, as in uncertain={'k': (38, 42)}.")
    if len(uncertain) > _MOST_PARAMETERS:
        raise ModelError(
            f"At most {_MOST_PARAMETERS} parameters can be uncertain, not {len(uncertain)}. "
            "Keep those that matter most, and sweep the others."
        )
    ranges = {
        checked_parameter(model, name): _checks.span(ends, f"The range of {str(name)!r}")
        for name, ends in uncertain.items()
    }
    for corner in itertools.product(*ranges.values()):
        with set_to(model, dict(zip(ranges, corner, strict=True))):  # the guide's own checks
            pass
    return ranges


def solve_uncertain(
    model: Model,
    ranges: dict[str, Interval],
    options: Options,
    earlier: Result | None,
    on_solution: Callable[[Solution], object] | None,
) -> Result:
    freed = freed_within(model, ranges, options, earlier is not None)
    if earlier is not None and earlier._cover is None:  # it was finished
        check_same(freed, earlier)
        result = earlier
    else:
        as_file = functools.partial(_unfinished, freed)
        proof, cover = run_survey(freed, options, earlier._cover if earlier else None, as_file)
        result = _Verdict(proof, cover).result(on_solution) if proof else earlier or as_file(cover)
    if options.checkpoint is not None:
        result.save(options.checkpoint)
    return result


def _unfinished(freed: Freed, cover: Cover) -> Result:
    """The result of a cover whose tubes have not been sorted into solutions."""
    record, names = cover.record, [*freed.domain, *freed.ranges]
    rest = []
    if cover.tubes:
        rest = [
            Region(named(record.domain, hull(cover.tubes)), Reason.NOT_SEARCHED, {"share": 0.0})
        ]
    return Result(
        solutions=[],
        undecided=[_within(region, names) for region in record.undecided],
        pending=[_within(region, names) for region in record.pending + rest],
        stats=record.stats,
        domain={name: record.domain[name] for name in freed.domain},
        search=record.search,
        stopped_by=record.stopped_by,
        notes=list(record.notes),
        _fingerprint=record._fingerprint,
        uncertain=dict(freed.ranges),
        _cover=cover,
    )


def _within(region: Region, names: Sequence[str]) -> Region:
    place = region._place and {"share": region._place["share"]}
    return Region({name: region.bounds(name) for name in names}, region.reason, place)


class _Verdict:
    """Sorts the tubes into solutions that exist for all values, and bounds those."""

    def __init__(self, proof: Proof, cover: Cover) -> None:
        self._proof, self._freed, self._cover = proof, proof.freed, cover
        self._check = proof.limits.check
        self._census = Census(proof, cover, self._check)
        present = proof.freed.model.parameters
        self._nominal = [
            present[name] if low <= present[name] <= high else 0.5 * low + 0.5 * high
            for name, (low, high) in proof.freed.ranges.items()
        ]
        self._notes = [f"The nominal values are those at {self._told(self._nominal)}."]

    def _told(self, point: Sequence[float]) -> str:
        pairs = zip(self._freed.ranges, point, strict=True)
        return ", ".join(f"{name} = {value:.7g}" for name, value in pairs)

    def result(self, on_solution: Callable[[Solution], object] | None) -> Result:
        result = _unfinished(self._freed, self._cover)
        if self._cover.record.pending:
            return result
        sheets: list[tuple[Solution, Sheet]] | None = None
        stopped_by = None
        with self._proof.limits.catching_ctrl_c(), np.errstate(all="ignore"):
            try:
                nominal = self._census.at(self._nominal)
                self._notes[:0] = nominal.notes + self._changes()
                sheets, rest = self._sheets(nominal)
                for _, sheet in sheets:
                    self._tighten(sheet)
            except (Stop, KeyboardInterrupt) as stop:
                stopped_by = str(stop) or "interrupt"
        if sheets is None:
            return dataclasses.replace(result, stopped_by=stopped_by)
        solutions = [self._bounded(*pair, stopped_by) for pair in sheets]
        if on_solution:
            for solution in solutions:
                on_solution(solution)
        with set_to(self._freed.model, dict(zip(self._freed.ranges, self._nominal, strict=True))):
            notes = self._freed.model.guide.notes(False)
        return dataclasses.replace(
            result,
            solutions=solutions,
            undecided=result.undecided + [self._region(box) for box in rest],
            pending=[],
            stats=self._proof.work(),
            stopped_by=stopped_by,
            notes=[*self._notes, *notes, *result.notes],
            _cover=self._cover if stopped_by else None,
        )

    def _region(self, box: Floats) -> Region:
        bounds = self._proof.tools.space.system.named(box)
        return _within(Region(bounds, Reason.PARTIAL), [*self._freed.domain, *self._freed.ranges])

    def _root(self, solution: Solution | Region) -> Floats:
        """Its box at the nominal values, which says nothing of derived parameters."""
        system = self._proof.tools.space.system
        known = solution._bounds | {
            name: (value, value)
            for name, value in zip(self._freed.ranges, self._nominal, strict=True)
        }
        whole = zip(system.names, system.domain.tolist(), strict=True)
        return np.array([known.get(name, ends) for name, ends in whole])

    def _sheets(self, nominal: Result) -> tuple[list[tuple[Solution, Sheet]], list[Floats]]:
        """The solutions, and the hulls of the other groups of tubes that may hold any.

        A group that touches no undecided region has the same number of solutions for all values.
        """
        proof, tools = self._proof, self._proof.tools
        troubles = [box_of(region, proof.names) for region in self._cover.record.undecided]
        troubles += [self._root(region) for region in nominal.undecided + nominal.pending]
        roots = [self._root(solution) for solution in nominal.solutions]
        tubes, sheets, rest = proof.survey.tubes, dict[int, Sheet](), []
        if len(roots) == 1 and not troubles:
            return [(nominal.solutions[0], Sheet(tools, tubes, roots[0]))], []
        for partings in range(_MOST_PARTINGS + 1):
            shared = []
            groups = [
                np.array([tubes[k] for k in group]) for group in connected(tubes, self._check)
            ]
            for group in groups:
                own = [k for k, root in enumerate(roots) if overlap(group, root).any()]
                is_clear = not any(overlap(group, trouble).any() for trouble in troubles)
                # A root's box is narrow, but may still touch a group that does not hold the root.
                is_sole = len(own) == 1 and (
                    sum(overlap(other, roots[own[0]]).any() for other in groups) == 1
                )
                if is_clear and is_sole:
                    sheets[own[0]] = Sheet(tools, list(group), roots[own[0]])
                elif is_clear and own and partings < _MOST_PARTINGS:
                    shared += list(group)
                elif own or not is_clear:
                    rest.append(hull(list(group)))
            tubes = [half for tube in shared for half in halved(tools, tube, self._check)]
        return [(nominal.solutions[k], sheets[k]) for k in sorted(sheets)], rest

    def _tighten(self, sheet: Sheet) -> None:
        stats = self._proof.survey.stats
        for _ in range(_MOST_TIGHTENING):
            if not sheet.waiting:
                return
            self._check()
            if stats.boxes >= self._proof.limits.boxes:
                raise Stop("max_boxes")
            stats.boxes += 1
            sheet.step()

    def _bounded(self, solution: Solution, sheet: Sheet, stopped_by: str | None) -> Solution:
        system, bounds = self._proof.tools.space.system, sheet.bounds()
        known, wide = system.named(bounds), copy.copy(solution)
        wide._bounds = {name: known[name] for name in solution._bounds}
        loose = np.array(system.names)[sheet.loose(bounds).any(axis=1)].tolist()
        if loose := [name for name in loose if name in solution._bounds]:
            cause = f"Stopped by {stopped_by}, so the" if stopped_by else "The"
            self._notes.append(
                f"{cause} bounds on {_checks.listing(loose)} hold, but may be over 10% wider than "
                "the true range."
            )
        return wide

    def _changes(self) -> list[str]:
        """The proved numbers of solutions, if there is a place at which they may change."""
        ranges, counts = self._freed.ranges, dict[str, int]()
        if not self._cover.record.undecided:
            return []
        if len(ranges) == 1:
            spans = clear_spans(self._cover, name := next(iter(ranges)))
            samples = {inside(span): self._census.at([inside(span)]) for span in spans}
            for low, high, states in stretches(spans, samples):
                counts[f"for {name} from {low:.10g} to {high:.10g}"] = states
        else:
            first: dict[int, str] = {}
            for point in [self._nominal, *itertools.product(*ranges.values())]:
                with contextlib.suppress(CascadeError):
                    found = self._census.at(point)
                    if found.complete:
                        first.setdefault(len(found.solutions), f"at {self._told(point)}")
            counts = {where: states for states, where in first.items()}
        verb = "changes" if len(set(counts.values())) > 1 else "may change in the undecided regions"
        told = "; ".join(f"{states} {where}" for where, states in counts.items())
        return [f"The number of solutions {verb}. It is {told}."] * bool(counts)
