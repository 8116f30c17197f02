"""Looks a region up in an atlas, and draws the cells that are missing on the way."""

from typing import NamedTuple

import numpy as np

from .cells import Fit, Patches, fit_members, learn_from_children, meets
from .interval import Floats, Indices, load, store
from .jit import inner
from .survey import Survey, choose_cut, contract_cell, draw_patch

USED, CREDIT = 0, 1  # the entries of `Atlas.counts`
_USES_PER_CUT = 24  # a cell earns a finer survey by being looked up this often
_USELESS = 3.0  # a patch with a larger error is looked into even beyond the budget


class Atlas(NamedTuple):
    counts: Indices  # cells in use, and cells that may still be drawn before Python gets a turn
    variables: Floats  # by cell: its box
    parent: Indices
    children: Indices  # by cell: the first of two, or 0
    cut_variable: Indices  # -1 if the cell cannot be cut
    cut_point: Floats
    uses: Indices  # negative for a root that is not drawn yet
    patches: Patches
    fit: Fit
    drawing: Fit  # a second scratch, as cells are drawn in the midst of a lookup
    survey: Survey


def new_atlas(cells: int, patches: Patches, fit: Fit, drawing: Fit, survey: Survey) -> Atlas:
    def whole_numbers(length: int) -> Indices:
        return np.zeros(length, np.int64)

    return Atlas(
        counts=whole_numbers(2),
        variables=np.zeros((cells, survey.tape.variables, 2)),
        parent=whole_numbers(cells),
        children=whole_numbers(cells),
        cut_variable=whole_numbers(cells),
        cut_point=np.zeros(cells),
        uses=whole_numbers(cells),
        patches=patches,
        fit=fit,
        drawing=drawing,
        survey=survey,
    )


@inner
def draw(atlas: Atlas, cell: int) -> None:
    atlas.children[cell] = atlas.uses[cell] = 0
    atlas.cut_variable[cell] = -1
    atlas.patches.error[2 * cell] = atlas.patches.error[2 * cell + 1] = -1.0
    if contract_cell(atlas.survey, atlas.variables[cell]):
        for patch in range(2 * cell, 2 * cell + 2):
            draw_patch(atlas.survey, atlas.patches, atlas.drawing, patch)
        atlas.cut_variable[cell], atlas.cut_point[cell] = choose_cut(atlas.survey, atlas.variables[cell])


@inner
def _cut(atlas: Atlas, cell: int) -> bool:
    """Give a leaf two children and let its ancestors learn from them. False if it gets none."""
    first, variable = atlas.counts[USED], atlas.cut_variable[cell]
    if variable < 0 or first + 2 > len(atlas.parent) or atlas.counts[CREDIT] <= 0:
        return False
    for half in range(2):
        child = first + half
        for k in range(atlas.variables.shape[1]):
            store(atlas.variables[child], k, load(atlas.variables[cell], k))
        atlas.variables[child, variable, 1 - half] = atlas.cut_point[cell]
        atlas.parent[child] = cell
        draw(atlas, child)
    atlas.children[cell] = first
    atlas.counts[USED] += 2
    atlas.counts[CREDIT] -= 2
    while cell >= 0:
        for side in range(2):
            learn_from_children(atlas.patches, atlas.drawing, 2 * cell + side, 2 * atlas.children[cell] + side)
        cell = atlas.parent[cell]
    return True


@inner
def _improve(atlas: Atlas, patch: int) -> None:
    """Cut the worst leaf under a patch, if that leaf has a real share in the patch's error."""
    error, leaf = atlas.patches.error, patch
    while atlas.children[leaf // 2]:
        child = 2 * atlas.children[leaf // 2] + patch % 2
        leaf = child if error[child] >= error[child + 2] else child + 2
    if error[leaf] > 0.2 * error[patch]:
        _cut(atlas, leaf // 2)


@inner
def look_up(atlas: Atlas, patch: int, budget: int, tolerance: float) -> bool:
    """Enclose the outputs in `atlas.fit` over its region, from a root patch.

    Opens the worst patch that meets the region until `budget` of them cover it, or all are
    within `tolerance`. False if the region holds no equilibrium.
    """
    patches, fit, side = atlas.patches, atlas.fit, patch % 2
    members = fit.members
    members[0], count = patch, 1
    while 0 < count < len(members):
        worst = 0
        for member in range(1, count):
            if patches.error[members[member]] > patches.error[members[worst]]:
                worst = member
        cell, error = members[worst] // 2, patches.error[members[worst]]
        if error <= tolerance or (count >= budget and error < _USELESS):
            break
        if not (atlas.children[cell] or _cut(atlas, cell)):
            break
        count -= 1
        members[worst] = members[count]
        for child in range(atlas.children[cell], atlas.children[cell] + 2):
            if meets(patches, 2 * child + side, fit.region):
                members[count] = 2 * child + side
                count += 1
    for member in range(count):
        if patches.error[members[member]] > tolerance:
            atlas.uses[members[member] // 2] += 1
            if atlas.uses[members[member] // 2] % _USES_PER_CUT == 0:
                _improve(atlas, members[member])
    kept = 0
    for member in range(count):  # cuts may have shrunk a member out of the region
        if meets(patches, members[member], fit.region):
            members[kept] = members[member]
            kept += 1
    if kept:
        fit_members(patches, fit, kept)
    return kept > 0
