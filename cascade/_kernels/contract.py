"""Runs a sequence of cheap contractors on a box until they stop gaining."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .affine import extend_forms, narrow_variables, start_forms
from .eliminate import gauss_jordan, push_bounds, substitute
from .interval import Floats, Indices
from .jit import inner, kernel, spliced
from .propagate import backward, forward
from .relaxation import Relaxation, new_relaxation, relax
from .rounding import INF
from .tableau import Tableau, new_tableau
from .tape import Forms, Tape, new_forms


class Step(IntEnum):
    """The cheap contractors."""

    FORWARD = 0
    BACKWARD = 1  # after FORWARD or AFFINE
    AFFINE = 2
    GAUSS_JORDAN = 3  # after AFFINE
    SUBSTITUTE = 4  # after GAUSS_JORDAN
    PUSH_BOUNDS = 5  # after GAUSS_JORDAN


class Workspace(NamedTuple):
    forms: Forms
    rows: Relaxation
    tableau: Tableau
    widths: Floats  # at the start of a round, of the variables that the search branches on


def new_workspace(tape: Tape, branching: int | None = None) -> Workspace:
    widths = np.zeros(tape.variables if branching is None else branching)
    return Workspace(new_forms(tape), new_relaxation(tape), new_tableau(tape), widths)


@spliced
def run_step(step: int, tape: Tape, box: Floats, work: Workspace) -> bool:
    forms, rows, tableau = work.forms, work.rows, work.tableau
    if step == Step.FORWARD:
        return forward(tape, box, forms)
    if step == Step.BACKWARD:
        return backward(tape, box, forms)
    if step == Step.AFFINE:
        start_forms(tape, box, forms)
        return extend_forms(tape, box, forms, tape.variables, len(tape.op))
    if len(tableau.basic) == 0:
        return True
    if step == Step.SUBSTITUTE:
        return substitute(tape, box, forms, rows, tableau)
    if step == Step.GAUSS_JORDAN:
        relax(tape, box, forms, rows)
        alive = gauss_jordan(tape, forms, rows, tableau)
    else:
        alive = push_bounds(tape, forms, rows, tableau, len(work.widths))
    return alive and narrow_variables(tape, box, forms)


@inner
def shrinkage(box: Floats, widths: Floats) -> float:
    """The share of the box's volume left since the last call. Notes the widths for the next."""
    left = 1.0
    for variable in range(len(widths)):
        width = box[variable, 1] - box[variable, 0]
        if width < widths[variable]:
            left *= width / widths[variable] if widths[variable] < INF else 0.0
        widths[variable] = width
    return left


@kernel
def contract(
    tape: Tape, box: Floats, work: Workspace, steps: Indices, rounds: int, enough: float
) -> bool:
    """Narrow `box` by `steps`, again while less than `enough` of its volume is left.

    Returns False if the box holds no solution.
    """
    shrinkage(box, work.widths)
    for _ in range(rounds):
        for step in steps:
            if not run_step(step, tape, box, work):
                return False
        if shrinkage(box, work.widths) >= enough:
            break
    return True
