"""Bifurcation diagrams that are proved over a whole range, folds in two parameters, Hopf points."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import mpmath
import numpy as np
import pytest
import sympy
from sympy import Abs, Max, Piecewise, Rational, exp, sqrt

from benchmarks import columns
from benchmarks.ranges import planted_isola
from cascade import (
    Diagram,
    FileFormatError,
    Guide,
    Model,
    ModelError,
    Reason,
    bifurcation,
    sweep,
    trace_folds,
)

from .conftest import ROOT
from .helpers import holds
from .test_studies import assert_folds, counts, cubic

matplotlib.use("Agg")
SAVED = ROOT / "tests" / "data" / "diagram_v1.json"


def curve(function, low=-3, high=3, guide=None):
    m = Model(guide)
    m.equation(function(m.variable("x", low, high), m.parameter("a", 0)))
    return m


def proved(model, low, high, name="a", **options):
    return bifurcation(model, name, low, high, prove=True, **{"samples": 2} | options)


def states(diagram):
    return [stretch.states for stretch in diagram.multiplicity]


def is_covered(diagram, point):
    parts = diagram.tubes + diagram.exits + diagram.undecided + diagram.pending
    return any(holds(part, point) for part in parts)


def assert_s_curve(diagram):
    assert diagram.complete and states(diagram) == [1, 3, 1]
    assert_folds(diagram, [-2, 2])
    assert all(is_covered(diagram, {"x": x, "a": x**3 - 3 * x}) for x in np.arange(-34, 35) / 16)


def test_an_s_curve():
    diagram = proved(m := cubic(), -4, 4, samples=5)
    assert_s_curve(diagram)
    left, middle, right = diagram.multiplicity
    assert left.low == -4 and left.high < -2 < middle.low < -2 + 1e-12 and right.high == 4
    assert [len(r.solutions) for r in diagram.samples] == [1, 1, 3, 1, 1] and m.parameters["a"] == 0
    assert len(diagram.branches) == 1 and str(diagram).startswith("Complete: 1 branch with 2 folds")
    assert not bifurcation(cubic(), "a", -4, 4, samples=2).complete


def test_an_isola_of_a_ten_thousandth_of_the_range_in_ten_variables():
    diagram = proved(planted_isola(), 0, 1)
    assert diagram.complete and states(diagram) == [1, 3, 1] and diagram.stats.boxes < 2000
    assert_folds(diagram, [mpmath.mpf(0.34375) + sign * mpmath.mpf(5e-5) for sign in (-1, 1)])
    assert sorted(branch.closed for branch in diagram.branches) == [False, True]


@pytest.mark.parametrize("seed", range(4))
def test_random_circles_behind_a_change_of_variables(seed):
    random, m = np.random.default_rng(seed), Model()
    x, y, a = m.variable("x", -9, 9), m.variable("y", -9, 9), m.parameter("a", 0)
    u = x + Rational(int(random.integers(-4, 5)), 8) * y
    circles = [
        (
            Rational(level),
            Rational(random.uniform(-0.5, 0.5)),
            Rational(10 ** random.uniform(-4, -0.5)),
        )
        for level in (-1, 1)
    ]
    m.equation(math.prod((u - level) ** 2 + (a - at) ** 2 - r**2 for level, at, r in circles))
    m.equation(y + y**3 / 10 - sympy.sin(3 * u) - a)
    diagram = proved(m, -1, 1)
    assert diagram.complete
    assert_folds(diagram, sorted(at + sign * r for _, at, r in circles for sign in (-1, 1)))
    for low, high, found in diagram.multiplicity:
        for end in (low, high):
            assert found == 2 * sum(bool(abs(Rational(end) - at) < r) for _, at, r in circles)


@pytest.mark.parametrize(
    ("function", "expected", "at", "reason"),
    [
        (lambda x, a: x**3 - a * x, [1, 3], 0, Reason.SINGULAR),
        (lambda x, a: (x - a) * (x + a - 1), [2, 2], 0.5, Reason.SINGULAR),
        (lambda x, a: x**2 + (a - 0.25) ** 2, [0, 0], 0.25, Reason.SINGULAR),
        (lambda x, a: Abs(x) - a, [0, 2], 0, Reason.NOT_SMOOTH),
        (lambda x, a: Max(x, -2 * x) - a, [0, 2], 0, Reason.NOT_SMOOTH),
        (lambda x, a: sqrt(x) - a, [0, 1], 0, Reason.NOT_SMOOTH),
        (lambda x, a: x ** Rational(3, 2) + x - a, [0, 1], 0, Reason.NOT_SMOOTH),
        (lambda x, a: x - Piecewise((1, a < 0.5), (9, True)), [1, 0], 0.5, Reason.NOT_SMOOTH),
    ],
)
def test_what_is_no_fold_is_left_as_a_small_region(function, expected, at, reason):
    diagram = proved(curve(function), -1, 1)
    (region,) = diagram.undecided
    low, high = region.bounds("a")
    assert at - 1e-4 < low <= at <= high < at + 1e-4 and region.reason is reason
    assert states(diagram) == expected and not diagram.complete and "INCOMPLETE" in str(diagram)
    assert not any(fold.proved for fold in diagram.folds)


@pytest.mark.parametrize(
    "function", [lambda x, a: (x - a) ** 2, lambda x, a: (a - 0.25) * (x**2 + 1)]
)
def test_a_curve_of_singular_solutions_does_not_hold_the_search_up(function):
    diagram = proved(curve(function), -1, 1)
    assert not diagram.complete and diagram.stats.boxes < 5000
    assert is_covered(diagram, {"x": 0.25, "a": 0.25}) and set(states(diagram)) <= {0}


def test_branches_that_leave_the_domain_are_located():
    m = curve(lambda x, a: x**2 - a, -1, 3)
    m.inequality(m["x"] + m["a"] <= 6)
    diagram = proved(m, -1, 5)
    assert diagram.complete and states(diagram) == [0, 2, 1, 0]
    for region, at in zip(diagram.exits, (1, 4), strict=True):
        assert at - 1e-7 < region.bounds("a")[0] <= at <= region.bounds("a")[1] < at + 1e-7


def test_an_inequality_that_jumps():
    m = curve(lambda x, a: x - a, -3e6, 3e6)  # so wide that it is cut at zero
    m.inequality(Piecewise((1, m["x"] <= 0), (-1, True)) >= 0)
    assert states(proved(m, -1, 1)) == [1, 0]


def test_a_range_of_a_few_digits_around_a_fold():
    diagram = proved(cubic(), 2 - 1e-9, 2 + 1e-9)
    assert diagram.complete and states(diagram) == [3, 1]


def test_a_branch_that_lies_on_a_bound():
    m = Model()
    cells, product = m.variable("cells", 0, 1), m.variable("product", 0, 9)
    rate, growth = m.parameter("rate", 1), (1 - cells) / (2 - cells)
    m.equation(cells * (growth - rate))
    m.equation(growth * cells - rate * product)
    washed_out = proved(m, 0.6, 1, "rate")
    assert washed_out.complete and states(washed_out) == [1]
    assert states(proved(m, 0.1, 1, "rate")) == [2, 1]


def test_limits_that_move_with_the_parameter_are_taken_at_their_widest():
    class Moving(Guide):
        def limits(self, parameters):
            return {"x": (-1, 1 + parameters["a"])}

    diagram = proved(curve(lambda x, a: (x - 1.5) * (x + 2), guide=Moving()), 0, 1)
    assert diagram.domain["x"] == (-1, 2) and states(diagram) == [1]
    assert "limits on 'x' change with 'a'" in str(diagram)


class Deriving(Guide):
    def __init__(self, rule):
        self.rule = rule

    def revise(self, parameters):
        return parameters | {"b": self.rule(parameters["a"])}


def derived(rule):
    m = Model(Deriving(rule))
    x = m.variable("x", -3, 3)
    m.parameter("a", 0)
    m.equation(x**2 + 2 - m.parameter("b", rule(0)))
    return m


@pytest.mark.parametrize("prove", [False, True])
def test_a_derived_parameter_follows(prove):
    diagram = bifurcation(derived(math.exp), "a", 0, 1, prove=prove, samples=3)
    (fold,) = diagram.folds
    assert fold.bounds[0] <= math.log(2) <= fold.bounds[1] < math.log(2) + 1e-7
    assert states(diagram) == [0, 2] and "of a polynomial in 'a'" in str(diagram)
    with pytest.raises(ModelError, match="not smoothly enough"):
        bifurcation(derived(lambda a: abs(a - 0.5)), "a", 0, 1, prove=prove)
    with pytest.raises(ModelError, match="worked out from other"):
        bifurcation(derived(math.exp), "b", 0, 1, prove=prove)


def test_the_mass_reflux_column():
    column = columns.mass_reflux(96, 3)
    diagram = proved(column, 95.75, 96.5, "mass_reflux")
    assert diagram.complete and states(diagram) == [2, 4, 2] and diagram.stats.boxes < 800
    beside = [fold.parameter + gap for fold in diagram.folds for gap in (-1e-4, 1e-4)]
    assert counts(sweep(column, "mass_reflux", beside[1:3])) == [4, 4]
    assert diagram.samples[0].solutions[0].distillate.flow > 0


@pytest.mark.slow
def test_the_azeotropic_column():
    diagram = proved(columns.azeotropic(20, 0.455), 0.44, 0.47, "distillate")
    assert diagram.complete and states(diagram) == [1, 3, 1]
    assert [fold.parameter for fold in diagram.folds] == pytest.approx([0.44967, 0.46265], abs=1e-4)


@pytest.mark.parametrize("options", [{"workers": 2}, {"executor": ThreadPoolExecutor(2)}])
def test_workers(options, monkeypatch):
    monkeypatch.setattr("cascade._search.drive._ALONE_SECONDS", 0.0)
    diagram = proved(cubic(), -4, 4, **options)
    assert_s_curve(diagram)
    assert not diagram.notes


def test_a_stopped_proof_loses_nothing_and_goes_on_from_its_checkpoint(tmp_path, capsys):
    path = tmp_path / "diagram.json"
    first = proved(cubic(), -4, 4, max_boxes=60, checkpoint=path, progress=True)
    assert first.stopped_by == "max_boxes" and first.pending and not first.complete
    assert all(is_covered(first, {"x": x, "a": x**3 - 3 * x}) for x in np.arange(-34, 35) / 16)
    assert str(Diagram.load(path)) == str(first) and "boxes, " in capsys.readouterr().err
    second = proved(cubic(), -4, 4, resume=path, checkpoint=path)
    assert_s_curve(second)
    assert_s_curve(Diagram.load(path))
    assert proved(cubic(), -4, 4, resume=second, max_boxes=1).complete
    with pytest.raises(ModelError, match="other ranges"):
        proved(cubic(), -4, 5, resume=first)


def test_a_time_limit_that_ends_before_the_first_box():
    diagram = proved(columns.azeotropic(20, 0.455), 0.44, 0.47, "distillate", time_limit=1e-3)
    assert diagram.stopped_by == "time_limit" and diagram.pending and not diagram.multiplicity


def test_a_diagram_of_format_version_1_opens_and_resumes(tmp_path):
    assert Diagram.load(SAVED).stopped_by == "max_boxes"
    assert_s_curve(proved(cubic(), -4, 4, resume=SAVED))
    data = json.loads(SAVED.read_text())
    for change, message in [
        ({"version": 2}, "Upgrade"),
        ({"complete": True}, "disagrees"),
        ({"format": "cascade-result"}, "not a saved diagram"),
        ({"cover": data["cover"] | {"tubes": [[[0, 1]]]}}, "damaged"),
    ]:
        (tmp_path / "changed.json").write_text(json.dumps(data | change))
        with pytest.raises(FileFormatError, match=message):
            Diagram.load(tmp_path / "changed.json")


def test_the_plot_tells_proved_from_traced():
    def labels(diagram):
        ax = diagram.plot()
        matplotlib.pyplot.close(ax.figure)
        return {text.get_text() for text in ax.get_legend().get_texts()}

    whole = labels(proved(cubic(), -4, 4))
    assert whole >= {"proved tubes", "proved branch"} and "traced" not in whole
    assert labels(proved(cubic(), -1, 2, "b")) >= {"proved branch", "undecided"}
    assert labels(bifurcation(cubic(), "a", -4, 4)) == {"traced", "proved solution", "proved fold"}


def test_folds_in_two_parameters_meet_in_a_cusp():
    m = cubic()
    found = trace_folds(m, bifurcation(m, "a", -4, 4, samples=2), "b", -1, 4)
    (folds,), (cusp,) = found.curves, found.cusps
    assert 27 * folds["a"] ** 2 == pytest.approx(4 * folds["b"] ** 3, abs=1e-7)
    assert np.ptp(folds["a"]) == pytest.approx(2 * math.sqrt(256 / 27))
    assert cusp == pytest.approx({"x": 0, "a": 0, "b": 0}, abs=1e-5) and "not proved" in str(found)
    matplotlib.pyplot.close(found.plot().figure)


def test_the_cusp_of_a_stirred_reactor():
    """Uppal, Ray and Poore's adiabatic one has several states for B above 4."""
    m = Model()
    x = m.variable("x", 0, 1)
    m.equation(x - m.parameter("Da", 0.05) * (1 - x) * exp(m.parameter("B", 6) * x))
    (cusp,) = trace_folds(m, bifurcation(m, "Da", 0.01, 0.2, samples=2), "B", 2, 7).cusps
    assert cusp == pytest.approx({"x": 0.5, "Da": math.exp(-2), "B": 4}, abs=1e-5)


