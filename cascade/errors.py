"""The errors and warnings that Cascade raises on purpose."""

import sys
import warnings
from typing import Any

# Our own package, and those that call back into it, as for a cached property.
_NOT_THE_CALLER = {"cascade", "numpy", "scipy", "sympy", *sys.stdlib_module_names}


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


def warn(message: str) -> None:
    """Issue a `CascadeWarning` at the line of the user's code that led to it."""
    frame, level = sys._getframe(), 1
    # By the module's name, since in a checkout the package's folders stand beside the user's.
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CascadeWarning, stacklevel=level)
