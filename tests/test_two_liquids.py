"""Stages with two liquids, decanters and heterogeneous azeotropes."""

import numpy as np
import pytest

from benchmarks import networks
from cascade import Guide, Model, ModelError, Reason, Result, plots, solve, solve_all
from cascade.models import (
    Column,
    Decanter,
    Feed,
    Flowsheet,
    azeotropes,
    liquid_equilibrium,
    phase_equilibrium,
)
from cascade.thermo import Antoine, Component, Margules, Mixture
from examples.mixtures import ethanol_water_benzene

from .helpers import assert_never_lost, published

# By symmetry its liquids are x and 1 - x, with ln(x / (1 - x)) = 3 (2 x - 1).
GAP = 0.07072018167994
OILY = Mixture(
    [Component("a", Antoine(23.0, 3800.0, -40.0)), Component("b", Antoine(22.5, 3800.0, -40.0))],
    Margules(3.0 * (1 - np.eye(2))),
)


def is_expected(state, expected):
    return (
        pytest.approx(expected["T"], rel=1e-7) == state.T
        and state.bottoms.z == pytest.approx(expected["bottoms"]["x"], rel=1e-6, abs=0)
        and [j for j, own in enumerate(state.liquids, 1) if own[1:]]
        == expected["two_liquid_stages"]
        and len(state.decanter) == expected["decanter_liquids"]
    )


def test_solve_finds_a_state_of_the_decanter_column():
    state = solve(networks.decanter_column())
    assert any(
        is_expected(state, one) for one in published("cascades")["decanter_column"]["states"]
    )
    assert state.proved and state.closure < 1e-12


def near(column, expected):
    """A start from a state's liquids, with the vapours that the balances give."""
    x, top, drawn = (
        np.array(expected["x"]),
        np.array(expected["top_vapor"]),
        expected["distillate"]["x"],
    )
    below = (3.798 * x[1:-1] - 0.798 * x[-1]) / 3
    second = (2.798 * x[0] + 0.22 * np.array(drawn) - [0, 0, 0.018]) / 3
    rows = {"x[0,": (3 * top - 0.22 * np.array(drawn)) / 2.78, "xD[": drawn}
    for j, (liquid, vapor) in enumerate(zip(x, [top, second, *below], strict=True), 1):
        rows |= {f"x[{j},": liquid, f"y[{j},": vapor}
    point = next(column.guide.starts(lambda: None))
    point |= {
        f"{k}{n}]": f for k, z in rows.items() for n, f in zip(column.mixture.names, z, strict=True)
    }
    point |= {f"T[{j}]": kelvin for j, kelvin in enumerate(expected["T"], 1)}
    return column.guide._start.completed(point, afresh=True)


@pytest.mark.parametrize("k", [0, 1])
def test_the_states_with_two_liquids_are_proved_and_stable(k):
    column, expected = (
        networks.decanter_column(),
        published("cascades")["decanter_column"]["states"][k],
    )
    state = solve(column, near(column, expected))
    assert state.proved and is_expected(state, expected) and "liquids of" in str(state)
    ax = plots.ternary(profiles=state, binodal=None if k else ethanol_water_benzene)
    ends = ax.lines[-1].get_xydata()
    for border in (patch.get_xy() for patch in ax.patches):
        assert all(np.abs(border - end).max(axis=1).min() < 0.04 for end in ends)
    assert len(ends) == 2 and len(ax.patches) == 1 - k


@pytest.mark.slow
def test_the_decanter_column_has_exactly_these_three_states():
    result, expected = (
        solve_all(networks.decanter_column()),
        published("cascades")["decanter_column"],
    )
    assert result.complete and len(result.solutions) == 3
    assert all(any(is_expected(s, one) for s in result.solutions) for one in expected["states"])


@pytest.mark.slow
@pytest.mark.parametrize("k", [0, 1])
def test_the_strips_of_the_atlas_keep_a_state(k):
    column, expected = networks.decanter_column(), published("cascades")["decanter_column"]
    assert_never_lost(column, solve(column, near(column, expected["states"][k])), 40)


@pytest.mark.parametrize(("fed", "count"), [(0.5, 2), (0.1, 2), (0.05, 1), (0.97, 1)])
def test_a_decanter_holds_what_is_stable(fed, count):
    """At 0.1 one liquid is metastable, and a root of the equations too."""
    plant = Flowsheet(OILY)
    plant.decanter("drum", plant.feed("feed", [fed, 1 - fed]), T=300, draw="a")
    result = solve_all(plant)
    (state,) = result.solutions
    share = (fed - GAP) / (1 - 2 * GAP) if count == 2 else round(fed)
    assert result.complete and state.streams["drum.rich"].flow == pytest.approx(share, abs=1e-10)


