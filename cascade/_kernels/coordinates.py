"""Between a profile, the tape beside it, and the coordinates of their linear rows."""

import math

from . import elementary as fn
from .interval import ONE, Floats, Indices, add, around, div, load, mul, narrow, point, store, sub
from .jit import kernel
from .linear_rows import NONE, Rows, finish, put, put_exp
from .rounding import INF, composite_error
from .tape import Forms, Tape


@kernel
def convert(cells: Floats, places: Indices, is_log: Indices, ranges: Floats, is_back: bool) -> bool:
    """Give the coordinates the ranges of their cells, or narrow the cells by them."""
    for k, place in enumerate(places):
        if not is_back:
            low, high = load(cells, place)
            store(ranges, k, fn.log((low, max(high, 1e-308))) if is_log[k] else (low, high))
        elif not narrow(cells, place, fn.exp(load(ranges, k)) if is_log[k] else load(ranges, k)):
            return False
    return True


@kernel
def write_others(
    tape: Tape, box: Floats, forms: Forms, columns: Indices, is_log: Indices, rows: Rows
) -> None:
    """A row for each constraint of a tape, from its form. A variable's column holds its logarithm
    or its reciprocal."""
    for node in tape.rows:
        offset = sub(around(forms.centre[node], forms.error[node]), load(box, node))
        for entry in range(tape.start[node], tape.start[node + 1]):
            symbol, weight = tape.symbol[entry], forms.weight[entry]
            if weight == 0.0 or symbol >= tape.variables or columns[symbol] == NONE:
                offset = add(offset, (-abs(weight), abs(weight)))
                continue
            slope, column = (
                div(point(weight), point(forms.weight[symbol]), (-INF, INF)),
                columns[symbol],
            )
            offset = sub(offset, mul(slope, point(forms.centre[symbol])))
            if is_log[column]:
                offset = add(offset, put_exp(rows, column, slope))
                continue
            low, high = load(rows.ranges, column)  # 1 / x lies between a tangent and the chord
            chord, error = 1.0 / (low * high), composite_error(1.0 / low)
            put(rows, column, -slope[0] * chord)
            offset = add(
                offset,
                mul(
                    point(slope[0]),
                    (2.0 * math.sqrt(chord) - error, 1.0 / low + 1.0 / high + error),
                ),
            )
            offset = add(
                offset, mul(sub(slope, point(slope[0])), div(ONE, (low, high), (-INF, INF)))
            )
        finish(rows, offset)
