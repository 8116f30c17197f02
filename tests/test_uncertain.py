"""`solve_all` for every value of some parameters."""

import itertools
import math

import mpmath
import numpy as np
import pytest
import sympy

from benchmarks.ranges import within
from cascade import Guide, Model, ModelError, Reason, Result, solve, solve_all
from cascade._search.ranges.freed import Freed
from cascade._search.ranges.survey import Tools
from cascade.models import BubblePoint, Column, Feed
from cascade.thermo import Mixture
from examples.mixtures import acetone_methanol_water

from .conftest import ROOT
from .helpers import holds, is_kept
from .test_studies import cubic

SAVED = ROOT / "tests" / "data" / "uncertain_v2.json"
WIDE = {"a": (-1, 1), "b": (2.5, 3.5)}


def assert_tight(solution, name, values):
    """The bounds hold the true range, and are at most 10% wider."""
    low, high = solution.bounds(name)
    assert low <= min(values) + 1e-13 * abs(low) and max(values) - 1e-13 * abs(high) <= high
    assert high - low <= 1.1 * (max(values) - min(values)) + 1e-9 * abs(high), name


def assert_three_roots(result):
    assert result.complete and len(result.solutions) == 3 and result.uncertain == WIDE
    roots = [sorted(np.roots([1, 0, -b, -a]).real) for a, b in itertools.product(*WIDE.values())]
    for solution, values in zip(result.solutions, np.transpose(roots), strict=True):
        assert_tight(solution, "x", values)


def test_each_root_of_a_cubic_is_bounded():
    announced, m = [], cubic()
    result = solve_all(m, uncertain=WIDE, on_solution=announced.append)
    assert_three_roots(result)
    assert announced == result.solutions and m.parameters == {"a": 0, "b": 3}
    assert dict(result.solutions[2]) == pytest.approx({"x": math.sqrt(3)})
    assert "3 solutions, proved for every a from -1 to 1 and b from 2.5 to 3.5" in str(result)


def test_three_parameters_with_extremes_inside_the_box():
    m = Model()
    x, y, z = (m.variable(name, -9, 9) for name in "xyz")
    a, b, c = (m.parameter(name, 0.5) for name in "abc")
    m.equation(sympy.sinh(x) - a**2 - b**2 + c)
    m.equation(y - sympy.cos(2 * a) * x)
    m.equation(z**3 + z - 10)
    (solution,) = solve_all(m, uncertain={a: (-1, 1), b: (-0.5, 1), c: (0, 1)}).solutions
    a, b, c = np.meshgrid(np.linspace(-1, 1, 201), np.linspace(-0.5, 1, 31), [0, 1])
    xs = np.arcsinh(a**2 + b**2 - c).ravel()
    for name, values in {"x": xs, "y": np.cos(2 * a).ravel() * xs, "z": [2]}.items():
        assert_tight(solution, name, values)


def test_two_solutions_that_run_close_beside_each_other():
    m = Model()
    x, k = m.variable("x", -9, 9), m.parameter("k", 0)
    m.equation((x - k) * (x - k - sympy.Rational(1, 10)))
    result = solve_all(m, uncertain={"k": (0, 1)})
    assert result.complete
    for solution, shift in zip(result.solutions, (0, 0.1), strict=True):
        assert_tight(solution, "x", [shift, 1 + shift])


def test_it_says_where_the_number_changes():
    result = solve_all(cubic(), uncertain={"a": (1, 3)})
    (lasting,), (fold, *rest) = result.solutions, result.undecided
    assert_tight(lasting, "x", [max(np.roots([1, 0, -3, -a]).real) for a in (1, 3)])
    assert (
        fold.reason is Reason.FOLD and 2 - 1e-12 < fold.bounds("a")[0] <= 2 <= fold.bounds("a")[1]
    )
    assert not result.complete and {region.reason for region in rest} == {Reason.PARTIAL}
    assert "changes. It is 3 for a from 1 to 2; 1 for a from 2 to 3" in str(result)
    assert all(is_kept(result, {"x": x}) for x in np.roots([1, 0, -3, -1.5]).real)


def test_the_place_of_a_change_in_two_parameters():
    result = solve_all(cubic(), uncertain={"a": (1, 3), "b": (2.5, 3.5)})
    folds = [region for region in result.undecided if region.reason is Reason.FOLD]
    for b in np.linspace(2.5, 3.5, 41):
        assert any(holds(fold, {"a": math.sqrt(4 * b**3 / 27), "b": b}) for fold in folds)
    assert sum(np.ptp(f.bounds("a")) * np.ptp(f.bounds("b")) for f in folds) < 0.3
    assert len(result.solutions) == 1 and "The number of solutions changes" in str(result)


