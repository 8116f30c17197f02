import multiprocessing
import os
import signal
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

from benchmarks import columns
from cascade import solve_all, sweep

from .test_limits import ROOTS, many_roots


def assert_all_roots(result):
    assert result.complete
    assert [1 / s["x"] for s in result.solutions] == pytest.approx(
        [3.141592653589793 * k for k in range(ROOTS, 0, -1)]
    )


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(2),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
)
def test_standard_executors(pool):
    with pool() as executor:
        assert_all_roots(solve_all(many_roots(), executor=executor))
        column = columns.mass_reflux(96, 3)  # its enthalpies are lambdas
        assert len(solve_all(column, executor=executor).solutions) == 4
        stopped = sweep(column, "mass_reflux", [90, 96, 97], executor=executor, max_boxes=5)
    assert [
        len(r.solutions) for r in sweep(column, "mass_reflux", [90, 96, 97], resume=stopped)
    ] == [0, 4, 2]


class Losing(ThreadPoolExecutor):
    """Loses every n-th task."""

    def __init__(self, every):
        super().__init__(2)
        self.every, self.submitted = every, 0

    def submit(self, *arguments):
        self.submitted += 1
        if (self.submitted - 1) % self.every:
            return super().submit(*arguments)
        lost = Future()
        lost.set_exception(ConnectionError("lost"))
        return lost


@pytest.mark.parametrize("every", [1, 2])
def test_a_lost_batch_is_redone(every):
    with Losing(every) as executor:
        result = solve_all(many_roots(), executor=executor)
    assert_all_roots(result)
    assert ("workers failed" in str(result)) == (every == 1)


def test_a_worker_process_that_dies_loses_nothing(monkeypatch):
    monkeypatch.setattr("cascade._search.drive._ALONE_SECONDS", 0.0)
    killed = []

    def kill_a_worker(_):
        for child in multiprocessing.active_children()[: 0 if killed else 1]:
            killed.append(child.kill())

    result = solve_all(columns.azeotropic(30, 0.45), workers=2, on_solution=kill_a_worker)
    assert killed and result.complete and len(result.solutions) == 3


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_whose_worker_is_killed_in_mid_search():
    from distributed import Client, LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_a_worker(_):
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        column = columns.azeotropic(20, 0.455)
        result = solve_all(column, executor=client, on_solution=kill_a_worker)
        swept = sweep(columns.mass_reflux(96, 3), "mass_reflux", [96, 97], executor=client)
    assert not victims and result.complete and "workers failed" not in str(result)
    for ours, alone in zip(result.solutions, solve_all(column).solutions, strict=True):
        assert dict(ours) == pytest.approx(dict(alone), rel=1e-8, abs=0)
    assert [len(result.solutions) for result in swept] == [4, 2]
