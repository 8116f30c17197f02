"""The interval Gauss-Seidel step of the interval Newton method."""

from .interval import (
    NON_NEGATIVE,
    ZERO,
    Floats,
    Indices,
    add,
    has_zero,
    is_empty,
    load,
    meet,
    mul,
    narrow,
    neg,
    other_factor,
    point,
    store,
    sub,
)
from .jit import kernel


@kernel
def gauss_seidel(
    inverse: Floats,
    pointer: Indices,
    column: Indices,
    jacobian: Floats,
    residual: Floats,
    centre: Floats,
    box: Floats,
    row: Floats,
    gaps: Floats,
) -> bool:
    """Narrow `box` by one sweep over C J (x - centre) = -C f(centre). False if it is empty.

    Where a pivot holds zero, the extended division leaves a gap without solutions, which is
    written to `gaps`; the other gaps are left as they are. `row` is scratch.
    """
    for i in range(len(centre)):
        target = ZERO
        for j in range(len(centre)):
            store(row, j, ZERO)
        for k in range(len(centre)):
            factor = point(inverse[i, k])
            target = sub(target, mul(factor, load(residual, k)))
            for entry in range(pointer[k], pointer[k + 1]):
                j = column[entry]
                store(row, j, add(load(row, j), mul(factor, load(jacobian, entry))))
        for j in range(len(centre)):
            if j != i:
                target = sub(target, mul(load(row, j), sub(load(box, j), point(centre[j]))))
        pivot, reach = load(row, i), sub(load(box, i), point(centre[i]))
        step = other_factor(target, pivot, reach)
        if is_empty(step) or not narrow(box, i, add(point(centre[i]), step)):
            return False
        if has_zero(pivot) and not has_zero(target):
            left = other_factor(target, pivot, meet(reach, neg(NON_NEGATIVE)))
            right = other_factor(target, pivot, meet(reach, NON_NEGATIVE))
            if not (is_empty(left) or is_empty(right)):
                gaps[i, 0] = add(point(centre[i]), left)[1]
                gaps[i, 1] = add(point(centre[i]), right)[0]
    return True
