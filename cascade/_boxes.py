"""Arrays of intervals, with the lower and upper ends on the last axis."""

from typing import Any

import numpy as np

from ._types import Floats

_OUTWARD = np.array([-np.inf, np.inf])


def middle(intervals: Floats) -> Floats:
    return 0.5 * intervals[:, 0] + 0.5 * intervals[:, 1]


def widths(intervals: Floats) -> Floats:
    return intervals[:, 1] - intervals[:, 0]


def padded(intervals: Floats, margin: Floats | float) -> Floats:
    """The intervals with at least `margin` added on each side."""
    wider = np.empty((len(intervals), 2))
    wider[:, 0], wider[:, 1] = intervals[:, 0] - margin, intervals[:, -1] + margin
    return np.nextafter(wider, _OUTWARD, out=wider)


def overlap(a: Floats, b: Floats) -> Any:
    """Whether boxes share a point. `a` may be a stack of boxes."""
    return ((a[..., 0] <= b[:, 1]) & (b[:, 0] <= a[..., 1])).all(axis=-1)


def joined(a: Floats, b: Floats) -> Floats:
    return np.column_stack([np.minimum(a[:, 0], b[:, 0]), np.maximum(a[:, 1], b[:, 1])])
