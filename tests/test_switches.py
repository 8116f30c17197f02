"""Min, Max, sign and Piecewise, and the inverse and hyperbolic functions, in whole models."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from sympy import (
    Abs,
    And,
    Eq,
    Heaviside,
    Max,
    Min,
    Ne,
    Not,
    Or,
    Piecewise,
    acos,
    asin,
    atan,
    cosh,
    exp,
    log,
    sign,
    sinh,
    sqrt,
    tan,
)

from cascade import ConvergenceError, Model, ModelError, Reason, bifurcation, solve, solve_all
from cascade._compile.sketch import Sketch
from cascade._kernels.contract import Step, contract, new_workspace
from cascade.scalar import find_root

from .helpers import holds, is_kept, one_variable
from .test_awkward_equations import assert_exactly, search


def when(condition, then, otherwise):
    return Piecewise((then, condition), (otherwise, True))


CASES = [
    (lambda x: 2 * sinh(x) - cosh(x), lambda: [mpmath.atanh(0.5)]),
    (lambda x: cosh(x) - 2, lambda: [-mpmath.acosh(2), mpmath.acosh(2)]),
    (lambda x: atan(x) - 1, lambda: [mpmath.tan(1)]),
    (lambda x: atan(1e9 * x) - 1.6, list),
    (lambda x: asin(x) - acos(x), lambda: [mpmath.sqrt(0.5)]),
    (lambda x: acos(x) - 3, lambda: [mpmath.cos(3)]),
    (lambda x: asin(x) - 2, list),
    (lambda x: Min(x, 1 - x) - 0.25, lambda: [0.25, 0.75]),
    (lambda x: Max(x, -2 * x, x**2 - 12, 1) - 2, lambda: [-1, 2]),
    (lambda x: sign(x) * x**2 + 2, lambda: [-mpmath.sqrt(2)]),
    (lambda x: when(x < 0, x + 1, x - 2), lambda: [-1, 2]),
    # A jump is no root.
    (lambda x: sign(x - 0.3) - 0.5, list),
    (lambda x: when(3 * x < 1, x - 1, x + 1), list),
    (lambda x: Heaviside(x - 0.1) + x - 0.3, list),
    (lambda x: when(x < 0.3, 1, -2) * exp(x) + when(x >= 0.3, 3, -2) * exp(x / 2),
     lambda: [2 * mpmath.log(1.5)]),
    # A branch that is not taken may be undefined, kinked or huge.
    (lambda x: when(x > 0, log(x), x + 2), lambda: [-2, 1]),
    (lambda x: when(x > 1, 1 / x + sqrt(x) + Abs(x) + tan(x / 9) + asin(1 / x), x), lambda: [0]),
    (lambda x: when(x > 0, x - 1, exp(1000 * x) + 1), lambda: [1]),
    (lambda x: when(x > 0, when(x < 2, log(2 - x), sqrt(x - 1) - 2), x + 3), lambda: [-3, 1, 5]),
    (lambda x: Piecewise((x + 1, x <= 0), (x - 2, log(x) < 1), (x - 4, True)), lambda: [-1, 2, 4]),
    (lambda x: when(And(x > 0, log(x) < 1), x - 2, x + 1), lambda: [-1, 2]),
    (lambda x: when(Or(x <= 0, log(x) > 1), x**2 - 16, x - 1), lambda: [-4, 1, 4]),
    (lambda x: when(Not(And(x > -2, x < 2)), x**2 - 9, x), lambda: [-3, 0, 3]),
    (lambda x: when(Ne(x, 0), 1 / x - 2, 7), lambda: [0.5]),
    (lambda x: when(Eq(x, 1), 5, x**2 - 4), lambda: [-2, 2]),
    (lambda x: when(when(x < 0, -x, x**2) > 4, x + 5, x - 1), lambda: [-5, 1]),
    # Nor does a kink or a jump count where it decides nothing.
    (lambda x: Min(Abs(x) + 5, x), lambda: [0]),
    (lambda x: Max(x - 1, -x - 1, x), lambda: [-1, 0]),
    (lambda x: when(And(x > 0, x**2 > 1), 1, x), lambda: [0]),
    # What is needed outside the branch must still be defined, and so must some branch.
    (lambda x: when(x > 1, log(x) - 1, x + 2) * (log(x) ** 2 + 1), lambda: [mpmath.e]),
    (lambda x: Piecewise((x**2 - 4, x > 0)), lambda: [2]),
    (lambda x: when(And(x > 0, x < math.inf), x**2 - 9, math.nan), lambda: [3]),
]  # fmt: skip


@pytest.mark.parametrize(("function", "roots"), CASES)
def test_all_true_roots_and_no_others(function, roots):
    assert_exactly(search(function, -6, 7), roots())


def test_a_copy_means_the_same_and_each_model_is_told_apart():
    models = [one_variable(function, -6, 7) for function, _ in CASES]
    prints = [model._system().definition.fingerprint() for model in models]
    assert len(set(prints)) == len(models)
    for model, fingerprint in zip(models, prints, strict=True):
        copy = pickle.loads(pickle.dumps(model))
        assert copy._system().definition.fingerprint() == fingerprint
        assert copy.latex() == model.latex() and repr(copy.equations) == repr(model.equations)


def test_workers_get_the_branches():
    model = one_variable(lambda x: when(x > 0, log(x), Min(x + 2, 3)), -6, 7)
    with ThreadPoolExecutor(2) as executor:
        result = solve_all(model, executor=executor)
    assert_exactly(result, [-2, 1])
    assert not result.notes


@pytest.mark.parametrize("method", ["interval_newton", "aa_cp", "aa_lp"])
def test_the_papers_methods_keep_the_roots(method):
    model = one_variable(lambda x: when(x > 0, log(x), Max(x + 2, 2 * x)), -6, 7)
    found = solve_all(model, method=method, max_boxes=2000)
    assert [s["x"] for s in found.solutions] == pytest.approx([-2, 1])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: sign(x - 1) + x - 1,
        lambda x: when(x >= 1, x - 1, 5),
        lambda x: Max(x - 1, 2 * x - 2),
    ],
)
def test_a_root_on_the_edge_of_a_piece_is_kept(function):
    result = search(function, -3, 3)
    assert is_kept(result, {"x": 1}) and not result.solutions
    assert [region.reason for region in result.undecided] == [Reason.NOT_SMOOTH]


@pytest.mark.parametrize(
    "function", [lambda x: when(x > 1, x - 1, 5), lambda x: sign(3 * x - 1) + x - 0.5]
)
def test_neither_solver_takes_a_jump_or_a_limit_for_a_root(function):
    model = one_variable(function, -3, 3)
    assert not solve_all(model).solutions
    for guess in (1 / 3, 1.0, 2.0):
        with pytest.raises(ConvergenceError):
            solve(model, {"x": guess})


@pytest.mark.parametrize(("least", "roots"), [(0.5, [1]), (-0.5, [0, 1])])
def test_an_inequality_that_jumps_at_a_root(least, roots):
    model = one_variable(lambda x: x**3 - x, -2, 2)
    model.inequality(sign(model["x"]) >= least)
    assert_exactly(solve_all(model), roots)


def test_a_kink_in_an_inequality_spoils_no_proof():
    m = Model()
    x, y = m.variable("x", 0, 2), m.variable("y", 0, 2)
    m.equation(x * y - 1)
    m.equation(x - y)
    m.inequality(Max(x, y) + Abs(x - y) <= 1.5)
    result = solve_all(m)
    assert result.complete and [holds(s, {"x": 1, "y": 1}) for s in result.solutions] == [True]


def test_a_parameter_picks_the_branch():
    m = Model()
    x, p = m.variable("x", -9, 9), m.parameter("p", 0)
    m.equation(when(p > 0, x * log(p) - 1, x + 3) + when(p < 0, sqrt(-p), 0) + Max(p, 0, p - 1))
    for value, root in ((0, -3), (-4, -5), (2, -1 / mpmath.log(2))):
        m.set(p=value)
        assert_exactly(solve_all(m), [root])
    m.equation(Piecewise((p - 2, p > 0)), "only above zero")
    m.set(p=-1)
    with pytest.raises(ModelError, match="'only above zero' is undefined"):
        solve_all(m)


@pytest.mark.parametrize("seed", range(4))
def test_a_complementarity_problem_against_trying_every_case(seed):
    random, n = np.random.default_rng(seed), 4
    matrix, offset = random.normal(size=(n, n)), np.abs(random.normal(size=n)) + 0.1
    expected = []
    for case in range(2**n):
        free, point = [i for i in range(n) if case >> i & 1], np.zeros(n)
        point[free] = np.linalg.solve(matrix[np.ix_(free, free)], -offset[free])
        if 0 <= point.min() <= point.max() < 20 and (matrix @ point + offset > -1e-9).all():
            expected.append(point.tolist())
    m = Model()
    x = [m.variable(f"x{i}", -20, 20) for i in range(n)]
    for own, slack in zip(x, matrix @ x + offset, strict=True):
        m.equation(Min(own, slack))
    result = solve_all(m, max_boxes=2000)
    assert result.complete
    found = sorted(list(dict(s).values()) for s in result.solutions)
    assert np.array(found) == pytest.approx(np.array(sorted(expected)), abs=1e-9)


def test_a_maximum_keeps_what_its_arguments_share():
    sketch = Sketch({})
    x, y = sketch.variable(-100, 100), sketch.variable(-1, 1)
    node = sketch.node(Max(x + y, x - y, x - 3, evaluate=False) - x)  # this is |y|
    layout, tape, box = sketch.lay_out([node])
    assert contract(tape, box, new_workspace(tape), np.array([Step.AFFINE]), 1, 1.0)
    assert box[layout.place[node]] == pytest.approx([0, 1], abs=1e-9)


@pytest.mark.parametrize(
    ("function", "fold"),
    [
        (lambda x: when(x > 0, x - log(x), 9 - x), 1),
        (lambda x: Max(cosh(x - 1), x - 5, sign(x) - 3), 1),
        (
            lambda x: Min(sinh(x) ** 2 + atan(x) ** 2 + asin(x / 9) ** 2 + acos(x**2 / 99), 9),
            math.pi / 2,
        ),
    ],
)
def test_a_fold_within_a_piece_is_proved(function, fold):
    m = Model()
    m.equation(function(m.variable("x", -2, 4)) - m.parameter("p", 1))
    (found,) = bifurcation(m, "p", 0, 2, samples=4).folds
    assert found.proved and found.parameter == pytest.approx(fold)


@pytest.mark.parametrize("method", ["newton", "brent"])
def test_the_scalar_methods(method):
    x = Model().variable("x")
    f = sign(x) * Piecewise((Max(x, 2 * x - 9) ** 2, x > 0)) - 2
    assert find_root(f, x0=1, method=method).root == pytest.approx(2**0.5)
