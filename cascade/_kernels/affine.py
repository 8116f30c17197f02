"""Mixed affine/interval evaluation.

Each node gets a line in its operands, valid over their intervals, and so an affine form.
The range of the form narrows the node's interval in turn.
"""

from .binary import is_binary, logarithmic_plane, product_plane
from .evaluate import node_image
from .interval import (
    ENTIRE,
    Floats,
    Interval,
    add,
    around,
    centred,
    load,
    meet,
    mul,
    narrow,
    point,
    store,
    sub,
)
from .jit import inline, inner
from .lines import best_line
from .operations import LINEAR, MAXIMUM, PRODUCT, SELECT
from .rounding import INF, dot_error, sum_bound
from .switches import maximum_plane, select_plane
from .tape import Forms, Tape


@inline
def difference_range(tape: Tape, forms: Forms, node: int, multiple: float, other: int) -> Interval:
    """The range of node - multiple * other, in which their shared symbols cancel."""
    radius = forms.error[node] + abs(multiple) * forms.error[other]
    entry, stop = tape.start[node], tape.start[node + 1]
    for theirs in range(tape.start[other], tape.start[other + 1]):
        while entry < stop and tape.symbol[entry] < tape.symbol[theirs]:
            radius += abs(forms.weight[entry])
            entry += 1
        own = 0.0
        if entry < stop and tape.symbol[entry] == tape.symbol[theirs]:
            own = forms.weight[entry]
            entry += 1
        radius += abs(own - multiple * forms.weight[theirs])
    for rest in range(entry, stop):
        radius += abs(forms.weight[rest])
    size = abs(forms.centre[node]) + forms.reach[node]
    size += abs(multiple) * (abs(forms.centre[other]) + forms.reach[other])
    entries = stop - tape.start[node] + tape.start[other + 1] - tape.start[other]
    radius = sum_bound(radius + dot_error(size, 2), entries + 3)
    if not radius < INF:
        return ENTIRE
    return around(forms.centre[node] - multiple * forms.centre[other], radius)


@inline
def _choose_line(tape: Tape, box: Floats, forms: Forms, node: int) -> Interval:
    """Write the slopes of the node's line to `forms.slope` and return its offset."""
    op, term = tape.op[node], tape.first[node]
    offset = load(tape.constant, node)
    if op == LINEAR:
        for k in range(term, tape.first[node + 1]):
            forms.slope[k], doubt = centred(load(tape.coefficient, k))
            if doubt > 0.0:
                offset = add(offset, mul((-doubt, doubt), load(box, tape.operand[k])))
        return offset
    x = load(box, tape.operand[term])
    if is_binary(op) or op == SELECT:
        if op == SELECT:
            forms.slope[term] = 0.0
            term += 1
        left, right = tape.operand[term], tape.operand[term + 1]
        if op == PRODUCT:
            line = product_plane(x, load(box, right))
        else:
            apart = sub(load(box, left), load(box, right))
            apart = meet(apart, difference_range(tape, forms, left, 1.0, right))
            if op == MAXIMUM:
                line = maximum_plane(apart, load(forms.image, node), load(box, node))
            elif op == SELECT:
                line = select_plane(x, apart, load(box, node))
            else:
                line = logarithmic_plane(op, apart, load(box, node))
        forms.slope[term], forms.slope[term + 1], offset = line
        return offset
    forms.slope[term], offset = best_line(op, x, load(forms.image, node), load(box, node), offset)
    return offset


