"""Small boxes that hold all tie lines between two liquids, found by refuting pairs of cells.

With D the difference of a component's ln(gamma), its activities in the liquids a and b are equal if

    (a - b) + (a + b) tanh(D / 2) = 0.

Mirror images across a spinodal miss that only by the cube of their distance. In the sum of these
rows, the first and second orders cancel, so cells need only be small beside that distance.
"""

from collections.abc import Callable, Mapping

import numpy as np

from .._kernels.interval import ONE, Floats, Indices, Interval, neg
from ..enclosures import enclose
from ..structure import Law
from .arrays import dot_error
from .liquids import Liquids, stretched
from .taylor import Taylor, combination, half_tanh

_AT_ONCE = 1000  # pairs
_MOST_PAIRS = 1_500_000  # at one time; beyond that, the search is given up
_FINEST, _PER_LENGTH = 0.01, 0.04  # the size of cells that are kept, and its share of a tie line
_USEFUL_ERROR, _SMALLEST = 0.05, 1e-4
_BOX, _BOX_PER_LENGTH = 0.04, 0.15  # the same for the boxes that the pairs that are left share


class TieLines:
    """`conditions` are the ranges of T and of the pressure. Only tie lines that pass `through`
    those ranges of the fractions are sought."""

    def __init__(
        self,
        law: Law,
        values: Mapping[str, float],
        conditions: tuple[Interval, Interval],
        through: Floats | None = None,
    ) -> None:
        self._through = through
        self._tree: Liquids | None = Liquids(law, values, conditions)
        self._least = enclose([law.least_distance], {}, values)[0, 0] * (1.0 - 1e-9)
        self._count = len(law.potentials)
        self._open, self._kept = np.zeros((1, 2), np.int64), np.zeros((0, 2), np.int64)
        self._boxes = np.zeros((0, 2, self._count + 1, 2))
        self.singles = self._boxes[:, 0]  # after `boxes`: the ranges of all stable liquids

    def boxes(self, check: Callable[[], None]) -> Floats:
        """[box, liquid]: the ranges of its fractions and of T. Each pair comes in both orders.

        If `check` raises, the next call goes on from there.
        """
        if (tree := self._tree) is not None:
            with np.errstate(all="ignore"):
                if not len(tree.size):
                    tree.plant(check)
                while len(self._open):
                    if not tree.has_models or len(self._open) + len(self._kept) > _MOST_PAIRS:
                        self._kept = np.zeros((1, 2), np.int64)  # the whole, paired with itself
                        break
                    self._descend(tree, check)
            found = _gathered(tree.ranges[:, : self._count + 1], self._kept)
            self._boxes = np.concatenate([found, found[:, ::-1]])
            self.singles = tree.left()
            self._tree = None
            self._open = self._kept = np.zeros((0, 2), np.int64)
        return self._boxes

    def _descend(self, tree: Liquids, check: Callable[[], None]) -> None:
        """Drop the open pairs that are refuted, keep those that are fine, and cut the rest."""
        left = []
        for first in range(0, len(self._open), 20 * _AT_ONCE):
            near = self._open[first : first + 20 * _AT_ONCE]
            near = near[self._may_meet(tree, *near.T)]
            for pairs in np.array_split(near, len(near) // _AT_ONCE + 1):
                check()
                left.append(pairs[~self._are_refuted(tree, *pairs.T)])
        pairs = np.concatenate(left)
        is_fine = self._are_fine(tree, pairs)
        self._open = _cut(tree, pairs[~is_fine], check)
        self._kept = np.concatenate([self._kept, pairs[is_fine]])

    def _may_meet(self, tree: Liquids, a: Indices, b: Indices) -> Indices:
        one, other = (
            np.hstack([tree.activities[cells], tree.ranges[cells, self._count, None]])
            for cells in (a, b)
        )
        is_apart = (one[..., 0] > other[..., 1]) | (other[..., 0] > one[..., 1])
        is_left = (tree.size[a] >= 0.0) & (tree.size[b] >= 0.0) & ~is_apart.any(axis=1)
        if self._through is not None:
            is_left &= _pass(
                tree.ranges[a, : self._count], tree.ranges[b, : self._count], self._through
            )
        return is_left & (self._distances(tree, a, b)[1] >= self._least)

    def _distances(self, tree: Liquids, a: Indices, b: Indices) -> tuple[Floats, Floats]:
        """The least and the greatest."""
        low, high = (tree.ranges[a, : self._count] - tree.ranges[b, : self._count, ::-1]).T
        gaps = np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)
        return np.linalg.norm(gaps[0], axis=0), np.linalg.norm(gaps[1], axis=0)

    def _are_refuted(self, tree: Liquids, a: Indices, b: Indices) -> Indices:
        rows, gaps = _equal_activities(tree, a, b)
        mixer = _Mixer(rows)
        value, doubt = mixer.strongest()
        is_refuted = value > doubt
        is_close = ~is_refuted & (self._distances(tree, a, b)[0] < self._least)
        if is_close.any():
            farthest = np.linalg.norm(mixer.largest(gaps, is_close), axis=1)
            is_refuted[is_close] = farthest < self._least
        return is_refuted

    def _are_fine(self, tree: Liquids, pairs: Indices) -> Indices:
        length = np.maximum(np.mean(self._distances(tree, *pairs.T), axis=0), self._least)
        finest = np.minimum(_PER_LENGTH * length, _FINEST)
        size, error = tree.size[pairs].max(axis=1), tree.errors.max(axis=1)[pairs].max(axis=1)
        is_small = size < finest
        return (is_small & (error < _USEFUL_ERROR)) | (size < _SMALLEST)


