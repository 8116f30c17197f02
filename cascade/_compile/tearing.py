"""Finds the few variables from which the equations give all others, one after another."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.interval import ENTIRE, Indices, div, has_zero, neg
from .._kernels.tape import Tape
from .dag import NO_NODE
from .draft import Draft, Sum, times


class Torn(NamedTuple):
    tape: Tape  # its variables are the tears, and its rows the equations that are left
    tears: Indices
    place: Indices  # on the tape, of each variable of the draft


def tear(draft: Draft, order: Sequence[int], most: int) -> Torn | None:
    """Tear at the better end of this order of the variables. None if `most` tears are too few."""
    rows = {row: draft.terms(row) for row in draft.equations}
    plans = [_plan(draft, rows, way, most) for way in (order, order[::-1])]
    found = [plan for plan in plans if plan is not None]
    if not found:
        return None
    tears, steps = min(found, key=lambda plan: len(plan[0]))
    copies = {NO_NODE: NO_NODE} | {variable: variable for variable in tears}

    def copied(terms: Sum) -> int:
        for node in sorted(draft.dag.below(terms.keys() - copies.keys()) - copies.keys()):
            operands = tuple(copies[operand] for operand in draft.nodes[node].operands)
            copies[node] = draft.append(draft.nodes[node]._replace(operands=operands))
        return draft.linear({copies[node]: value for node, value in terms.items()})

    for variable, row in steps:
        terms = rows.pop(row)
        pivot = neg(terms.pop(variable))
        factor = pivot if pivot in ((1, 1), (-1, -1)) else div((1.0, 1.0), pivot, ENTIRE)
        copies[variable] = copied({node: times(factor, value) for node, value in terms.items()})
    observed = [copies[variable] for variable in range(draft.variables)]
    tape, numbers = draft.lay_out(tears, [copied(terms) for terms in rows.values()], observed)
    by_number = np.argsort(numbers)
    return Torn(tape, np.array(tears), by_number[np.searchsorted(numbers[by_number], observed)])


def _plan(
    draft: Draft, rows: dict[int, Sum], order: Sequence[int], most: int
) -> tuple[list[int], list[tuple[int, int]]] | None:
    """The tears, and each other variable with the equation that is linear in it and gives it."""
    unknown = {row: set(draft.support(row)) for row in rows}
    users = defaultdict(list)
    for row, variables in unknown.items():
        for variable in variables:
            users[variable].append(row)

    def gives(row: int, variable: int) -> bool:
        others = rows[row].keys() - {NO_NODE, variable}
        is_outside = all(variable not in draft.support(node) for node in others)
        return is_outside and not has_zero(rows[row].get(variable, (0.0, 0.0)))

    tears: list[int] = []
    steps: list[tuple[int, int]] = []
    known: set[int] = set()
    ready = [row for row in rows if len(unknown[row]) == 1]
    while len(known) < len(order):
        if ready:
            row = ready.pop()
            if not unknown[row] or not gives(row, variable := min(unknown[row])):
                continue
            steps.append((variable, row))
        elif len(tears) == most:
            return None
        else:
            # The first unknown of the equation that lacks fewest, and so lies at an end.
            fewest = min((len(left) for left in unknown.values() if left), default=0)
            near = {v for left in unknown.values() if len(left) == fewest for v in left}
            variable = next(v for v in order if v in near or not (near or v in known))
            tears.append(variable)
        known.add(variable)
        for row in users[variable]:
            unknown[row].discard(variable)
            ready += [row] * (len(unknown[row]) == 1)
    return (tears, steps) if tears else None
