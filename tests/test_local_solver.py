"""`solve`: its limits, its cost on long cascades, and what it says when it fails."""

import _thread
import itertools
import math
import threading
import time

import mpmath
import numpy as np
import pytest
import sympy

from cascade import ConvergenceError, Guide, Model, ModelError, solve, solve_all
from cascade._boxes import middle
from cascade._limits import Limits, Stop, enclosing
from cascade._local import attempts, transient
from cascade._local.function import Function
from cascade._local.least_squares import least_squares
from cascade.models import Column, Feed
from cascade.thermo import Mixture


class Listed(Guide):
    def __init__(self, starts=(), holdups=None):
        self._starts, self._holdups = starts, holdups or {}

    def starts(self, check):
        return iter(self._starts)

    def holdups(self):
        return self._holdups


@pytest.fixture
def factorings(monkeypatch):
    """A list that grows by one with each factored Jacobian."""
    calls, factor = [], Function.factor
    monkeypatch.setattr(Function, "factor", lambda *a, **k: calls.append(1) or factor(*a, **k))
    return calls


def ternary(stages, **specifications):
    mixture = Mixture(["a", "b", "c"], relative_volatility=[4, 2, 1])
    return Column(mixture, stages, feeds=Feed(stages // 2, [0.25, 0.25, 0.5]), **specifications)


def hopeless(size, guide=None):
    model = Model(guide)
    x = [model.variable(f"x{i}", -5, 5) for i in range(size)]
    for i in range(size):
        model.equation(x[i] ** 2 + 0.1 * x[i - 1] + 1)
    return model


def test_floats_agree_with_intervals_and_leave_them_the_rest():
    model = Model()
    x, y = model.variable("x", -3, 3), model.variable("y", -3, 3)
    model.equation(sympy.exp(x * y) / (1 + x**2) + sympy.sqrt(y) * sympy.log(y) - 0.1 * x**3)
    model.equation(y**1.5 + x / 3)
    function = Function(model._system())
    for point in ([0.7, 1.3], [-0.7, 1.3], [0.0, 2.0]):  # a power of x <= 0 needs the intervals
        residuals, slopes = function.rough.at(np.array(point)), function.rough.jacobian()
        noise = function.rough.noise()
        function.at(np.array(point))
        assert slopes == pytest.approx(middle(function.jacobian()), rel=1e-13, abs=1e-300)
        assert (np.abs(residuals - middle(function.residuals())) <= noise).all()
        assert noise.max() < 1e-13
    assert function.rough.at(np.array([1.0, -1.0])) is None


def test_a_start_near_a_root_takes_a_few_newton_steps_and_no_settling(factorings, monkeypatch):
    column = ternary(30, reflux_ratio=3, distillate=0.3)
    near = solve(column)
    column.set(reflux_ratio=3.01)
    factorings.clear()
    monkeypatch.delattr(attempts, "settle")
    assert solve(column, near).proved and len(factorings) <= 3


def test_a_start_beside_an_unstable_state_finds_that_state():
    model = Model(Listed([{"x": 0.05}], {"rate": ("x", 1.0)}))
    x = model.variable("x", -2, 2)
    model.equation(x - x**3, name="rate")
    assert solve(model)["x"] == 0.0


@pytest.mark.parametrize(("size", "most"), [(500, 15), (700, 30)])
def test_traces_fall_hundreds_of_decades_in_a_few_steps(size, most, factorings):
    """x[i] = (5/16)^i, which ends at 1e-252 in the one chain and underflows in the other."""
    model = Model()
    x = [model.variable(f"x{i}", 0, 2) for i in range(size)]
    model.equation(x[0] ** 2 - 1)
    for i in range(1, size - 1):
        model.equation(5 * x[i - 1] - 21 * x[i] + 16 * x[i + 1])
    model.equation(5 * x[-2] - 16 * x[-1])
    found = solve(model)
    assert found.proved and len(factorings) < most
    for i in range(0, size, 33):
        low, high = found.bounds(f"x{i}")
        assert low < mpmath.mpf(0.3125) ** i < high and high - low < 1e-9 * high + 1e-280


def test_a_sharp_split_in_a_tall_column_converges_though_its_front_is_all_but_free():
    state = solve(ternary(150, reflux_ratio=10, distillate=0.25))
    assert state.closure < 1e-12 and state.distillate.z[0] > 1 - 1e-9


def test_a_near_miss_is_not_called_a_failure_to_converge():
    model = Model()
    model.equation((model.variable("x", 0, 3) - 1) ** 2 + 1e-9, name="just above")
    with pytest.raises(ConvergenceError, match=r"nearly met.*'just above' \(off by 1") as raised:
        solve(model)
    assert "did not converge" not in str(raised.value)
    with pytest.raises(ConvergenceError, match="did not converge"):
        solve(hopeless(2))


def test_the_time_limit_stops_endless_attempts_and_says_so():
    model = hopeless(3, Listed(itertools.repeat({"x0": 1.0})))
    with pytest.raises(ConvergenceError, match=r"time_limit of 0\.5 s.*Allow more time"):
        solve(model, time_limit=0.5)


def test_the_time_limit_reaches_a_guide():
    class Dawdling(Guide):
        def starts(self, check):
            while True:
                check()

    with pytest.raises(ConvergenceError, match="time_limit"):
        solve(hopeless(1, Dawdling()), time_limit=0.01)


@pytest.mark.parametrize("limit", [-1, "soon", math.nan])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(ModelError, match="time_limit"):
        solve(hopeless(1), time_limit=limit)


def test_compiling_a_kernel_is_off_the_clock():
    from numba.core.compiler_lock import global_compiler_lock

    limits = Limits(0.25, 0)
    with global_compiler_lock, global_compiler_lock:
        time.sleep(0.3)
    limits.check()
    time.sleep(0.25)
    with pytest.raises(Stop):
        limits.check()


def test_the_stop_of_an_outer_solver_is_no_failure_of_an_inner_one():
    """Wherever it comes: a feed whose flash is cut short still has its two-phase state."""
    mixture = Mixture.from_names(["methanol", "water"])
    column = Column(
        mixture, 3, 1e5, Feed(2, [1, 1]), energy="enthalpy", reflux_ratio=2, distillate=1
    )
    for patience in (0, 1, 2, 4, 8):
        calls = itertools.count()

        def check(calls=calls, patience=patience):
            if next(calls) >= patience:
                raise Stop("time_limit")

        with pytest.raises(Stop), enclosing(check):
            column.set(**{"feed_1.vapor_fraction": 0.1 + 0.1 * patience})
            solve(column)


def test_ctrl_c_stops_solve():
    def starts():
        threading.Timer(0.05, _thread.interrupt_main).start()
        yield from itertools.repeat({"x0": 1.0})

    with pytest.raises(KeyboardInterrupt):
        solve(hopeless(3, Listed(starts())), time_limit=60)


def test_large_least_squares_can_be_stopped_within_one_of_its_steps(monkeypatch):
    function, checks, evaluations = Function(hopeless(300)._system()), [], []
    at = function.rough.at
    monkeypatch.setattr(function.rough, "at", lambda x: evaluations.append(1) or at(x))
    least_squares(function, np.linspace(-4, 4, 300), lambda: checks.append(1))
    assert len(checks) > 2 * len(evaluations)


def test_a_search_first_tries_each_of_a_guides_starts():
    model = Model(Listed([{"x": -4.0}, {"x": -0.9}, {"x": 2.9}, {"x": 5.1}]))
    x = model.variable("x", -9, 9)
    model.equation(sympy.log(x + 2) * (x - 3) * (x - 5))
    model.inequality(x >= 0)
    assert [s["x"] for s in solve_all(model, max_boxes=0).solutions] == pytest.approx([3.0])


@pytest.mark.parametrize("growth", [-0.05, 0.05, 0.5])
@pytest.mark.parametrize(("speed", "turning"), [(1e-4, 0), (1.0, 0), (1e-3, 1), (1.0, 1), (99, 1)])
def test_a_growing_mode_is_found_among_many_damped_ones(growth, speed, turning, chain_with_a_mode):
    model, holdups = chain_with_a_mode
    model.set(a=growth * speed, b=turning * speed)
    system = model._system()
    entries = transient.holdup_entries(system, holdups)
    assert transient.is_stable(Function(system), np.zeros(602), entries) is (growth < 0)


@pytest.fixture(scope="module")
def chain_with_a_mode():
    """A stable chain of 600 cells, fed by a pair whose rates are a +- b i."""
    model = Model()
    a, b = model.parameter("a", 1.0), model.parameter("b", 1.0)
    u, v, *x = (model.variable(f"x{i}", -1, 1) for i in range(602))
    rates = [a * u - b * v, b * u + a * v]
    rates += [3 * p - 5 * q + 2 * r for p, q, r in zip([u, *x[:-1]], x, [*x[1:], 0], strict=True)]
    for i, rate in enumerate(rates):
        model.equation(rate, name=f"rate{i}")
    return model, {f"rate{i}": (f"x{i}", 1.0) for i in range(602)}


def test_a_column_with_faint_traces_is_judged_stable_without_all_its_rates(monkeypatch):
    column = ternary(60, reflux_ratio=8, distillate=0.4)
    assert solve(column).dynamically_stable is True
    monkeypatch.setattr(transient, "MOST_DENSE", 0)
    assert solve(column).dynamically_stable is True
