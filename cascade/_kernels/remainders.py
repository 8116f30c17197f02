"""The parts of properties that depend on a phase's composition in no simple way.

Over a wide range of compositions, one evaluation of such a formula says little. So the range is
cut into pieces, and always the piece that most widens the result is cut again.
"""

from typing import NamedTuple

import numpy as np

from .affine import extend_forms, start_forms
from .chain import normalise
from .interval import EMPTY, Floats, Indices, hull, load, meet, narrow, store
from .jit import inner, kernel
from .quadratic import Quadratics, narrow_by_quadratics, new_quadratics, quadratic_range
from .rounding import INF
from .tape import Forms, Tape

_TOLERATED = 0.1  # the error of a piece, as a share of the widest result and of the width in T
_SHRUNK = 0.85  # ranges with this share of their width are covered anew
_TEMPERATURE_WEIGHT = 3.0  # of a relative width, against that of a fraction


class Pieces(NamedTuple):
    """A line has the ranges of the fractions and of T, then those of the results."""

    open: Floats  # by piece
    errors: Floats  # [piece, result]
    known: Floats  # by tray: the hull of its last cover
    worst: Indices  # by piece: the variable to cut
    model: Quadratics


def new_pieces(tape: Tape, results: int, trays: int, most: int) -> Pieces:
    length, model = tape.variables + results, new_quadratics(len(tape.op), tape.variables)
    lines, known = np.zeros((most, length, 2)), np.tile(EMPTY, (trays, length, 1))
    return Pieces(lines, np.zeros((most, results)), known, np.zeros(most, np.int64), model)


@inner
def _evaluate(
    tape: Tape,
    forms: Forms,
    whole: Floats,
    box: Floats,
    observed: Indices,
    pieces: Pieces,
    piece: int,
    is_thorough: bool,
) -> None:
    inputs, line, errors = tape.variables, pieces.open[piece], pieces.errors[piece]
    is_left = normalise(line[: inputs - 1])
    if is_left:
        for node in range(len(box)):
            store(box, node, load(line, node) if node < inputs else load(whole, node))
        start_forms(tape, box, forms)
        is_left = extend_forms(tape, box, forms, inputs, len(box))
    has_model = is_left and is_thorough and narrow_by_quadratics(tape, box, pieces.model)
    for k, node in enumerate(observed):
        found, errors[k] = load(box, node), forms.error[node]
        for entry in range(tape.start[node], tape.start[node + 1]):
            errors[k] += abs(forms.weight[entry]) if tape.symbol[entry] >= inputs else 0.0
        if has_model:
            other, error = quadratic_range(pieces.model, node)
            found, errors[k] = meet(found, other), min(errors[k], error)
        if not (is_left and narrow(line, inputs + k, found)):
            store(line, inputs + k, EMPTY)
    worst, blame = 0, pieces.model.blame
    for k in range(inputs):
        blame[k] = blame[k] if has_model else _width(line, k, inputs)
        worst = k if blame[k] > blame[worst] else worst
    pieces.worst[piece] = worst


@inner
def _width(line: Floats, k: int, inputs: int) -> float:
    width = line[k, 1] - line[k, 0]
    return _TEMPERATURE_WEIGHT * width / line[k, 1] if k == inputs - 1 else width


@inner
def _serves(known: Floats, line: Floats, inputs: int) -> bool:
    """Whether a cover holds these ranges, and is not much wider."""
    before = now = 0.0
    for k in range(inputs):
        if not (known[k, 0] <= line[k, 0] and line[k, 1] <= known[k, 1]):
            return False
        before, now = before + _width(known, k, inputs), now + _width(line, k, inputs)
    return now > _SHRUNK * before


@inner
def _gather(pieces: Pieces, count: int, inputs: int, found: Floats) -> int:
    """Write the hull of the results. Returns the piece to cut next, or -1."""
    worst, largest, widest = -1, 0.0, 0.0
    for k in range(inputs, len(found)):
        joined, lowest, highest = EMPTY, count - 1, count - 1
        for piece in range(count):
            own = load(pieces.open[piece], k)
            lowest = piece if own[0] < joined[0] else lowest
            highest = piece if own[1] > joined[1] else highest
            joined = hull(joined, own)
        store(found, k, joined)
        widest = max(widest, joined[1] - joined[0])
        for piece in (lowest, highest):
            if not pieces.errors[piece, k - inputs] <= largest:
                worst, largest = piece, pieces.errors[piece, k - inputs]
    tolerated = _TOLERATED * (widest + _width(found, inputs - 1, inputs))
    return -1 if largest <= tolerated < INF or widest == 0.0 else worst


@inner
def _cut(line: Floats, other: Floats, variable: int) -> None:
    for k in range(len(line)):
        store(other, k, load(line, k))
    line[variable, 1] = other[variable, 0] = 0.5 * (line[variable, 0] + line[variable, 1])


@kernel
def narrow_remainders(
    tape: Tape,
    forms: Forms,
    whole: Floats,
    box: Floats,
    observed: Indices,
    pieces: Pieces,
    cells: Floats,
    places: Indices,
    trays: tuple[int, int],
    most: int,
) -> bool:
    """Bound a tape on a range of trays, with at `most` so many pieces each. `places` has a line
    of cells for each tray. False if it is undefined all over one."""
    inputs, lines = tape.variables, pieces.open
    for tray in range(trays[0], min(trays[1], len(places))):
        known = pieces.known[tray]
        for k in range(len(known)):
            store(lines[0], k, load(cells, places[tray, k]) if k < inputs else (-INF, INF))
        if most > 1 and _serves(pieces.known[tray - 1], lines[0], inputs):
            known = pieces.known[tray - 1]
        elif most == 1 or not _serves(known, lines[0], inputs):
            for k in range(inputs):
                store(known, k, load(lines[0], k))
            _evaluate(tape, forms, whole, box, observed, pieces, 0, most > 1)
            for count in range(1, most + 1):
                piece = _gather(pieces, count, inputs, known)
                if piece < 0 or count == most:
                    break
                _cut(lines[piece], lines[count], pieces.worst[piece])
                for half in (piece, count):
                    _evaluate(tape, forms, whole, box, observed, pieces, half, True)
        for k in range(inputs, len(known)):
            if not narrow(cells, places[tray, k], load(known, k)):
                return False
    return True
