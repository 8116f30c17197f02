"""Rigorous bounds on |A^-1| v for a sparse matrix, at a cost of about n log n along a chain.

Substitution through |L| and |U| would lose a factor on every stage. Here the factors are inverted
first, so signs cancel as they should, and magnitudes are taken only of the two inverses.

With rows in pivot order, rounded elimination gives L U = A + E, L Z = I + F and W U = I + G. In
any order of summation, |E| <= g |L||U|, |F| <= g |L||Z| and |G| <= g |W||U|, where g is the error
of a sum of as many terms as there are pivots on a path of the tree. If positive t and r satisfy

    t > v + |E| r + |F| t    and    r > |W||Z| t + |G| r,

then Neumann series show in turn that |(L U)^-1| (v + |E| r) < r, that A is regular, and that
|A^-1| v < r.
"""

import weakref
from collections.abc import Callable
from typing import cast

import numpy as np

from .._kernels.fronts import (
    Factors,
    Fronts,
    factor_fronts,
    times_l,
    times_u,
    times_w,
    times_z,
)
from .._kernels.interval import Floats, Indices
from .._kernels.rounding import TINY, dot_error, sum_bound
from .elimination import Plan
from .newton import Checkpoint

_ROOM = 1.0 + 2.0**-8  # is left for the rounding errors, so that one round usually does
_MOST_KEPT = 500_000  # floats

# Called from Python, these work on each entry of an array.
dot_errors = cast(Callable[[Floats, int], Floats], dot_error)
sum_bounds = cast(Callable[[Floats, int | Indices], Floats], sum_bound)


class InverseBound:
    """Call it with v >= 0. The result is infinite if A is singular, or too nearly so.

    Entries of A should be at most about 1.
    """

    def __init__(self, plan: Plan, nonzeros: Floats, check: Checkpoint) -> None:
        self._plan, self._size = plan, int(plan.fronts.pivots[-1])
        blocks, inverse = np.split(self._storage(), plan.stored[:1])
        self._factors = Factors(blocks, inverse, plan.origin.copy(), np.empty(plan.depth))
        self._factors.blocks[plan.places] = nonzeros
        self._factors.blocks[plan.fixed_places] = plan.fixed_values
        largest = 1.0
        for start, stop in zip(plan.batches, plan.batches[1:], strict=False):
            check()
            pivot = factor_fronts(plan.fronts, self._factors, start, stop)
            largest = max(largest, pivot) if pivot else np.inf
            if largest == np.inf:
                break
        self._underflow = TINY * largest  # what it can add to any entry of E, F or G

    def _storage(self) -> Floats:
        """Zeros. Fresh pages cost about as much as a small elimination, so those are reused."""
        length = sum(self._plan.stored)
        try:
            storage = self._plan.spare.pop()
            storage.fill(0.0)
        except IndexError:
            storage = np.zeros(length)
        if length <= _MOST_KEPT:
            weakref.finalize(self, self._plan.spare.append, storage)
        return storage

    def __call__(self, v: Floats) -> Floats:
        plan = self._plan
        given = np.zeros(self._size)
        given[plan.rows] = v
        t, for_g, floor = _ROOM * given + TINY, np.zeros(self._size), 0.0
        for _ in range(5 if self._underflow < np.inf else 0):
            z = self._times(times_z, t)
            s = _ROOM * z + for_g
            image = self._times(times_w, s)
            r = _ROOM * image + floor
            u = self._times(times_u, r)
            lost = 2.0 * (self._underflow * (r.sum() + t.sum()) + TINY)
            by_g = dot_errors(u, plan.depth)
            by_e_and_f = dot_errors(self._times(times_l, u + z), plan.depth) + lost
            # Rounding is monotone, so a rounded sum is below a float only if the exact one is.
            if ((given + by_e_and_f < t) & (z + by_g < s) & (image + lost < r)).all():
                return np.asarray(r[plan.columns])
            t, for_g, floor = _ROOM * given + 4.0 * by_e_and_f, 4.0 * by_g, 4.0 * lost
        return np.full(len(v), np.inf)

    def _times(
        self, factor: Callable[[Fronts, Factors, Floats, Floats], None], v: Floats
    ) -> Floats:
        """An upper bound on the product of a factor's magnitudes and v."""
        product = np.zeros(self._size)
        factor(self._plan.fronts, self._factors, v, product)
        return sum_bounds(product, self._size)
