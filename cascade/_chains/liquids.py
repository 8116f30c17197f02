"""A tree of cells of one liquid, with a Taylor model of its activity coefficients on each."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy

from .._compile.sketch import Sketch
from .._kernels.interval import Floats, Indices, Interval
from .._kernels.rounding import EPS
from .._kernels.tape import Tape
from ..expressions import Between, Call, unevaluated
from ..structure import Law
from .laws import Narrowing, write_law
from .taylor import Taylor, has_models, models, term_count

_TRACE = 0.01  # lengths are those in the square root of a fraction plus this
_PER_LOG_KELVIN = 0.5
_AT_ONCE = 2000  # cells, whose models fit the processor's cache
_ONE_TEMPERATURE = 1e-9
_WORTH_A_TRIAL = 0.008


def stretched(fractions: Floats) -> Floats:
    return np.sqrt(fractions + _TRACE)


class Liquids:
    """A cell's `ranges` start with its fractions and T. Its `terms` and `errors` have a row for
    each ln(gamma), then for each fraction, and for T if that varies.

    Where the law asks for stable liquids, so do the cells. If those boil, that narrows their T.
    """

    def __init__(
        self, law: Law, values: Mapping[str, float], conditions: tuple[Interval, Interval]
    ) -> None:
        self.count, (low, high) = len(law.potentials), conditions[0]
        self._varies = high - low > _ONE_TEMPERATURE * high
        self._tape, _, self._logs = _activity_tape(law, values, conditions, self._varies)
        self.has_models = has_models(self._tape)
        self._narrowing: Narrowing | None = None
        self.whole = np.array([*[(0.0, 1.0)] * self.count, conditions[0]])
        if law.single:
            written = write_law(sketch := Sketch(values), law.single, *conditions, has_y=False)
            self._narrowing = Narrowing(written, *sketch.observe(written.descent))
            self.whole = self._narrowing.whole
        rows, terms = 2 * self.count + self._varies, term_count(self.count - 1 + self._varies)
        self.ranges, self.size = np.zeros((0, *self.whole.shape)), np.zeros(0)
        self.terms, self.errors = np.zeros((0, terms, rows)), np.zeros((0, rows))
        self.activities = np.zeros((0, self.count, 2))  # the ranges of their logarithms
        self._cut, self._child = np.zeros((2, 0), np.int64)  # the first of two, or 0

    def plant(self, check: Callable[[], None]) -> None:
        """Cell 0 is the whole. A cell is empty if its size is negative."""
        self._add(self.whole[None].copy(), check)

    def halves(self, cells: Indices, check: Callable[[], None]) -> Indices:
        """The first of the two children of each cell."""
        leaves = np.unique(cells[self._child[cells] == 0])
        children, cut = np.repeat(self.ranges[leaves], 2, axis=0), self._cut[leaves]
        ends, first = self.ranges[leaves, cut], 2 * np.arange(len(leaves))
        middle = np.where(
            cut < self.count, stretched(ends).mean(axis=1) ** 2 - _TRACE, ends.mean(axis=1)
        )
        children[first, cut, 1] = children[first + 1, cut, 0] = middle.clip(*ends.T)
        used = len(self.size)
        self._add(children, check)
        self._child[leaves] = used + first
        return self._child[cells]

    def _add(self, ranges: Floats, check: Callable[[], None]) -> None:
        """The tree stays as it was if `check` raises."""
        tables = self.ranges, self.size, self._cut, self.terms, self.errors, self.activities
        parts = [tables]
        for first in range(0, len(ranges), _AT_ONCE):
            check()
            parts.append(self._enclose(ranges[first : first + _AT_ONCE], check))
        self.ranges, self.size, self._cut, self.terms, self.errors, self.activities = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self._child = np.concatenate([self._child, np.zeros(len(ranges), np.int64)])

    def _enclose(
        self, ranges: Floats, check: Callable[[], None]
    ) -> tuple[Floats, Floats, Indices, Floats, Floats, Floats]:
        count, fractions = self.count, ranges[:, : self.count]
        is_left = _fit_to_sum(fractions)
        if self._narrowing:
            is_small = np.diff(stretched(fractions)).max(axis=(1, 2)) < _WORTH_A_TRIAL
            for cell in np.flatnonzero(is_left & (self._varies | ~is_small)).tolist():
                check()
                is_left[cell] = self._narrowing(ranges[cell], is_small[cell])
        ranges[~is_left] = self.whole
        is_main = np.arange(count) == fractions.sum(axis=2).argmax(axis=1)[:, None]
        variables = _variables(ranges[:, : count + self._varies], is_main)
        nodes = models(self._tape, variables)
        rows = [*(nodes[node] for node in self._logs), *variables]
        terms = np.array([row.terms for row in rows]).T
        errors = np.nan_to_num([row.error for row in rows], nan=np.inf, posinf=np.inf).T
        sums = np.log(fractions) + np.array([row.ends() for row in rows[:count]]).transpose(2, 0, 1)
        sums += 1e3 * EPS * (np.abs(sums) + np.abs(np.log(fractions))) * [-1.0, 1.0]
        activities = np.where(np.isnan(sums), [-np.inf, np.inf], sums)
        widths = np.diff(stretched(fractions))[..., 0] * ~is_main
        widths = np.hstack([widths, _PER_LOG_KELVIN * np.diff(np.log(ranges[:, count]))])
        size = np.where(is_left, widths.max(axis=1), -1.0)
        return ranges, size, widths.argmax(axis=1), terms, errors, activities

    def left(self) -> Floats:
        """The ranges of few cells that hold all that has not been found empty."""
        is_full, children = (self.size >= 0.0).tolist(), self._child.tolist()
        for cell in np.flatnonzero((self._child > 0) & (self.size > _WORTH_A_TRIAL))[::-1].tolist():
            is_full[cell] = is_full[children[cell]] and is_full[children[cell] + 1]
        cells = [0]
        for cell in cells:
            if children[cell] and not is_full[cell]:
                cells += [children[cell], children[cell] + 1]
        return self.ranges[[cell for cell in cells if is_full[cell]], : self.count + 1]

    def model(self, cells: Indices, rows: slice) -> Taylor:
        """Its terms go by [term, row, cell]."""
        terms = np.ascontiguousarray(self.terms[cells, :, rows].transpose(1, 2, 0))
        return Taylor(terms, np.ascontiguousarray(self.errors[cells, rows].T))


def _activity_tape(
    law: Law, values: Mapping[str, float], conditions: tuple[Interval, Interval], varies: bool
) -> tuple[Tape, Floats, Indices]:
    """Terms that are the same for all liquids, such as a vapour pressure, are left out."""
    sketch, count = Sketch(values), len(law.potentials)
    z = [sketch.variable(0.0, 1.0) for _ in range(count)]
    kelvin, pascal = (Between(*map(sympy.Float, span)) for span in conditions)
    state = sketch.variable(*conditions[0]) if varies else kelvin, pascal
    logs = []
    for formula in law.potentials:
        own = [t for t in sympy.Add.make_args(formula.expr) if t.has(*formula.signature[:count])]
        body = unevaluated(sympy.Add, [sympy.S.Zero, sympy.S.Zero, *own])
        logs.append(Call(sympy.Lambda(formula.signature, body), *z, *state))
    return sketch.observe(logs)


def _fit_to_sum(fractions: Floats) -> Indices:
    """Narrow each cell by the sum of its fractions. Returns whether anything is left of it."""
    others = fractions.sum(axis=1, keepdims=True) - fractions
    play = 4.0 * EPS * fractions.shape[1] ** 2
    fractions[..., 0] = np.maximum(fractions[..., 0], 1.0 - others[..., 1] - play)
    fractions[..., 1] = np.minimum(fractions[..., 1], 1.0 - others[..., 0] + play)
    return np.asarray((fractions[..., 0] <= fractions[..., 1]).all(axis=1))


def _variables(ranges: Floats, is_main: Indices) -> list[Taylor]:
    """Each has an offset of its own, but for the main fraction, which the others give."""
    cells, size = ranges.shape[:2]
    count, everyone, main = is_main.shape[1], np.arange(cells), is_main.argmax(axis=1)
    terms = np.zeros((size, term_count(size - 1), cells))
    for k, (low, high) in enumerate(ranges.transpose(1, 2, 0)):
        terms[k, 0] = 0.5 * (low + high)
        radius = 0.5 * (high - low) + 4.0 * EPS * high
        terms[k, np.minimum(1 + k - (k > main), size - 1), everyone] = radius
    terms[main, :, everyone] = 0.0
    terms[main, :, everyone] = -terms[:count].sum(axis=0).T
    terms[main, 0, everyone] += 1.0
    return [Taylor(own, (k == main) * 2.0 * count * EPS) for k, own in enumerate(terms)]
