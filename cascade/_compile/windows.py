"""Cuts a sparse system into small overlapping ones. In a cascade, each holds one stage."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .._kernels import operations as ops
from .draft import Draft

_GROWN = 20  # variables, at which a window stops growing
_LARGEST = 60
_LIGHT = 0.25  # of the most nonlinear operations in any row


class Window(NamedTuple):
    variables: list[int]  # without the hubs
    rows: list[int]


def find_windows(draft: Draft, hubs: Collection[int]) -> list[Window]:
    """Each starts from a row with many nonlinear operations, and takes in what follows from it."""
    rows = draft.equations + draft.inequalities
    own = {row: draft.support(row).difference(hubs) for row in rows}
    users = defaultdict(list)
    for row in rows:
        for variable in own[row]:
            users[variable].append(row)
    weight = {
        row: sum(draft.nodes[k].op > ops.LINEAR for k in draft.dag.below([row])) for row in rows
    }
    among_hubs, heaviest = [row for row in rows if not own[row]], max(weight.values())

    windows: list[Window] = []
    covered_rows: set[int] = set()
    covered: set[int] = set()
    for seed in sorted(rows, key=lambda row: -weight[row]):
        is_needless = weight[seed] <= _LIGHT * heaviest and own[seed] <= covered
        if seed in covered_rows or is_needless or not own[seed]:
            continue
        # The rows like it of one variable, as a stage's equilibria are of its temperature.
        kin = [[row for row in users[k] if 2 * weight[row] >= weight[seed]] for k in own[seed]]
        cores = [(len(group), {v for row in group for v in own[row]}) for group in kin]
        inside = max(cores, key=lambda core: core[0] / len(core[1]) ** 2)[1]
        while len(inside) < _GROWN:
            lacking = [own[row] - inside for variable in inside for row in users[variable]]
            following = {variable for new in lacking if len(new) == 1 for variable in new}
            if not following:
                break
            inside |= following
        held = {row for variable in inside for row in users[variable] if own[row] <= inside}
        covered_rows |= held
        if len(inside) <= _LARGEST:
            covered |= inside
            windows.append(Window(sorted(inside), sorted([*held, *among_hubs])))
    return windows


def are_tears(draft: Draft, windows: Sequence[Window], hubs: Collection[int]) -> bool:
    """Whether, given the hubs, one window after another has as many equations as unknowns."""
    known, equations, waiting = set(hubs), set(draft.equations), list(windows)

    def is_determined(window: Window) -> bool:
        open_rows = [row for row in window.rows if not draft.support(row) <= known]
        return len(equations.intersection(open_rows)) >= len(set(window.variables) - known)

    while ready := [window for window in waiting if is_determined(window)]:
        known.update(variable for window in ready for variable in window.variables)
        waiting = [window for window in waiting if window not in ready]
    return len(known) > 0.8 * draft.variables
