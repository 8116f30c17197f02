"""Drives a search within its limits, with workers, a progress bar and a recurring chore."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

from .._limits import Limits, Stop
from .._progress import ProgressBar
from .._workers import Crew
from .farm import Farm

OVERTIME = 0.3  # so that a small model is set up whatever its time limit
_TURN_SECONDS, _MOST_IN_A_TURN = 0.001, 16  # quick boxes share one look at the limits
_ALONE_SECONDS = 0.1  # a shorter search is not worth starting workers for


class Drive:
    """The search has a `stack` of tasks, `stats` and a `step`, and suits the kind of farm."""

    def __init__(self, search: Any, limits: Limits, farming: type[Farm] = Farm) -> None:
        self._search, self._limits, self._farming = search, limits, farming
        self._farm: Farm | None = None
        self._chore: Callable[[], None] = lambda: None
        self._chore_interval = self._chore_due = math.inf

    def every(self, seconds: float, chore: Callable[[], None]) -> None:
        """Do a chore now, so that it fails early if it must, and then at intervals."""
        chore()
        self._chore, self._chore_interval = chore, seconds
        self._chore_due = time.monotonic() + seconds

    def until_stopped(self, crew: Crew, bar: ProgressBar) -> str | None:
        """Search on. Returns what stopped the search, if anything did."""
        with self._limits.catching_ctrl_c(), contextlib.ExitStack() as cleanup:
            cleanup.callback(bar.erase)
            try:
                self._begin()
                self._report(bar)
                while self._search.stack or self._unfinished():
                    is_long = self._limits.spent > _ALONE_SECONDS
                    if self._farm is None and (crew.is_given or (crew.width > 1 and is_long)):
                        self._farm = cleanup.enter_context(self._farming.of(self._search, crew))
                    try:
                        self._advance()
                    finally:
                        self._report(bar)
            except Stop as stop:
                if str(stop) in ("time_limit", "max_boxes"):
                    self._end_early()
                    self._report(bar)
                return str(stop)
            except KeyboardInterrupt:
                return "interrupt"
        return None

    def _begin(self) -> None:
        """What comes before the first box."""

    def _end_early(self) -> None:
        """What is still done at a limit."""

    def _findings(self) -> str:
        """For the progress bar."""
        raise NotImplementedError

    def _has_news(self) -> bool:
        """Whether there may be something to report at once."""
        return True

    def _unfinished(self) -> list[Any]:
        return self._search.stack + (self._farm.lent() if self._farm else [])

    def _advance(self) -> None:
        self._limits.check()
        boxes_left = self._limits.boxes - self._search.stats.boxes
        if boxes_left <= 0:
            raise Stop("max_boxes")
        self._work(boxes_left)

    def _work(self, boxes_left: int) -> None:
        if self._farm and not self._farm.failure:
            self._farm.advance(boxes_left)
        else:
            search, until = self._search, time.monotonic() + _TURN_SECONDS
            for _ in range(min(boxes_left, _MOST_IN_A_TURN)):
                search.step()
                if not search.stack or self._has_news() or time.monotonic() >= until:
                    break

    def _report(self, bar: ProgressBar) -> None:
        if bar.is_due():
            done = 1.0 - sum(task.share for task in self._unfinished())
            bar.draw(done, f"{self._search.stats.boxes:,} boxes, {self._findings()}")
        if time.monotonic() >= self._chore_due:
            self._chore()
            self._chore_due = time.monotonic() + self._chore_interval

    def _worker_notes(self) -> list[str]:
        if self._farm and self._farm.failure:
            return [f"The workers failed ({self._farm.failure!r}), so one process went on."]
        return []
