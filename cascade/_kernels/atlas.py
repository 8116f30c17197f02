"""Looks a region up in an atlas, and draws the cells that are missing on the way."""

import math
from typing import NamedTuple

import numpy as np

from .cells import Fit, Patches, fit_members, learn_from_children, meets
from .interval import Floats, Indices, load, store
from .jit import inner, spliced
from .survey import Survey, choose_cut, contract_cell, draw_patch

USED, CREDIT = 0, 1  # the entries of `Atlas.counts`
_USES_PER_CUT = 24  # a cell earns a finer survey by being looked up this often
_USELESS = 3.0  # a patch with a larger error is looked into even beyond the budget
Surveys = tuple[Survey, Survey]  # for cells of one liquid, and for those of two


class Atlas(NamedTuple):
    counts: Indices  # cells in use, and cells that may still be drawn before Python gets a turn
    variables: Floats  # by cell: its box
    kind: Indices  # which of the surveys draws it
    sag: Floats  # about how far a strip is from straight, which its error does not show
    parent: Indices
    children: Indices  # by cell: the first of two, or 0
    cut_variable: Indices  # -1 if the cell cannot be cut
    cut_point: Floats
    uses: Indices
    patches: Patches
    fit: Fit
    drawing: Fit  # a second scratch, as cells are drawn in the midst of a lookup


def new_atlas(cells: int, variables: int, patches: Patches, fit: Fit, drawing: Fit) -> Atlas:
    def whole_numbers(length: int) -> Indices:
        return np.zeros(length, np.int64)

    return Atlas(
        counts=whole_numbers(2),
        variables=np.zeros((cells, variables, 2)),
        kind=whole_numbers(cells),
        sag=np.zeros(cells),
        parent=whole_numbers(cells),
        children=whole_numbers(cells),
        cut_variable=whole_numbers(cells),
        cut_point=np.zeros(cells),
        uses=whole_numbers(cells),
        patches=patches,
        fit=fit,
        drawing=drawing,
    )


@inner
def strip_sag(variables: Floats, components: int) -> float:
    widest = 0.0
    for i in range(components):
        widest = max(widest, math.sqrt(variables[i, 1]) - math.sqrt(variables[i, 0]))
    return 2.0 * widest**2


@spliced
def _draw(atlas: Atlas, survey: Survey, cell: int) -> None:
    atlas.children[cell] = atlas.uses[cell] = 0
    atlas.cut_variable[cell] = -1
    atlas.patches.error[2 * cell] = atlas.patches.error[2 * cell + 1] = -1.0
    if contract_cell(survey, atlas.variables[cell]):
        atlas.sag[cell] = survey.has_strips * strip_sag(atlas.variables[cell], len(survey.gram))
        for patch in range(2 * cell, 2 * cell + 2):
            draw_patch(survey, atlas.patches, atlas.drawing, patch)
        atlas.cut_variable[cell], atlas.cut_point[cell] = choose_cut(survey, atlas.variables[cell])


@inner
def _can_cut(atlas: Atlas, cell: int) -> bool:
    has_room = atlas.counts[USED] + 2 <= len(atlas.parent) and atlas.counts[CREDIT] > 0
    return bool(has_room and atlas.cut_variable[cell] >= 0)


@spliced
def _cut(atlas: Atlas, survey: Survey, cell: int) -> None:
    """Give a leaf two children, and let its ancestors learn from them."""
    first = atlas.counts[USED]
    for half in range(2):
        child = first + half
        for k in range(atlas.variables.shape[1]):
            store(atlas.variables[child], k, load(atlas.variables[cell], k))
        atlas.variables[child, atlas.cut_variable[cell], 1 - half] = atlas.cut_point[cell]
        atlas.parent[child], atlas.kind[child] = cell, atlas.kind[cell]
        _draw(atlas, survey, child)
    atlas.children[cell] = first
    atlas.counts[USED] += 2
    atlas.counts[CREDIT] -= 2
    ancestor = cell
    while ancestor >= 0:
        for side in range(2):
            halves = 2 * atlas.children[ancestor] + side
            learn_from_children(atlas.patches, atlas.drawing, 2 * ancestor + side, halves)
        ancestor = atlas.parent[ancestor]


@inner
def _open_patches(atlas: Atlas, count: int, budget: int, tolerance: float) -> tuple[int, int]:
    """Replace the worst member of the fit by its children, again and again.

    Returns the number of members, and a leaf that must be cut to go on, or -1 when done.
    """
    errors, members = atlas.patches.error, atlas.fit.members
    while 0 < count < len(members):
        worst, error = 0, -1.0
        for member in range(count):
            own = max(errors[members[member]], atlas.sag[members[member] >> 1])
            if own > error:
                worst, error = member, own
        cell, side = divmod(members[worst], 2)
        if error <= tolerance or (count >= budget and error < _USELESS):
            break
        if atlas.children[cell] == 0:
            return count, cell if _can_cut(atlas, cell) else -1
        count -= 1
        members[worst] = members[count]
        for child in range(atlas.children[cell], atlas.children[cell] + 2):
            if meets(atlas.patches, 2 * child + side, atlas.fit.region):
                members[count] = 2 * child + side
                count += 1
    return count, -1


@inner
def _leaf_worth_cutting(atlas: Atlas, count: int, tolerance: float) -> int:
    """Under a much-used member, the worst leaf, if it has a real share in the member's error."""
    errors = atlas.patches.error
    for patch in atlas.fit.members[:count]:
        if errors[patch] <= tolerance:
            continue
        atlas.uses[patch // 2] += 1
        if atlas.uses[patch // 2] >= _USES_PER_CUT:
            atlas.uses[patch // 2], leaf = 0, patch
            while atlas.children[leaf // 2]:
                child = 2 * atlas.children[leaf // 2] + patch % 2
                leaf = child if errors[child] >= errors[child + 2] else child + 2
            if errors[leaf] > 0.2 * errors[patch] and _can_cut(atlas, leaf // 2):
                return int(leaf // 2)
    return -1


@spliced
def look_up(atlas: Atlas, surveys: Surveys, root: int, budget: int, tolerance: float) -> int:
    """Enclose the outputs in `atlas.fit` over its region, from a root patch.

    Opens patches that meet the region until `budget` of them cover it, or all are within
    `tolerance`. Returns their number, which is 0 if the region holds no equilibrium.
    """
    members = atlas.fit.members
    members[0], count, is_done = root, 1, False
    while not is_done:
        count, leaf = _open_patches(atlas, count, budget, tolerance)
        if leaf < 0:
            leaf, is_done = _leaf_worth_cutting(atlas, count, tolerance), True
        if leaf >= 0:
            _cut(atlas, surveys[1] if atlas.kind[leaf] else surveys[0], leaf)
    kept = 0
    for member in range(count):  # a cut may have shrunk a member out of the region
        if meets(atlas.patches, members[member], atlas.fit.region):
            members[kept] = members[member]
            kept += 1
    if kept:
        fit_members(atlas.patches, atlas.fit, kept)
    return kept
