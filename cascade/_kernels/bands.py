"""Between the relaxation of a tape and the smoother, whose coordinates are the noise symbols."""

from .affine import narrow_variables
from .interval import Floats, Indices, load, store
from .jit import kernel
from .linear_rows import Rows, put
from .relaxation import Relaxation, relax
from .tape import Forms, Tape


@kernel
def write_rows(
    tape: Tape, box: Floats, forms: Forms, relaxation: Relaxation, place: Indices, rows: Rows
) -> None:
    """A row for each constraint that says something. `place` has each symbol's coordinate."""
    relax(tape, box, forms, relaxation)
    rows.counts[0], rows.counts[1] = relaxation.used[0], 0
    for symbol in range(tape.symbols):
        store(rows.ranges, place[symbol], load(forms.noise, symbol))
    for row in range(relaxation.used[0]):
        node = relaxation.node[row]
        for entry in range(tape.start[node], tape.start[node + 1]):
            put(rows, place[tape.symbol[entry]], forms.weight[entry])
        store(rows.limits, row, load(relaxation.limits, row))
        rows.pointer[row + 1] = rows.counts[1]


@kernel
def read_ranges(tape: Tape, box: Floats, forms: Forms, place: Indices, ranges: Floats) -> bool:
    """Narrow the variables by the ranges of their coordinates. False if the box is empty."""
    for variable in range(tape.variables):
        store(forms.noise, variable, load(ranges, place[variable]))
    return narrow_variables(tape, box, forms)