@inline
def _combine(tape: Tape, forms: Forms, node: int, offset: Interval) -> float:
    """Give the node the form of its line. Returns the sum of its absolute weights."""
    centre, error = centred(offset)
    forms.gap[node] = error
    size = abs(centre)
    terms = tape.first[node + 1] - tape.first[node]
    for k in range(tape.first[node], tape.first[node + 1]):
        operand, slope = tape.operand[k], forms.slope[k]
        if slope == 0.0:
            continue
        for entry in range(tape.start[operand], tape.start[operand + 1]):
            forms.dense[tape.symbol[entry]] += slope * forms.weight[entry]
        centre += slope * forms.centre[operand]
        error += abs(slope) * forms.error[operand]
        size += abs(slope) * (abs(forms.centre[operand]) + forms.reach[operand])
    reach = 0.0
    for entry in range(tape.start[node], tape.start[node + 1]):
        weight = forms.dense[tape.symbol[entry]]
        forms.dense[tape.symbol[entry]] = 0.0
        forms.weight[entry] = weight
        reach += abs(weight)
    entries = tape.start[node + 1] - tape.start[node]
    forms.centre[node] = centre
    forms.error[node] = sum_bound(error + dot_error(size, terms + 1), (terms + 1) * (entries + 1))
    return sum_bound(reach, entries)


@inline
def _range_on_plane(tape: Tape, forms: Forms, node: int, plane: int) -> Interval:
    """The paper's Procedure 1: the node's range where the linear equation `plane` holds.

    Subtracting a multiple of the equation changes no value. The multiples that remove one
    variable each include the best ones.
    """
    best = ENTIRE
    entry, stop = tape.start[node], tape.start[node + 1]
    for removed in range(tape.start[plane], tape.start[plane + 1]):
        while entry < stop and tape.symbol[entry] < tape.symbol[removed]:
            entry += 1
        shared = entry < stop and tape.symbol[entry] == tape.symbol[removed]
        if shared and forms.weight[removed] != 0.0:
            multiple = forms.weight[entry] / forms.weight[removed]
            best = meet(best, difference_range(tape, forms, node, multiple, plane))
    return best


@inner
def start_forms(tape: Tape, box: Floats, forms: Forms) -> None:
    """Give each variable its own noise symbol."""
    for symbol in range(tape.symbols):
        store(forms.noise, symbol, (-1.0, 1.0))
    for variable in range(tape.variables):
        forms.centre[variable], radius = centred(load(box, variable))
        forms.weight[variable] = forms.reach[variable] = radius if radius < INF else 0.0
        forms.error[variable] = 0.0 if radius < INF else INF


@inner
def extend_forms(tape: Tape, box: Floats, forms: Forms, first: int, stop: int) -> bool:
    """Compute the forms of nodes first:stop and narrow their intervals. False if one is empty."""
    for node in range(first, stop):
        image = node_image(tape, box, node)
        store(forms.image, node, image)
        if not narrow(box, node, image):
            return False
        reach = _combine(tape, forms, node, _choose_line(tape, box, forms, node))
        radius = sum_bound(reach + forms.error[node], 2)
        if radius + abs(forms.centre[node]) < INF:
            forms.reach[node] = reach
            found = around(forms.centre[node], radius)
            if tape.tied_by[node] >= 0:
                found = meet(found, _range_on_plane(tape, forms, node, tape.tied_by[node]))
            if not narrow(box, node, found):
                return False
        else:
            # An overflow or an unbounded operand: all that is known is the interval.
            for entry in range(tape.start[node], tape.start[node + 1]):
                forms.weight[entry] = 0.0
            forms.centre[node], forms.error[node] = centred(load(box, node))
            forms.reach[node], forms.gap[node] = 0.0, INF
        if tape.own_symbol[node] >= 0 and forms.error[node] < INF:
            forms.weight[tape.start[node + 1] - 1] = forms.error[node]
            forms.reach[node] = sum_bound(forms.reach[node] + forms.error[node], 2)
            forms.error[node] = 0.0
    return True


@inner
def narrow_variables(tape: Tape, box: Floats, forms: Forms) -> bool:
    """Carry what is known of the noise symbols over to the variables."""
    for variable in range(tape.variables):
        if forms.error[variable] == 0.0:
            shift = mul(point(forms.weight[variable]), load(forms.noise, variable))
            if not narrow(box, variable, add(point(forms.centre[variable]), shift)):
                return False
    return True
