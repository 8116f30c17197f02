"""Which variables cause the slack in a relaxation, and so are worth splitting."""

import math

from .interval import Floats, Indices
from .jit import inner, kernel
from .operations import LINEAR, SELECT
from .rounding import INF
from .tape import Forms, Tape

_SPAN_WEIGHT = 0.3  # of a variable's share in the constraints' widths, against that in their errors
_UNBOUNDED = 1.0  # the blame for an operation that has no line at all


@inner
def _spread(tape: Tape, forms: Forms, node: int, blame: float, score: Floats) -> None:
    """Share blame among the variables in a node's form, by their weights."""
    for entry in range(tape.start[node], tape.start[node + 1]):
        if tape.symbol[entry] >= tape.variables:
            break
        score[tape.symbol[entry]] += blame * abs(forms.weight[entry])


@kernel
def assign_blame(
    tape: Tape, forms: Forms, relative: Floats, importance: Floats, score: Floats
) -> None:
    """Score each variable by the errors that it causes, and by how far it moves the constraints.

    An error counts by how much of a constraint's width it makes up. `relative` has the widths
    of the variables as shares of their scales. `importance` is scratch, a number a node.
    """
    for node in range(len(importance)):
        importance[node] = 0.0
    for variable in range(tape.variables):
        score[variable] = 1e-3 * relative[variable]
    for node in tape.rows:
        width = forms.reach[node] + forms.error[node]
        if 0.0 < width < INF:
            importance[node] = 1.0 / width
            _spread(tape, forms, node, _SPAN_WEIGHT / width, score)
    for node in range(len(tape.op) - 1, tape.variables - 1, -1):
        first, stop = tape.first[node], tape.first[node + 1]
        is_nonlinear = tape.op[node] != LINEAR
        if forms.gap[node] == INF:
            for symbol in tape.symbol[tape.start[node] : tape.start[node + 1]]:
                if is_nonlinear and symbol < tape.variables:
                    score[symbol] += _UNBOUNDED * relative[symbol]
            continue
        if tape.op[node] == SELECT:  # its error goes when its condition is settled
            importance[tape.operand[first]] += 2.0 * importance[node] * forms.gap[node]
        for term in range(first, stop):
            operand = tape.operand[term]
            importance[operand] += importance[node] * abs(forms.slope[term])
            if is_nonlinear and forms.reach[operand] > 0.0:
                share = importance[node] * forms.gap[node] / (stop - first)
                _spread(tape, forms, operand, share / forms.reach[operand], score)
    for variable in range(tape.variables):
        score[variable] *= relative[variable] ** 0.1  # so that no variable is split for ever


@kernel
def measure_movement(tape: Tape, box: Floats, forms: Forms, logs: Indices, moved: Floats) -> None:
    """How far each variable moves the mole fractions whose logarithms are the nodes `logs`.

    Distance is counted in sqrt(x), in which errors are about even, so a trace counts for nothing.
    """
    for variable in range(tape.variables):
        moved[variable] = 0.0
    for node in logs:
        if forms.reach[node] == 0.0:
            continue
        spread = math.exp(0.5 * box[node, 1]) - math.exp(0.5 * box[node, 0])
        for entry in range(tape.start[node], tape.start[node + 1]):
            if tape.symbol[entry] >= tape.variables:
                break
            moved[tape.symbol[entry]] += (spread * forms.weight[entry] / forms.reach[node]) ** 2
