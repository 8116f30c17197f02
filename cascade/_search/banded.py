"""A second-order contractor for sparse systems that are too large for a dense tableau."""

import functools
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from .._compile.band import band_order, find_hubs, links_of
from .._compile.system import System
from .._kernels.bands import read_ranges, write_rows
from .._kernels.contract import Step, new_workspace, shrinkage
from .._kernels.interval import Floats
from .._kernels.jit import compile_for
from .._kernels.linear_rows import Rows
from .._kernels.shortcut import Shortcut
from .._kernels.smoother import Smoother, new_smoother, smooth
from .._kernels.tape import Tape
from .contractors import PROPAGATION, Cheap

MOST_SYMBOLS = 5000  # memory and time grow with their square
_MOST_WORK = 5e9  # multiplications, between which a search cannot stop


class Smoothing:
    """Combines the rows of a tape's relaxation along their band, once for each variable."""

    def __init__(self, tape: Tape, links: csr_array) -> None:
        self._tape, self._work = tape, (work := new_workspace(tape))
        self._linearise = Cheap(tape, work, (*PROPAGATION, Step.AFFINE, Step.BACKWARD), 1, 0.0)
        self._place = np.argsort(band_order(links, find_hubs(links)))
        first, entries = np.arange(tape.symbols), np.diff(tape.start)[tape.rows].sum()
        np.minimum.at(first, self._place.repeat(np.diff(links.indptr)), self._place[links.indices])
        reach = np.arange(tape.symbols) - first
        self.multiplications = int(reach.sum() * (2 * tape.variables + np.median(reach)))
        self._rows = Rows(
            ranges=np.zeros((tape.symbols, 2)),
            counts=np.zeros(2, np.int64),
            pointer=np.zeros(len(tape.rows) + 1, np.int64),
            column=np.zeros(entries, np.int64),
            slope=np.zeros(entries),
            limits=np.zeros((len(tape.rows), 2)),
        )
        self._write, self._smooth, self._read = Shortcut(), Shortcut(), Shortcut()

    @functools.cached_property
    def _smoother(self) -> Smoother:
        return new_smoother(self._tape.symbols, self._place[: self._tape.variables].copy())

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in self.__dict__.items() if name != "_smoother"}

    def load_kernels(self) -> None:
        tape, forms, rows, box = self._tape, self._work.forms, self._rows, np.zeros((0, 2))
        compile_for(write_rows, tape, box, forms, self._work.rows, self._place, rows)
        compile_for(smooth, rows, self._smoother)
        compile_for(read_ranges, tape, box, forms, self._place, rows.ranges)

    def __call__(self, box: Floats) -> bool:
        tape, forms, rows = self._tape, self._work.forms, self._rows
        if not self._linearise(box):
            return False
        self._write(write_rows, box, tape, box, forms, self._work.rows, self._place, rows)
        return bool(
            self._smooth(smooth, box, rows, self._smoother)
            and self._read(read_ranges, box, tape, box, forms, self._place, rows.ranges)
        )


class Banded:
    """Narrows the ranges of a system's variables, again while less than `enough` of their volume
    is left. Near a regular root it converges as Newton's method does."""

    @classmethod
    def of(cls, system: System, rounds: int, enough: float = 0.1) -> Self | None:
        """None if the system is too large."""
        banded = cls(system, rounds, enough) if system.tape.symbols <= MOST_SYMBOLS else None
        return banded if banded and banded._smoothing.multiplications <= _MOST_WORK else None

    def __init__(self, system: System, rounds: int = 8, enough: float = 0.1) -> None:
        self._system, self._rounds, self._enough = system, rounds, enough
        self._smoothing = Smoothing(system.tape, links_of(system.tape))
        self.load_kernels = self._smoothing.load_kernels

    def __call__(self, ranges: Floats) -> bool:
        size = self._system.size
        box, widths = self._system.box(ranges[:size]), np.zeros(size)
        shrinkage(box, widths)
        for _ in range(self._rounds):
            if not self._smoothing(box):
                return False
            if shrinkage(box, widths) >= self._enough:
                break
        ranges[:size] = box[:size]
        return True
