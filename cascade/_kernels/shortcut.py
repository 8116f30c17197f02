"""Calls a kernel without Numba's look at the types of its arguments.

For a tape and its workspace, that look costs ten times the call, and as much as a small box.
"""

from collections.abc import Callable
from typing import Any

import numba

from .interval import Floats

_USUAL_CALLS = 40  # finding the compiled code among several costs about as much as so many looks


class Shortcut:
    """For calls of one kernel in which only one array differs from call to call."""

    def __init__(self) -> None:
        self._calls = 0
        self._entries: dict[tuple[Any, ...], Callable[..., Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Shortcut, ()

    def __call__(self, kernel: Any, varying: Floats, *arguments: Any) -> Any:
        """kernel(*arguments), of which `varying` is one."""
        kind = varying.dtype, varying.ndim, varying.flags.num
        if kind in self._entries:
            return self._entries[kind](*arguments)
        found, compiled = kernel(*arguments), getattr(kernel, "overloads", {})
        self._calls += 1
        if len(compiled) == 1:  # so that is what has just run
            (self._entries[kind],) = (overload.entry_point for overload in compiled.values())
        elif compiled and self._calls > _USUAL_CALLS:
            self._entries[kind] = kernel.compile(tuple(map(numba.typeof, arguments)))
        return found
