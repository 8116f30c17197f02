"""The sweeps' second-order step: all equations of a chain, linearised and solved together."""

from typing import Self

import numpy as np

from .._kernels.chain import Profile, cell_numbers
from .._kernels.coordinates import convert, write_others
from .._kernels.interval import Indices
from .._kernels.linear_rows import NONE, Columns, Rows, write_chain
from .._kernels.smoother import new_smoother, smooth
from ..structure import LIQUID, VAPOR, Chain
from .ties import Ties

_MOST_COORDINATES = 5000  # memory is reserved for their square


class Smoothing:
    @classmethod
    def of(cls, chain: Chain, profile: Profile, trays: Indices, ties: Ties) -> Self | None:
        size = (chain.last + 2) * (2 * chain.components + 4)
        return cls(chain, profile, trays, ties) if size <= _MOST_COORDINATES else None

    def __init__(self, chain: Chain, profile: Profile, trays: Indices, ties: Ties) -> None:
        self._ties, tape = ties, ties.tape
        self._profile, self._trays, last = profile, trays, chain.last
        z, flow = cell_numbers(profile, profile.z), cell_numbers(profile, profile.flow)
        coldness, passing = (
            cell_numbers(profile, profile.coldness),
            cell_numbers(profile, profile.passing),
        )
        products = cell_numbers(profile, profile.products)
        # What a total condenser or reboiler returns has the fractions of the stage beside it.
        z[LIQUID, 0] = z[VAPOR, 1]
        z[VAPOR, last + 1] = z[LIQUID, last] if last + 1 in chain.trays else NONE
        flow[LIQUID, 0] = flow[LIQUID, 0] if 0 in chain.trays else NONE
        flow[VAPOR, last] = flow[VAPOR, last] if last + 1 in chain.trays else NONE
        flow[VAPOR, 0] = flow[VAPOR, 0] if 0 in chain.trays else products[VAPOR]
        flow[LIQUID, last] = flow[LIQUID, last] if last + 1 in chain.trays else products[LIQUID]
        # Every balance has the products in it, so they come last, and the rest is a band.
        ends = [*z[VAPOR, 1], *z[LIQUID, last], *products]
        ends += [cell for j, side, _ in chain.draws for cell in z[side, j]]
        inside = []
        for j in range(last + 2):
            inside += [*z[VAPOR, j], coldness[j], *z[LIQUID, j]] if j in trays else []
            inside += [*flow[:, j], passing[j]] if j <= last else []
        outside = {NONE, *ends}
        places = list(dict.fromkeys([*(cell for cell in inside if cell not in outside), *ends]))
        self._places, column = np.array(places), np.full(len(profile.cells) + 1, NONE)
        column[places] = np.arange(len(places))
        self._is_log = ~np.isin(self._places, [*coldness, *passing])
        self._columns = Columns(*(column[part] for part in (z, coldness, flow, products, passing)))
        temperatures = cell_numbers(profile, profile.T)
        column[temperatures] = column[coldness]
        self._of_variables = np.full(tape.variables, NONE)
        for cell, variable in ties.variables().items():
            self._of_variables[variable] = max(self._of_variables[variable], column[cell])
        targets = column[
            [*coldness[trays], *flow[VAPOR, : last + 1], *flow[LIQUID, [0, 1, last]], *ends]
        ]
        self._smoother = new_smoother(len(places), np.unique(targets[targets != NONE]))
        count = (last + 2) * (2 * chain.components + 6) + len(tape.rows)
        entries = (last + 2) * (chain.components + 2) * (18 + len(chain.draws)) + len(tape.symbol)
        self._rows = Rows(
            ranges=np.zeros((len(places), 2)),
            counts=np.zeros(2, np.int64),
            pointer=np.zeros(count + 1, np.int64),
            column=np.zeros(entries, np.int64),
            slope=np.zeros(entries),
            limits=np.zeros((count, 2)),
        )

    def __call__(self) -> bool:
        if not self._ties.linearise():
            return False
        cells, rows = self._profile.cells, self._rows
        convert(cells, self._places, self._is_log, rows.ranges, False)
        write_chain(self._profile, self._columns, rows, self._trays)
        write_others(
            self._ties.tape,
            self._ties.box,
            self._ties.work.forms,
            self._of_variables,
            self._is_log,
            rows,
        )
        return smooth(rows, self._smoother) and convert(
            cells, self._places, self._is_log, rows.ranges, True
        )
