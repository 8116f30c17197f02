"""Between the relaxation and an outside LP solver."""

from typing import NamedTuple

import numpy as np

from .affine import narrow_variables
from .interval import Floats, Indices
from .jit import kernel
from .relaxation import Relaxation, add_row, apply_multipliers, relax
from .tape import Forms, Tape


class LinearProgram(NamedTuple):
    """The relaxation in compressed rows of unit reach, with a column a noise symbol."""

    pointer: Indices
    column: Indices
    value: Floats
    row_low: Floats
    row_high: Floats
    column_low: Floats
    column_high: Floats


def new_program(tape: Tape) -> LinearProgram:
    rows, entries = len(tape.op), len(tape.symbol)
    return LinearProgram(
        np.zeros(rows + 1, np.int32),
        np.zeros(entries, np.int32),
        np.zeros(entries),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(tape.symbols),
        np.zeros(tape.symbols),
    )


@kernel
def write_program(
    tape: Tape, box: Floats, forms: Forms, rows: Relaxation, lp: LinearProgram, depth: float
) -> int:
    """Write the constraints, and the intervals of arguments that cut deeply into their forms.

    Returns the number of rows.
    """
    relax(tape, box, forms, rows)
    for node in range(tape.variables, len(tape.op)):
        if tape.is_argument[node]:
            add_row(box, forms, rows, node, depth)
    filled = 0
    for row in range(rows.used[0]):
        node = rows.node[row]
        scale = 1.0 / forms.reach[node]
        lp.row_low[row] = scale * rows.limits[row, 0]
        lp.row_high[row] = scale * rows.limits[row, 1]
        for entry in range(tape.start[node], tape.start[node + 1]):
            value = scale * forms.weight[entry]
            if abs(value) > 1e-8:
                lp.column[filled], lp.value[filled] = tape.symbol[entry], value
                filled += 1
            else:
                lp.row_low[row] -= abs(value)
                lp.row_high[row] += abs(value)
        lp.pointer[row + 1] = filled
    for symbol in range(tape.symbols):
        lp.column_low[symbol] = forms.noise[symbol, 0]
        lp.column_high[symbol] = forms.noise[symbol, 1]
    return int(rows.used[0])


@kernel
def check_duals(tape: Tape, box: Floats, forms: Forms, rows: Relaxation, duals: Floats) -> bool:
    """Narrow the box by what a dual vector or a ray really proves. False if it is empty."""
    for row in range(rows.used[0]):
        rows.multiplier[row] = duals[row] / forms.reach[rows.node[row]]
        if not abs(rows.multiplier[row]) < np.inf:
            return True
    return apply_multipliers(tape, forms, rows) and narrow_variables(tape, box, forms)
