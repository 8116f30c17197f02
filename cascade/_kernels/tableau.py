"""Gauss-Jordan pivots on the relaxation, in plain floats. They only propose multipliers.

The tableau gives each basic quantity as a combination of the non-basic ones. A quantity is
a noise symbol, or the value of a row (numbered from the symbols on). Every quantity has two
bounds, so every basis bounds an objective, and a pivot can only improve on that.
"""

from typing import NamedTuple

import numpy as np

from .interval import Floats, Indices
from .jit import approximate
from .relaxation import Relaxation
from .tape import Forms, Tape

MOST_ENTRIES = 40_000  # a larger tableau costs more than a sparse solve by HiGHS
_NEGLIGIBLE = 1e-9


class Tableau(NamedTuple):
    entries: Floats  # a line a row; the objective follows the last row in use
    basic: Indices  # the quantity of each line
    non_basic: Indices  # the quantity of each column
    low: Floats  # by quantity
    high: Floats
    vertex: Floats  # by column
    value: Floats  # by line, at the vertex
    candidate: Indices  # scratch for the ratio test
    ratio: Floats
    reached: Floats  # by symbol: the interval that feasible vertices have covered
    solved: Floats  # rigorous rows, a line a basic variable
    solved_limits: Floats
    solved_reach: Floats
    solved_line: Indices  # by symbol, or -1


def new_tableau(tape: Tape) -> Tableau:
    """A tableau for the tape's constraints. It has no lines if they are too many."""
    columns = tape.symbols
    lines = len(tape.rows) + 1 if len(tape.rows) * columns <= MOST_ENTRIES else 0
    return Tableau(
        entries=np.zeros((lines, columns)),
        basic=np.zeros(lines, np.int64),
        non_basic=np.zeros(columns, np.int64),
        low=np.zeros(columns + lines),
        high=np.zeros(columns + lines),
        vertex=np.zeros(columns),
        value=np.zeros(lines),
        candidate=np.zeros(columns, np.int64),
        ratio=np.zeros(columns),
        reached=np.zeros((columns, 2)),
        solved=np.zeros((lines, columns)),
        solved_limits=np.zeros((lines, 2)),
        solved_reach=np.zeros(lines),
        solved_line=np.zeros(columns, np.int64),
    )


@approximate
def fill(tape: Tape, forms: Forms, rows: Relaxation, tableau: Tableau) -> None:
    """Start with every row basic, scaled to unit reach."""
    for column in range(tape.symbols):
        tableau.non_basic[column] = column
        tableau.vertex[column] = -1.0
    for line in range(rows.used[0] + 1):
        for column in range(tape.symbols):
            tableau.entries[line, column] = 0.0
    for line in range(rows.used[0]):
        node = rows.node[line]
        scale = 1.0 / forms.reach[node]
        for entry in range(tape.start[node], tape.start[node + 1]):
            tableau.entries[line, tape.symbol[entry]] = scale * forms.weight[entry]
        tableau.basic[line] = tape.symbols + line
        tableau.low[tape.symbols + line] = scale * rows.limits[line, 0]
        tableau.high[tape.symbols + line] = scale * rows.limits[line, 1]


@approximate
def pivot(tableau: Tableau, lines: int, line: int, column: int) -> None:
    """Exchange a basic quantity for a non-basic one in the first `lines` lines."""
    source = tableau.entries[line]
    inverse = 1.0 / source[column]
    for j in range(len(source)):
        source[j] *= -inverse
    source[column] = inverse
    for other in range(lines):
        target = tableau.entries[other]
        factor = target[column]
        if other != line and factor != 0.0:
            target[column] = 0.0
            for j in range(len(source)):
                target[j] += factor * source[j]
    tableau.basic[line], tableau.non_basic[column] = tableau.non_basic[column], tableau.basic[line]


@approximate
def solve_for_variables(tableau: Tableau, lines: int, variables: int) -> None:
    """Make variables basic, the one that a row pins down best first."""
    symbols = len(tableau.non_basic)
    for _ in range(min(lines, variables)):
        best, best_line, best_column = _NEGLIGIBLE, -1, -1
        for line in range(lines):
            row = tableau.basic[line]
            if row < symbols:
                continue
            entries = tableau.entries[line]
            spread = 0.5 * (tableau.high[row] - tableau.low[row])
            for j in range(variables, symbols):
                spread += abs(entries[j])
            largest, largest_column = 0.0, -1
            for j in range(variables):
                quantity = tableau.non_basic[j]
                if quantity >= symbols:
                    spread += (
                        0.5 * abs(entries[j]) * (tableau.high[quantity] - tableau.low[quantity])
                    )
                    continue
                spread += abs(entries[j])
                if abs(entries[j]) > largest:
                    largest, largest_column = abs(entries[j]), j
            if largest > best * spread and largest > 1e-14:
                best, best_line, best_column = largest / spread, line, largest_column
        if best_line < 0:
            return
        pivot(tableau, lines, best_line, best_column)


