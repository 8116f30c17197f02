"""Works out the cells of a cover. Its variables are those of `write_law`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sympy import Expr

from .._compile.layout import Layout
from .._compile.sketch import Sketch
from .._compile.system import System
from .._kernels.blame import assign_blame
from .._kernels.contract import Step, contract, new_workspace
from .._kernels.cover import Cells
from .._kernels.interval import Floats
from .._kernels.shortcut import Shortcut
from .._kernels.squares import new_squares, read_lines
from .._kernels.tape import Tape, new_box
from ..structure import Law
from .laws import Narrowing, log, write_law
from .seeds import Seeds
from .setting import numbers_of

_PIVOTS = np.array([Step.AFFINE, Step.GAUSS_JORDAN, Step.PUSH_BOUNDS])
_NARROWEST, _WIDEST_SPREAD = 1e-9, 0.7


class Extras(NamedTuple):
    """Further quantities in a law's symbols. Lines are wanted for these mixes of them.

    Where a mix may leave its `usual` range, its error counts, times its `importance`.
    """

    quantities: Sequence[Expr] = ()
    mixes: Floats = np.zeros((0, 0))
    usual: Floats = np.zeros((0, 2))
    importance: Floats = np.zeros(0)


NO_EXTRAS = Extras()


class Surveyor:
    def __init__(
        self,
        law: Law,
        system: System,
        root: Floats,
        is_positive: bool,
        extras: Extras,
    ) -> None:
        """`root` has the ranges of the law's variables."""
        conditions = tuple(root[len(law.x)]), tuple(root[-1])
        sketch = Sketch(numbers_of(system))
        written = write_law(sketch, law, *conditions, has_y=True, is_positive=is_positive)
        ratios = [ratio + log(law.P) for ratio in written.log_ratios]
        wanted = [*ratios, *extras.quantities, 1 / law.T]
        nodes = [sketch.node(e) for e in (*wanted, *written.descent)]
        layout, tape, whole = sketch.lay_out(nodes)
        observed, descent = np.split(np.array([layout.place[n] for n in nodes]), [len(wanted)])
        self.T, self.ratios, self.whole = len(law.x), len(ratios), whole[: tape.variables]
        self.is_of_liquids = bool(law.liquids) and not (law.switches and law.y)
        self._tape, self._narrow = tape, Narrowing(written, tape, whole, descent)
        self._extras = extras._replace(quantities=())  # workers get nothing of SymPy
        self.outputs = 2 * self.ratios + 1 + len(extras.mixes)
        self._squares = new_squares(tape, observed, self.outputs)
        self._linear = _linear_part(sketch, layout)
        self._linear_work = new_workspace(self._linear)
        self._linear_box = new_box(self._linear, self.whole)
        self._can_cut, self._switches = written.urgency(law) > 0.0, written.places(law.switches)
        self._is_fraction = (self.whole == (0.0, 1.0)).all(axis=1)
        self.seeds = Seeds(law, written, system, conditions, root[: len(law.x)])
        # Linear equations, and those that only give y, make no errors that a cut would mend.
        others = tape.rows[1 + len(law.y) : tape.equations]
        rows = [*observed[: self.ratios], *(row for row in others if not _is_linear(tape, row))]
        self._blamed = tape._replace(rows=np.array(rows, np.int64))
        self._importance, self._score = np.zeros(len(whole)), np.zeros(tape.variables)
        self._tighten, self._read, self._blame = Shortcut(), Shortcut(), Shortcut()

    def mixes(self, weights: Floats) -> Floats:
        """Each ln K less their weighted mean; that mean and each ln K, with ln P; the extras."""
        count, mixes = self.ratios, np.zeros((self.outputs, len(self._squares.observed)))
        exact = np.round(weights[:count] / weights.sum() * 1024) / 1024
        mixes[: 2 * count + 1, :count] = np.vstack([np.eye(count) - exact, exact, np.eye(count)])
        mixes[2 * count + 1 :, count:-1] = self._extras.mixes
        return mixes

    def spread(self, region: Floats, lines: Floats) -> float:
        """The size of a lookup's result, in the unit of a cell's error."""
        if self.is_of_liquids:
            return 0.3 * float(self._root_widths(region).max())
        return min(
            float((lines[: self.ratios, 2] - lines[: self.ratios, 1]).mean()), _WIDEST_SPREAD
        )

    def _root_widths(self, ranges: Floats) -> Floats:
        low, high = np.sqrt(np.abs(ranges.T))
        return (high - low) * (self._is_fraction & self._can_cut)[: len(ranges)]

    def tighten(self, region: Floats) -> bool:
        """Narrow a region by the linear equations alone."""
        box = self._linear_box.copy()
        box[: len(region)] = region
        is_left = self._tighten(
            contract, box, self._linear, box, self._linear_work, _PIVOTS, 1, 1.0
        )
        region[:] = box[: len(region)]
        return is_left

    def contract(self, region: Floats) -> bool:
        """Narrow a region by all the equations, as a single cell."""
        ranges = np.vstack([region, self.whole[len(region) :]])
        is_left = self._narrow(ranges, keeps_trial=True)
        region[:] = ranges[: len(region)]
        return is_left

    def survey(self, cells: Cells, cell: int, mixes: Floats) -> int:
        """Narrow a cell and write its lines. Returns the variable in which to cut it, or -1."""
        ranges, lines, (forms, rows, *_) = cells.ranges[cell], cells.lines[cell], self._narrow.work
        if not self._narrow(ranges):
            cells.error[cell] = -1.0
            return -1
        arguments = self._tape, self._narrow.box, forms, rows, self._squares, mixes
        self._read(read_lines, lines, *arguments, lines, cells.weights[cell])
        cells.scales[cell].T[:] = forms.centre[: len(ranges)], forms.weight[: len(ranges)]
        low, high = ranges.T
        for switch in self._switches:
            if high[switch] - low[switch] > 0.5:
                cells.error[cell] = np.inf
                return int(switch)
        if self.is_of_liquids:
            score = self._root_widths(ranges)
            cells.error[cell] = score.max() * all(high[self._switches] > 0.5)
            return int(score.argmax()) if score.max() > _NARROWEST else -1
        widths = np.minimum(lines[:, 2] - lines[:, 1], lines[:, 4] - lines[:, 3])
        cells.error[cell] = widths[: self.ratios].max(initial=self._unusual(cells, cell))
        relative = (high - low) / np.maximum(np.maximum(-low, high), self._is_fraction + 1e-300)
        relative *= self._can_cut & (relative > _NARROWEST)
        self._blame(
            assign_blame, relative, self._blamed, forms, relative, self._importance, self._score
        )
        return int(self._score.argmax()) if relative.any() else -1

    def _unusual(self, cells: Cells, cell: int) -> float:
        """Cells near a critical point hardly err in K, but may spoil the heats until refuted."""
        extras, first = self._extras, 2 * self.ratios + 1
        if not extras.importance.any():
            return 0.0
        lines, reach = cells.lines[cell, first:], np.abs(cells.weights[cell, first:]).sum(axis=1)
        along = lines[:, :1] / cells.ranges[cell, self.T]
        low, high = along.min(axis=1) + lines[:, 1] - reach, along.max(axis=1) + lines[:, 2] + reach
        beyond = np.maximum(extras.usual[:, 0] - low, high - extras.usual[:, 1])
        errors = extras.importance * np.fmin(beyond, lines[:, 2] - lines[:, 1])
        return float(np.fmax.reduce(errors, initial=0.0))

    def middle(self, ranges: Floats, variable: int) -> float:
        low, high = ranges[variable].tolist()
        if self._is_fraction[variable]:
            return float((0.5 * low**0.5 + 0.5 * high**0.5) ** 2)
        return float(low**0.5 * high**0.5) if low > 0.0 else 0.5 * low + 0.5 * high


def _linear_part(sketch: Sketch, layout: Layout) -> Tape:
    """The equations that are linear in the variables, such as those of a mixture's means."""
    tape, nodes = layout.tape, list(layout.place)
    rows = [nodes[row] for row in tape.rows[: tape.equations] if _is_linear(tape, row)]
    return Layout(sketch.dag, nodes[: tape.variables], rows, len(rows)).bind(sketch.constants())


def _is_linear(tape: Tape, row: int) -> bool:
    return bool((tape.operand[tape.first[row] : tape.first[row + 1]] < tape.variables).all())
