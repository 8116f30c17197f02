"""Reactive stages."""

import math
import pickle

import numpy as np
import pytest

from benchmarks import networks
from cascade import ModelError, solve, solve_all, sweep
from cascade._search.ranges.freed import Freed
from cascade.models import Column, Feed, Flowsheet, Reaction
from cascade.thermo import Antoine, Component, Mixture

from .helpers import assert_among, published

ISOMERS = Mixture(
    Component(name, Antoine(a, 3000.0, -50.0), 30e3) for name, a in {"a": 21.0, "b": 21.8}.items()
)
FIRST_ORDER = Reaction([-1, 1], lambda x, T: 2 * x[0])


def isomerising(reaction=FIRST_ORDER, **options):
    options = {"holdup": 0.1, "reflux_ratio": 2, "distillate": 0.5} | options
    return Column(ISOMERS, 4, feeds=Feed(2, {"a": 1}), reactions=reaction, **options)


def is_expected(state, expected):
    found = [*state.T, *state.bottoms.z, *state.extents.sum(axis=0)]
    wanted = [*expected["T"], *expected["bottoms"]["x"], *expected["extents"]]
    return found == pytest.approx(wanted, rel=1e-6, abs=0)


def test_the_glycol_column_has_three_states():
    result, expected = (
        solve_all(column := networks.glycol()),
        published("cascades")["glycol"]["states"],
    )
    assert_among(state := solve(column), result)
    assert state.closure < 1e-10 and state.distillate.flow == 0
    assert result.complete and len(result.solutions) == 3
    assert all(any(is_expected(state, one) for state in result.solutions) for one in expected)


@pytest.mark.slow
def test_with_small_holdups_it_has_nine_that_balance_by_themselves():
    result = solve_all(networks.glycol(0.035))
    assert result.complete and len(result.solutions) == 9
    rows = [(71.9, 5.72, 469, 35.9), (221.2, 6.31, 647, 52.9), (77, 9.94, 645, 71.4)]
    a, b, c, d = np.transpose([*rows, (47, 10.42, 681, 80.6)])
    holdups = 0.035 * np.array([0.011, 1.47, 0.371, 0.447, 0.481, 0.551, 0, 0, 0, 0])
    fed = np.zeros((10, 4))
    fed[:6, 0], fed[0, 1] = np.divide([0.2, 8.04, 4.99, 4.69, 4.76, 4.89], 3.6), 26.3 / 3.6
    for state in result.solutions:
        x, T, L, V = state.x, state.T[:, None], state.L[:, None], state.V[:, None]
        y = x * a * np.exp(b * (T - c) / (T - d))
        extents = holdups[:, None] * np.exp([37, 37.6] - 9547.7 / T) / 3.6 * x[:, :1] * x[:, 1:3]
        boilup = 0.958 * L[-1]
        entering = np.vstack([V[0] * y[0], (L * x)[:-1]]) + np.vstack([(V * y)[1:], boilup * x[-1]])
        made = extents @ [[-1, -1, 1, 0], [-1, 0, -1, 1]]
        assert entering + fed + made == pytest.approx(L * x + V * y, rel=1e-8)
        assert V[:, 0] == pytest.approx(np.append(V[1:], boilup) + extents @ [2, 13.1 / 40])
        assert y.sum(axis=1) == pytest.approx(1)


def test_a_product_need_not_be_fed_and_both_searches_agree():
    column = isomerising()
    structured, general = solve_all(column), solve_all(column, method="general")
    (state,) = structured.solutions
    assert structured.complete and general.complete and structured.search == "structured"
    assert_among(state, general)
    assert state.extents[:, 0] == pytest.approx(0.2 * state.x[:, 0])
    made = state.distillate.flows[1] + state.bottoms.flows[1]
    assert state.conversions == pytest.approx({"a": made})


def test_holdups_and_rate_constants_are_parameters():
    column = pickle.loads(pickle.dumps(isomerising()))
    (by_holdup,), (by_rate,) = (
        sweep(column, name, [3.0])[0].solutions
        for name in ("holdup_factor", "reaction_1.rate_constant")
    )
    assert by_holdup.extents == pytest.approx(by_rate.extents)
    assert by_rate.extents[:, 0] == pytest.approx(0.6 * by_rate.x[:, 0])


def test_an_equilibrium_holds_on_its_stages_alone():
    result = solve_all(isomerising(Reaction([-1, 1], equilibrium=1.5, stages=[3]), holdup=None))
    (state,) = result.solutions
    assert result.complete and state.x[2] == pytest.approx([0.4, 0.6])
    assert np.flatnonzero(state.extents).tolist() == [2]


def test_the_heat_of_reaction_boils_off_its_share():
    plant, hot = (
        Flowsheet(ISOMERS, energy="latent_heat"),
        Reaction([-1, 1], FIRST_ORDER.rate, heat=-6e3),
    )
    plant.stage("tank", plant.feed("feed", [1, 0]), reactions=hot, holdup=0.5)
    state = solve(plant)
    made = sum(product.flows[1] for product in state.products.values())
    assert state.products["tank.vapor"].flow == pytest.approx(made / 5) and state.closure < 1e-12


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Reaction([1, 1], equilibrium=1), "needs a reactant"),
        (lambda: Reaction([-1, 1]), "either a rate or"),
        (lambda: isomerising(Reaction([-1, 1, 1], FIRST_ORDER.rate)), "3 numbers"),
        (lambda: isomerising(holdup=-1), "holdup"),
        (lambda: isomerising(holdup=None), "holdup"),
        (lambda: isomerising(Reaction([-1, 1], lambda x, T: math.exp(T))), "cannot be evaluated"),
        (lambda: isomerising(Reaction([-1, 1], lambda x, T: x[2])), "cannot be evaluated"),
        (
            lambda: Reaction([-2, 1], equilibrium=1)._coefficients(
                Mixture.from_names(["butane", "isobutane"], "ideal")
            ),
            "conserve mass",
        ),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()


def test_a_product_is_not_taken_for_granted_over_a_range_without_holdup():
    column = isomerising()
    signs = [Freed(column, {"holdup_factor": (low, 2.0)})._lasting_signs() for low in (0.0, 0.5)]
    assert [column["x[1,b]"] in own.positive for own in signs] == [False, True]