def test_a_decanter_of_four_components_has_the_liquids_of_its_feed():
    mixture, feed = (
        Mixture.from_names(["water", "toluene", "acetone", "ethanol"], "UNIFAC"),
        [5, 5, 1, 1],
    )
    plant = Flowsheet(mixture)
    plant.decanter("drum", plant.feed("feed", feed), T=298.15, draw="water")
    result, expected = solve_all(plant), liquid_equilibrium(mixture, 298.15, np.divide(feed, 12))
    assert result.complete and len(result.solutions) == 1
    assert result.solutions[0].streams["drum.rich"].z == pytest.approx(expected.phases[0].x)


def test_a_column_finds_which_stages_have_two_liquids():
    column = Column(OILY, 3, feeds=Feed(1, [0.3, 0.7]), liquids=2, condenser=None, boilup_ratio=0.8)
    result = solve_all(column)
    (state,) = result.solutions
    assert result.complete and {len(own) for own in state.liquids} == {1, 2}
    for x, own in zip(state.x[:, 0], state.liquids, strict=True):
        expected = [GAP, 1 - GAP] if GAP < x < 1 - GAP else [x]
        assert sorted(liquid.x[0] for liquid in own) == pytest.approx(expected)


def test_refluxed_shares_take_the_place_of_a_specification():
    decanter = Decanter(300, "a", reflux=[0.2, 1])
    state = solve(
        Column(OILY, 4, feeds=Feed(2, [0.2, 0.8]), liquids=2, decanter=decanter, boilup=0.3)
    )
    rich, _ = state.decanter
    assert state.distillate.z[0] == pytest.approx(1 - GAP)
    assert state.distillate.flow == pytest.approx(0.8 * rich.fraction * state.V[0])


def test_a_heterogeneous_azeotrope_is_the_three_phase_point():
    result = azeotropes(OILY, liquids=2)
    (found,), boiling = (
        result.solutions,
        phase_equilibrium(OILY, [0.5, 0.5], pressure=101325, vapor_fraction=0),
    )
    assert result.complete and found.stable
    assert [found.T, *found.x] == pytest.approx([boiling.T, *boiling.phases[0].x])
    assert found.x[0] == pytest.approx(1 / (1 + np.exp(-0.5)))
    assert sorted(liquid.x[0] for liquid in found.liquids) == pytest.approx([GAP, 1 - GAP])


def test_a_root_that_the_guide_cannot_judge_stays_undecided(tmp_path):
    class Doubting(Guide):
        has_side_condition, of_one = True, None

        def admits(self, solution):
            return [False, True, self.of_one][round(solution["x"]) + 1]

    model = Model(guide := Doubting())
    x = model.variable("x", -2, 2)
    model.equation(x**3 - x)
    announced = []
    solve_all(model, on_solution=announced.append, checkpoint=tmp_path / "r.json")
    result = Result.load(tmp_path / "r.json")
    assert [s["x"] for s in announced] == [s["x"] for s in result.solutions] == [0]
    assert [region.reason for region in result.undecided] == [Reason.SIDE_CONDITION]
    guide.of_one = True
    resumed = solve_all(model, resume=result)
    assert resumed.complete and [s["x"] for s in resumed.solutions] == pytest.approx([0, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (lambda: {"liquids": 3}, "1 or 2"),
        (lambda: {"decanter": Decanter(300, "c")}, "'c'"),
        (lambda: {"decanter": Decanter(-1, "a")}, "T"),
        (lambda: {"decanter": Decanter(300, "a", reflux=[1, 1])}, "not all"),
        (lambda: {"decanter": Decanter(300, "a"), "condenser": "partial"}, "total"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ModelError, match=message):
        Column(OILY, 3, feeds=Feed(1, [1, 1]), boilup=1, distillate=0.5, **options())


def test_the_real_azeotropes_of_a_ternary_mixture_are_saved(tmp_path):
    """Ethanol, water and benzene boil together at 64.9 °C, in two liquids."""
    azeotropes(ethanol_water_benzene, liquids=2).save(tmp_path / "found.json")
    result = Result.load(tmp_path / "found.json")
    assert result.complete and "of it" in str(result)
    assert [len(found.liquids) for found in result.solutions] == [2, 1, 2, 1]
    assert pytest.approx(338.0, abs=1) == result.solutions[0].T
