"""A bifurcation diagram."""

import functools
import itertools
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy

from .. import _files
from .._kernels.interval import Interval
from .._record import Cover, Stats
from .._search.ranges.census import Stretch, clear_spans
from .._search.ranges.proof import named
from .._tables import Block, Displayed, Table, count
from ..results import outward, what_is_left, work_done
from ..solution import Reason, Region, Tube
from .branches import Branch, Fold, HopfPoint
from .picture import draw_diagram
from .saving import decode_diagram, encode_diagram
from .table import Sweep

_SLIVER = 1e-7  # of the range
_MOST_PRINTED = 20


@dataclass(frozen=True, eq=False, repr=False)
class Diagram(Displayed):
    """`samples` has the proved results at some values of the parameter. The branches between
    them are traced in floating point, and a branch that meets no sample may be missing.

    With `prove=True`, every solution in `domain` lies in `tubes`, `exits`, `undecided` or
    `pending`, whose bounds include the parameter's, and `multiplicity` is proved.
    """

    parameter: str
    span: Interval
    branches: list[Branch]
    folds: list[Fold]
    hopf_points: list[HopfPoint]
    samples: Sweep
    notes: list[str]
    _variable: str
    _cover: Cover | None = None
    _stretches: list[Stretch] = field(default_factory=list)

    @property
    def complete(self) -> bool:
        """True only if it is proved that no solution and no fold is missing, and that the number
        of solutions changes only at the `folds` and the `exits`."""
        if self._cover is None or self.undecided or self.pending:
            return False
        return len(self._stretches) == len(clear_spans(self._cover, self.parameter))

    @functools.cached_property
    def tubes(self) -> list[Tube]:
        cover = self._cover
        return [Tube(named(cover.record.domain, box)) for box in cover.tubes] if cover else []

    @property
    def exits(self) -> list[Region]:
        """Where a branch reaches a bound or an inequality, to within rounding."""
        regions = self._cover.record.undecided if self._cover else []
        edges = ((r, r.bounds(self.parameter)) for r in regions if r.reason is Reason.DOMAIN_EDGE)
        return [r for r, (low, high) in edges if high - low < _SLIVER * np.ptp(self.span)]

    @property
    def undecided(self) -> list[Region]:
        """Around branch points, kinks and whatever else is neither a regular point nor a fold."""
        regions, exits = self._cover.record.undecided if self._cover else [], self.exits
        return [r for r in regions if r.reason is not Reason.FOLD and r not in exits]

    @property
    def pending(self) -> list[Region]:
        return self._cover.record.pending if self._cover else []

    @property
    def domain(self) -> dict[str, Interval] | None:
        """What the proof is about, if there is one."""
        return self._cover.record.domain if self._cover else None

    @property
    def stopped_by(self) -> str | None:
        return self._cover.record.stopped_by if self._cover else None

    @property
    def stats(self) -> Stats:
        """The work of the proof, or else of the samples."""
        if self._cover:
            return self._cover.record.stats
        return sum((result.stats for result in self.samples), Stats())

    @property
    def multiplicity(self) -> list[Stretch]:
        """How many states there are over each stretch of the parameter.

        With `prove=True`, that is proved from `low` to `high`, and what is in doubt is left out.
        Otherwise the states on the traced branches are counted.
        """
        if self._cover:
            return list(self._stretches)
        edges = [*self.span, *(fold.parameter for fold in self.folds)]
        edges += [
            end for b in self.branches if not b.closed for end in b.parameter[[0, -1]].tolist()
        ]
        stretches: list[Stretch] = []
        for low, high in itertools.pairwise(sorted(edges)):
            sides = (branch.parameter > (low + high) / 2 for branch in self.branches)
            states = sum(int(np.count_nonzero(np.diff(side))) for side in sides)
            is_sliver = high - low < _SLIVER * np.ptp(self.span)
            if stretches and (is_sliver or stretches[-1].states == states):
                stretches[-1] = stretches[-1]._replace(high=high)
            elif not is_sliver:
                stretches.append(Stretch(low if stretches else self.span[0], high, states))
        return stretches

    def plot(self, variable: str | sympy.Symbol | None = None, ax: Any = None) -> Any:
        """Draw a variable against the parameter, and return the Axes."""
        return draw_diagram(self, variable, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the diagram as JSON. The file is replaced whole or not at all."""
        _files.write_json(path, encode_diagram(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Diagram":
        """Read a diagram that `save` or a checkpoint wrote."""
        return _files.read_json(path, functools.partial(decode_diagram, Diagram))

    def _blocks(self) -> list[Block]:
        points: list[tuple[float, str, str]] = [
            (f.parameter, "fold", "proved" if f.proved else "traced only") for f in self.folds
        ]
        points += [
            (r.bounds(self.parameter)[0], "edge of the domain", "located") for r in self.exits
        ]
        points += [(h.parameter, "Hopf point", "traced only") for h in self.hopf_points]
        rows = [[f"{at:.10g}", *rest] for at, *rest in sorted(points)]
        stretches = [[f"{low:.7g}", high, states] for low, high, states in self.multiplicity]
        blocks: list[Block] = [*self._verdict(), *self.notes]
        blocks += ["", Table(["at", "point", "status"], rows)] * bool(rows)
        blocks += ["", Table(["from", "to", "states"], stretches)] * bool(stretches)
        for region in self.undecided[:_MOST_PRINTED]:
            low, high = outward(*region.bounds(self.parameter), 10)
            blocks += ["", f"Undecided from {low} to {high}: {region.reason}"]
        return blocks + (["", work_done(self._cover.record)] if self._cover else [])

    def _verdict(self) -> list[str]:
        branches = count(len(self.branches), "branch", "branches")
        proved = sum(fold.proved for fold in self.folds)
        if self._cover is None:
            return [
                f"Proved: all solutions at {self.samples.statuses.count('complete')} of "
                f"{len(self.samples)} values of {self.parameter}, and {proved} of "
                f"{count(len(self.folds), 'fold')}.",
                f"Traced, not proved: {branches} through them, and the numbers of states below.",
            ]
        scope = "{} from {:.7g} to {:.7g}".format(self.parameter, *self.span)
        if self.complete:
            return [
                f"Complete: {branches} with {count(proved, 'fold')}, and the numbers of states "
                f"below, proved for every {scope}."
            ]
        verdict = f"INCOMPLETE for {scope}: the numbers of states are proved only where listed."
        return [verdict, *what_is_left(self)]
