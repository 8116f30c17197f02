"""Shaving: cut a variable's range into slices, propagate each nearby, and keep the hull.

Propagation works on *segments*, which are runs of nodes. It goes on to the segments that share a
*port*, a node that has lost a good part of its range. A variable is shaved again when a neighbour
has changed, so in a long band the work follows the front that gains.
"""

from typing import NamedTuple

from .interval import EMPTY, Floats, Indices, Interval, hull, load, narrow, store
from .jit import inline, inner, kernel, spliced
from .propagate import backward, forward
from .rounding import INF
from .tape import Forms, Tape

_SLICES = 8
_PASSED_ON = 0.9  # a port with less than this share of its range left wakes its segments
_CHANGED = 0.9  # and a variable makes its neighbours due
_QUEUED, _TOUCHED, _DUE, _KEPT = range(4)


class Shaver(NamedTuple):
    start: Indices  # segment s has the nodes start[s]:start[s + 1]
    first_port: Indices  # by segment
    port: Indices
    first_user: Indices  # by node
    user: Indices  # the segments of which it is a port
    first_neighbour: Indices  # by variable
    neighbour: Indices  # the variables with which it shares a constraint, and itself
    trial: Floats  # the box, but for the segments that are touched
    before: Floats  # scratch, a width a port
    lists: Indices  # the segments queued and touched, the variables due, and the ports kept
    counts: Indices  # how many have entered each of these rings
    marks: Indices  # by list and item, whether it is in
    seen: Floats  # by variable, its range when its neighbours were last made due
    reach: int  # how many terms propagation visits from one slice
    kept: Floats  # by entry of its list, the hull over the slices


@spliced
def _part(tape: Tape, first: int, stop: int) -> Tape:
    """The tape of the nodes first:stop, to which all earlier ones are variables."""
    return Tape(
        first, tape.equations, tape.rows, tape.op[:stop], tape.first, tape.operand,
        tape.coefficient, tape.constant, tape.symbols, tape.own_symbol, tape.start, tape.symbol,
        tape.tied_by, tape.is_argument,
    )  # fmt: skip


@inline
def _enter(shaver: Shaver, kind: int, item: int) -> None:
    if not shaver.marks[kind, item]:
        shaver.marks[kind, item] = True
        shaver.lists[kind, shaver.counts[kind] % shaver.lists.shape[1]] = item
        shaver.counts[kind] += 1


@inline
def _leave(shaver: Shaver, kind: int, count: int) -> int:
    item = shaver.lists[kind, count % shaver.lists.shape[1]]
    shaver.marks[kind, item] = False
    return int(item)


@inline
def _wake(shaver: Shaver, node: int) -> None:
    for k in range(shaver.first_user[node], shaver.first_user[node + 1]):
        _enter(shaver, _QUEUED, shaver.user[k])
        _enter(shaver, _TOUCHED, shaver.user[k])


@inner
def _spread(tape: Tape, forms: Forms, shaver: Shaver, terms: int) -> bool:
    """Propagate in the trial box through about so many terms. Leaves the queue empty."""
    trial, is_alive, done = shaver.trial, True, 0
    while done < shaver.counts[_QUEUED]:
        segment = _leave(shaver, _QUEUED, done)
        done += 1
        if not is_alive or terms <= 0:
            continue
        first, stop = shaver.start[segment], shaver.start[segment + 1]
        terms -= tape.first[stop] - tape.first[first]
        ports = range(shaver.first_port[segment], shaver.first_port[segment + 1])
        for k in ports:
            shaver.before[k] = trial[shaver.port[k], 1] - trial[shaver.port[k], 0]
        part = _part(tape, first, stop)
        is_alive = forward(part, trial, forms) and backward(part, trial, forms)
        for k in ports:
            if trial[shaver.port[k], 1] - trial[shaver.port[k], 0] < _PASSED_ON * shaver.before[k]:
                _wake(shaver, shaver.port[k])
    shaver.counts[_QUEUED] = 0
    return is_alive


@inner
def _copy_touched(shaver: Shaver, source: Floats, target: Floats) -> None:
    """Make the box and the trial box equal again."""
    for t in range(shaver.counts[_TOUCHED]):
        segment = _leave(shaver, _TOUCHED, t)
        for node in range(shaver.start[segment], shaver.start[segment + 1]):
            store(target, node, load(source, node))
        for k in range(shaver.first_port[segment], shaver.first_port[segment + 1]):
            store(target, shaver.port[k], load(source, shaver.port[k]))
    shaver.counts[_TOUCHED] = 0


