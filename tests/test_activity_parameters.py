"""Entries of an activity model as the parameters of a unit."""

import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

from cascade import ModelError, solve, solve_all
from cascade.models import BubblePoint, Column, Extractor, Feed, liquid_equilibrium
from cascade.thermo import NRTL, Antoine, Component, Margules, Mixture

LAWS = {"a": (23.0, 3800.0), "b": (22.5, 3800.0)}
COMPONENTS = [Component(name, Antoine(*law, -40.0), 30e3) for name, law in LAWS.items()]


def margules(ab, ba=1.0):
    return Mixture(COMPONENTS, Margules([[0, ab], [ba, 0]]))


def test_a_bubble_point_is_bounded_for_every_value_of_a_coefficient():
    def boiling(ab):
        logs = np.array([ab + 2 * (1 - ab) * 0.3, 1 + 2 * (ab - 1) * 0.7]) * [0.49, 0.09]
        levels = np.array([0.3, 0.7]) @ np.exp(np.add(logs, [23.0, 22.5]))
        return brentq(lambda T: levels * np.exp(-3800 / (T - 40)) - 1e5, 300, 400, xtol=1e-12)

    point = BubblePoint(margules(0.8).with_parameters("a[a,b]"), [0.3, 0.7], pressure=1e5)
    result = solve_all(point, uncertain={"a[a,b]": (0.7, 0.9)})
    low, high = result.solutions[0].bounds("T")
    assert result.complete and low <= boiling(0.9) < boiling(0.7) <= high
    assert high - low <= 1.1 * (boiling(0.7) - boiling(0.9))


def test_a_column_that_is_set_is_the_column_of_that_mixture():
    """Its atlas is drawn anew, and its feed is flashed anew."""

    def column(mixture):
        feed = Feed(3, [1, 1], vapor_fraction=0.4)
        return Column(mixture, 6, feeds=feed, energy="latent_heat", reflux_ratio=2, distillate=1)

    varied = pickle.loads(pickle.dumps(column(margules(0.2).with_parameters("a[a,b]"))))
    for value in (0.2, 1.2):
        varied.set(**{"a[a,b]": value})
        (state,), expected = solve_all(varied).solutions, solve(column(margules(value)))
        assert dict(state) == pytest.approx(dict(expected), rel=1e-9)


def test_tie_lines_and_stability_follow_the_parameters():
    mixture = margules(3.0, 3.0).with_parameters("a[a,b]", "a[b,a]")
    extractor = Extractor(mixture, 1, 300, [1, 0], [0, 1])
    for value in (3.0, 2.2):
        extractor.set(**{"a[a,b]": value, "a[b,a]": value})
        (state,) = solve_all(extractor).solutions
        lean = brentq(lambda x, A=value: np.log(x / (1 - x)) - A * (2 * x - 1), 1e-3, 0.49)
        assert state.y[0, 0] == pytest.approx(lean) and state.stable
    assert len(liquid_equilibrium(mixture, 300, [0.5, 0.5]).phases) == 2


@pytest.mark.parametrize(
    ("mixture", "entry", "message"),
    [
        (margules(1.0), "a[a,a]", "entry of the activity model"),
        (margules(1.0), 3, "entry of the activity model"),
        (Mixture(COMPONENTS), "a[a,b]", "Only the matrices"),
        (Mixture(COMPONENTS, NRTL(np.eye(2)[::-1]), excess_enthalpy=True), "b[a,b]", "excess"),
    ],
)
def test_mistakes(mixture, entry, message):
    with pytest.raises(ModelError, match=message):
        mixture.with_parameters(entry)
