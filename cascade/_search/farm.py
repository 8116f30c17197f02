"""Spreads one search over workers, as short batches of boxes that come back unfinished."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, NamedTuple, Self

import numpy as np

from .._local.roots import Root
from .._workers import Crew, Parcel
from ..results import Stats
from .search import Search, Task
from .space import Space
from .undecided import Trouble

_BATCH_SECONDS = 0.2
_MOST_FAILURES = 5  # batches lost in a row before the search goes on in this process
# A batch carries only the latest roots and regions, which lie nearest to its boxes. A worker that
# comes upon an older one finds it anew, and the search merges the two.
MOST_KNOWN = 32


class Batch(NamedTuple):
    """Boxes with what was lately found. Workers take one and return one."""

    tasks: list[Task]
    roots: list[Root]
    troubles: list[Trouble]
    stats: Stats  # going out, the most boxes to work on; coming back, the work done
    # Boxes given up, and those too narrow to split, by which a hopeless search ends. Going out,
    # so far; coming back, in this batch.
    given_up: int
    unsplittable: int


def step_briefly(search: Any, most_boxes: int) -> None:
    deadline = time.monotonic() + _BATCH_SECONDS
    while search.stack and search.stats.boxes < most_boxes:
        search.step()
        if time.monotonic() > deadline:
            break


def work_on(parcel: Parcel, batch: Batch) -> Batch:
    space: Space = parcel.open()
    search = Search(space, lambda: None)
    undecided = search.undecided
    search.stack, undecided.regions = list(batch.tasks), list(batch.troubles)
    undecided._given_up, undecided._unsplittable = batch.given_up, batch.unsplittable
    for root in batch.roots:
        search.prover.add(dataclasses.replace(root, is_met=False))
    given = len(search.prover.roots)
    step_briefly(search, batch.stats.boxes)
    known = {id(trouble) for trouble in batch.troubles}
    grown = [trouble for trouble in undecided.regions if id(trouble) not in known]
    counts = undecided._given_up - batch.given_up, undecided._unsplittable - batch.unsplittable
    news = [root for k, root in enumerate(search.prover.roots) if k >= given or root.is_met]
    return Batch(search.stack, news, grown, search.stats, *counts)


class Farm:
    """Lends boxes from a search's stack. A batch that is lost goes back on the stack.

    Another kind of search has a subclass with its own `_cargo`, `_work_on`, `_pack` and `_merge`.
    """

    _work_on: Any = staticmethod(work_on)

    def __init__(self, search: Any, executor: Executor, width: int, parcel: Parcel) -> None:
        self._search, self._executor, self._width, self._parcel = search, executor, width, parcel
        self._lent: dict[Future[Any], Any] = {}
        self._failures = 0
        self.failure: BaseException | None = None  # why the workers were given up

    @classmethod
    @contextlib.contextmanager
    def of(cls, search: Any, crew: Crew) -> Iterator[Self]:
        with crew.holding(cls._cargo(search)) as (executor, parcel):
            farm = cls(search, executor, crew.width, parcel)
            try:
                yield farm
            finally:
                farm.recall()

    @staticmethod
    def _cargo(search: Any) -> Any:
        """What every batch needs."""
        return search.space

    def _pack(self, tasks: list[Any], allowance: Stats) -> Any:
        undecided = self._search.undecided
        return Batch(
            tasks,
            self._search.prover.roots[-MOST_KNOWN:],
            undecided.regions[-MOST_KNOWN:],
            allowance,
            undecided._given_up,
            undecided._unsplittable,
        )

    def _merge(self, batch: Any) -> None:
        """Take over what a worker found."""
        search = self._search
        for root in batch.roots:
            search.prover.add(root)
        given_up = search.undecided._given_up + batch.given_up
        for trouble in batch.troubles:
            search.undecided.add(trouble)
        search.undecided._given_up = given_up
        search.undecided._unsplittable += batch.unsplittable

    def lent(self) -> list[Any]:
        return [task for batch in self._lent.values() for task in batch.tasks]

    def advance(self, boxes_left: int) -> None:
        """Keep the workers busy, and wait briefly for what they return."""
        stack = self._search.stack
        boxes_left -= sum(batch.stats.boxes for batch in self._lent.values())
        while stack and len(self._lent) < self._width and boxes_left > 0 and not self.failure:
            portion = self._portion()
            batch = self._pack(stack[portion], Stats(-(-boxes_left // self._width)))
            try:
                future = self._executor.submit(self._work_on, self._parcel, batch)
            except Exception as error:  # the executor is broken or shut down
                self.failure = error
                break
            self._lent[future] = batch
            del stack[portion]
            boxes_left -= batch.stats.boxes
        done = wait(self._lent, 0.05, FIRST_COMPLETED).done
        if done:  # one at a time, so that its boxes go out again before others bury them
            self._take_back(next(future for future in self._lent if future in done))
        if self.failure:
            self.recall()

    def _portion(self) -> slice:
        """The part of the stack for the next worker."""
        stack, parts = self._search.stack, max(self._width - len(self._lent), 2)
        if not self._search.undecided.regions:
            return slice((len(stack) - 1) % parts, None, parts)  # every other box is half the work
        # An undecided region grows by taking in its neighbours in turn, so they stay together.
        shares = np.cumsum([task.share for task in reversed(stack)])
        return slice(-max(int(np.searchsorted(shares, shares[-1] / parts)), 1), None)

    def _take_back(self, future: Future[Any]) -> None:
        search = self._search
        try:
            batch = future.result()
        except Exception as error:
            self._failures += 1
            self.failure = error if self._failures >= _MOST_FAILURES else self.failure
            search.stack += self._lent[future].tasks
        else:
            self._failures = 0
            self._merge(batch)
            search.stack += batch.tasks
            search.stats += batch.stats
        del self._lent[future]
        search.take_turns()

    def recall(self) -> None:
        """Put all lent boxes back, without waiting for their workers."""
        self._search.stack += self.lent()
        for future in self._lent:
            future.cancel()
        self._lent.clear()
