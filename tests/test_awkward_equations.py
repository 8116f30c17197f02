import math

import mpmath
import pytest
from sympy import Abs, Rational, cos, exp, expand, log, pi, sin, sqrt, tan, tanh

from cascade import BoundsError, Model, Reason, solve_all

from .helpers import holds, is_kept, one_variable

FEW_BOXES = 10_000  # "quick", in a measure that does not depend on the machine


def search(function, low, high):
    result = solve_all(one_variable(function, low, high), max_boxes=FEW_BOXES)
    assert not result.pending
    return result


def assert_exactly(result, roots):
    assert result.complete
    assert len(result.solutions) == len(roots)
    for solution, root in zip(result.solutions, roots, strict=True):
        assert solution.proved and holds(solution, {"x": root})


@pytest.mark.parametrize(
    ("function", "low", "high", "roots"),
    [
        (lambda x: (x**2 - 3) ** 2, -9, 10, lambda: [-mpmath.sqrt(3), mpmath.sqrt(3)]),
        (lambda x: expand((x**2 - 3) ** 2), -9, 10, lambda: [-mpmath.sqrt(3), mpmath.sqrt(3)]),
        (lambda x: sin(x) - x, -7, 8, lambda: [0]),
        (lambda x: expand((x - 1) ** 3), -2, 5, lambda: [1]),
        (lambda x: expand((x - 1) ** 4), -2, 5, lambda: [1]),
        (lambda x: 1 - cos(x), -1, 14, lambda: [0, 2 * mpmath.pi, 4 * mpmath.pi]),
        (lambda x: exp(x) - 1 - x, -1, 3, lambda: [0]),
        (lambda x: x**2, -1, 1, lambda: [0]),
    ],
)
def test_a_multiple_root_is_one_undecided_region(function, low, high, roots):
    result = search(function, low, high)
    assert not result.complete and not result.solutions
    for region, root in zip(result.undecided, roots(), strict=True):
        assert region.reason is Reason.SINGULAR and holds(region, {"x": root})
        assert region.bounds("x")[1] - region.bounds("x")[0] < 0.05
    assert "INCOMPLETE" in str(result) and "multiple root" in str(result)


def test_a_simple_root_beside_a_double_one_is_still_proved():
    result = search(lambda x: expand((x - 1) ** 2 * (x - Rational(1001, 1000))), 0, 3)
    assert [s["x"] for s in result.solutions] == pytest.approx([1.001])
    assert len(result.undecided) == 1


def test_tangent_curves_give_one_region():
    m = Model()
    x, y = m.variable("x", -3, 3), m.variable("y", -3, 3)
    m.equation(x**2 + y**2 - 2)
    m.equation(x + y - 2)
    result = solve_all(m, max_boxes=FEW_BOXES)
    assert not result.solutions and not result.pending
    assert [holds(region, {"x": 1, "y": 1}) for region in result.undecided] == [True]


@pytest.mark.parametrize(
    ("function", "low", "high", "roots"),
    [
        (tan, 1, 10, lambda: [k * mpmath.pi for k in (1, 2, 3)]),
        (lambda x: tan(x) - x, 1, 6, lambda: [mpmath.findroot(lambda x: mpmath.tan(x) - x, 4.5)]),
        (lambda x: 1 / x, -1, 1, list),
        (lambda x: 1 / (x - 1) - 2, -5, 5, lambda: [1.5]),
        (lambda x: (x**2 - 4) / (x - 1), -5, 5, lambda: [-2, 2]),
        (lambda x: tan(x + pi / 2), -1, 2, lambda: [mpmath.pi / 2]),
        (log, -1, 2, lambda: [1]),
        (lambda x: sqrt(x) + 1, -4, 4, list),
        (lambda x: x**0.3 - 0.5, -1, 1, lambda: [mpmath.mpf(0.5) ** (1 / mpmath.mpf(0.3))]),
        (lambda x: x ** Rational(1, 3) + 1, -9, 9, list),
        (lambda x: x**3.0 + 8, -9, 9, lambda: [-2]),
        (lambda x: (x + 2) * log(x), -3, 3, lambda: [1]),
        (lambda x: x**x - 4, -3, 3, lambda: [2]),
        (lambda x: x**3 - x, -2, 2, lambda: [-1, 0, 1]),
        (lambda x: x**3 - x, -1e100, 1e100, lambda: [-1, 0, 1]),
        (lambda x: (x - 1) * (x - 1 - 1e-7), -2, 3, lambda: [1, 1 + 1e-7]),
        (lambda x: sin(1 / x), 0.001, 1, lambda: [1 / (k * mpmath.pi) for k in range(318, 0, -1)]),
        (lambda x: Abs(x - 1) - 2, -9, 9, lambda: [-1, 3]),
        (lambda x: tanh(x) - 1, 0, 1e3, list),
        (lambda x: exp(x) - 2, -1e100, 1e100, lambda: [mpmath.log(2)]),
        (
            lambda x: exp(x) - x - 2,
            -1e3,
            1e3,
            lambda: [-2 - mpmath.lambertw(-(mpmath.e**-2), k).real for k in (0, -1)],
        ),
        (lambda x: x * exp(-(x**2)), -1e3, 1e3, lambda: [0]),
        (lambda x: x**2 - 4, -math.inf, math.inf, lambda: [-2, 2]),
        (lambda x: (x - 1e-30) * (x - 3e-30), -1, 1, lambda: [1e-30, 3e-30]),
    ],
)
def test_all_true_roots_and_no_others(function, low, high, roots):
    assert_exactly(search(function, low, high), roots())


