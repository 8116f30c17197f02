"""LP pruning. HiGHS only proposes: each dual vector and ray goes through `check_duals`."""

import contextlib
import functools
import itertools
from typing import Any

import highspy
import numpy as np

from .._kernels.contract import Workspace
from .._kernels.interval import Floats, Indices
from .._kernels.program import check_duals, new_program, write_program
from .._kernels.tape import Tape
from ..results import Stats
from .contractors import Rest

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # rows and columns already have unit size
    "simplex_iteration_limit": 1000,  # so that a large model still answers to a time limit
}
_ROWWISE, _MINIMIZE = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
_WORTHWHILE = 0.1  # the share of a range that an LP must cut to earn another
_MOST_VARIABLES = 8
_DEEP_CUT = 0.5  # the share of its form's reach that an interval must cut to become a row


class LinearPruning:
    """Bounds variables over the relaxation that the cheap contractors left in `work`.

    A box gets one LP, and one more for each LP that gained. If it `may_rest`, ever more boxes go
    without while their LPs gain nothing. If `exhaustive`, both bounds of every variable get one,
    over the constraints alone, as in the paper's AA/LP.
    """

    def __init__(
        self, tape: Tape, work: Workspace, exhaustive: bool = False, may_rest: bool = False
    ) -> None:
        self._tape, self._forms, self._rows = tape, work.forms, work.rows
        self._exhaustive, self._may_rest, self._rest = exhaustive, may_rest, Rest(growth=4)
        self._program = new_program(tape)
        self._costs = np.zeros(tape.symbols)
        self._continuous = np.zeros(tape.symbols, np.int32)

    @functools.cached_property
    def _highs(self) -> Any:
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        return highs

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in self.__dict__.items() if name != "_highs"}

    def __call__(self, box: Floats, variables: Indices, stats: Stats) -> bool:
        """Push the bounds of `variables`, in their order. False if the box is empty."""
        tape, forms, exhaustive = self._tape, self._forms, self._exhaustive
        if self._may_rest and self._rest.skips():
            return True
        depth = np.inf if exhaustive else _DEEP_CUT
        rows = write_program(tape, box, forms, self._rows, self._program, depth)
        signs = (1.0, -1.0) if stats.lp_solves % 2 else (-1.0, 1.0)
        chosen = variables if exhaustive else variables[:_MOST_VARIABLES]
        for k, (variable, sign) in enumerate(itertools.product(chosen.tolist(), signs)):
            before = forms.noise[variable, 1] - forms.noise[variable, 0]
            stats.lp_solves += 1
            duals = None
            with contextlib.suppress(Exception):  # a failed LP costs time, nothing else
                if k == 0:
                    self._load(rows)
                duals = self._propose(variable, sign)
            if duals is None or duals.shape != (rows,):
                break
            is_left = check_duals(tape, box, forms, self._rows, duals)
            after = forms.noise[variable, 1] - forms.noise[variable, 0]
            has_gained = not is_left or after < (1.0 - _WORTHWHILE) * before
            if k == 0:
                self._rest.note(has_gained)
            if not (is_left and (has_gained or exhaustive)):
                return is_left
        return True

    def _load(self, rows: int) -> None:
        lp = self._program
        self._highs.passModel(
            len(self._costs), rows, int(lp.pointer[rows]), _ROWWISE, _MINIMIZE, 0.0,
            self._costs, lp.column_low, lp.column_high, lp.row_low, lp.row_high,
            lp.pointer, lp.column, lp.value, self._continuous,
        )  # fmt: skip

    def _propose(self, variable: int, sign: float) -> Floats:
        """Multipliers for the rows: a ray if the LP is infeasible, else the duals."""
        highs = self._highs
        highs.changeColCost(variable, sign)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            duals = highs.getDualRay()[-1]
        else:
            duals = highs.getSolution().row_dual
        highs.changeColCost(variable, 0.0)
        return np.array(duals, np.float64)
