"""Diagrams of two components, in the mole fraction of the first."""

from typing import Any

import numpy as np

from .._drawing import axes, literal
from .._solve import solve
from .._types import Floats
from ..errors import ModelError
from ..models import BubblePoint, Column, phase_equilibrium
from ..models._estimates import would_split
from ..models._gibbs import split_estimates
from ..thermo import Mixture
from ..thermo.constants import ATMOSPHERE
from ._common import state_label, states_of


def _bubble_curve(mixture: Mixture, pressure: float, low: float = 0.0, high: float = 1.0) -> Floats:
    """Rows of x, y and T, closer together towards the ends."""
    if not isinstance(mixture, Mixture) or len(mixture) != 2:
        raise ModelError("This picture needs a mixture of two components.")
    bubble, rows = BubblePoint(mixture, [0.5, 0.5], pressure=pressure), []
    state: Any = None
    grid = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 81)) ** 2
    for x in np.clip(grid, 1e-9, 1 - 1e-9):
        bubble.set(**{f"feed[{mixture.names[0]}]": x, f"feed[{mixture.names[1]}]": 1 - x})
        state = solve(bubble, state)
        rows.append([state.x[0], state.y[0], state.T])
    return np.array(rows).T


def _three_phase_lines(mixture: Mixture, pressure: float, x: Floats, T: Floats) -> list[Floats]:
    """For each gap in the bubble curve: its two liquids, their vapour and its temperature."""
    lines, left = [], x[would_split(mixture, np.column_stack([x, 1 - x]), T)]
    while len(left):
        feed = left[len(left) // 2]
        found = phase_equilibrium(mixture, [feed, 1 - feed], pressure=pressure, vapor_fraction=0)
        vapor, *liquids = (phase.x[0] for phase in found.phases)
        if len(liquids) == 2:
            lines.append(np.array([min(liquids), max(liquids), vapor, found.T]))
        left = left[(left < min(feed, *liquids)) | (left > max(feed, *liquids))]
    return sorted(lines, key=lambda line: line[0])


def _solubilities(mixture: Mixture, line: Floats, coldest: float) -> Floats:
    """Rows of two liquids and T, from a three-phase line downwards."""
    rows = [line[[0, 1, 3]].tolist()]
    for kelvin in np.linspace(line[3], coldest, 7)[1:]:
        feed = np.mean(rows[-1][:2])
        split = next(split_estimates(mixture, np.array([feed, 1 - feed]), kelvin), None)
        if split is None:
            break
        rows.append([*sorted(split[0][:, 0]), kelvin])
    return np.array(rows).T


def txy(mixture: Mixture, pressure: float = ATMOSPHERE, ax: Any = None) -> Any:
    """Bubble and dew temperatures. Where two liquids boil together, it draws the three-phase
    line, and their solubilities below it."""
    x, y, T = _bubble_curve(mixture, pressure)
    if np.isnan(T).any():
        raise ModelError(
            "A mixture with constant relative volatilities has no temperatures to draw."
        )
    lines = _three_phase_lines(mixture, pressure, x, T)
    if lines:
        stretches = np.reshape([0.0, *(end for line in lines for end in line[:2]), 1.0], (-1, 2))
        x, y, T = np.hstack([_bubble_curve(mixture, pressure, *ends) for ends in stretches])
    ax = axes(ax)
    ax.plot(x, T, label="bubble point, x")
    ax.plot(y, T, label="dew point, y")
    for k, line in enumerate(lines):
        labels = [None, None] if k else [f"three phases, {line[3]:.1f} K", "two liquids"]
        ax.plot(
            np.sort(line[:3]),
            [line[3]] * 3,
            "o-",
            color="0.15",
            markersize=4,
            clip_on=False,
            label=labels[0],
        )
        lean, rich, kelvins = _solubilities(mixture, line, T.min() - 0.25 * np.ptp(T))
        both = np.r_[lean, np.nan, rich], np.r_[kelvins, np.nan, kelvins]
        ax.plot(*both, "--", color="C2", clip_on=False, label=labels[1])
    ax.set(
        xlim=(0, 1),
        xlabel=f"mole fraction of {literal(mixture.names[0])}",
        ylabel="temperature / K",
    )
    ax.legend(fontsize="small", title=f"{pressure / 1000:g} kPa")
    return ax


def mccabe_thiele(column: Column, states: Any, ax: Any = None) -> Any:
    """The stages of a column's states, on the equilibrium curve at its mean pressure.

    The operating line joins the streams that really pass each other, so it may be curved.
    """
    if not isinstance(column, Column):
        raise ModelError("mccabe_thiele takes the Column first, and then its states.")
    listed = states_of(states, "stages", "distillate")
    pressure = np.mean([column.parameters[p.name] for p in column._stack.pressure.values()])
    x, y, _ = _bubble_curve(column.mixture, float(pressure))
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], color="0.75", linewidth=0.8)
    ax.plot(x, y, color="0.15", label="equilibrium")
    for k, state in enumerate(listed):
        liquid, vapor = state.x[:, 0], state.y[:, 0]
        passing = np.append(vapor[0], liquid), np.append(vapor, liquid[-1])
        steps = np.repeat(passing[0], 2)[1:], np.repeat(passing[1], 2)[:-1]
        # Without a condenser or a reboiler, that end is not on the diagonal.
        design = column._stack.design
        real = slice(int(design.condenser is None), -1 if design.reboiler is None else None)
        ax.plot(
            steps[0][real], steps[1][real], color=f"C{k}", linewidth=1, label=state_label(k, state)
        )
        ax.plot(passing[0][real], passing[1][real], "--", color=f"C{k}", linewidth=0.8)
    name = literal(column.mixture.names[0])
    ax.set(aspect="equal", xlim=(0, 1), ylim=(0, 1), xlabel=f"x, {name}", ylabel=f"y, {name}")
    ax.legend(fontsize="small", loc="lower right")
    return ax
