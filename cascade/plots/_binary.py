"""Diagrams of two components, in the mole fraction of the first."""

from typing import Any

import numpy as np

from .._drawing import axes, literal
from .._solve import solve
from .._types import Floats
from ..errors import ModelError
from ..models import BubblePoint, Column
from ..thermo import Mixture
from ..thermo.constants import ATMOSPHERE
from ._common import state_label, states_of


def _bubble_curve(mixture: Mixture, pressure: float) -> Floats:
    """Rows of x, y and T, closer together towards the pure ends."""
    if not isinstance(mixture, Mixture) or len(mixture) != 2:
        raise ModelError("This picture needs a mixture of two components.")
    bubble, rows = BubblePoint(mixture, [0.5, 0.5], pressure=pressure), []
    state: Any = None
    for x in np.clip(np.sin(np.linspace(0, np.pi / 2, 81)) ** 2, 1e-9, 1 - 1e-9):
        bubble.set(**{f"feed[{mixture.names[0]}]": x, f"feed[{mixture.names[1]}]": 1 - x})
        state = solve(bubble, state)
        rows.append([state.x[0], state.y[0], state.T])
    return np.array(rows).T


def txy(mixture: Mixture, pressure: float = ATMOSPHERE, ax: Any = None) -> Any:
    """Bubble and dew temperatures, as if there were one liquid throughout."""
    x, y, T = _bubble_curve(mixture, pressure)
    if np.isnan(T).any():
        raise ModelError(
            "A mixture with constant relative volatilities has no temperatures to draw."
        )
    ax = axes(ax)
    ax.plot(x, T, label="bubble point, x")
    ax.plot(y, T, label="dew point, y")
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
