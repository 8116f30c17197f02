"""Calls a kernel without Numba's look at the types of its arguments.

For a tape and its workspace, that look costs ten times the call, and as much as a small box.
"""

from collections.abc import Callable
from typing import Any

import numba

from .interval import Floats

_USUAL_CALLS = 40  # finding the compiled code costs about as much as so many looks


class Shortcut:
    """For calls of one kernel in which only one array differs from call to call."""

    def __init__(self) -> None:
        self._calls = 0
        self._entries: dict[tuple[Any, ...], Callable[..., Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Shortcut, ()

    def __call__(self, kernel: Any, varying: Floats, *arguments: Any) -> Any:
        """kernel(*arguments), of which `varying` is one."""
        self._calls += 1
        if self._calls <= _USUAL_CALLS or numba.config.DISABLE_JIT:
            return kernel(*arguments)
        kind = varying.dtype, varying.ndim, varying.flags.num
        if kind not in self._entries:
            self._entries[kind] = kernel.compile(tuple(map(numba.typeof, arguments)))
        return self._entries[kind](*arguments)
