"""Bifurcation diagrams."""

from typing import Any

from .._studies.diagram import Diagram


def bifurcation_diagram(diagram: Diagram, variable: Any = None, ax: Any = None) -> Any:
    """Lines are traced, and dashed where unstable. Dots are proved solutions.

    In a proved diagram, lines are dark where they lie in proved tubes, which are shaded.
    """
    return diagram.plot(variable, ax)