def _pass(one: Floats, other: Floats, through: Floats) -> Indices:
    """Whether some mixture of the two may lie in those ranges, with ample room for rounding."""
    first, last = (
        ((ends[..., ::-1] - through) * [1, -1] + 1e-12).reshape(len(one), through.size)
        for ends in (one, other)
    )
    crossing = first / (first - last)  # the share at which a margin changes its sign
    least = np.where(first < 0.0, np.where(last < 0.0, np.inf, crossing), 0.0).max(axis=1)
    return np.asarray(least <= np.where(last < 0.0, crossing, 1.0).min(axis=1))


def _equal_activities(tree: Liquids, a: Indices, b: Indices) -> tuple[Taylor, Taylor]:
    """Rows that are zero at a tie line, the last for T if that varies; and a - b."""
    count, logs, state = tree.count, slice(tree.count), slice(tree.count, None)

    def both(rows: slice) -> tuple[Taylor, Taylor]:
        one, other = tree.model(a, rows), tree.model(b, rows)
        return one.widened(0, 2 * one.offsets), other.widened(one.offsets, 2 * one.offsets)

    def first(model: Taylor) -> Taylor:
        return Taylor(model.terms[:, :count], model.error[:count])

    def difference(one: Taylor, other: Taylor) -> Taylor:
        return combination(one, [(ONE, one), (neg(ONE), other)])

    one, other = both(state)
    rows, x, y = difference(one, other), first(one), first(other)
    gaps = first(rows)
    shifts = combination(x, [(ONE, x), (ONE, y)]) * half_tanh(difference(*both(logs)))
    equal = combination(gaps, [(ONE, gaps), (ONE, shifts)])
    terms = np.concatenate([equal.terms, rows.terms[:, count:]], axis=1)
    return Taylor(terms, np.concatenate([equal.error, rows.error[count:]])), gaps


class _Mixer:
    """Sums of multiples of rows that are zero. Least squares only propose the multiples."""

    def __init__(self, rows: Taylor) -> None:
        is_known = (rows.size < 1e30).T
        self._terms = np.where(is_known[..., None], rows.terms.T, 0.0)  # [pair, row, term]
        sizes = np.where(is_known, rows.size.T, 0.0)
        self._errors = np.where(is_known, rows.error.T, 0.0)
        self._errors += dot_error(sizes, len(rows.terms) + sizes.shape[1])
        moving, own = self._terms[..., 1:], np.arange(sizes.shape[1])
        self._gram = moving @ moving.transpose(0, 2, 1)
        self._gram[:, own, own] *= 1.0 + 1e-14
        self._gram[:, own, own] += self._errors**2 + 1e-100

    def strongest(self) -> tuple[Floats, Floats]:
        """The size of the centre, and the radius, of the sum that seems farthest from zero."""
        mix = np.linalg.solve(self._gram, self._terms[..., :1])[..., 0]
        terms = np.abs(np.einsum("pr,prt->pt", mix, self._terms))
        return terms[:, 0], terms[:, 1:].sum(axis=1) + (np.abs(mix) * self._errors).sum(axis=1)

    def largest(self, targets: Taylor, chosen: Indices) -> Floats:
        """[chosen pair, target]: a bound on its size where the rows are zero."""
        rows, own = self._terms[chosen], targets.terms.T[chosen]
        along = rows[..., 1:] @ own[..., 1:].transpose(0, 2, 1)
        mixes = np.linalg.solve(self._gram[chosen], along).transpose(0, 2, 1)
        errors = (np.abs(mixes) @ self._errors[chosen][..., None])[..., 0]
        errors += targets.error.T[chosen] + dot_error(1.0, len(targets.terms))
        return np.abs(own - mixes @ rows).sum(axis=2) + errors


def _cut(tree: Liquids, pairs: Indices, check: Callable[[], None]) -> Indices:
    """Halve the larger cell of each pair, or both if they are alike."""
    sizes = tree.size[pairs]
    is_cut = sizes >= 0.7 * sizes.max(axis=1, keepdims=True)
    first = pairs.copy()
    first[is_cut] = tree.halves(pairs[is_cut], check)
    is_same = pairs[:, 0] == pairs[:, 1]  # the order within a pair does not matter
    wanted = is_cut[:, 0] & ~is_same, is_cut[:, 1], is_cut.all(axis=1)
    steps = np.array([[1, 0], [0, 1], [1, 1]])
    others = (first[chosen] + step for chosen, step in zip(wanted, steps, strict=True))
    return np.concatenate([first, *others])


def _gathered(ranges: Floats, pairs: Indices) -> Floats:
    """The hulls of the pairs of cells that lie together."""
    if not len(pairs):
        return ranges[pairs]
    centres = ranges[:, :-1].mean(axis=2).astype(np.float32)
    gaps = centres[pairs[:, 1]] - centres[pairs[:, 0]]
    is_turned = np.take_along_axis(gaps, np.abs(gaps).argmax(axis=1)[:, None], axis=1) < 0.0
    pairs = np.where(is_turned, pairs[:, ::-1], pairs)
    wanted = _BOX_PER_LENGTH * np.linalg.norm(gaps, axis=1, keepdims=True)
    halvings = np.ceil(np.log2(_BOX / wanted.clip(_BOX / 8.0, _BOX)))
    places = stretched(centres)[pairs].reshape(len(pairs), -1)
    keys = np.hstack([halvings, places // (_BOX / 2.0**halvings)]).astype(np.int16)
    order = np.lexsort(keys.T)
    pairs, starts = (
        pairs[order],
        np.flatnonzero(np.diff(keys[order], axis=0, prepend=-1).any(axis=1)),
    )
    low = np.minimum.reduceat(ranges[pairs, :, 0], starts)
    return np.stack([low, np.maximum.reduceat(ranges[pairs, :, 1], starts)], axis=-1)