def test_peng_robinson_with_its_poles_in_the_box():
    # The cubic that results from clearing the denominators has the same roots.
    RT, a, b, P = 8.314 * 285, 0.41, 2.667e-5, 4.7e6
    cubic = [P, P * b - RT, a - 2 * RT * b - 3 * P * b**2, P * b**3 + RT * b**2 - a * b]
    result = search(lambda v: RT / (v - b) - a / (v**2 + 2 * b * v - b**2) - P, -1e-3, 1e-2)
    assert result.complete
    assert [s["x"] for s in result.solutions] == pytest.approx(sorted(mpmath.polyroots(cubic)))


@pytest.mark.parametrize(
    ("function", "roots"),
    [
        (lambda x: 1 / x - 1 / x**2, 1),
        (lambda x: sin(x) / x - 0.5, 2),
        (lambda x: log(x) + 1 / x - 2, 1),
    ],
)
def test_poles_that_hide_each_other_leave_at_most_one_region(function, roots):
    result = search(function, -3, 3)
    assert len(result.solutions) == roots
    assert [region.reason for region in result.undecided] in ([], [Reason.NOT_SMOOTH])


@pytest.mark.parametrize("function", [Abs, sqrt, lambda x: Abs(x) + 2 * x])
def test_a_root_where_the_function_is_not_smooth_is_kept_but_not_proved(function):
    result = search(function, -1, 1)
    assert not result.solutions and is_kept(result, {"x": 0})
    assert [region.reason for region in result.undecided] == [Reason.NOT_SMOOTH]


@pytest.mark.parametrize(("low", "high"), [(0, 1e-300), (-1e-290, 1e-280), (-5e-324, 5e-324)])
def test_a_tiny_domain_keeps_its_root(low, high):
    assert is_kept(search(lambda x: Abs(x) - 3 * x + x**2, low, high), {"x": 0})


def test_a_root_too_small_for_doubles_is_undecided():
    m = Model()
    x, y = m.variable("x", 0, 1), m.variable("y", 0, 3)
    m.equation(log(x) + 1000 * y)
    m.equation(y**2 + x - 2)
    result = solve_all(m, max_boxes=200)
    assert not result.pending and [r.reason for r in result.undecided] == [Reason.UNDERFLOW]
    assert is_kept(result, {"x": mpmath.exp(-1000 * mpmath.sqrt(2)), "y": mpmath.sqrt(2)})


def test_a_huge_odd_exponent_is_odd():
    assert is_kept(search(lambda x: x ** (2**53 + 1) + 1, -1, 0), {"x": -1})


def test_roots_on_the_boundary_are_flagged():
    result = search(lambda x: x * (x - 1) * (2 * x - 1), 0, 1)
    assert_exactly(result, [0, 0.5, 1])
    assert [s.on_boundary for s in result.solutions] == [True, False, True]
    assert [s["x"] for s in result.solutions][::2] == [0, 1]


def test_a_bound_that_is_no_double_keeps_its_root():
    assert_exactly(search(sin, 1, pi), [mpmath.pi])


def test_a_root_just_outside_is_left_out():
    assert_exactly(search(lambda x: (x + 1e-20) * (x - 1 - 1e-12), 0, 1), [])


