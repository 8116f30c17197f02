"""Which variables cause the slack in a relaxation, and so are worth splitting."""

import math

from .interval import Floats, Indices
from .jit import kernel
from .operations import LINEAR
from .rounding import INF
from .tape import Forms, Tape


@kernel
def assign_blame(tape: Tape, forms: Forms, importance: Floats, blame: Floats) -> None:
    """Share each operation's error among the variables that move its arguments.

    An error counts by how much of a constraint's width it makes up. `blame` gets two columns
    a variable: its share of the errors, and its share of the constraints' widths.
    `importance` is scratch, a number a node.
    """
    for node in range(len(importance)):
        importance[node] = 0.0
    for variable in range(tape.variables):
        blame[variable, 0] = blame[variable, 1] = blame[variable, 2] = 0.0
    for node in tape.rows:
        width = forms.reach[node] + forms.error[node]
        if 0.0 < width < INF:
            importance[node] = 1.0 / width
        for entry in range(tape.start[node], tape.start[node + 1]):
            if tape.symbol[entry] < tape.variables:
                blame[tape.symbol[entry], 1] += importance[node] * abs(forms.weight[entry])
    for node in range(len(tape.op) - 1, tape.variables - 1, -1):
        first, stop = tape.first[node], tape.first[node + 1]
        if forms.gap[node] == INF:
            for entry in range(tape.start[node], tape.start[node + 1]):
                if tape.symbol[entry] < tape.variables and tape.op[node] != LINEAR:
                    blame[tape.symbol[entry], 2] = 1.0
            continue
        for term in range(first, stop):
            operand = tape.operand[term]
            importance[operand] += importance[node] * abs(forms.slope[term])
            if tape.op[node] == LINEAR or forms.reach[operand] == 0.0:
                continue
            share = importance[node] * forms.gap[node] / forms.reach[operand] / (stop - first)
            for entry in range(tape.start[operand], tape.start[operand + 1]):
                if tape.symbol[entry] < tape.variables:
                    blame[tape.symbol[entry], 0] += share * abs(forms.weight[entry])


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