def test_solutions_that_exist_only_in_a_speck_of_the_box_are_not_missed():
    m = Model()
    x, a, b = m.variable("x", -3, 3), m.parameter("a", 0), m.parameter("b", 0)
    m.equation((x - 2) * (x**2 + (a - 0.3) ** 2 + (b - 0.7) ** 2 - 1e-8))
    result = solve_all(m, uncertain={"a": (0, 1), "b": (0, 1)})
    assert not result.complete and len(result.solutions) == 1
    assert any(
        holds(region, {"x": 1e-4 - 1e-12, "a": 0.3, "b": 0.7}) for region in result.undecided
    )


def test_a_solution_that_leaves_the_domain_and_none_at_all():
    m = Model()
    m.equation(m.variable("x", 0, 1) - m.parameter("a", 0) - m.parameter("b", 0))
    leaving = solve_all(m, uncertain={"a": (0.1, 0.6), "b": (0.1, 0.6)})
    assert not leaving.solutions and leaving.undecided[0].reason is Reason.DOMAIN_EDGE
    nothing = solve_all(m, uncertain={"a": (2, 3)})
    assert nothing.complete and "no solution in the domain for every a" in str(nothing)


@pytest.mark.parametrize(
    ("equation", "low"),
    [
        (lambda x, a, b: x**3 - (a - b / 20) * x, -3),
        (lambda x, a, b: abs(x) - a + b / 2, -3),
        (lambda x, a, b: x - a * (1 + b), 0),
    ],
)
def test_a_curve_of_branch_points_kinks_or_touches_does_not_hold_the_search_up(equation, low):
    m = Model()
    m.equation(equation(m.variable("x", low, 3), m.parameter("a", 0.9), m.parameter("b", 0)))
    result = solve_all(m, uncertain={"a": (0, 1), "b": (0, 1)}, max_boxes=4000)
    assert result.undecided and not result.pending
    assert is_kept(result, {"x": 0})


def test_a_side_condition_is_refused():
    class Picky(Guide):
        has_side_condition = True

    m = Model(Picky())
    m.equation(m.variable("x", 0, 1) - m.parameter("a", 0))
    with pytest.raises(ModelError, match="cannot be proved over a range"):
        solve_all(m, uncertain={"a": (0.1, 0.2)})


def assert_holds_the_corners(model, ranges, tight=()):
    result = solve_all(model, uncertain=ranges, max_boxes=2000)
    assert result.complete and "may be over" not in str(result)
    (state,), corners = result.solutions, []
    for corner in itertools.product(*ranges.values()):
        model.set(**dict(zip(ranges, corner, strict=True)))
        corners.append(solve(model, guess=state))
        assert all(
            state.bounds(n)[0] <= corners[-1].bounds(n)[1]
            and corners[-1].bounds(n)[0] <= state.bounds(n)[1]
            for n in state
        )
    for name in tight:
        assert_tight(state, name, [corner[name] for corner in corners])
    return state


def test_a_purity_for_any_feed_within_five_percent():
    mixture = Mixture(["a", "b", "c"], relative_volatility=[4, 2, 1])
    column = Column(mixture, 10, feeds=Feed(5, [0.3, 0.3, 0.4]), reflux_ratio=3, distillate=0.25)
    ranges = within(column, [f"feed_1[{name}]" for name in "abc"], 0.05)
    state = assert_holds_the_corners(column, ranges, ["y[1,a]", "L[10]", "V[3]"])
    assert state.distillate.flow == pytest.approx(0.25)


def test_a_product_that_is_pure_to_the_last_digit():
    mixture = Mixture(["a", "b"], relative_volatility=[1e3, 1])
    column = Column(mixture, 9, feeds=Feed(8, [0.5, 0.5]), reflux_ratio=3, distillate=0.25)
    state = assert_holds_the_corners(column, {"reflux_ratio": (2.9, 3.1)}, ["y[1,b]"])
    assert state.bounds("y[1,b]")[1] < 1e-18


def test_a_feed_whose_heat_changes_with_it():
    feed = Feed(2, [0.3, 0.3, 0.4], vapor_fraction=0.5)
    column = Column(
        acetone_methanol_water, 2, feeds=feed, energy="latent_heat", reflux_ratio=3, distillate=0.4
    )
    assert_holds_the_corners(column, within(column, ["feed_1[water]"], 0.05), ["Qr", "V[2]"])


def test_a_pressure():
    point = BubblePoint(acetone_methanol_water, [0.3, 0.3, 0.4], pressure=1e5)
    assert_holds_the_corners(point, {"pressure": (0.9e5, 1.1e5)}, ["T"])


