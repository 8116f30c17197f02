"""Outward rounding on arrays, whose last axis has the ends of intervals."""

from collections.abc import Callable
from typing import cast

import numpy as np

from .._kernels import rounding
from .._kernels.interval import Floats

OUTWARD = np.array([-1.0, 1.0])
dot_error, sum_bound, composite_error = cast(
    list[Callable[..., Floats]], [rounding.dot_error, rounding.sum_bound, rounding.composite_error]
)


def met(one: Floats, other: Floats) -> Floats:
    """An end that is not a number says nothing."""
    low, high = np.fmax(one[..., 0], other[..., 0]), np.fmin(one[..., 1], other[..., 1])
    return np.stack([low, high], axis=-1)


def added(one: Floats, other: Floats) -> Floats:
    return one + other + OUTWARD * dot_error(np.abs(one) + np.abs(other), 2)


def exp(logs: Floats) -> Floats:
    ends = np.exp(np.minimum(logs, [700.0, np.inf]))
    return ends + OUTWARD * composite_error(ends)
