"""What stops a search early."""

import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from numba.core import event

from .. import _checks
from ..errors import ModelError


class Stop(Exception):
    """Carries the value for `Result.stopped_by`."""


def checked_limits(time_limit: float | None, max_boxes: int | None = None) -> tuple[float, int]:
    seconds = (
        math.inf if time_limit is None else _checks.real(time_limit, "time_limit", infinite=True)
    )
    if seconds < 0:
        raise ModelError(f"time_limit is {seconds:g}. Give seconds, or None for no limit.")
    return seconds, sys.maxsize if max_boxes is None else _checks.whole(max_boxes, "max_boxes", 0)


class _CompilerTime(event.Listener):  # type: ignore[misc]
    """The seconds that each thread has spent compiling kernels, or loading them."""

    def __init__(self) -> None:
        self._own = threading.local()

    @property
    def seconds(self) -> float:
        return getattr(self._own, "seconds", 0.0)

    def on_start(self, started: event.Event) -> None:
        vars(self._own).setdefault("starts", []).append(time.monotonic())

    def on_end(self, ended: event.Event) -> None:
        starts = getattr(self._own, "starts", [])
        if len(starts) == 1:  # the lock is re-entrant, and only its outermost use counts
            self._own.seconds = self.seconds + time.monotonic() - starts[0]
        del starts[-1:]


_COMPILER = _CompilerTime()
event.register("numba:compiler_lock", _COMPILER)


def _clock() -> float:
    """It stands still while a kernel is compiled, as those for large models are on first use."""
    return time.monotonic() - _COMPILER.seconds


class Limits:
    def __init__(self, seconds: float, boxes: int) -> None:
        self._zero, self._seconds, self.boxes = _clock(), seconds, boxes
        self._interrupted = False

    @property
    def started(self) -> float:
        """By `time.monotonic`, moved on by the time that was spent off the clock."""
        return self._zero + _COMPILER.seconds

    def discount(self, chore: Callable[[], None]) -> None:
        """Do something off the clock."""
        began = _clock()
        chore()
        self._zero += _clock() - began

    def check(self) -> None:
        if self._interrupted:
            raise Stop("interrupt")
        if _clock() - self._zero >= self._seconds:
            raise Stop("time_limit")

    @contextlib.contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a stop between boxes. The second one raises as usual."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            self._interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
