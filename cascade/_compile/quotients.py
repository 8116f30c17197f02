"""Writes (a w + b) / (e w + f) as c + d / (e w + f), in which w stands once.

Its range is then exact, and its line has the least error. But small values lose their digits.
"""

from typing import NamedTuple

import numpy as np

from .._kernels import operations as ops
from .._kernels.interval import ENTIRE, ONE, ZERO, Indices, Interval, div, has_zero, mul, sub
from .._kernels.tape import Tape


class Divided(NamedTuple):
    tape: Tape  # each node has the value that it had, so boxes and forms serve both tapes
    nodes: Indices  # the quotients


def divided_out(tape: Tape) -> Divided | None:
    """None if the tape has no such quotient."""
    products = np.flatnonzero(tape.op == ops.PRODUCT)
    terms = np.concatenate([tape.first[products], tape.first[products] + 1])
    is_divisor = tape.op[tape.operand[terms]] == ops.RECIPROCAL
    op, coefficient, constant = tape.op.copy(), tape.coefficient.copy(), tape.constant.copy()
    pairs = np.column_stack([np.tile(products, 2), terms])[is_divisor]
    for node, term in pairs.tolist():
        other = 2 * tape.first[node] + 1 - term
        w, a, b = _line(tape, tape.operand[other])
        below, e, f = _line(tape, tape.operand[tape.first[tape.operand[term]]])
        if w == below and not has_zero(e):
            c = div(a, e, ENTIRE)
            d = sub(b, mul(c, f))
            if np.isfinite([c, d]).all():
                op[node], constant[node] = ops.LINEAR, c
                coefficient[term], coefficient[other] = d, ZERO
    nodes = np.flatnonzero(op != tape.op)
    new = tape._replace(op=op, coefficient=coefficient, constant=constant)
    return Divided(new, nodes) if len(nodes) else None


def _line(tape: Tape, node: int) -> tuple[int, Interval, Interval]:
    """The node as another node, a slope and an offset."""
    term = tape.first[node]
    if tape.op[node] != ops.LINEAR or tape.first[node + 1] != term + 1:
        return node, ONE, ZERO
    (low, high), (least, most) = tape.coefficient[term].tolist(), tape.constant[node].tolist()
    return tape.operand[term], (low, high), (least, most)
