"""A contractor for boxes that lie across a jump."""

import numpy as np

from .._kernels import operations as ops
from .._kernels.interval import Floats
from .._kernels.tape import Tape
from .contractors import Contractor

_MOST_OPEN = 8  # a box across more jumps than this is better split first


class Cases:
    """Takes each open sign as -1, 0 and 1 in turn, and keeps the hull of what is left.

    Terms that jump together then no longer cover for each other, however narrow the box.
    """

    def __init__(self, tape: Tape, propagate: Contractor) -> None:
        self._signs, self._propagate = np.flatnonzero(tape.op == ops.SIGN), propagate

    def __call__(self, box: Floats) -> bool:
        if not self._propagate(box):
            return False
        open_signs = self._signs[box[self._signs, 0] < box[self._signs, 1]]
        for node in open_signs if len(open_signs) <= _MOST_OPEN else ():
            left = []
            for sign in (-1.0, 0.0, 1.0):
                if box[node, 0] <= sign <= box[node, 1]:
                    case = box.copy()
                    case[node] = sign
                    left += [case] if self._propagate(case) else []
            if not left:
                return False
            box[:, 0], box[:, 1] = np.min(left, axis=0)[:, 0], np.max(left, axis=0)[:, 1]
        return True