def test_the_hopf_point_of_the_brusselator(tmp_path):
    class Rates(Guide):
        def holdups(self):
            return {"dx": ("x", 1.0), "dy": ("y", 1.0)}

    m = Model(Rates())
    x, y, b = m.variable("x", 0.1, 9), m.variable("y", 0.1, 9), m.parameter("b", 1)
    m.equation(2 - (b + 1) * x + x**2 * y, "dx")
    m.equation(b * x - x**2 * y, "dy")
    bifurcation(m, "b", 1, 8, samples=2).save(tmp_path / "traced.json")
    diagram = Diagram.load(tmp_path / "traced.json")
    (hopf,), (branch,) = diagram.hopf_points, diagram.branches
    assert (hopf.parameter, hopf.period, hopf["y"]) == pytest.approx((5, math.pi, 2.5), rel=1e-6)
    assert not hopf.proved and (branch.stable == (branch.parameter < 5)).all()
    assert "Hopf point  traced only" in str(diagram)


def test_mistakes():
    traced, tied, other = bifurcation(cubic(), "a", -4, 4, samples=2), cubic(), cubic()
    tied.equation(tied["a"])
    other.set(b=2)
    for mistake, message in [
        (lambda: bifurcation(cubic(), "a", 0, 1, prove="yes"), "True or False"),
        (lambda: bifurcation(cubic(), "a", 0, 1, checkpoint="a.json"), "need prove=True"),
        (lambda: proved(cubic(), -4, 4, resume=traced), "only traced"),
        (lambda: proved(cubic(), 0, 1, method="aa_lp"), "method"),
        (lambda: proved(tied, 0, 1), "has no variable"),
        (lambda: trace_folds(cubic(), traced, "a", -1, 1), "another parameter"),
        (lambda: trace_folds(cubic(), traced, "b", 0, 1), "must include"),
        (lambda: trace_folds(cubic(), None, "b", 0, 4), "what bifurcation gave"),
        (lambda: trace_folds(other, traced, "b", 0, 4), "has no fold at"),
    ]:
        with pytest.raises(ModelError, match=message):
            mistake()