def test_an_activity_parameter():
    """The liquids of a symmetric Margules mixture have ln(x / (1 - x)) = A (2 x - 1)."""
    m = Model()
    x = m.variable("x", 0.001, 0.999)
    m.equation(sympy.log(x / (1 - x)) - m.parameter("A", 2.5) * (2 * x - 1))
    lean, even, _ = solve_all(m, uncertain={"A": (2.3, 2.7)}).solutions
    ends = [
        mpmath.findroot(
            lambda x, A=A: mpmath.log(x / (1 - x)) - A * (2 * x - 1), (0.05, 0.3), "anderson"
        )
        for A in (2.3, 2.7)
    ]
    assert_tight(lean, "x", ends)
    assert_tight(even, "x", [0.5])


def test_planes_and_jacobians_hold_the_true_values():
    m = Model()
    x, y = m.variable("x", -9, 9), m.variable("y", 0.1, 9)
    a, b = m.parameter("a", 0), m.parameter("b", 0)
    m.equation(sympy.exp(x * y / 3) + x - a)
    m.equation(sympy.sqrt(y) * a + sympy.atan(x) / y - b)
    equations, symbols = sympy.Matrix(list(m.equations.values())), (x, y, a, b)
    slopes = sympy.lambdify(symbols, equations.jacobian(symbols), "mpmath")
    freed, random = Freed(m, {"a": (-99, 99), "b": (-99, 99)}), np.random.default_rng(1)
    tools = Tools(freed, freed.space("auto", int, int)[0], math.inf, int)
    pattern = tools.slopes.pattern
    for _ in range(200):
        u, v = mpmath.mpf(random.uniform(-1, 1)), mpmath.mpf(random.uniform(1, 2))
        first = mpmath.exp(u * v / 3) + u
        point = [u, v, first, mpmath.sqrt(v) * first + mpmath.atan(u) / v]
        reach = 10 ** random.uniform(-14, -0.5) * random.random((4, 2)) + 1e-15
        box = np.array(point, float)[:, None] + reach * [-1, 1]
        left, plane = tools.flattener.narrow(box, [2, 3])
        parts = plane.cut(left, int(random.integers(2)), 3)
        assert any(
            all(lo <= p <= hi for p, (lo, hi) in zip(point, part, strict=True)) for part in parts
        )
        entries, true = (
            tools.slopes.over(tools.flattener.surroundings(plane), plane),
            slopes(*point),
        )
        along = [(point[k] - plane.centre[k]) / plane.radius[k] for k in (2, 3)]
        for k in np.flatnonzero(pattern.row < 2):
            found = entries.centre[k] + mpmath.fdot(entries.tilt[k].tolist(), along)
            assert abs(true[int(pattern.row[k]), int(pattern.column[k])] - found) <= entries.rest[k]


@pytest.mark.parametrize("boxes", [2, 8])
def test_a_stopped_search_loses_nothing_and_resumes(boxes, tmp_path):
    path = tmp_path / "uncertain.json"
    first = solve_all(cubic(), uncertain=WIDE, max_boxes=boxes, checkpoint=path)
    assert first.stopped_by == "max_boxes" and str(Result.load(path)) == str(first)
    assert all(is_kept(first, {"x": x}) for x in np.roots([1, 0, -2.6, 0.9]).real)
    assert_three_roots(solve_all(cubic(), uncertain=WIDE, resume=path, checkpoint=path, workers=2))
    assert_three_roots(solve_all(cubic(), uncertain=WIDE, resume=path))


def test_a_result_of_format_version_2_opens_and_resumes():
    assert Result.load(SAVED).pending[0].bounds("b")[1] <= 3.5
    assert_three_roots(solve_all(cubic(), uncertain=WIDE, resume=SAVED))


def test_mistakes():
    column = Column(
        acetone_methanol_water, 2, feeds=Feed(1, [1, 1, 1]), reflux_ratio=3, distillate=1
    )
    for model, options, message in [
        (cubic(), {"uncertain": ["a"]}, "must be a dictionary"),
        (cubic(), {"uncertain": {"c": (0, 1)}}, "no parameter or specification 'c'"),
        (cubic(), {"uncertain": {"a": (1, 0)}}, "lowest, highest"),
        (cubic(), {"uncertain": {"a": (0, math.inf)}}, "range of 'a'"),
        (cubic(), {"uncertain": dict.fromkeys("abcd", (0, 1))}, "At most 3"),
        (cubic(), {"uncertain": WIDE, "method": "aa_lp"}, "method"),
        (cubic(), {"resume": SAVED}, "Give the same"),
        (cubic("y"), {"uncertain": WIDE, "resume": SAVED}, "different model"),
        (column, {"uncertain": {"distillate": (1, 4)}}, "not below"),
        (column, {"uncertain": {"feed_1.heat": (0.1, 0.4)}}, "worked out from other"),
    ]:
        with pytest.raises(ModelError, match=message):
            solve_all(model, **options)
