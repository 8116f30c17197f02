"""Spreads one search over workers, as short batches of boxes that come back unfinished."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import NamedTuple

from .._local.roots import Root
from .._workers import Crew, Parcel
from ..results import Stats
from .search import Search, Task
from .space import Space
from .undecided import Trouble

_BATCH_SECONDS = 0.2
_MOST_FAILURES = 5  # batches lost in a row before the search goes on in this process


class Batch(NamedTuple):
    """Boxes with what is known so far. Workers take one and return one."""

    tasks: list[Task]
    roots: list[Root]
    troubles: list[Trouble]
    stats: Stats  # going out, the most boxes to work on; coming back, the work done


def work_on(parcel: Parcel, batch: Batch) -> Batch:
    space: Space = parcel.open()
    deadline = time.monotonic() + _BATCH_SECONDS
    search = Search(space, lambda: None)
    search.stack, search.undecided.regions = list(batch.tasks), list(batch.troubles)
    for root in batch.roots:
        search.prover.add(root)
    while search.stack and search.stats.boxes < batch.stats.boxes:
        search.step()
        if time.monotonic() > deadline:
            break
    known = {id(trouble) for trouble in batch.troubles}
    grown = [trouble for trouble in search.undecided.regions if id(trouble) not in known]
    new_roots = search.prover.roots[len(batch.roots) :]
    return Batch(search.stack, new_roots, grown, search.stats)


class Farm:
    """Lends boxes from a search's stack. A batch that is lost goes back on the stack."""

    def __init__(self, search: Search, executor: Executor, width: int, parcel: Parcel) -> None:
        self._search, self._executor, self._width, self._parcel = search, executor, width, parcel
        self._lent: dict[Future[Batch], Batch] = {}
        self._failures = 0
        self.failure: BaseException | None = None  # why the workers were given up

    def lent(self) -> list[Task]:
        return [task for batch in self._lent.values() for task in batch.tasks]

    def advance(self, boxes_left: int) -> None:
        """Keep the workers busy, and wait briefly for what they return."""
        stack = self._search.stack
        boxes_left -= sum(batch.stats.boxes for batch in self._lent.values())
        while stack and len(self._lent) < self._width and boxes_left > 0 and not self.failure:
            idle = self._width - len(self._lent)
            # Every other box of a stack is about half of its work.
            shares = max(idle, 2) if len(stack) > 1 else 1
            known = self._search.prover.roots, self._search.undecided.regions
            batch = Batch(stack[::-shares][::-1], *known, Stats(-(-boxes_left // self._width)))
            try:
                future = self._executor.submit(work_on, self._parcel, batch)
            except Exception as error:  # the executor is broken or shut down
                self.failure = error
                break
            self._lent[future] = batch
            del stack[::-shares]
            boxes_left -= batch.stats.boxes
        for future in wait(self._lent, 0.05, FIRST_COMPLETED).done:
            self._take_back(future)
        if self.failure:
            self.recall()

    def _take_back(self, future: Future[Batch]) -> None:
        search = self._search
        try:
            batch = future.result()
        except Exception as error:
            self._failures += 1
            self.failure = error if self._failures >= _MOST_FAILURES else self.failure
            search.stack += self._lent[future].tasks
        else:
            self._failures = 0
            for root in batch.roots:
                search.prover.add(root)
            for trouble in batch.troubles:
                search.undecided.add(trouble)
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


@contextlib.contextmanager
def farm_out(search: Search, crew: Crew) -> Iterator[Farm]:
    with crew.holding(search.space) as (executor, parcel):
        farm = Farm(search, executor, crew.width, parcel)
        try:
            yield farm
        finally:
            farm.recall()
