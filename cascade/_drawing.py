"""What every picture needs."""

from typing import Any

from ._extras import require
from ._tables import printable


def axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plots").subplots(layout="constrained")[1]


def literal(text: str) -> str:
    """The text as Matplotlib must get it to show it unchanged."""
    return ("\u200b" if text.startswith("_") else "") + printable(text).replace("$", r"\$")
