"""Questions about boxes that a search asks too often to leave to NumPy."""

from .interval import EMPTY, Floats, Indices, hull, load, narrow, store
from .jit import kernel


@kernel
def is_narrow(box: Floats, share: float, floor: Floats) -> bool:
    """Whether each of the first len(floor) ranges is within `share` of its size, plus its floor."""
    for i in range(len(floor)):
        if not box[i, 1] - box[i, 0] <= share * max(-box[i, 0], box[i, 1]) + floor[i]:
            return False
    return True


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
def only_neighbour(others: Floats, box: Floats, margin: float) -> int:
    """The one of `others` that meets the box widened by `margin` of its widths, or else -1."""
    found = -1
    for k in range(len(others)):
        meets = True
        for i in range(len(box)):
            extra = margin * (box[i, 1] - box[i, 0])
            if others[k, i, 0] > box[i, 1] + extra or others[k, i, 1] < box[i, 0] - extra:
                meets = False
                break
        if meets and found >= 0:
            return -1
        found = k if meets else found
    return found


@kernel
def narrow_to_cells(cells: Floats, groups: Indices, box: Floats, found: Floats) -> bool:
    """Narrow each group of variables to the hull of the cells that it meets. False if it meets
    none. `found` is scratch, an interval for each variable of a group."""
    for group in groups:
        for i in range(len(group)):
            store(found, i, EMPTY)
        for cell in cells:
            meets = True
            for i, variable in enumerate(group):
                meets = meets and cell[i, 0] <= box[variable, 1] and box[variable, 0] <= cell[i, 1]
            if meets:
                for i in range(len(group)):
                    store(found, i, hull(load(found, i), load(cell, i)))
        for i, variable in enumerate(group):
            if not narrow(box, variable, load(found, i)):
                return False
    return True
