"""A progress bar on standard error."""

import sys
import time

_QUIET_SECONDS = 1.0
_WIDTH = 24


class ProgressBar:
    """Shown on a terminal once work has lasted a second, unless `wanted` says otherwise."""

    def __init__(self, wanted: bool | None) -> None:
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._wanted = on_terminal if wanted is None else wanted
        self._next = time.monotonic() + (0.0 if wanted else _QUIET_SECONDS)
        self._drawn = 0

    def is_due(self) -> bool:
        return self._wanted and time.monotonic() >= self._next

    def draw(self, done: float, detail: str) -> None:
        done = min(max(done, 0.0), 1.0)
        line = f"[{'#' * int(done * _WIDTH):.<{_WIDTH}}] {int(100 * done):3d}%  {detail}"
        print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
        self._drawn, self._next = len(line), time.monotonic() + 0.2

    def erase(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn + "\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0
