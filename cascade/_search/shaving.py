"""Prepares a tape for shaving, and shaves its boxes."""

import numpy as np
from scipy.sparse import csr_array

from .._boxes import widths
from .._kernels.interval import EMPTY, Floats, Indices
from .._kernels.shave import Shaver, shave
from .._kernels.tape import Tape, new_forms

_ROWS_REACHED = 16  # by the propagation from one slice
_FINE = 0.05  # of the widest range; Newton's method does better below that
_PRICE = 0.1  # the share of a range that makes shaving it worthwhile
_MOST_TERMS = 400_000  # in the propagations from one slice of each variable, in one call


class Shaving:
    """`links` has the pairs of variables that share a constraint."""

    def __init__(self, tape: Tape, links: csr_array, order: Indices, extent: Floats) -> None:
        self._order, self._extent = order, extent
        roots = _tree_roots(tape)
        self._nodes = np.argsort(roots, kind="stable")
        self._tape = _reordered(tape, self._nodes)
        self._forms = new_forms(tape)
        self._shaver = _new_shaver(self._tape, roots[self._nodes], links)
        self._widest = 0.0
        self.price = 0.0  # the gain that the last call had to make

    def __call__(self, box: Floats) -> bool:
        own, shaver = box[self._nodes], self._shaver
        widest = np.fmax.reduce(widths(box[: len(self._extent)]) / self._extent)
        if widest < 0.5 * self._widest:  # what was passed over as fine is due now
            shaver.seen[:] = EMPTY
        self._widest, fine = widest, _FINE * widest * self._extent
        most = _MOST_TERMS // shaver.reach + 1
        shaved = shave(self._tape, own, self._forms, shaver, self._order, fine, _PRICE, most)
        box[self._nodes], self.price = own, _PRICE * max(shaved, 1)
        return shaved >= 0


def _tree_roots(tape: Tape) -> Indices:
    """For each node, the first constraint or shared node on the way up from it."""
    nodes = np.arange(len(tape.op))
    above = nodes.copy()
    above[tape.operand] = np.repeat(nodes, np.diff(tape.first))
    above = np.where(tape.own_symbol >= 0, nodes, above)
    while not np.array_equal(higher := above[above], above):
        above = higher
    return above


def _reordered(tape: Tape, nodes: Indices) -> Tape:
    """With the nodes in this order. It serves for propagation only."""
    place, counts = np.argsort(nodes), np.diff(tape.first)[nodes]
    first = np.append(0, np.cumsum(counts))
    terms = np.repeat(tape.first[nodes] - first[:-1], counts) + np.arange(first[-1])
    return tape._replace(
        rows=place[tape.rows],
        op=tape.op[nodes],
        first=first,
        operand=place[tape.operand[terms]],
        coefficient=tape.coefficient[terms],
        constant=tape.constant[nodes],
    )


def _new_shaver(tape: Tape, roots: Indices, links: csr_array) -> Shaver:
    """Each tree of nodes is a segment."""
    nodes, size = len(tape.op), tape.variables
    start = np.append(size + np.unique(roots[size:], return_index=True)[1], nodes)
    segment = np.searchsorted(start, np.arange(nodes), "right") - 1
    using = np.repeat(segment, np.diff(tape.first))
    is_outside = using != segment[tape.operand]
    used = tape.operand[is_outside]
    shared = used[used >= size]
    pairs = np.append(using[is_outside] * nodes + used, segment[shared] * nodes + shared)
    owner, port = np.divmod(np.unique(pairs), nodes)
    by_node = np.argsort(port, kind="stable")
    return Shaver(
        start=start,
        first_port=np.searchsorted(owner, np.arange(len(start))),
        port=port,
        first_user=np.searchsorted(port[by_node], np.arange(nodes + 1)),
        user=owner[by_node],
        first_neighbour=links.indptr.astype(np.int64),
        neighbour=links.sorted_indices().indices.astype(np.int64),
        trial=np.zeros((nodes, 2)),
        before=np.zeros(len(port)),
        lists=np.zeros((4, len(port) + nodes), np.int64),
        counts=np.zeros(4, np.int64),
        marks=np.zeros((3, nodes), np.bool_),
        seen=np.zeros((size, 2)),
        reach=_ROWS_REACHED * len(tape.operand) // len(tape.rows) + 1,
        kept=np.zeros((len(port), 2)),
    )