@approximate
def read_multipliers(forms: Forms, rows: Relaxation, tableau: Tableau, line: int) -> None:
    """Write the combination of rows that a line stands for to `rows.multiplier`."""
    symbols, lines = len(tableau.non_basic), rows.used[0]
    for row in range(lines):
        rows.multiplier[row] = 0.0
    for column in range(symbols):
        row = tableau.non_basic[column] - symbols
        if row >= 0:
            rows.multiplier[row] = tableau.entries[line, column] / forms.reach[rows.node[row]]
    if line < lines and tableau.basic[line] >= symbols:
        row = tableau.basic[line] - symbols
        rows.multiplier[row] = -1.0 / forms.reach[rows.node[row]]


@approximate
def _worst_line(tableau: Tableau, lines: int) -> tuple[int, float]:
    """Move to the vertex that the objective favours. Which line is furthest out, and how far?"""
    objective, vertex = tableau.entries[lines], tableau.vertex
    for j in range(len(vertex)):
        quantity = tableau.non_basic[j]
        low, high = tableau.low[quantity], tableau.high[quantity]
        stays_high = objective[j] == 0.0 and vertex[j] >= high
        vertex[j] = high if objective[j] < 0.0 or stays_high else low
    worst, worst_line, worst_excess = 0.0, -1, 0.0
    for line in range(lines):
        entries = tableau.entries[line]
        value, length = 0.0, 1.0
        for j in range(len(vertex)):
            value += entries[j] * vertex[j]
            length += entries[j] * entries[j]
        tableau.value[line] = value
        quantity = tableau.basic[line]
        excess = value - min(max(value, tableau.low[quantity]), tableau.high[quantity])
        if abs(excess) > 1e-6 and excess * excess > worst * length:
            worst, worst_line, worst_excess = excess * excess / length, line, excess
    return worst_line, worst_excess


@approximate
def _entering_column(tableau: Tableau, lines: int, line: int, excess: float) -> int:
    """The ratio test, passing columns that need only move to their other bound. -1: none."""
    entries, objective = tableau.entries[line], tableau.entries[lines]
    count = 0
    for j in range(len(entries)):
        at_high = tableau.vertex[j] > tableau.low[tableau.non_basic[j]]
        tableau.candidate[count] = j
        count += (abs(entries[j]) > _NEGLIGIBLE) & (at_high == (entries[j] * excess > 0.0))
    for k in range(count):
        tableau.ratio[k] = abs(objective[tableau.candidate[k]] / entries[tableau.candidate[k]])
    remaining = abs(excess)
    while count > 0:
        nearest, least = 0, tableau.ratio[0]
        for k in range(1, count):
            if tableau.ratio[k] < least:
                nearest, least = k, tableau.ratio[k]
        column = tableau.candidate[nearest]
        low, high = tableau.low[tableau.non_basic[column]], tableau.high[tableau.non_basic[column]]
        remaining -= abs(entries[column]) * (high - low)
        if remaining <= 0.0:
            return int(column)
        tableau.vertex[column] = low if tableau.vertex[column] > low else high
        count -= 1
        tableau.candidate[nearest] = tableau.candidate[count]
        tableau.ratio[nearest] = tableau.ratio[count]
    return -1


@approximate
def _note_vertex(tableau: Tableau, lines: int) -> None:
    symbols = len(tableau.non_basic)
    for k in range(symbols + lines):
        quantity = tableau.non_basic[k] if k < symbols else tableau.basic[k - symbols]
        if quantity < symbols:
            value = tableau.vertex[k] if k < symbols else tableau.value[k - symbols]
            tableau.reached[quantity, 0] = min(tableau.reached[quantity, 0], value)
            tableau.reached[quantity, 1] = max(tableau.reached[quantity, 1], value)


@approximate
def minimize(tableau: Tableau, lines: int, symbol: int, sign: float) -> int:
    """Dual simplex steps on sign * symbol. Returns the line to check: the objective's, or one
    that seems unable to hold."""
    objective = tableau.entries[lines]
    for j in range(len(objective)):
        objective[j] = sign if tableau.non_basic[j] == symbol else 0.0
    for line in range(lines):
        if tableau.basic[line] == symbol:
            for j in range(len(objective)):
                objective[j] = sign * tableau.entries[line, j]
    for _ in range(2 * lines + 4):
        line, excess = _worst_line(tableau, lines)
        if line < 0:
            _note_vertex(tableau, lines)
            break
        column = _entering_column(tableau, lines, line, excess)
        if column < 0:
            return line
        leaving = tableau.basic[line]
        pivot(tableau, lines + 1, line, column)
        tableau.vertex[column] = tableau.high[leaving] if excess > 0.0 else tableau.low[leaving]
    return lines
