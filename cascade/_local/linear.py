"""LU factors of matrices with one pattern, by LAPACK if they are banded and SuperLU if not."""

import functools
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from .._compile.system import Pattern
from .._kernels.interval import Floats
from .elimination import Plan, plan_elimination

_WIDEST_BAND = 120
Solver = Callable[[Floats, bool], Floats]  # takes a right-hand side, and whether to transpose


class Factoriser:
    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self._size = pattern, len(pattern.pointer) - 1
        size = self._size
        self._rows = self._columns = np.arange(size)
        if size > 30:  # a cascade's equations become a narrow band in the right order
            ends = pattern.row, pattern.column + size
            links = csr_array((np.ones(len(pattern.row)), ends), (2 * size, 2 * size))
            order = reverse_cuthill_mckee(links + links.T, symmetric_mode=True)
            self._rows, self._columns = order[order < size], order[order >= size] - size
        row, column = np.argsort(self._rows)[pattern.row], np.argsort(self._columns)[pattern.column]
        self._below, self._above = (
            int((row - column).max(initial=0)),
            int((column - row).max(initial=0)),
        )
        self._place = self._below + self._above + row - column, column

    def __call__(self, nonzeros: Floats) -> Solver | None:
        """None if the matrix is singular."""
        return (self._banded if self._below + self._above <= _WIDEST_BAND else self._sparse)(
            nonzeros
        )

    def _banded(self, nonzeros: Floats) -> Solver | None:
        below, above = self._below, self._above
        band = np.zeros((2 * below + above + 1, self._size), order="F")
        band[self._place] = nonzeros
        lu, pivots, zero_pivot = lapack.dgbtrf(band, below, above, overwrite_ab=True)

        def solve(b: Floats, transposed: bool) -> Floats:
            given, wanted = (
                (self._columns, self._rows) if transposed else (self._rows, self._columns)
            )
            x = np.empty_like(b)
            x[wanted] = lapack.dgbtrs(lu, below, above, b[given], pivots, trans=int(transposed))[0]
            return x

        return None if zero_pivot else solve

    def _sparse(self, nonzeros: Floats) -> Solver | None:
        pattern, shape = self._pattern, (self._size, self._size)
        try:
            lu = splu(csr_array((nonzeros, pattern.column, pattern.pointer), shape).tocsc())
        except RuntimeError:
            return None
        return lambda b, transposed: lu.solve(b, "T" if transposed else "N")


class Orderings:
    """What is worked out once for a pattern, on first need. Threads may share it."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern

    @functools.cached_property
    def factoriser(self) -> Factoriser:
        return Factoriser(self._pattern)

    @functools.cached_property
    def plan(self) -> Plan | None:
        return plan_elimination(self._pattern)


def orderings_of(pattern: Pattern) -> Orderings:
    """The same object for as long as a pattern is in use, whatever the model's parameters."""
    pointer, column = (np.asarray(part, np.int64) for part in (pattern.pointer, pattern.column))
    return _orderings(pointer.tobytes(), column.tobytes())


@functools.lru_cache(maxsize=16)
def _orderings(*parts: bytes) -> Orderings:
    pointer, column = (np.frombuffer(part, np.int64) for part in parts)
    row = np.repeat(np.arange(len(pointer) - 1), np.diff(pointer))
    return Orderings(Pattern(pointer, row, column, entry=np.arange(len(row))))
