"""Constraints without variables, exact parameters, and the play of redundant equations."""

import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Eq, Rational, cos, exp, log, pi, sin, sqrt

from cascade import ConvergenceError, Model, Reason, Result, solve, solve_all
from cascade.enclosures import enclose

from .helpers import holds, one_variable


def with_constant(relation, value):
    m = one_variable(lambda x: x - 1, 0, 2)
    stated = relation(m.parameter("p", value))
    (m.inequality if stated.is_Relational else m.equation)(stated, "given")
    return m


@pytest.mark.parametrize(
    ("relation", "value", "is_true"),
    [
        (lambda p: sin(p) <= 0, 1e15, False),  # the sine is 0.858
        (lambda p: sin(p) > 0, 1e15, True),
        (lambda p: exp(p) - 1 > p, 1e-30, True),
        (lambda p: exp(p) - 1 <= p, 1e-30, False),
        (lambda p: cos(p) - 1, 1e-20, False),
        (lambda p: sqrt(p) - 1.4142135623730951, 2, False),
        (lambda p: sqrt(p) - 2, 4, True),
        (lambda p: log(p) + cos(p - 1) - 1, 1, True),
        (lambda p: p > 0, 0, False),
        (lambda p: p >= 0, 0, True),
        (lambda p: p >= pi, 3.141592653589793, False),
        (lambda p: p**2 - 0.01, 0.1, False),
    ],
)
def test_a_constraint_without_variables_is_decided_and_named(relation, value, is_true):
    result = solve_all(with_constant(relation, value))
    assert result.complete and len(result.solutions) == is_true
    assert ("'given'" in str(result)) != is_true


@pytest.mark.parametrize("relation", [lambda p: sin(pi * p), lambda p: sin(pi * p) >= 0])
def test_one_that_is_too_close_to_call_leaves_the_root_undecided(relation, tmp_path):
    model = with_constant(relation, 1)
    solve_all(model).save(tmp_path / "saved.json")
    for result in (
        Result.load(tmp_path / "saved.json"),
        solve_all(model, resume=tmp_path / "saved.json"),
    ):
        (region,) = result.undecided
        assert not result.solutions and region.reason is Reason.CONSTANT_CONSTRAINT
        assert holds(region, {"x": 1}) and "'given'" in str(result)
    with pytest.raises(ConvergenceError):
        solve(model)


@pytest.mark.parametrize(
    "name",
    ["exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "sqrt"],
)
def test_more_digits_enclose_a_difference_that_doubles_lose(name):
    p, q, step = sympy.Symbol("p"), sympy.Symbol("q"), 1e-40
    f, exact = getattr(sympy, name), getattr(mpmath, name)
    ((low, high),) = enclose([f(p + q) ** 3 - f(p) ** 3], {}, {"p": 0.3, "q": step})
    with mpmath.workdps(200):
        assert low <= exact(mpmath.mpf(0.3) + step) ** 3 - exact(mpmath.mpf(0.3)) ** 3 <= high
    assert high - low < 1e-15 * abs(high)


@pytest.mark.parametrize(
    ("value", "remainder", "root"),
    [
        (Rational(1, 3), lambda p: 3 * p - 1, 0),
        (Fraction(1, 3), lambda p: 3 * p - 1, 0),
        (Decimal("0.1"), lambda p: 10 * p - 1, 0),
        (2**53 + 1, lambda p: p - 2**53, 1),
        (np.int64(2**53 + 1), lambda p: p - 2**53, 1),
        (sympy.Float(2**70 + 1, 40), lambda p: p - 2**70, 1),
        (pi, lambda p: 10**16 * (p - Rational(3141592653589793, 10**15)), 2.384626433832795),
    ],
)
def test_an_exact_parameter_stays_exact(value, remainder, root):
    m = Model()
    m.equation(m.variable("x", -9, 9) - remainder(m.parameter("p", value)))
    exact = m._system().definition.fingerprint()
    assert m.parameters == {"p": float(value)}
    assert pickle.loads(pickle.dumps(m))._system().definition.fingerprint() == exact
    for given, is_exact in ((float(value), False), (value, True)):
        m.set(p=given)
        assert (solve(m)["x"] == pytest.approx(root, rel=1e-14, abs=1e-100)) == is_exact
        assert (m._system().definition.fingerprint() == exact) == is_exact


REDUNDANT = [
    lambda x, y, a, b: Eq(0, x + y - 1),
    lambda x, y, a, b: (x + y - 1) * exp(x),
    lambda x, y, a, b: (x + y - 1) ** 3,
    lambda x, y, a, b: log(3 * x),
    lambda x, y, a, b: sin(3 * pi * x),
    lambda x, y, a, b: a + b - 1,
    lambda x, y, a, b: (a + b - 1) * x,
    lambda x, y, a, b: log(a + b),
]


def thirds(x_value, redundant):
    m = Model()
    x, y = m.variable("x", 0, 1), m.variable("y", 0, 1)
    m.equation(x - x_value)
    m.equation(y - 0.6666666666666)
    m.equation(
        redundant(x, y, m.parameter("a", x_value), m.parameter("b", 0.6666666666666)),
        redundant=True,
    )
    return solve_all(m)


@pytest.mark.parametrize("redundant", REDUNDANT)
def test_the_play_covers_rounding_and_no_more(redundant):
    assert len(thirds(0.3333333333333, redundant).solutions) == 1
    assert not thirds(0.333333333, redundant).solutions


def test_the_play_loosens_nothing_else():
    m = Model()
    x, y, n = m.variable("x", -2, 2), m.variable("y", -2, 2), m.parameter("n", 1)
    m.equation((x + 1) ** 3 - 0.125)
    m.equation(y - (x + 1) * (n + 1))
    m.equation((x + 1) ** 3 + x ** (n + 1) + sqrt(n - 1) - 0.375, redundant=True)
    (found,) = solve_all(m).solutions
    assert holds(found, {"x": -0.5, "y": 1}) and max(np.ptp(found.bounds(v)) for v in "xy") < 2e-14
