"""Arithmetic on vectors, for code that only proposes."""

from .interval import Floats
from .jit import approximate


@approximate
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total
