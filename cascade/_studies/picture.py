"""Draws a bifurcation diagram."""

from typing import Any

import numpy as np

from .._drawing import axes, literal


def draw_diagram(diagram: Any, variable: Any, ax: Any) -> Any:
    name, ax = diagram._variable if variable is None else str(variable), axes(ax)
    shown: set[str] = set()

    def draw(label: str, x: Any, y: Any, style: str, **options: Any) -> None:
        if np.isfinite(y).any():
            ax.plot(x, y, style, label=None if label in shown else label, **options)
            shown.add(label)

    for branch in diagram.branches:
        if branch.stable is None:
            draw("traced", branch.parameter, branch[name], "-", color="C0")
            continue
        for label, style, wanted in (
            ("stable", "-", branch.stable),
            ("unstable", "--", ~branch.stable),
        ):
            joined = wanted | np.append(False, wanted[:-1])
            draw(
                f"traced, {label}",
                branch.parameter,
                np.where(joined, branch[name], np.nan),
                style,
                color="C0",
            )
    values = diagram.samples.axes[diagram.parameter]
    proved = [
        (v, s[name])
        for v, result in zip(values, diagram.samples, strict=True)
        for s in result.solutions
    ]
    where, values_there = np.reshape(proved, (-1, 2)).T
    draw("proved solution", where, values_there, "o", color="0.15", markersize=3.5)
    for fold in diagram.folds:
        label = "proved fold" if fold.proved else "traced fold"
        draw(
            label,
            fold.parameter,
            fold[name],
            "D",
            color="C3",
            fillstyle="full" if fold.proved else "none",
        )
    ax.update_datalim([(values[0], 0), (values[-1], 0)], updatey=False)
    ax.set(xlabel=literal(diagram.parameter), ylabel=literal(name))
    if shown:
        ax.legend(fontsize="small")
    return ax
