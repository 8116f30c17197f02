"""Exact arithmetic at one point, for roots that lie on an inequality or at a jump."""

from fractions import Fraction

from .._compile.constants import Exact, calculate
from .._kernels import operations as ops
from .._kernels.interval import EMPTY, Floats, Interval
from .._kernels.tape import Tape


def _roundest(low: float, high: float) -> float:
    """The number with the fewest decimal digits in an interval."""
    centre = 0.5 * low + 0.5 * high
    candidates = (0.0, *(float(f"{centre:.{digits}g}") for digits in range(1, 18)))
    return next((number for number in candidates if low <= number <= high), centre)


def constraints_at_roundest(tape: Tape, box: Floats) -> list[Exact]:
    """Each constraint at the roundest point of a box, as a fraction where that is exact."""

    def exact(value: Interval) -> Exact:
        return Fraction(value[0]) if value[0] == value[1] else value

    values: list[Exact] = [Fraction(_roundest(low, high)) for low, high in box.tolist()]
    for node in range(tape.variables, len(tape.op)):
        op, terms = int(tape.op[node]), range(tape.first[node], tape.first[node + 1])
        operands = [values[tape.operand[term]] for term in terms]
        value = exact(tuple(tape.constant[node].tolist()))
        if op == ops.LINEAR:
            for term, operand in zip(terms, operands, strict=True):
                coefficient = exact(tuple(tape.coefficient[term].tolist()))
                value = calculate(op, value, calculate(ops.PRODUCT, coefficient, operand))
        elif op == ops.SELECT:
            value = operands[1] if operands[0] == 1 else operands[2] if operands[0] == 0 else EMPTY
        else:
            value = calculate(op, *[*operands, value][:2])
        values.append(value)
    return [values[row] for row in tape.rows]
