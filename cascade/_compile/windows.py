"""Cuts a sparse system into small overlapping ones. In a cascade, each holds one stage."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from .._kernels import operations as ops
from .draft import Draft

_GROWN = 20  # variables, at which a window stops growing
_LARGEST = 60
_LIGHT = 0.25  # of the greatest curvature of any row


class Window(NamedTuple):
    variables: list[int]  # without the hubs
    rows: list[int]
    is_core: bool  # whether it has little but the most nonlinear rows, so that cuts in it pay


def find_windows(draft: Draft, hubs: Collection[int]) -> list[Window]:
    """A core holds rows with many nonlinear operations on few variables. The window around it
    takes in what follows from those variables and the hubs."""
    rows = draft.equations + draft.inequalities
    whole = {row: draft.support(row) for row in rows}
    own = {row: whole[row].difference(hubs) for row in rows}
    users = defaultdict(list)
    for row in rows:
        for variable in own[row]:
            users[variable].append(row)
    curvature = {row: _curvature(draft, row) for row in rows}
    light = _LIGHT * max(curvature.values())
    among_hubs = [row for row in rows if whole[row] and not own[row]]
    everywhere = [row for row in among_hubs if curvature[row] == 0.0]

    windows = [Window([], among_hubs, True)] if among_hubs else []
    covered_rows: set[int] = set()
    covered: set[int] = set()
    for seed in sorted(rows, key=lambda row: -curvature[row]):
        is_light = curvature[seed] <= light
        if seed in covered_rows or not own[seed] or (is_light and own[seed] <= covered):
            continue
        # The rows like it of one variable, as a stage's equilibria are of its temperature.
        kin = [[r for r in users[k] if 2.0 * curvature[r] >= curvature[seed]] for k in own[seed]]
        spans = [(len(group), {v for row in group for v in whole[row]}) for group in kin]
        span = max(spans, key=lambda found: found[0] / len(found[1]) ** 2)[1]
        if len(span) > _LARGEST:
            continue
        span, core = _grown(span, whole, users, ())
        # A row that is nearly as curved belongs to another core.
        barred = () if is_light else {row for row in rows if curvature[row] > 0.7 * curvature[seed]}
        inside, held = _grown(span.difference(hubs), own, users, barred)
        if not is_light:
            windows.append(Window(sorted(span.difference(hubs)), sorted(core), True))
        if is_light or held != core:
            windows.append(Window(sorted(inside), sorted([*held, *everywhere]), False))
        covered_rows |= held
        covered |= inside
    return windows


def _grown(
    start: set[int],
    needs: Mapping[int, frozenset[int]],
    users: Mapping[int, list[int]],
    barred: Collection[int],
) -> tuple[set[int], set[int]]:
    """These variables and those that follow by rows which lack one, and the rows among them.
    No `barred` row brings a variable in."""
    inside = set(start)
    while True:
        lacking = {row: needs[row] - inside for v in inside for row in users.get(v, ())}
        following = {
            min(new) for row, new in lacking.items() if len(new) == 1 and row not in barred
        }
        if not following or len(inside) >= _GROWN or len(inside | following) > _LARGEST:
            return inside, {row for row, new in lacking.items() if not new}
        inside |= following


def _curvature(draft: Draft, row: int) -> float:
    """Nonlinear operations, by the square of the number of variables."""
    operations = sum(draft.nodes[node].op > ops.LINEAR for node in draft.dag.below([row]))
    return operations / max(len(draft.support(row)), 1) ** 2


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
