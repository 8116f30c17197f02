"""Ternary diagrams."""

from typing import Any

import numpy as np

from .._drawing import axes, literal
from ..errors import ModelError
from ._common import LINE_STYLES, state_label, states_of

_CORNERS = np.array([[0.5, 0.75**0.5], [0.0, 0.0], [1.0, 0.0]])


def _draw_frame(ax: Any, names: list[str]) -> None:
    for share in np.arange(0.2, 0.9, 0.2):
        for k in range(3):
            ends = np.roll([[share, 1 - share, 0], [share, 0, 1 - share]], k, axis=1) @ _CORNERS
            ax.plot(*ends.T, color="0.9", linewidth=0.7, zorder=0)
            outward = ends[0] + 0.035 * (ends[0] - ends[1]) / np.linalg.norm(ends[0] - ends[1])
            ax.text(
                *outward, f"{share:.1f}", fontsize="x-small", color="0.5", ha="center", va="center"
            )
    ax.plot(*_CORNERS[[0, 1, 2, 0]].T, color="0.2", linewidth=1)
    for name, corner, shift in zip(names, _CORNERS, (0.04, -0.08, -0.08), strict=True):
        ax.text(corner[0], corner[1] + shift, literal(name), ha="center", va="center")
    ax.set(aspect="equal", xlim=(-0.15, 1.15), ylim=(-0.13, 0.95))
    ax.set_axis_off()


def ternary(
    ax: Any = None, *, tie_lines: Any = (), azeotropes: Any = (), profiles: Any = ()
) -> Any:
    """Each keyword takes results or states, of the same three components.

    tie_lines: from `LiquidSplit`, `liquid_equilibrium`, a flash or an `Extractor`.
    azeotropes: from `azeotropes`.
    profiles: from a `Column`; the liquid's path is drawn, with a square at the top stage.
    """
    ties, points = states_of(tie_lines, "components"), states_of(azeotropes, "x", "T")
    paths = states_of(profiles, "stages")
    names = {tuple(state.components) for state in [*ties, *points, *paths]}
    if len(names) != 1 or len(min(names)) != 3:
        raise ModelError(
            "A ternary diagram needs at least one state, and all of the same three components."
        )
    ax = axes(ax)
    _draw_frame(ax, list(min(names)))
    for k, state in enumerate(ties):
        if hasattr(state, "phases"):
            groups = [[phase.x for phase in [*state.phases, state.phases[0]]]]
        else:
            groups = np.stack([np.atleast_2d(state.x), np.atleast_2d(state.y)], axis=1).tolist()
        for g, group in enumerate(groups):
            label = None if k or g else "tie line"
            ax.plot(
                *(np.array(group) @ _CORNERS).T,
                "o-",
                color="0.35",
                linewidth=0.8,
                markersize=3,
                label=label,
            )
    for k, state in enumerate(paths):
        path = state.x @ _CORNERS
        ax.plot(
            *path.T,
            LINE_STYLES[k % len(LINE_STYLES)],
            marker=".",
            color=f"C{k}",
            label=state_label(k, state),
        )
        ax.plot(*path[0], "s", color=f"C{k}", markersize=5)
    for k, state in enumerate(points):
        place = state.x @ _CORNERS
        ax.plot(*place, "*", color="C3", markersize=11, label=None if k else "azeotrope")
        ax.annotate(
            f"{state.T:.1f} K",
            place,
            (8, 4),
            textcoords="offset points",
            fontsize="small",
            color="C3",
        )
    ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(-0.05, 1.0), frameon=False)
    return ax
