"""Contractors that combine the rows of the relaxation, as the tableau proposes."""

from .interval import EMPTY, ENTIRE, Floats, Interval, add, around, load, mul, narrow, point, store
from .jit import inline, inner
from .relaxation import Relaxation, apply_multipliers, combine_rows, narrow_symbols, weighted_range
from .rounding import INF, dot_error, sum_bound
from .tableau import Tableau, fill, minimize, read_multipliers, solve_for_variables
from .tape import Forms, Tape

_NEARLY_REACHED = 0.1  # a bound this close to a feasible vertex is not worth pushing


@inner
def gauss_jordan(tape: Tape, forms: Forms, rows: Relaxation, tableau: Tableau) -> bool:
    """Solve the rows for as many variables as possible, and use Procedure 3 on the result."""
    lines = rows.used[0]
    fill(tape, forms, rows, tableau)
    solve_for_variables(tableau, lines, tape.variables)
    for symbol in range(tape.symbols):
        tableau.solved_line[symbol] = -1
    for line in range(lines):
        read_multipliers(forms, rows, tableau, line)
        limits = combine_rows(tape, forms, rows, tableau.solved[line])
        if not narrow_symbols(tableau.solved[line], limits, forms.noise):
            return False
        if tableau.basic[line] < tape.symbols and limits[1] < INF:
            tableau.solved_line[tableau.basic[line]] = line
            store(tableau.solved_limits, line, limits)
            tableau.solved_reach[line] = 0.0
            for weight in tableau.solved[line]:
                tableau.solved_reach[line] += abs(weight)
    return True


@inline
def reduce_form(tape: Tape, forms: Forms, tableau: Tableau, node: int, weights: Floats) -> Interval:
    """After `gauss_jordan`, put the solved rows in place of their variables in a node's form.

    Writes the new weights, a number a symbol, and returns the rest of the form.
    """
    for j in range(len(weights)):
        weights[j] = 0.0
    rest, size, steps = around(forms.centre[node], forms.error[node]), forms.reach[node], 1
    for entry in range(tape.start[node], tape.start[node + 1]):
        weight, line = forms.weight[entry], tableau.solved_line[tape.symbol[entry]]
        weights[tape.symbol[entry]] += weight
        if line >= 0:
            solved = tableau.solved[line]
            for j in range(len(weights)):
                weights[j] -= weight * solved[j]
            rest = add(rest, mul(point(weight), load(tableau.solved_limits, line)))
            size += abs(weight) * tableau.solved_reach[line]
            steps += 1
    slack = sum_bound(dot_error(size, steps + 1), steps * len(weights))
    return add(rest, (-slack, slack)) if slack < INF else ENTIRE


@inner
def substitute(tape: Tape, box: Floats, forms: Forms, rows: Relaxation, tableau: Tableau) -> bool:
    """The paper's Procedure 2: narrow the nonlinear operations' arguments by reduced forms."""
    for node in range(tape.variables, len(tape.op)):
        if tape.is_argument[node]:
            rest = reduce_form(tape, forms, tableau, node, rows.combined)
            if not narrow(box, node, add(rest, weighted_range(rows.combined, forms.noise))):
                return False
    return True


@inner
def push_bounds(tape: Tape, forms: Forms, rows: Relaxation, tableau: Tableau, count: int) -> bool:
    """After `gauss_jordan`, pivot on to the best basis for each bound of `count` variables."""
    for symbol in range(tape.symbols):
        store(tableau.reached, symbol, EMPTY)
    for side in range(2):
        for variable in range(count):
            if abs(tableau.reached[variable, side] - forms.noise[variable, side]) < _NEARLY_REACHED:
                continue
            for symbol in range(tape.symbols):
                tableau.low[symbol], tableau.high[symbol] = load(forms.noise, symbol)
            line = minimize(tableau, rows.used[0], variable, 1.0 - 2.0 * side)
            read_multipliers(forms, rows, tableau, line)
            if not apply_multipliers(tape, forms, rows):
                return False
    return True
