"""What stops a search early."""

import contextlib
import functools
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from numba.core import event

Check = Callable[[], None]  # called often; raises to stop


class Stop(Exception):
    """Carries the value for `Result.stopped_by`."""


_enclosing: ContextVar[Check | None] = ContextVar("enclosing", default=None)


@contextlib.contextmanager
def enclosing(check: Check) -> Iterator[Check]:
    """Gives the check joined with that of any solver around this one, as when a starting point
    comes from solving an easier model. Solvers within this one obey both."""
    outer = _enclosing.get()

    def both() -> None:
        check()
        if outer:
            outer()

    token = _enclosing.set(both)
    try:
        yield both
    finally:
        _enclosing.reset(token)


def is_enclosed() -> bool:
    return _enclosing.get() is not None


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
    def __init__(self, seconds: float, boxes: int = sys.maxsize) -> None:
        self._zero, self._seconds, self.boxes = _clock(), seconds, boxes
        self._interrupted, self._outer = False, _enclosing.get()

    @property
    def spent(self) -> float:
        return _clock() - self._zero

    @property
    def seconds_left(self) -> float:
        return max(self._seconds - self.spent, 0.0)

    def discount(self, chore: Callable[[], None]) -> None:
        """Do something off the clock."""
        began = _clock()
        chore()
        self._zero += _clock() - began

    def check(self, overtime: float = 0.0) -> None:
        if self._interrupted:
            raise Stop("interrupt")
        if self.spent >= self._seconds + overtime:
            raise Stop("time_limit")
        self.check_outer()

    def check_outer(self) -> None:
        """The stop of a solver around this one is that one's to report, and is no failure here."""
        if self._outer:
            self._outer()

    def lenient(self, overtime: float) -> Check:
        return functools.partial(self.check, overtime)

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
