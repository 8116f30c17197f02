"""Spreads one search over workers, as short batches of boxes that come back unfinished."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from typing import NamedTuple

from .._local.roots import Root
from .search import Search, Task
from .space import Space
from .undecided import Trouble

_BATCH_SECONDS = 0.2
_MOST_FAILURES = 5  # batches lost in a row before the search goes on in this process

_here = threading.local()  # a worker keeps its space, and the tables in it, between batches


class Batch(NamedTuple):
    """Boxes with what is known so far. Workers take one and return one."""

    tasks: list[Task]
    roots: list[Root]
    troubles: list[Trouble]
    boxes: int  # going out, the most to work on; coming back, how many were
    lp_solves: int = 0


def work_on(token: str, pickled_space: bytes, batch: Batch) -> Batch:
    if getattr(_here, "token", None) != token:
        _here.space, _here.token = pickle.loads(pickled_space), token
    space: Space = _here.space
    deadline = time.monotonic() + _BATCH_SECONDS
    search = Search(space, lambda: None)
    search.stack, search.undecided.regions = list(batch.tasks), list(batch.troubles)
    for root in batch.roots:
        search.prover.add(root)
    while search.stack and search.boxes < batch.boxes:
        search.step()
        if time.monotonic() > deadline:
            break
    known = {id(trouble) for trouble in batch.troubles}
    grown = [trouble for trouble in search.undecided.regions if id(trouble) not in known]
    new_roots = search.prover.roots[len(batch.roots) :]
    return Batch(search.stack, new_roots, grown, search.boxes, search.lp_solves)


class Farm:
    """Lends boxes from a search's stack. A batch that is lost goes back on the stack."""

    def __init__(self, search: Search, executor: Executor, width: int, token: str) -> None:
        self._search, self._executor, self._width, self._token = search, executor, width, token
        self._pickled_space = pickle.dumps(search.space)
        self._lent: dict[Future[Batch], Batch] = {}
        self._failures = 0
        self.failure: BaseException | None = None  # why the workers were given up

    def lent(self) -> list[Task]:
        return [task for batch in self._lent.values() for task in batch.tasks]

    def advance(self, boxes_left: int) -> None:
        """Keep the workers busy, and wait briefly for what they return."""
        stack = self._search.stack
        boxes_left -= sum(batch.boxes for batch in self._lent.values())
        while stack and len(self._lent) < self._width and boxes_left > 0 and not self.failure:
            idle = self._width - len(self._lent)
            # Every other box of a stack is about half of its work.
            shares = max(idle, 2) if len(stack) > 1 else 1
            known = self._search.prover.roots, self._search.undecided.regions
            batch = Batch(stack[::-shares][::-1], *known, -(-boxes_left // self._width))
            try:
                future = self._executor.submit(work_on, self._token, self._pickled_space, batch)
            except RuntimeError as error:  # the pool is broken or shut down
                self.failure = error
                break
            self._lent[future] = batch
            del stack[::-shares]
            boxes_left -= batch.boxes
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
            search.boxes += batch.boxes
            search.lp_solves += batch.lp_solves
        del self._lent[future]
        search.take_turns()

    def recall(self) -> None:
        """Put all lent boxes back, without waiting for their workers."""
        self._search.stack += self.lent()
        for future in self._lent:
            future.cancel()
        self._lent.clear()


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextlib.contextmanager
def processes(count: int) -> Iterator[Executor]:
    """A pool of processes. Forked ones start at once, and need no guard in the user's script."""
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(count, context, _start_worker, (os.getpid(),))
    try:
        with warnings.catch_warnings():
            # The idle threads of BLAS and HiGHS hold no lock that a worker needs.
            warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
            pool.submit(int)
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def farm_out(search: Search, workers: int) -> Iterator[Farm]:
    token = uuid.uuid4().hex
    _here.space, _here.token = search.space, token  # forked workers inherit it
    with processes(workers) as executor:
        del _here.space, _here.token
        farm = Farm(search, executor, workers, token)
        try:
            yield farm
        finally:
            farm.recall()
