"""Who does the work: our own processes, or an executor that the user gives."""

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
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any, NamedTuple

import cloudpickle

from . import _checks
from .errors import ModelError

_here = threading.local()  # a worker keeps what it unpacked, with its tables, between tasks


class Parcel(NamedTuple):
    """What every task of one job needs."""

    token: str
    pickled: bytes

    def open(self) -> Any:
        if getattr(_here, "token", None) != self.token:
            _here.content, _here.token = pickle.loads(self.pickled), self.token
        return _here.content


class Crew:
    def __init__(self, workers: int, executor: Any) -> None:
        self.width = _checks.whole(workers, "workers", 1)
        self.is_given = executor is not None
        self._executor = executor
        if hasattr(executor, "get_executor"):  # a Dask client
            self._executor = executor.get_executor(pure=False)
            available = sum(executor.nthreads().values())
        elif self.is_given and not isinstance(executor, Executor):
            raise ModelError("executor must be a concurrent.futures executor or a Dask client.")
        else:
            available = getattr(executor, "_max_workers", None)
        if self.is_given and self.width == 1:
            self.width = available or os.cpu_count() or 1

    @contextlib.contextmanager
    def holding(self, content: Any) -> Iterator[tuple[Executor, Parcel]]:
        """An executor, and the parcel by which its tasks get at `content`."""
        token = uuid.uuid4().hex
        if self.is_given:
            yield self._executor, Parcel(token, cloudpickle.dumps(content))
            return
        # Forked processes start at once, inherit the content, and need no guard in a script.
        forks = sys.platform == "linux"
        context = multiprocessing.get_context("fork" if forks else "spawn")
        pool = ProcessPoolExecutor(self.width, context, _start_worker, (os.getpid(),))
        try:
            _here.content, _here.token = content, token
            with warnings.catch_warnings():
                # The idle threads of BLAS and HiGHS hold no lock that a worker needs.
                warnings.filterwarnings("ignore", ".*multi-threaded.*fork", DeprecationWarning)
                pool.submit(int)
            yield pool, Parcel(token, b"" if forks else cloudpickle.dumps(content))
        finally:
            _here.content = _here.token = None
            workers = list((pool._processes or {}).values())
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in workers if pool._pending_work_items else ():
                worker.terminate()  # after a stop, nobody waits for what it is doing


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
