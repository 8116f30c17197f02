"""Ternary diagrams."""

from typing import Any

import numpy as np

from .. import _checks
from .._drawing import axes, literal
from ..errors import ModelError
from ..models._estimates import would_split
from ..thermo import Mixture
from ..thermo.constants import ATMOSPHERE
from ._binodal import binodals
from ._common import LINE_STYLES, state_label, states_of
from ._residue import residue_map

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


def _draw_residue_curves(ax: Any, mixture: Mixture, pressure: float) -> None:
    style = {"color": "C9", "linewidth": 0.8, "zorder": 1}
    labels = {"-": "residue curve", ":": "its liquid would split"}
    for x, kelvins, seed in residue_map(mixture, pressure):
        path = x @ _CORNERS
        splits = np.zeros(len(x), bool)
        if mixture.activity.can_split:
            splits = would_split(mixture, x, kelvins)
        for line, shown in (("-", ~splits), (":", splits)):
            if shown.any():
                joined = shown | np.r_[False, shown[:-1]]
                part = np.where(joined[:, None], path, np.nan)
                ax.plot(*part.T, line, label=labels.pop(line, None), **style)
        arrow = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, **style}
        ax.annotate("", path[min(seed + 1, len(x) - 1)], path[seed], arrowprops=arrow, zorder=1)


def _draw_binodal(ax: Any, mixture: Mixture, kelvin: float, pressure: float) -> None:
    for k, ties in enumerate(binodals(mixture, kelvin, pressure)):
        border = np.vstack([ties[:, 0], ties[::-1, 1]]) @ _CORNERS
        label = None if k else f"two liquids at {kelvin:g} K"
        ax.fill(*border.T, facecolor="0.5", alpha=0.15, edgecolor="black", label=label, zorder=0)


def _draw_column_liquids(ax: Any, state: Any, k: int) -> None:
    for pair in (pair for pair in getattr(state, "liquids", []) if pair[1:]):
        ax.plot(*(np.array([p.x for p in pair]) @ _CORNERS).T, color=f"C{k}", linewidth=0.5)
    if settled := getattr(state, "decanter", []):
        ends = np.array([liquid.x for liquid in settled]) @ _CORNERS
        style = {"color": f"C{k}", "linewidth": 1.5, "markerfacecolor": "white", "markersize": 5}
        ax.plot(*ends.T, "D-", label=None if k else "decanter", **style)


def ternary(
    ax: Any = None,
    *,
    tie_lines: Any = (),
    azeotropes: Any = (),
    profiles: Any = (),
    residue_curves: Mixture | None = None,
    binodal: Mixture | None = None,
    T: float | None = None,
    pressure: float = ATMOSPHERE,
) -> Any:
    """The first three keywords take results or states, of the same three components.

    tie_lines: from `LiquidSplit`, `liquid_equilibrium`, `phase_equilibrium`, a flash or an
        `Extractor`.
    azeotropes: from `azeotropes`.
    profiles: from a `Column`; the liquid's path is drawn, with a square at the top stage, and
        the tie lines of its decanter and of its stages with two liquids.
    binodal: a mixture, whose two-liquid region at `T` is traced and shaded. By default T is that
        of a profile's decanter.
    residue_curves: a mixture, whose liquid is followed as it boils away at `pressure`. The curves
        are traced for one liquid, not proved, and dotted where that liquid would split.
    """
    ties, points = states_of(tie_lines, "components"), states_of(azeotropes, "x", "T")
    paths = states_of(profiles, "stages")
    names = {tuple(state.components) for state in [*ties, *points, *paths]}
    for keyword, mixture in {"residue_curves": residue_curves, "binodal": binodal}.items():
        if mixture is not None and not isinstance(mixture, Mixture):
            raise ModelError(f"{keyword} takes a Mixture, not a {type(mixture).__name__}.")
        names |= set() if mixture is None else {tuple(mixture.names)}
    pressure = _checks.positive(pressure, "pressure")
    if T is None:
        T = next((s.distillate.T for s in paths if getattr(s, "decanter", None)), None)
    if binodal is not None and T is None:
        raise ModelError("A binodal needs its temperature. Give T= in K.")
    if len(names) != 1 or len(min(names)) != 3:
        raise ModelError(
            "A ternary diagram needs a state or a mixture, and all of the same three components."
        )
    ax = axes(ax)
    _draw_frame(ax, list(min(names)))
    if binodal is not None:
        _draw_binodal(ax, binodal, _checks.positive(T, "T"), pressure)
    if residue_curves is not None:
        _draw_residue_curves(ax, residue_curves, pressure)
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
        _draw_column_liquids(ax, state, k)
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