@pytest.mark.parametrize(
    ("relation", "roots"),
    [(lambda x: x >= 0, [0, 1]), (lambda x: x > 0, [1]), (lambda x: x > -1, [0, 1])],
)
def test_a_root_on_an_inequality(relation, roots):
    m = one_variable(lambda x: x**3 - x, -2, 2)
    m.inequality(relation(m["x"]))
    result = solve_all(m)
    assert_exactly(result, roots)
    assert result.solutions[0].on_boundary == (relation(m["x"]).rel_op == ">=")


def test_a_root_that_rounding_cannot_place_against_a_strict_inequality_is_undecided():
    m = one_variable(lambda x: x**2 - 2, 0, 2)
    m.inequality(m["x"] > sqrt(2))
    result = solve_all(m)
    assert not result.solutions
    assert [region.reason for region in result.undecided] == [Reason.STRICT_INEQUALITY]


def test_tiny_and_huge_roots_in_one_model():
    m = Model()
    x, y = m.variable("x", 0, 1e100), m.variable("y", -1e100, 1e100)
    m.equation(x * y**2 - 1e-6)
    m.equation(y**2 - 1e24)
    result = solve_all(m, max_boxes=FEW_BOXES)
    assert result.complete
    assert [s["x"] for s in result.solutions] == pytest.approx([1e-30] * 2, rel=1e-12, abs=0)
    assert [s["y"] for s in result.solutions] == pytest.approx([-1e12, 1e12], rel=1e-12)


def test_a_variable_that_needs_a_bound_is_named():
    m = Model()
    x, far = m.variable("x", -2, 2), m.variable("far", 0)
    m.equation(x - 1)
    m.equation(sin(far) - x / 2)
    with pytest.raises(BoundsError, match="'far' needs a finite upper bound"):
        solve_all(m)


def test_an_overflow_that_hides_the_sign_names_the_variable_and_keeps_the_roots():
    with pytest.raises(BoundsError, match="overflows for 'x'") as error:
        search(lambda x: exp(2 * x) - exp(x) - 2, -1e4, 1e4)
    assert [s["x"] for s in error.value.result.solutions] == pytest.approx([math.log(2)])


def test_a_fixed_variable_is_a_constant():
    m = Model()
    x, c = m.variable("x", -3, 3), m.variable("c", 4, 4)
    m.equation(x**2 - c)
    result = solve_all(m)
    assert_exactly(result, [-2, 2])
    assert result.solutions[0].bounds("c") == (4, 4) and not result.solutions[0].on_boundary


@pytest.mark.parametrize(("value", "roots"), [(2, [2]), (3, [])])
def test_a_model_with_every_variable_fixed(value, roots):
    assert_exactly(search(lambda x: x**2 - 4, value, value), roots)


@pytest.mark.parametrize(
    ("equations", "point"),
    [
        (lambda x, y, z: [x - y, x**2 - y**2, z - 1], (0.3, 0.3, 1)),
        (lambda x, y, z: [x**2 + y**2 - 1, exp(x**2 + y**2) - exp(1), z - x], (0, 1, 0)),
        (lambda x, y, z: [x * y, x * (y + 1), z - x], (0, 1.7, 0)),
        (lambda x, y, z: [x + y + z, 2 * (x + y + z), sin(x + y + z)], (1, 1, -2)),
    ],
)
def test_a_continuum_stops_by_itself_and_says_so(equations, point):
    m = Model()
    for equation in equations(*(m.variable(name, -2, 2) for name in "xyz")):
        m.equation(equation)
    result = solve_all(m, max_boxes=2 * FEW_BOXES)
    assert not result.pending and not result.solutions and len(result.undecided) <= 3
    assert is_kept(result, dict(zip("xyz", point, strict=True)))
    assert "not to be isolated" in str(result)


def test_an_isolated_root_beside_a_continuum_is_proved():
    m = Model()
    x, y = m.variable("x", -2, 2), m.variable("y", -2, 2)
    m.equation((x - y) * (x - 1))
    m.equation((x - y) * (y + 1))
    result = solve_all(m, max_boxes=2 * FEW_BOXES)
    assert [dict(s) for s in result.solutions] == [pytest.approx({"x": 1, "y": -1})]
    assert [region.reason for region in result.undecided] == [Reason.NOT_ISOLATED]
