import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from benchmarks import columns
from cascade import ModelError, bifurcation, plots, solve, solve_all
from cascade.models import Column, Extractor, Feed, azeotropes, liquid_equilibrium
from cascade.thermo import Margules, Mixture
from examples.mixtures import acetone_methanol_water, acetone_toluene_water

from .test_studies import cubic


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO())


@pytest.fixture(scope="module")
def three_states():
    return solve_all(columns.azeotropic(20, 0.455))


def labelled(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_profiles_overlay_all_states(ax, three_states):
    assert plots.temperature_profiles(three_states, ax) is ax
    assert [list(line.get_ydata()) for line in ax.lines] == [
        list(s.T) for s in three_states.solutions
    ]
    ax.clear()
    plots.composition_profiles(three_states, ax, phase="y", log=True)
    assert sum(len(line.get_xdata()) == 20 for line in ax.lines) == 9
    assert list(labelled(ax, "toluene")[:, 1]) == list(three_states.solutions[0].y[:, 2])


def test_a_ternary_diagram_puts_the_first_component_on_top(ax, three_states):
    found = azeotropes(columns.methanol_butyrate_toluene, 1e5)
    plots.ternary(ax, profiles=three_states, azeotropes=found)
    methanol, _, toluene = found.solutions[0].x
    assert labelled(ax, "azeotrope")[0] == pytest.approx(
        [toluene + methanol / 2, methanol * 0.75**0.5]
    )


def test_tie_lines(ax):
    split = liquid_equilibrium(acetone_toluene_water, 298.15, [0.2, 0.4, 0.4])
    extraction = solve(Extractor(acetone_toluene_water, 3, 298.15, [0.2, 0, 0.8], [0, 0.5, 0]))
    plots.ternary(ax, tie_lines=[split, extraction])
    assert labelled(ax, "tie line")[:2, 1] == pytest.approx(
        0.75**0.5 * np.array([0.3112616, 0.04457077])
    )
    assert sum(line.get_marker() == "o" for line in ax.lines) == 4


def test_txy_runs_between_the_boiling_points(ax):
    plots.txy(Mixture(acetone_methanol_water.components[1:]), ax=ax)
    assert labelled(ax, "bubble point, x")[[0, -1], 1] == pytest.approx([373.15, 337.8], abs=0.1)


def test_txy_has_no_liquid_within_the_three_phase_line(ax):
    components = acetone_methanol_water.components[1:]
    plots.txy(Mixture(components, Margules(a=[[0, 3], [3, 0]])), ax=ax)
    line = next(line for line in ax.lines if line.get_label().startswith("three phases"))
    (lean, vapor, rich), (kelvin, *_) = line.get_data()
    # A symmetric pair splits where ln(x / (1 - x)) = A (2 x - 1).
    assert [lean, rich] == pytest.approx([0.0707202, 0.9292798], abs=1e-6)
    activity = rich * np.exp(3 * lean**2)
    partial = [activity * float(c.vapor_pressure.subs("T", kelvin)) for c in components]
    assert partial == pytest.approx([101325 * vapor, 101325 * (1 - vapor)])
    x, T = labelled(ax, "bubble point, x").T
    assert (np.abs(x - 0.5) > 0.4292).all() and T.min() == pytest.approx(kelvin)


def test_residue_curves_follow_rayleighs_law(ax):
    plots.ternary(ax, residue_curves=Mixture(["a", "b", "c"], relative_volatility=[4, 2, 1]))
    across, up = labelled(ax, "residue curve").T
    a = up / 0.75**0.5
    c = across - a / 2
    b = 1 - a - c
    inside = np.minimum(np.minimum(a, b), c) > 1e-6
    assert np.ptp((np.log(a / c) - 3 * np.log(b / c))[inside]) < 1e-3
    assert a[0] > 0.99 and c[-1] > 0.99 and len(ax.lines) > 20


@pytest.mark.slow
def test_residue_curves_start_at_the_lightest_azeotrope(ax):
    mixture = columns.methanol_butyrate_toluene
    plots.ternary(ax, residue_curves=mixture, pressure=1e5, azeotropes=azeotropes(mixture, 1e5))
    start = labelled(ax, "residue curve")[0]
    assert start == pytest.approx(labelled(ax, "azeotrope")[0], abs=0.01)


def test_mccabe_thiele_steps_touch_the_curve_and_names_stay_text(ax):
    mixture = Mixture([r"$\oops{$", "b"], relative_volatility=[2.5, 1])
    column = Column(mixture, 6, feeds=Feed(3, [0.5, 0.5]), reflux_ratio=2, distillate=0.5)
    plots.mccabe_thiele(column, solve(column), ax)
    x, y = labelled(ax, "state 1")[1::2].T
    assert len(x) == 6 and y == pytest.approx(2.5 * x / (1 + 1.5 * x))


def test_a_bifurcation_diagram_marks_what_is_proved(ax):
    assert bifurcation(cubic(), "a", -3, 3, samples=3).plot(ax=ax) is ax
    assert (
        labelled(ax, "proved fold")[0] == pytest.approx([-2, 1])
        and len(labelled(ax, "proved solution")) == 5
    )


def test_mistakes(ax, three_states):
    for mistake, message in [
        (lambda: plots.txy(acetone_methanol_water, ax=ax), "two components"),
        (lambda: plots.temperature_profiles(solve_all(cubic()), ax), "needs states"),
        (lambda: plots.ternary(ax), "three components"),
        (lambda: plots.ternary(ax, residue_curves=Mixture(["a", "b"])), "three components"),
        (lambda: plots.ternary(ax, residue_curves=True), "takes a Mixture"),
    ]:
        with pytest.raises(ModelError, match=message):
            mistake()
