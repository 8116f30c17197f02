"""Between the state of a search and the result that users see."""

import functools
from collections.abc import Sequence

import numpy as np

from .._checks import listing
from .._compile.system import System
from .._kernels.interval import Floats
from .._local.roots import Root, Standing
from ..errors import ModelError
from ..solution import Reason, Region, Solution
from .search import Search, Task
from .undecided import Trouble


def _order(a: Root, b: Root) -> int:
    """By the first variable in which two roots provably differ."""
    below, above = a.box[:, 1] < b.box[:, 0], a.box[:, 0] > b.box[:, 1]
    first = np.argmax(below | above)
    return int(above[first]) - int(below[first])


def solutions(system: System, roots: Sequence[Root]) -> list[Solution]:
    ordered = sorted((root for root in roots if root.is_solution), key=functools.cmp_to_key(_order))
    return [root.solution(system) for root in ordered]


def notes(search: Search) -> list[str]:
    """What a reader should know about roots that are not among the solutions."""
    system, standings = search.space.system, {root.standing for root in search.prover.roots}
    found = []
    if system.false_rows:
        found.append(
            f"Nothing can satisfy {listing(system.false_rows)}: with no free variable, it is false "
            "at the present values. If an equation misses only by rounding, pass redundant=True."
        )
    elif system.open_rows and Standing.UNCLEAR in standings:
        found.append(
            f"The undecided roots are solutions only if {listing(system.open_rows)} holds. It has "
            "no free variable, and is too close to call. If you know that it holds, leave it out."
        )
    if Standing.CONTRADICTED in standings:
        found.append(
            "Warning: a root of the other equations was dropped because a redundant "
            "equation fails there. Check that it really follows from them."
        )
    return found


def undecided(search: Search) -> list[Region]:
    is_open = search.space.system.open_rows
    reasons = {
        Standing.UNCLEAR: Reason.CONSTANT_CONSTRAINT if is_open else Reason.STRICT_INEQUALITY,
        Standing.AT_A_JUMP: Reason.NOT_SMOOTH,
        Standing.UNVOUCHED: Reason.SIDE_CONDITION,
    }
    unclear = (root for root in search.prover.roots if root.standing in reasons)
    troubles = search.undecided.regions + [Trouble(r.box, reasons[r.standing]) for r in unclear]
    troubles.sort(key=lambda trouble: trouble.box[:, 0].tolist())
    return [Region(search.space.system.named(t.box), t.reason) for t in troubles]


def pending(search: Search, tasks: Sequence[Task]) -> list[Region]:
    space = search.space
    return [
        Region(
            space.system.named(ranges), Reason.NOT_SEARCHED, {"share": share, **space.locate(box)}
        )
        for box, share in tasks
        if (ranges := space.variables(box)) is not None
    ]


def restore(search: Search, found: Sequence[Solution], regions: Sequence[Region]) -> None:
    """Put a search in the state that an earlier one stopped in."""
    names = search.space.system.names

    def box_of(part: Solution | Region) -> Floats:
        if not part._bounds.keys() >= set(names):
            raise ModelError("The result to resume has other variables than the model.")
        return np.array([part.bounds(name) for name in names]).reshape(-1, 2)

    for solution in found:
        standing = Standing.ON_BOUNDARY if solution.on_boundary else Standing.INSIDE
        search.prover.add(Root(box_of(solution), standing, is_vetted=True))
    for region in regions:
        if region.reason is Reason.NOT_SEARCHED:
            place = region._place or {}
            box = search.space.reopen(box_of(region), place)
            search.stack.append(Task(box, place.get("share", 0.0)))
        elif region.reason in (Reason.STRICT_INEQUALITY, Reason.CONSTANT_CONSTRAINT):
            search.prover.add(Root(box_of(region), Standing.UNCLEAR))
        elif region.reason is Reason.SIDE_CONDITION:
            search.prover.add_box(box_of(region))
        else:
            search.undecided.regions.append(Trouble(box_of(region), region.reason))