@inner
def _keep(shaver: Shaver, box: Floats, is_first: bool) -> None:
    """Widen the hull by the trial box. Only ports that the first slice narrowed can gain."""
    for t in range(shaver.counts[_TOUCHED] if is_first else 0):
        segment = shaver.lists[_TOUCHED, t]
        for k in range(shaver.first_port[segment], shaver.first_port[segment + 1]):
            node, count = shaver.port[k], shaver.counts[_KEPT]
            if load(shaver.trial, node) != load(box, node):
                shaver.lists[_KEPT, count] = node
                store(shaver.kept, count, load(shaver.trial, node))
                shaver.counts[_KEPT] += 1
    for k in range(shaver.counts[_KEPT]):
        ranges = load(shaver.kept, k), load(shaver.trial, shaver.lists[_KEPT, k])
        store(shaver.kept, k, hull(ranges[0], ranges[1]))


@inner
def _cut(whole: Interval, k: int) -> float:
    inside = whole[0] + (whole[1] - whole[0]) * (k / _SLICES)
    return whole[1] if k == _SLICES else min(inside, whole[1])


@inner
def _note_change(shaver: Shaver, variable: int) -> None:
    (low, high), seen = load(shaver.trial, variable), load(shaver.seen, variable)
    if low < seen[0] or seen[1] < high or high - low < _CHANGED * (seen[1] - seen[0]):
        store(shaver.seen, variable, (low, high))
        for k in range(shaver.first_neighbour[variable], shaver.first_neighbour[variable + 1]):
            _enter(shaver, _DUE, shaver.neighbour[k])


@spliced
def _shave_one(tape: Tape, box: Floats, forms: Forms, shaver: Shaver, variable: int) -> bool:
    """Slices go from below until one is left, then from above, and the middle is the third."""
    whole, low, high, left = load(box, variable), 0, _SLICES, 0
    shaver.counts[_KEPT] = 0
    while low < high:
        first = high - 1 if left == 1 else low
        stop = low + 1 if left == 0 else high
        low, high = (stop, high) if left == 0 else (low, first)
        store(shaver.trial, variable, (_cut(whole, first), _cut(whole, stop)))
        _wake(shaver, variable)
        if _spread(tape, forms, shaver, shaver.reach):
            _keep(shaver, box, left == 0)
            left += 1
        _copy_touched(shaver, box, shaver.trial)
    for k in range(shaver.counts[_KEPT]):
        node = shaver.lists[_KEPT, k]
        if shaver.kept[k, 1] - shaver.kept[k, 0] < 0.99 * (box[node, 1] - box[node, 0]):
            narrow(shaver.trial, node, load(shaver.kept, k))
            _wake(shaver, node)
    is_alive = _spread(tape, forms, shaver, 4 * shaver.reach) and left > 0
    for t in range(shaver.counts[_TOUCHED]):
        segment = shaver.lists[_TOUCHED, t]
        for k in range(shaver.first_port[segment], shaver.first_port[segment + 1]):
            if shaver.port[k] < tape.variables:
                _note_change(shaver, shaver.port[k])
    _copy_touched(shaver, shaver.trial, box)
    return is_alive


@kernel
def shave(
    tape: Tape,
    box: Floats,
    forms: Forms,
    shaver: Shaver,
    order: Indices,
    fine: Floats,
    price: float,
    most: int,
) -> int:
    """Shave the variables that are due and wider than `fine`. After one pass, go on only while
    they lose the share `price` of their ranges on average.

    Returns how many it shaved, which is at most `most`, or -1 if the box is empty.
    """
    for node in range(len(box)):
        store(shaver.trial, node, load(box, node))
    for variable in order:
        _note_change(shaver, variable)
    is_alive, done, shaved = True, 0, 0
    credit = first_credit = price * len(order)
    while done < shaver.counts[_DUE]:
        variable = _leave(shaver, _DUE, done)
        width, done = box[variable, 1] - box[variable, 0], done + 1
        if not fine[variable] < width < INF:
            continue
        if is_alive and credit > 0.0 and shaved < most:
            is_alive, shaved = _shave_one(tape, box, forms, shaver, variable), shaved + 1
            lost = 1.0 - (box[variable, 1] - box[variable, 0]) / width
            credit = min(credit + lost - price, first_credit)
        else:
            store(shaver.seen, variable, EMPTY)  # so that it is due in the next call
    shaver.counts[_DUE] = 0
    return shaved if is_alive else -1
