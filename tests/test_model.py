"""Building models, and what they refuse."""

import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, exp, sin, sqrt

from benchmarks.compiling import chain
from cascade import ConvergenceError, Model, ModelError, solve, solve_all

from .helpers import one_variable


@pytest.fixture
def circle():
    m = Model()
    x, y, a = m.variable("x", -2, 2), m.variable("y", -2, 2), m.parameter("a", 1.0)
    m.equation(x**2 + y**2 - a, "circle")
    m.equation(Eq(x**2, y), "parabola")
    m.inequality(y >= 0)
    return m


def test_both_solvers_follow_a_parameter_without_recompiling(circle):
    circle.compile()
    structure = circle._structure
    for a in (1.0, 2.0):
        circle.set(a=a)
        y = (math.sqrt(1 + 4 * a) - 1) / 2
        found = solve_all(circle)
        assert found.complete
        assert [s["x"] for s in found.solutions] == pytest.approx([-math.sqrt(y), math.sqrt(y)])
        local = solve(circle, guess={"x": -1, circle["y"]: 1})
        assert local.proved and dict(local) == pytest.approx({"x": -math.sqrt(y), "y": y})
    assert circle._structure is structure


def test_a_box_with_no_solution_is_complete_and_empty(circle):
    circle.narrow("x", 1, 2)
    result = solve_all(circle)
    assert result.complete and result.solutions == [] and "no solution" in str(result)


def test_shared_subexpressions_are_counted():
    m = Model()
    x, y = m.variable("x", 0, 1), m.variable("y", 0, 1)
    m.equation(exp(x * y) + x - 2)
    m.equation(3 * exp(x * y) - sin(y) - 3)
    size = m.compile()  # x y, exp, sin and two sums
    assert (size.nodes, size.shared, size.without_sharing) == (5, 1, 7)


def test_a_redundant_equation_may_miss_by_a_rounding_error():
    m = Model()
    x = [m.variable(f"x{i}", 0, 1) for i in range(3)]
    for fraction, typed in zip(x, (0.1, 0.2, 0.7), strict=True):
        m.equation(fraction - typed)
    m.equation(sum(x) - 1 - 3e-14, redundant=True)
    assert len(solve_all(m).solutions) == 1


def test_a_parameter_as_an_exponent_may_be_whole():
    m = Model()
    m.equation(m.variable("x", -5, 5) ** (m.parameter("n", 1) + 1) - 4)
    assert [s["x"] for s in solve_all(m).solutions] == pytest.approx([-2, 2])
    m.set(n=1.5)
    assert [s["x"] for s in solve_all(m).solutions] == pytest.approx([4**0.4])


@pytest.mark.parametrize("number", [int, np.float32, np.int64, np.array, Fraction, sympy.Integer])
def test_any_kind_of_number_serves(number):
    m = Model()
    m.equation(m.variable("x", number(0), number(3)) ** 2 - m.parameter("a", number(4)))
    assert solve(m, {"x": number(1)})["x"] == pytest.approx(2)
    assert solve_all(m, max_boxes=number(50), time_limit=number(50)).complete


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_is_independent(circle, duplicate):
    circle.compile()
    other = duplicate(circle)
    other.set(a=-1)
    assert len(solve_all(circle).solutions) == 2 and not solve_all(other).solutions


def test_an_under_determined_model_names_its_loose_part():
    m = Model()
    x, y, z = (m.variable(name, 0, 1) for name in "xyz")
    m.equation(x - 0.5, "fixes x")
    m.equation(y + z - x, "sum")
    with pytest.raises(
        ModelError, match=r"under-determined.*\('sum'\) for 2 variables \('y', 'z'\)"
    ):
        solve_all(m)


def test_a_square_model_can_be_both_over_and_under_determined():
    m = Model()
    x, _ = m.variable("x", 0, 1), m.variable("idle", 0, 1)
    m.equation(x - 0.5, "first")
    m.equation(x**2 - 0.25, "second")
    with pytest.raises(ModelError, match=r"under.*'idle'.*over.*'first', 'second'.*'x'.*redundant"):
        solve(m)


