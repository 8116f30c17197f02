"""Lines that enclose functions of the coldness, from affine arithmetic on small, reused cells."""

import math
from typing import NamedTuple

import numpy as np

from .affine import extend_forms, start_forms
from .interval import (
    EMPTY,
    ENTIRE,
    Floats,
    Indices,
    Interval,
    add,
    around,
    hull,
    load,
    meet,
    mul,
    narrow,
    point,
    store,
    sub,
)
from .jit import inline, inner, kernel
from .rounding import INF, dot_error, sum_bound
from .tape import Forms, Tape, new_forms

_SLOTS = 4099
_COARSE = 8e-3  # wider cells would be far from straight
_FINE = 2e-3  # a cell this wide, relative to its place, has errors that hardly count


class Curves(NamedTuple):
    tape: Tape  # its one variable is the coldness
    forms: Forms
    box: Floats
    observed: Indices
    span: Floats  # one interval: all that is ever asked for
    keys: Floats  # by slot: the ends of the cell that it holds
    cells: Floats  # [slot, function]: a line, with an empty offset where none is defined
    fitted: Floats  # by tray: the range on which its lines hold


def new_curves(tape: Tape, box: Floats, observed: Indices, trays: int) -> Curves:
    keys, cells = np.zeros((_SLOTS, 2)), np.zeros((_SLOTS, len(observed), 3))
    return Curves(
        tape,
        new_forms(tape),
        box,
        observed,
        box[:1].copy(),
        keys,
        cells,
        np.tile(EMPTY, (trays, 1)),
    )


@inline
def _read_line(curves: Curves, node: int, line: Floats) -> None:
    tape, forms = curves.tape, curves.forms
    line[0], line[1], line[2] = 0.0, curves.box[node, 0], curves.box[node, 1]
    first, stop = tape.start[node], tape.start[node + 1]
    if first == stop or tape.symbol[first] != 0 or forms.weight[0] == 0.0:
        return
    slope, doubt = forms.weight[first] / forms.weight[0], forms.error[node]
    for entry in range(first + 1, stop):
        doubt += abs(forms.weight[entry])
    doubt = sum_bound(doubt + dot_error(abs(forms.weight[first]), 1), stop - first + 1)
    if 2.0 * doubt < line[2] - line[1] and abs(slope) < INF:
        shift = mul(point(slope), point(forms.centre[0]))
        line[0], (line[1], line[2]) = slope, sub(around(forms.centre[node], doubt), shift)


@inner
def _cell(curves: Curves, number: int, step: float) -> int:
    """The slot of the cell from number * step, which is drawn if it is missing."""
    slot, ends = (number + 977 * math.frexp(step)[1]) % _SLOTS, (number * step, (number + 1) * step)
    if load(curves.keys, slot) != ends:
        tape, box = curves.tape, curves.box
        for node in range(len(box)):
            store(box, node, ENTIRE if node else meet(ends, load(curves.span, 0)))
        start_forms(tape, box, curves.forms)
        is_defined = box[0, 0] <= box[0, 1] and extend_forms(tape, box, curves.forms, 1, len(box))
        for function, node in enumerate(curves.observed):
            line = curves.cells[slot, function]
            if is_defined:
                _read_line(curves, node, line)
            else:
                line[0], (line[1], line[2]) = 0.0, EMPTY
        store(curves.keys, slot, ends)
    return slot


@inner
def _fit(curves: Curves, x: Interval, lines: Floats) -> Interval:
    """Write lines that hold on x. Returns the hull of the cells on which they are defined."""
    width, size = x[1] - x[0], max(-x[0], x[1])
    wanted = max(
        min(width / 8.0, _COARSE * size),
        width / 64.0,
        min(2.0 * width, _FINE * size),
        1e-10 * size,
        1e-100,
    )
    step = math.ldexp(0.5, math.frexp(wanted)[1])
    first, last, defined = math.floor(x[0] / step), math.floor(x[1] / step), EMPTY
    for line in lines:
        line[0], (line[1], line[2]), (line[3], line[4]) = 0.0, EMPTY, EMPTY
    for is_final in (False, True):  # the mean slope first, then the offsets from it
        for number in range(first, last + 1):
            cell = curves.cells[_cell(curves, number, step)]
            part = meet(x, (number * step, (number + 1) * step))
            if cell[0, 1] > cell[0, 2]:
                continue
            defined = hull(defined, part)
            for function, line in enumerate(lines):
                if not is_final:
                    line[0] += cell[function, 0] * ((part[1] - part[0]) / width if width else 0.0)
                    continue
                tilt = sub(point(cell[function, 0]), point(line[0]))
                offset = add(mul(tilt, part), (cell[function, 1], cell[function, 2]))
                line[1], line[2] = hull((line[1], line[2]), offset)
                image = mul(point(cell[function, 0]), part)
                image = add(image, (cell[function, 1], cell[function, 2]))
                line[3], line[4] = hull((line[3], line[4]), image)
    return defined


@kernel
def fit_lines(curves: Curves, trays: Indices, coldness: Floats, lines: Floats) -> bool:
    """Refit these trays' lines where that gains. False if a function is nowhere defined."""
    for j in trays:
        (low, high), was = load(coldness, j), load(curves.fitted, j)
        width, before = high - low, was[1] - was[0]
        is_close = width > 0.8 * before or 1e3 * before * before < width * max(-low, high)
        if was[0] <= low and high <= was[1] and is_close:
            continue
        store(curves.fitted, j, EMPTY)
        if not narrow(coldness, j, _fit(curves, (low, high), lines[j])):
            return False
        store(curves.fitted, j, load(coldness, j))
    return True
