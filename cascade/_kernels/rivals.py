"""Picks the trial liquid by which a cell of unstable liquids is ruled out.

A stable liquid has no other below its tangent plane. That holds for every trial, so this only
proposes. A trial is given by the logarithms of its ratios to the liquid, which are variables.
"""

from typing import NamedTuple

from .floats import Sample, new_sample, sample_values
from .interval import Floats, Indices, load, midpoint, point, store
from .jit import inner, kernel
from .tape import Tape

_SUBSTITUTIONS, _PURE, _SETTLED = 12, 7.0, 1e-3


class Rivals(NamedTuple):
    """They are empty if nothing is known of stability."""

    ratios: Indices  # by component: its variable
    better: Indices  # by component: the node with its next value; the distance comes last
    sample: Sample


def new_rivals(tape: Tape, ratios: Indices, better: Indices) -> Rivals:
    return Rivals(ratios, better, new_sample(tape))


@inner
def _descend(tape: Tape, rivals: Rivals) -> float:
    """Successive substitution at a point. Returns about the distance that it reaches."""
    value = rivals.sample.value
    for _ in range(_SUBSTITUTIONS):
        if not sample_values(tape, rivals.sample):
            return 0.0
        moved = 0.0
        for i, variable in enumerate(rivals.ratios):
            moved = max(moved, abs(value[rivals.better[i]] - value[variable]))
            value[variable] = value[rivals.better[i]]
        if moved < _SETTLED:
            break
    return float(value[rivals.better[-1]])


@kernel
def choose_rival(tape: Tape, rivals: Rivals, variables: Floats) -> None:
    """From the cell's last trial, and if that shows no instability, from each pure component."""
    least, value, count = -1e-12, rivals.sample.value, len(rivals.ratios)
    for variable in range(tape.variables):
        value[variable] = midpoint(load(variables, variable))
    for start in range(-1, count):
        for i, variable in enumerate(rivals.ratios):
            value[variable] = value[variable] if start < 0 else _PURE * (i == start)
        distance = _descend(tape, rivals)
        if distance < least:
            least = distance
            for variable in rivals.ratios:
                store(variables, variable, point(value[variable]))
            if start < 0 and distance < -_SETTLED:
                return
