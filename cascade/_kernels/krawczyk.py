"""Rigorous bounds on the terms of the Krawczyk operator, x - C f(x) + (I - C J)(X - x)."""

from .interval import Floats, Indices, around, centred, load, store
from .jit import kernel
from .rounding import INF, dot_error, sum_bound


@kernel
def bound_steps(inverse: Floats, residual: Floats, steps: Floats) -> None:
    """Enclose C f in `steps`, for the rows of C in `inverse` and an interval vector f."""
    for i in range(len(inverse)):
        total = size = radius = 0.0
        for k in range(len(residual)):
            centre, doubt = centred(load(residual, k))
            total += inverse[i, k] * centre
            size += abs(inverse[i, k] * centre)
            radius += abs(inverse[i, k]) * doubt
        radius = sum_bound(radius + dot_error(size, len(residual)), len(residual) + 1)
        store(steps, i, around(total, radius) if radius < INF else (-INF, INF))


@kernel
def bound_defect(
    inverse: Floats,
    first_row: int,
    pointer: Indices,
    column: Indices,
    centre: Floats,
    radius: Floats,
    defect: Floats,
    doubt: Floats,
) -> None:
    """Write an upper bound on |I - C J| to `defect`, for the rows of C from `first_row` on.

    J is centre +- radius in compressed rows. `doubt` is scratch, a number a column.
    """
    size = len(doubt)
    for i in range(len(inverse)):
        for j in range(size):
            defect[i, j] = doubt[j] = 1.0 if j == first_row + i else 0.0
            doubt[j] = dot_error(doubt[j], size)
        for k in range(size):
            factor = inverse[i, k]
            for entry in range(pointer[k], pointer[k + 1]):
                product = factor * centre[entry]
                defect[i, column[entry]] -= product
                doubt[column[entry]] += abs(factor) * radius[entry] + dot_error(abs(product), size)
        for j in range(size):
            defect[i, j] = sum_bound(abs(defect[i, j]) + doubt[j], 2 * size)