def nested(x, depth):
    for _ in range(depth):
        x = sin(x, evaluate=False)
        assert x.is_commutative  # asked level by level, or SymPy itself would recurse too deep
    return x


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: m.variable("z", math.nan, 1), "lower bound of 'z' is NaN"),
        (lambda m: m.variable("z", 2, 1), "'z' are reversed"),
        (lambda m: m.variable("z", "0", 1), "must be a real number"),
        (lambda m: m.variable("z", 1j, 2), "must be a real number"),
        (lambda m: m.variable("z", math.inf, math.inf), "no real number"),
        (lambda m: m.variable("a", 0, 1), "'a' is already in use"),
        (lambda m: m.variable("", 0, 1), "non-empty string"),
        (lambda m: m.parameter("b", math.inf), "'b' is infinite"),
        (lambda m: m.set(a=2, aa=1), "no parameter 'aa'. Did you mean 'a'"),
        (lambda m: m.set(a=math.nan), "NaN"),
        (lambda m: m.narrow("x", 5, 6), "outside the range of 'x'"),
        (lambda m: m.equation(m["x"], "circle"), "'circle' is already in use"),
        (lambda m: m.equation(m["x"] - sympy.Symbol("w"), "typo"), "'typo'.*unknown symbol.*'w'"),
        (lambda m: m.equation(sympy.Symbol("x", real=True) - 1), "only has the name"),
        (lambda m: m.equation(sympy.gamma(m["x"]), "odd"), "'odd'.*unsupported function gamma"),
        (lambda m: m.equation(m["x"] - sqrt(-2)), "complex constant"),
        (lambda m: m.equation(m["x"] + 2j), "complex constant"),
        (lambda m: m.equation(m["x"] * math.nan), "NaN"),
        (lambda m: m.equation(m["x"] / 0), "infinity"),
        (lambda m: m.equation((-2) ** m["x"]), "variable power"),
        (lambda m: m.equation(m["x"] == 1), "sympy.Eq"),
        (lambda m: m.equation(m["x"] >= 1), "Model.inequality"),
        (lambda m: m.equation("x - 1"), "is a str"),
        (lambda m: m.equation(nested(m["x"], 1100)), "nested more than 1000"),
        (lambda m: m.inequality(m["x"] - 1), "compares nothing"),
        (lambda m: solve(m, {"z": 1}), "no variable 'z'"),
        (lambda m: solve(m, {"x": 7}), "outside its bounds"),
        (lambda m: solve_all(m, time_limit=-1), "time_limit"),
        (lambda m: solve_all(m, workers=0), "workers"),
        (lambda m: solve_all(m, method="fast"), "method must be one of"),
        (lambda m: solve_all(Model()), "no variables"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_model_as_it_was(circle, mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake(circle)
    assert circle.parameters == {"a": 1.0} and len(solve_all(circle).solutions) == 2


def test_a_parameter_that_makes_a_constant_undefined_names_the_equation():
    m = Model()
    m.equation(m.variable("x", 0, 1) - sqrt(m.parameter("a", -1)), "root")
    with pytest.raises(ModelError, match="'root' is undefined"):
        solve_all(m)


def test_deep_nesting_and_heavy_sharing_are_no_trouble():
    assert len(solve_all(one_variable(lambda x: nested(x, 900) - 0.01, 0, 1)).solutions) == 1

    def doubling(x):
        for _ in range(100):  # a tree of 2**100 leaves
            x = sympy.Mul(x, x, evaluate=False)
        return x

    m = Model()
    x = m.variable("x", 0, 0.9)
    m.equation(sympy.Add(doubling(x), x, -0.5, evaluate=False))
    assert [s["x"] for s in solve_all(m).solutions] == pytest.approx([0.5])


@pytest.mark.parametrize(
    "step",
    [
        lambda x: nested(x, 3),
        lambda x: sympy.Mul(x, sympy.Add(x, 1, evaluate=False), evaluate=False),
    ],
)
def test_a_deep_or_heavily_shared_model_displays(step):
    m = Model()
    expression = m.variable("u_1", 0, 1)
    for _ in range(300):
        expression = step(expression)
    m.equation(expression, "deep")
    assert m.equations["deep"] is expression and "1 equations" in repr(m)
    assert "u_2 = " in repr(m.equations) and "u_1 = " not in str(m.equations)
    assert "u_{2} &:= " in m.latex() and len(m._repr_latex_()) < 200_000


def test_size_limits_refuse_at_once(monkeypatch):
    monkeypatch.setattr("cascade.model.MOST_VARIABLES", 5)
    with pytest.raises(ModelError, match="at most 5 variables"):
        chain(6)
    monkeypatch.setattr("cascade._compile.layout.MOST_ENTRIES", 10)
    with pytest.raises(ModelError, match="too densely coupled"):
        chain(5).compile()


def test_the_tape_grows_linearly_and_a_large_model_solves():
    small, large = (chain(n) for n in (1000, 10_000))
    sizes = [len(model._system().tape.symbol) for model in (small, large)]
    assert sizes[1] < 10.1 * sizes[0]
    found = solve_all(small)
    assert found.complete and dict(found.solutions[0]) == pytest.approx(dict(solve(small)))
    # Far from the ends, 3 x + x**3 - x - x = 1.
    assert solve(large)["x5000"] == pytest.approx(0.6823278038280193)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x**2 + 1,
        lambda x: x**2 + 1e-40,
        lambda x: exp(-x),
        lambda x: 1 / x,
        lambda x: x - 2000,
    ],
)
def test_solve_names_the_worst_equation_and_returns_no_near_miss(function):
    m = Model()
    x, y = m.variable("x", -10, 1000), m.variable("y", -5, 5)
    m.equation(y - 1, "easy")
    m.equation(function(x), "hopeless")
    with pytest.raises(ConvergenceError, match="worst equations were 'hopeless'"):
        solve(m)


def test_solve_respects_inequalities(circle):
    circle.inequality(circle["x"] <= 0, "left")
    assert solve(circle, {"x": 1, "y": 1})["x"] < 0
    circle.inequality(circle["y"] >= 1, "high")
    with pytest.raises(ConvergenceError, match="'high'"):
        solve(circle)


@pytest.mark.parametrize(
    ("function", "root"), [(lambda x: (x**2 - 3) ** 2, 3**0.5), (lambda x: x**2, 0)]
)
def test_solve_converges_on_a_double_root_but_claims_no_proof(function, root):
    found = solve(one_variable(function, -1, 5))
    assert found["x"] == pytest.approx(root) and not found.proved


def test_solve_scales_its_variables():
    m = Model()
    x, y = m.variable("x", 0, 1), m.variable("y", 1, 1e15)
    m.equation(x * y - 1e-18)
    m.equation(y - 1e12)
    assert dict(solve(m)) == pytest.approx({"x": 1e-30, "y": 1e12}, rel=1e-12, abs=0)
