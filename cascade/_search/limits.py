"""What stops a search early."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator


class Stop(Exception):
    """Carries the value for `Result.stopped_by`."""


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
