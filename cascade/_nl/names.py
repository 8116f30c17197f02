"""The .col and .row files, which may be left from an earlier export of another model."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import FileFormatError
from .lines import read_text


def read_names(path: Path, count: int, spare: int, longest: int) -> list[str] | None:
    """The names in a file, with up to `spare` more after them. None if the header belies them."""
    if longest == 0:
        return None
    names = [line.strip() for line in read_text(path).split("\n") if line.strip()]
    if not count <= len(names) <= count + spare or len(set(names[:count])) < count:
        raise FileFormatError(
            f"{path} has {len(set(names))} different names where the model needs {count}. "
            "Write it again with the .nl file, or remove it."
        )
    # Pyomo counts characters, and AMPL bytes.
    lengths = max(map(len, names), default=0), max((len(n.encode()) for n in names), default=0)
    return names[:count] if longest in lengths else None


def contradict(names: Sequence[str], comments: Sequence[str]) -> bool:
    """Whether the .nl file names every line in a comment, as Pyomo's do, and names it otherwise."""
    return all(comments) and any(
        not comment.endswith(name) for name, comment in zip(names, comments, strict=True)
    )
