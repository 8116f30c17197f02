"""Questions about boxes that a search asks too often to leave to NumPy."""

from .interval import Floats, Indices, hull, load, store
from .jit import inner, kernel


@kernel
def is_narrow(box: Floats, share: float, floor: Floats) -> bool:
    """Whether each of the first len(floor) ranges is within `share` of its size, plus its floor."""
    for i in range(len(floor)):
        if not box[i, 1] - box[i, 0] <= share * max(-box[i, 0], box[i, 1]) + floor[i]:
            return False
    return True


@kernel
def has_tiny_top(box: Floats, size: float) -> bool:
    """Whether the upper end of some range is nearer to zero than `size`."""
    for i in range(len(box)):  # noqa: SIM110
        if abs(box[i, 1]) < size:
            return True
    return False


@kernel
def relative_widths(
    box: Floats, extent: Floats, finest: float, floor: Floats, relative: Floats
) -> None:
    """Each width as a share of its extent, or of its own size if that is far smaller.

    It is 0 for a range that is too narrow to split.
    """
    for i in range(len(relative)):
        width, size = box[i, 1] - box[i, 0], max(-box[i, 0], box[i, 1])
        scale = min(extent[i], 2.0 * max(size, 1.0))
        relative[i] = min(width / scale, 1.0) if width > finest * size + floor[i] else 0.0


@kernel
def insert_leaf(tree: Floats, place: int, box: Floats) -> None:
    """Put the next box in a tree of hulls. Node k has the children 2k and 2k + 1, and the second
    half of the nodes are the leaves."""
    node, is_first = len(tree) // 2 + place, True
    while node:
        for i in range(len(box)):
            new = load(box, i)
            store(tree[node], i, new if is_first else hull(load(tree[node], i), new))
        node, is_first = node // 2, is_first and node % 2 == 0


@inner
def _meets(other: Floats, box: Floats, margin: float) -> bool:
    for i in range(len(box)):
        extra = margin * (box[i, 1] - box[i, 0])
        if other[i, 0] > box[i, 1] + extra or other[i, 1] < box[i, 0] - extra:
            return False
    return True


@kernel
def find_neighbours(tree: Floats, count: int, box: Floats, margin: float, found: Indices) -> int:
    """Fill `found` with those of the tree's `count` leaves that meet the box, widened by `margin`
    of its widths. Returns how many it wrote."""
    number, place, span = 0, 0, len(tree) // 2  # the node at hand covers `span` leaves from `place`
    while place < count and number < len(found):
        if _meets(tree[(len(tree) // 2 + place) // span], box, margin):
            if span > 1:
                span //= 2
                continue
            found[number] = place
            number += 1
        place += span
        span = place & -place  # the largest node that starts here
    return number
