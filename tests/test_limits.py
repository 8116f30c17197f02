"""Limits, Ctrl-C, early solutions, progress and workers."""

import io
import os
import signal
import sys

import mpmath
import pytest
from sympy import sin

from benchmarks import columns
from cascade import Model, solve_all
from cascade import _limits as limits
from cascade._search import drive

from .helpers import is_kept, one_variable

ROOTS = 318


def many_roots():
    return one_variable(lambda x: sin(1 / x), 0.001, 1)


def assert_nothing_lost(result, stopped_by):
    assert not result.complete and result.pending and result.stopped_by == stopped_by
    assert all(is_kept(result, {"x": 1 / (k * mpmath.pi)}) for k in range(1, ROOTS + 1))
    assert "INCOMPLETE" in str(result) and stopped_by in str(result)


@pytest.mark.parametrize("boxes", [0, 1, 50, 300])
def test_a_box_limit_keeps_everything(boxes):
    result = solve_all(many_roots(), max_boxes=boxes)
    assert result.stats.boxes == boxes
    assert_nothing_lost(result, "max_boxes")


def test_a_time_limit_stops_at_the_next_box(monkeypatch):
    clock, found = [0.0], []

    def take_a_second(solution):
        found.append(solution)
        clock[0] += 1.0

    monkeypatch.setattr(limits.time, "monotonic", lambda: clock[0])
    result = solve_all(many_roots(), time_limit=4.5, on_solution=take_a_second)
    assert len(result.solutions) == len(found) == 5
    assert_nothing_lost(result, "time_limit")


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_everything(presses):
    found = []

    def interrupt_at_the_tenth(solution):
        found.append(solution)
        for _ in range(presses if len(found) == 10 else 0):
            os.kill(os.getpid(), signal.SIGINT)

    result = solve_all(many_roots(), on_solution=interrupt_at_the_tenth)
    assert len(result.solutions) == 10
    assert_nothing_lost(result, "interrupt")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.slow
def test_solutions_of_a_long_search_come_early():
    result = solve_all(columns.azeotropic(60, 0.4342), max_boxes=1500)
    assert len(result.solutions) == 3 and not result.complete


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "is_drawn"), [(Terminal, True), (io.StringIO, False)])
def test_the_progress_bar_is_for_terminals(stream, is_drawn, monkeypatch):
    monkeypatch.setattr("cascade._progress._QUIET_SECONDS", 0.0)
    monkeypatch.setattr(sys, "stderr", stream())
    solve_all(many_roots())
    written = sys.stderr.getvalue()
    assert ("boxes" in written and written.endswith("\r")) if is_drawn else written == ""


@pytest.fixture
def workers_at_once(monkeypatch):
    monkeypatch.setattr(drive, "_ALONE_SECONDS", 0.0)


@pytest.mark.parametrize("build", [many_roots, lambda: columns.azeotropic(20, 0.455)])
def test_two_workers_give_the_same_solutions_in_the_same_order(build, workers_at_once):
    alone, together = solve_all(build()), solve_all(build(), workers=2)
    assert together.complete and together.notes == alone.notes
    for one, other in zip(alone.solutions, together.solutions, strict=True):
        assert dict(other) == pytest.approx(dict(one), rel=1e-8, abs=0)


def test_a_limit_with_workers_keeps_everything(workers_at_once):
    result = solve_all(many_roots(), workers=2, max_boxes=200)
    assert result.stats.boxes <= 200
    assert_nothing_lost(result, "max_boxes")


def test_workers_merge_a_continuum(workers_at_once):
    m = Model()
    x, y = m.variable("x", -2, 2), m.variable("y", -2, 2)
    m.equation(x - y)
    m.equation(x**2 - y**2)
    result = solve_all(m, workers=2, max_boxes=20_000)
    assert len(result.undecided) == 1 and not result.pending
