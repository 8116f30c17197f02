"""Profiles along a cascade, with all states overlaid. A flowsheet's parts stand side by side."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import choice
from .._drawing import axes, literal
from .._types import Floats
from ..errors import ModelError
from ._common import LINE_STYLES, state_label, states_of


def _parts(state: Any, *attributes: str) -> dict[str, Any]:
    """The cascades of a state that have these attributes, by name."""
    if not hasattr(state, "extractors"):
        return {"": states_of(state, "stages", *attributes)[0]}
    parts = (state.columns | state.extractors).items()
    found = {name: part for name, part in parts if all(hasattr(part, a) for a in attributes)}
    if not found:
        raise ModelError("This flowsheet has no part with such a profile.")
    return found


def _draw(ax: Any, parts: dict[str, Any], profile: Callable[[Any], Floats], **style: Any) -> None:
    """A gap of one stage parts each profile from the next."""
    values = np.concatenate([np.append(profile(part), np.nan) for part in parts.values()])[:-1]
    ax.plot(np.arange(1, len(values) + 1), values, marker=".", **style)


def _finish(ax: Any, quantity: str, parts: dict[str, Any]) -> Any:
    ax.set(xlabel="stage, from the top", ylabel=quantity)
    ax.xaxis.get_major_locator().set_params(integer=True)
    if any(parts):
        ticks, before = {1.0: "1"}, 0
        for name, part in parts.items():
            ticks[before + part.stages] = str(part.stages)
            ticks[before + 0.5 * part.stages + 0.51] = "\n" + literal(name)
            ax.axvspan(before + 0.5, before + part.stages + 0.5, color="0.96", zorder=0)
            before += part.stages + 1
        ax.set_xticks(list(ticks), list(ticks.values()))
        ax.tick_params("x", length=0)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


def composition_profiles(
    states: Any, ax: Any = None, *, phase: str = "x", log: bool = False
) -> Any:
    """Mole fractions of `phase`, "x" or "y": a colour a component, and a line style a state."""
    listed, phase = states_of(states), choice(phase, "phase", "xy")
    cascades, ax = [_parts(state) for state in listed], axes(ax)
    for i, name in enumerate(listed[0].components if listed else []):
        for k, parts in enumerate(cascades):
            style = {"color": f"C{i}", "linestyle": LINE_STYLES[k % len(LINE_STYLES)]}
            label = None if k else literal(name)
            _draw(ax, parts, functools.partial(_fractions, phase, i), label=label, **style)
    for k, state in enumerate(listed if len(listed) > 1 else []):
        ax.plot([], [], LINE_STYLES[k % len(LINE_STYLES)], color="0.3", label=state_label(k, state))
    ax.set_yscale("log" if log else "linear")
    return _finish(ax, f"mole fraction {phase}", cascades[0] if cascades else {})


def _fractions(phase: str, component: int, part: Any) -> Floats:
    return getattr(part, phase)[:, component]


def temperature_profiles(states: Any, ax: Any = None) -> Any:
    listed = states_of(states)
    cascades = [_parts(state, "T") for state in listed]
    if any(np.isnan(part.T).any() for parts in cascades for part in parts.values()):
        raise ModelError(
            "A mixture with constant relative volatilities has no temperatures to draw."
        )
    ax = axes(ax)
    for k, (state, parts) in enumerate(zip(listed, cascades, strict=True)):
        style = LINE_STYLES[k % len(LINE_STYLES)]
        _draw(ax, parts, lambda part: part.T, linestyle=style, label=state_label(k, state))
    return _finish(ax, "temperature / K", cascades[0] if cascades else {})
