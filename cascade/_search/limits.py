"""What stops a search early."""

import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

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


class Limits:
    def __init__(self, seconds: float, boxes: int) -> None:
        self.started = time.monotonic()
        self._deadline, self.boxes = self.started + seconds, boxes
        self._interrupted = False

    def discount(self, chore: Callable[[], None]) -> None:
        """Do something off the clock."""
        began = time.monotonic()
        chore()
        spent = time.monotonic() - began
        self.started, self._deadline = self.started + spent, self._deadline + spent

    def check(self) -> None:
        if self._interrupted:
            raise Stop("interrupt")
        if time.monotonic() >= self._deadline:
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
