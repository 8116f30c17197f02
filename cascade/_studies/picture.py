"""Draws a bifurcation diagram."""

from typing import Any

import numpy as np

from .._drawing import axes, literal


class Pen:
    """Gives each label one entry in the legend."""

    def __init__(self, ax: Any) -> None:
        self.ax, self._shown = axes(ax), set[str]()

    def label(self, text: str) -> str | None:
        is_new = text not in self._shown
        self._shown.add(text)
        return text if is_new else None

    def draw(self, label: str, x: Any, y: Any, style: str, **options: Any) -> None:
        if np.isfinite(y).any():
            self.ax.plot(x, y, style, label=self.label(label), **options)

    def finish(self, x: str, y: str) -> Any:
        self.ax.set(xlabel=literal(x), ylabel=literal(y))
        if self._shown:
            self.ax.legend(fontsize="small")
        return self.ax


def draw_diagram(diagram: Any, variable: Any, ax: Any) -> Any:
    name, pen = diagram._variable if variable is None else str(variable), Pen(ax)
    _shade(pen, diagram, name)
    for branch in diagram.branches:
        _draw_branch(pen, diagram, branch, name)
    values = diagram.samples.axes[diagram.parameter]
    proved = [
        (v, s[name])
        for v, result in zip(values, diagram.samples, strict=True)
        for s in result.solutions
    ]
    where, values_there = np.reshape(proved, (-1, 2)).T
    pen.draw("proved solution", where, values_there, "o", color="0.15", markersize=3.5)
    for fold in diagram.folds:
        label, fill = ("proved fold", "full") if fold.proved else ("traced fold", "none")
        pen.draw(label, fold.parameter, fold[name], "D", color="C3", fillstyle=fill)
    for hopf in diagram.hopf_points:
        label = "Hopf point, not proved"
        pen.draw(label, hopf.parameter, hopf[name], "s", color="C1", fillstyle="none")
    pen.ax.update_datalim([(end, 0) for end in diagram.span], updatey=False)
    return pen.finish(diagram.parameter, name)


def _shade(pen: Pen, diagram: Any, name: str) -> None:
    if diagram.tubes:
        x, y = (np.array([t.bounds(n) for t in diagram.tubes]) for n in (diagram.parameter, name))
        outlines = np.stack([x[:, [0, 1, 1, 0]], y[:, [0, 0, 1, 1]]], axis=1).reshape(-1, 4)
        pen.ax.fill(*outlines, color="#b5dfb9", linewidth=0.5)[0].set_label(
            pen.label("proved tubes")
        )
    for region in diagram.undecided:
        ends = region.bounds(diagram.parameter)
        pen.ax.axvspan(*ends, color="C3", alpha=0.3, label=pen.label("undecided"))


def _draw_branch(pen: Pen, diagram: Any, branch: Any, name: str) -> None:
    """It is proved where every solution lies in a tube."""
    at = branch.parameter
    is_proved = np.full(len(at), diagram.domain is not None)
    for region in diagram.undecided + diagram.pending:
        low, high = region.bounds(diagram.parameter)
        is_proved &= (at < low) | (at > high)
    kinds: list[tuple[str, str, Any]] = [("", "-", True)]
    if branch.stable is not None:
        kinds = [(", stable", "-", branch.stable), (", unstable", "--", ~branch.stable)]
    for status, color, part in (
        ("proved branch", "darkgreen", is_proved),
        ("traced", "C0", ~is_proved),
    ):
        for stability, style, wanted in kinds:
            shown = part & wanted
            shown |= np.append(False, shown[:-1])
            values = np.where(shown, branch[name], np.nan)
            pen.draw(status + stability, at, values, style, color=color)
