"""Affine evaluation of a tape whose equilibrium stages come from an atlas.

A stage is a run of LINEAR nodes: u_i - u_j for each j < i, a bare noise node for the common
error, and the outputs. The lookup writes the coefficients of the last two for the box at hand.
"""

from .affine import extend_forms, start_forms
from .atlas import Atlas, Surveys, look_up
from .cells import FARTHEST, Fit
from .interval import EMPTY, ENTIRE, Floats, Indices, hull, load, narrow, point, store
from .jit import inner, kernel
from .tape import Forms, Tape


@inner
def _read_region(box: Floats, node: int, region: Floats) -> bool:
    """Whether the atlas covers the ranges of the differences that start at `node`."""
    is_covered = True
    for i in range(len(region)):
        for j in range(i):
            region[i, j], region[j, i] = box[node, 1], -box[node, 0]
            is_covered = is_covered and max(region[i, j], region[j, i]) <= FARTHEST
            node += 1
    return is_covered


@inner
def _write_stage(tape: Tape, box: Floats, common: int, fit: Fit, is_known: bool) -> bool:
    outputs, components = fit.slopes.shape
    store(box, common, ENTIRE)  # it stands for another quantity in every lookup
    store(tape.constant, common, load(fit.offsets, outputs) if is_known else ENTIRE)
    for output in range(outputs):
        node = common + 1 + output
        store(tape.constant, node, load(fit.offsets, output) if is_known else ENTIRE)
        for i in range(components):
            store(tape.coefficient, tape.first[node] + i, point(fit.slopes[output, i]))
        if is_known and not narrow(box, node, load(fit.ranges, output)):
            return False
    return True


@inner
def _note_cells(atlas: Atlas, count: int, found: Floats) -> None:
    for variable in range(len(found)):
        reached = EMPTY if count else ENTIRE
        for patch in atlas.fit.members[:count]:
            reached = hull(reached, load(atlas.variables[patch // 2], variable))
        store(found, variable, reached)


@kernel
def march(
    tape: Tape,
    box: Floats,
    forms: Forms,
    stages: Indices,
    cells: Floats,
    atlas: Atlas,
    surveys: Surveys,
    budget: int,
    tolerance: float,
    done: int,
    is_last: bool,
) -> int:
    """Compute the forms from node `done` through stages of one atlas, and if `is_last` to the end.
    Returns the node to go on from, or -1 if the box holds no solution.

    `stages` has a line a stage: its first node, and the root patch to look it up in. `cells` gets
    the ranges of the atlas's variables on each stage.
    """
    components = len(atlas.fit.region)
    if done == 0:
        start_forms(tape, box, forms)
        done = tape.variables
    for stage in range(len(stages)):
        first, patch = stages[stage, 0], stages[stage, 1]
        common = first + components * (components - 1) // 2
        if not extend_forms(tape, box, forms, done, common):
            return -1
        is_covered = _read_region(box, first, atlas.fit.region)
        count = look_up(atlas, surveys, patch, budget, tolerance) if is_covered else 0
        if is_covered and not count:
            return -1
        _note_cells(atlas, count, cells[stage])
        if not _write_stage(tape, box, common, atlas.fit, is_covered):
            return -1
        done = common
    return done if not is_last or extend_forms(tape, box, forms, done, len(tape.op)) else -1
