"""Forward-backward propagation of intervals through the DAG."""

from .binary import binary_preimages, is_binary
from .evaluate import node_image, scaled
from .interval import ONE, Floats, add, load, narrow, neg, other_factor, store, sub
from .jit import inline, inner
from .operations import LINEAR, LOG_SUM, PREIMAGE, SELECT, ask
from .switches import select_preimages
from .tape import Forms, Tape


@inline
def _narrow_terms(tape: Tape, box: Floats, node: int, before: Floats) -> bool:
    """Each term of a sum is the sum less the terms before it and the terms after it."""
    first, stop = tape.first[node], tape.first[node + 1]
    total = load(tape.constant, node)
    for k in range(first, stop):
        store(before, k, total)
        total = add(total, scaled(load(tape.coefficient, k), load(box, tape.operand[k])))
    rest = load(box, node)
    for k in range(stop - 1, first - 1, -1):
        operand, coefficient = tape.operand[k], load(tape.coefficient, k)
        term = sub(rest, load(before, k))
        if coefficient in (ONE, neg(ONE)):
            allowed = scaled(coefficient, term)
        else:
            allowed = other_factor(term, coefficient, load(box, operand))
        if not narrow(box, operand, allowed):
            return False
        rest = sub(rest, scaled(coefficient, load(box, operand)))
    return True


@inline
def _narrow_branches(tape: Tape, box: Floats, node: int) -> bool:
    first = tape.first[node]
    c, x, y = tape.operand[first], tape.operand[first + 1], tape.operand[first + 2]
    left = select_preimages(load(box, c), load(box, x), load(box, y), load(box, node))
    return narrow(box, c, left[0]) and narrow(box, x, left[1]) and narrow(box, y, left[2])


@inner
def forward(tape: Tape, box: Floats, forms: Forms) -> bool:
    """Narrow each node to what its operands allow. False if the box is empty."""
    for node in range(tape.variables, len(tape.op)):
        image = node_image(tape, box, node)
        store(forms.image, node, image)
        if not narrow(box, node, image):
            return False
    return True


@inner
def backward(tape: Tape, box: Floats, forms: Forms) -> bool:
    """Narrow operands to what their users allow, after a pass that filled `forms.image`."""
    for node in range(len(tape.op) - 1, tape.variables - 1, -1):
        op, z = tape.op[node], load(box, node)
        if op <= LOG_SUM and z == load(forms.image, node):
            continue  # nothing new to pass down; other operations still impose their domain
        if op == LINEAR:
            if not _narrow_terms(tape, box, node, forms.partial):
                return False
            continue
        x = tape.operand[tape.first[node]]
        if is_binary(op):
            y = tape.operand[tape.first[node] + 1]
            left, right = binary_preimages(op, load(box, x), load(box, y), z)
            alive = narrow(box, x, left) and narrow(box, y, right)
        elif op == SELECT:
            alive = _narrow_branches(tape, box, node)
        else:
            alive = narrow(box, x, ask(op, PREIMAGE, load(box, x), z, load(tape.constant, node)))
        if not alive:
            return False
    return True
