"""The linear relaxation of a box, and the one rigorous way to draw conclusions from it.

Whatever proposes multipliers for the rows, an elimination or HiGHS, `apply_multipliers`
recomputes their combination with outward rounding (Neumaier and Shcherbina 2004). Wrong
multipliers give a true but useless row.
"""

from typing import NamedTuple

import numpy as np

from .interval import (
    ENTIRE,
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    around,
    is_bounded,
    load,
    mul,
    narrow,
    point,
    store,
    sub,
)
from .jit import inline, inner
from .rounding import INF, dot_error, down, sum_bound, sum_down, sum_up, up
from .tape import Forms, Tape


class Relaxation(NamedTuple):
    """Rows sum(weight * symbol) in `limits`, each the form of one node. Equations come first."""

    used: Indices  # one number: how many rows are in use
    node: Indices
    limits: Floats
    multiplier: Floats
    combined: Floats  # by symbol: the last combination of rows


def new_relaxation(tape: Tape) -> Relaxation:
    most = len(tape.op)
    return Relaxation(
        used=np.zeros(1, np.int64),
        node=np.zeros(most, np.int64),
        limits=np.zeros((most, 2)),
        multiplier=np.zeros(most),
        combined=np.zeros(tape.symbols),
    )


@inline
def add_row(box: Floats, forms: Forms, rows: Relaxation, node: int, depth: float) -> None:
    """Add 'the form of the node lies in its interval' if that cuts `depth` of its reach off."""
    reach = forms.reach[node]
    limits = sub(load(box, node), around(forms.centre[node], forms.error[node]))
    if 0.0 < reach < INF and max(reach + limits[0], reach - limits[1]) > depth * reach:
        row = rows.used[0]
        rows.node[row] = node
        store(rows.limits, row, (max(limits[0], -reach), min(limits[1], reach)))
        rows.used[0] += 1


@inner
def relax(tape: Tape, box: Floats, forms: Forms, rows: Relaxation) -> None:
    """Start a relaxation with the constraints that say something in this box."""
    rows.used[0] = 0
    for node in tape.rows:
        add_row(box, forms, rows, node, 0.0)


@inner
def weighted_range(weights: Floats, noise: Floats) -> Interval:
    """The range of sum(weights * noise)."""
    least = most = size = 0.0
    for j in range(len(weights)):
        low, high = weights[j] * noise[j, 0], weights[j] * noise[j, 1]
        least += min(low, high)
        most += max(low, high)
        size += abs(weights[j])
    slack = dot_error(size, len(weights))
    return (sum_down(least - slack), sum_up(most + slack)) if slack < INF else ENTIRE


@inner
def narrow_symbols(weights: Floats, limits: Interval, noise: Floats) -> bool:
    """The paper's Procedure 3 on sum(weights * noise) in limits. False if it cannot hold."""
    least, most = weighted_range(weights, noise)
    rise = sum_up(limits[1] - least)  # how far any one term can be above its least
    fall = sum_up(most - limits[0])
    if rise < 0.0 or fall < 0.0:
        return False
    room = min(rise, fall)
    for j in range(len(weights)):
        low, high, size = noise[j, 0], noise[j, 1], abs(weights[j])
        if size * (high - low) > room:
            above, below = (rise, fall) if weights[j] > 0.0 else (fall, rise)
            if not narrow(noise, j, (down(high - up(below / size)), up(low + up(above / size)))):
                return False
    return True


@inner
def combine_rows(tape: Tape, forms: Forms, rows: Relaxation, combined: Floats) -> Interval:
    """Write the sum of multiplier * row to `combined`, and return limits that it must obey."""
    for j in range(len(combined)):
        combined[j] = 0.0
    limits, size = ZERO, 0.0
    for row in range(rows.used[0]):
        multiplier, node = rows.multiplier[row], rows.node[row]
        if multiplier == 0.0:
            continue
        for entry in range(tape.start[node], tape.start[node + 1]):
            combined[tape.symbol[entry]] += multiplier * forms.weight[entry]
        size += abs(multiplier) * forms.reach[node]
        limits = add(limits, mul(point(multiplier), load(rows.limits, row)))
    slack = sum_bound(dot_error(size, rows.used[0]), rows.used[0] * len(combined))
    if not (slack < INF and is_bounded(limits)):
        return ENTIRE
    return add(limits, (-slack, slack))


@inner
def apply_multipliers(tape: Tape, forms: Forms, rows: Relaxation) -> bool:
    """Narrow the noise symbols by the combination `rows.multiplier`. False if it cannot hold."""
    limits = combine_rows(tape, forms, rows, rows.combined)
    return narrow_symbols(rows.combined, limits, forms.noise)
