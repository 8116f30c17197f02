"""Profiles along a cascade, with all states overlaid."""

from typing import Any

import numpy as np

from .._checks import choice
from .._drawing import axes, literal
from ..errors import ModelError
from ._common import LINE_STYLES, state_label, states_of


def _finish(ax: Any, quantity: str) -> Any:
    ax.set(xlabel="stage, from the top", ylabel=quantity)
    ax.xaxis.get_major_locator().set_params(integer=True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


def composition_profiles(
    states: Any, ax: Any = None, *, phase: str = "x", log: bool = False
) -> Any:
    """Mole fractions of `phase`, "x" or "y": a colour a component, and a line style a state."""
    listed, phase = states_of(states, "stages"), choice(phase, "phase", "xy")
    ax = axes(ax)
    for i, name in enumerate(listed[0].components if listed else []):
        for k, state in enumerate(listed):
            style = {"color": f"C{i}", "linestyle": LINE_STYLES[k % len(LINE_STYLES)]}
            label = None if k else literal(name)
            ax.plot(
                np.arange(1, state.stages + 1),
                getattr(state, phase)[:, i],
                marker=".",
                label=label,
                **style,
            )
    for k, state in enumerate(listed if len(listed) > 1 else []):
        ax.plot([], [], LINE_STYLES[k % len(LINE_STYLES)], color="0.3", label=state_label(k, state))
    ax.set_yscale("log" if log else "linear")
    return _finish(ax, f"mole fraction {phase}")


def temperature_profiles(states: Any, ax: Any = None) -> Any:
    listed = states_of(states, "stages", "T")
    if any(np.isnan(state.T).any() for state in listed):
        raise ModelError(
            "A mixture with constant relative volatilities has no temperatures to draw."
        )
    ax = axes(ax)
    for k, state in enumerate(listed):
        style = LINE_STYLES[k % len(LINE_STYLES)]
        ax.plot(
            np.arange(1, state.stages + 1), state.T, style, marker=".", label=state_label(k, state)
        )
    return _finish(ax, "temperature / K")
