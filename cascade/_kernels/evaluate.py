"""Interval values and derivatives of a tape. A float is an interval of no width."""

from .binary import binary_image, binary_slope, is_binary
from .interval import (
    ENTIRE,
    ONE,
    ZERO,
    Floats,
    Interval,
    add,
    is_bounded,
    is_empty,
    load,
    mul,
    neg,
    store,
)
from .jit import inline, inner, kernel
from .operations import IMAGE, LINEAR, MAXIMUM, SELECT, SLOPE, ask, is_partial
from .switches import maximum_slope, select_image, select_slope
from .tape import Tape


@inner
def scaled(coefficient: Interval, x: Interval) -> Interval:
    if coefficient == ONE:
        return x
    return neg(x) if coefficient == neg(ONE) else mul(coefficient, x)


@inline
def node_image(tape: Tape, box: Floats, node: int) -> Interval:
    """The range of a node, given the ranges of its operands."""
    op, term = tape.op[node], tape.first[node]
    total = load(tape.constant, node)
    if op == LINEAR:
        for k in range(term, tape.first[node + 1]):
            total = add(total, scaled(load(tape.coefficient, k), load(box, tape.operand[k])))
        return total
    x = load(box, tape.operand[term])
    if is_binary(op):
        return binary_image(op, x, load(box, tape.operand[term + 1]))
    if op == SELECT:
        return select_image(x, load(box, tape.operand[term + 1]), load(box, tape.operand[term + 2]))
    return ask(op, IMAGE, x, ENTIRE, total)


@inline
def _local_slope(tape: Tape, box: Floats, node: int, term: int) -> Interval:
    op, first = tape.op[node], tape.first[node]
    if op == LINEAR:
        return load(tape.coefficient, term)
    if op == SELECT:
        return select_slope(load(box, tape.operand[first]), term - first)
    if op == MAXIMUM:
        x, y = load(box, tape.operand[first]), load(box, tape.operand[first + 1])
        return maximum_slope(x, y, term == first)
    if is_binary(op):
        return binary_slope(op, load(box, tape.operand[first + 1 if term == first else first]))
    x = load(box, tape.operand[term])
    return ask(op, SLOPE, x, load(box, node), load(tape.constant, node))


@kernel
def evaluate(tape: Tape, box: Floats) -> bool:
    """Fill `box` from its variables, ignoring constraints. False if a node is nowhere defined."""
    for node in range(tape.variables, len(tape.op)):
        image = node_image(tape, box, node)
        if is_empty(image):
            return False
        store(box, node, image)
    return True


@kernel
def differentiate(tape: Tape, box: Floats, gradient: Floats, dense: Floats) -> bool:
    """Fill `gradient`, an interval an entry, from an evaluated box.

    Returns False unless the whole box lies well inside the domain of every operation. A node
    is then smooth on the box if its gradient is bounded: a kink or a jump makes that of each
    node which it moves unbounded. `dense` is scratch, an interval a variable.
    """
    is_defined = True
    for variable in range(tape.variables):
        store(gradient, variable, ONE)
        store(dense, variable, ZERO)
    for node in range(tape.variables, len(tape.op)):
        for term in range(tape.first[node], tape.first[node + 1]):
            slope = _local_slope(tape, box, node, term)
            is_defined = is_defined and (is_bounded(slope) or not is_partial(tape.op[node]))
            operand = tape.operand[term]
            for entry in range(tape.start[operand], tape.start[operand + 1]):
                symbol = tape.symbol[entry]
                if symbol >= tape.variables:
                    break
                store(dense, symbol, add(load(dense, symbol), scaled(slope, load(gradient, entry))))
        for entry in range(tape.start[node], tape.start[node + 1]):
            symbol = tape.symbol[entry]
            if symbol >= tape.variables:
                break
            store(gradient, entry, load(dense, symbol))
            store(dense, symbol, ZERO)
    return is_defined
