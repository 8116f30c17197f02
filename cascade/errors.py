"""The errors that Cascade raises on purpose."""

from typing import Any


class CascadeError(Exception):
    """The base of every error below."""


class ModelError(CascadeError, ValueError):
    """The model, or an argument, cannot be used as given."""


class BoundsError(ModelError):
    """A variable needs tighter bounds. `result` holds what the search found, if it ran."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class ConvergenceError(CascadeError, RuntimeError):
    """The local solver found no solution."""


class CascadeWarning(UserWarning):
    """An answer or a file was taken with a reservation."""


class FileFormatError(CascadeError, ValueError):
    """A file is damaged, or not of a kind that this version can read."""
