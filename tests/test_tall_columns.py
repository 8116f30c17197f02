import random

import numpy as np
import pytest

from benchmarks import columns
from benchmarks.local import random_column
from cascade import ConvergenceError, solve, solve_all
from cascade.models import Column, Feed, SideDraw
from cascade.thermo import Antoine, Component, ExcessGibbs, Margules, Mixture
from examples.mixtures import acetone_methanol_water, methanol_butyrate_toluene

from .helpers import assert_among, published

ANSWERS = published("columns")
TALL = {
    "azeotropic_20": lambda: columns.azeotropic(20, 0.455),
    "azeotropic_40": lambda: columns.azeotropic(40, 0.45),
    "azeotropic_60": lambda: columns.azeotropic(60, 0.4342),
    "extractive_22": lambda: columns.extractive(22, 9, 16),
    "extractive_30": lambda: columns.extractive(30, 10, 20),
}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * n.endswith(("40", "60"))) for n in TALL]
)
def test_all_published_states_with_their_traces(name):
    column = TALL[name]()
    result = solve_all(column)
    assert result.complete and result.search == "structured"
    states = sorted(result.solutions, key=lambda state: state.T[-1])
    for state, expected in zip(states, ANSWERS[name]["states"], strict=True):
        assert pytest.approx(expected["T"], abs=2e-5) == state.T
        assert state.x[-1] == pytest.approx(expected["xB"], rel=1e-5, abs=0)
        assert state.closure < 1e-10 and not state.on_boundary
    assert_among(solve(column), result)
    if len(states) == 3:
        assert [state.dynamically_stable for state in states] == [True, False, True]


def test_column_a():
    (state,) = solve_all(columns.column_a()).solutions
    assert state.x[::-1, 0] == pytest.approx(ANSWERS["column_a"]["x_from_the_bottom"], rel=1e-7)
    pure = columns.column_a(distillate_purity={"light": 0.99}, bottoms_purity={"heavy": 0.99})
    result = solve_all(pure)
    assert result.complete
    assert [s.V[-1] for s in result.solutions] == pytest.approx(
        [ANSWERS["column_a"]["boilup_for_99_percent"]]
    )
    assert_among(solve(pure), result)


@pytest.mark.parametrize(("reflux", "boilup"), [(96, 3), (59, 2)])
def test_a_mass_reflux_column_has_the_physical_roots(reflux, boilup):
    result = solve_all(columns.mass_reflux(reflux, boilup))
    physical = [s for s in ANSWERS[f"mass_reflux_{reflux}"]["states"] if s["D"] < 1]
    assert result.complete and len(physical) == {96: 4, 59: 3}[reflux]
    for state, expected in zip(
        sorted(result.solutions, key=lambda s: s["D"]), physical, strict=True
    ):
        assert [*state.x[:, 0], *state.V] == pytest.approx(expected["x"] + expected["V"], rel=1e-7)


def with_enthalpies(mixture):
    components = [
        Component(
            c.name,
            c.vapor_pressure,
            30e3 + 4e3 * k,
            heat_capacity=80.0 + 20 * k,
            molar_mass=0.03 + 0.02 * k,
        )
        for k, c in enumerate(mixture.components)
    ]
    return Mixture(components, mixture.activity)


def short_column(seed):
    """Random hardware and specifications, each option likely enough to meet each other one."""
    rng = random.Random(seed)
    mixture = with_enthalpies(rng.choice([acetone_methanol_water, methanol_butyrate_toluene]))
    stages, absent = rng.randint(2, 3), rng.randrange(3) if seed % 4 else None
    energy = rng.choice(
        ["constant_molar_overflow", "latent_heat", "enthalpy"][: 3 if seed % 4 else 2]
    )
    stages = 2 if absent is None else stages

    def feed(stage, vapor_fraction):
        flows = [0 if i == absent else rng.uniform(0.1, 0.5) for i in range(3)]
        return Feed(stage, flows, vapor_fraction=vapor_fraction)

    ends = {
        "condenser": rng.choice(["total", "total", "partial", None]),
        "reboiler": rng.choice(["total", "partial", "partial", None]),
    }
    feeds = [feed(rng.randint(1, stages), rng.choice([0, 0, 0.3]))]
    feeds += [feed(1, 0)] * (ends["condenser"] is None) + [feed(stages, 1)] * (
        ends["reboiler"] is None
    )
    options = {
        "condenser": [
            {"reflux_ratio": rng.uniform(0.5, 4)},
            {"reflux": rng.uniform(0.1, 1)},
            {"mass_reflux": 0.02},
        ],
        "reboiler": [
            {"boilup_ratio": rng.uniform(0.5, 4)},
            {"boilup": rng.uniform(0.3, 1.5)},
            {"bottoms": 0.15},
        ],
    }
    for end, kind in ends.copy().items():
        ends |= rng.choice(options[end]) if kind else {}
    draw = SideDraw(rng.randint(1, stages), 0.03, rng.choice(["liquid", "vapor"]))
    ends |= rng.choice([{}, {"efficiency": 0.7}, {"side_draws": [draw]}])
    pressure = rng.choice([1e5, np.linspace(1e5, 1.3e5, stages)])
    column = Column(
        mixture, stages, pressure, feeds, energy=energy, temperature_range=(315, 400), **ends
    )
    return column


def cross_check(seed):
    """Returns whether the general search finished, and how many states there are."""
    column = short_column(seed)
    marched, general = (
        solve_all(column, max_boxes=20_000),
        solve_all(column, method="general", max_boxes=3000),
    )
    assert (marched.search, general.search) == ("structured", "general") and marched.complete
    for state in general.solutions:
        assert_among(state, marched)
    assert not general.complete or len(general.solutions) == len(marched.solutions)
    return general.complete, len(marched.solutions)


@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 400), marks=pytest.mark.slow)])
def test_the_structured_search_agrees_with_the_general_one(seeds):
    finished, states = np.array([cross_check(seed) for seed in seeds]).T
    assert finished.mean() > 0.8 and (states > 0).mean() > 0.6


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 150), marks=pytest.mark.slow)])
def test_the_march_finds_every_state_that_the_local_solver_does(seeds):
    for seed in seeds:
        column = random_column(seed, most_stages=25)
        result = solve_all(column, max_boxes=20_000)
        assert result.complete
        assert_among(solve(column), result)


@pytest.mark.parametrize("count", [30, pytest.param(300, marks=pytest.mark.slow)])
def test_solve_converges_on_random_feasible_columns(count):
    failures = 0
    for seed in range(count):
        try:
            assert solve(random_column(seed)).closure < 1e-9
        except ConvergenceError:
            failures += 1
    assert failures <= count // 100


def test_a_new_activity_model_is_marched_with_no_further_work():
    components = [
        Component("a", Antoine(21.0, 3000, -50)),
        Component("b", Antoine(21.5, 3400, -45)),
    ]
    results = [
        solve_all(
            Column(
                Mixture(components, activity),
                15,
                feeds=[Feed(8, [0.4, 0.6])],
                reflux_ratio=2,
                distillate=0.4,
            )
        )
        for activity in (
            ExcessGibbs(lambda x, T: 300 / T * x[0] * x[1]),
            Margules(b=[[0, 300], [300, 0]]),
        )
    ]
    assert all(result.complete and result.search == "structured" for result in results)
    assert_among(results[0].solutions[0], results[1])


def test_dew_points_need_not_be_unique():
    # This liquid is unstable in the middle, where one vapour stands over three liquids.
    components = [
        Component("a", Antoine(21.0, 3000, -50)),
        Component("b", Antoine(21.0, 3100, -50)),
    ]
    mixture = Mixture(components, Margules(a=[[0, 3.2], [3.2, 0]]))
    column = Column(mixture, 3, feeds=[Feed(3, [0.5, 0.5])], reflux_ratio=8, distillate=0.5)
    marched, general = solve_all(column), solve_all(column, method="general")
    assert (
        marched.complete
        and general.complete
        and len(marched.solutions) == len(general.solutions) > 0
    )
    for state in general.solutions:
        assert_among(state, marched)


@pytest.mark.parametrize(("reach", "search"), [(99, "structured"), (np.inf, "general")])
def test_a_column_with_a_variable_of_the_users_says_if_it_is_searched_in_general(reach, search):
    feeds = [Feed(1, [0.5, 0, 0.5])]
    column = Column(acetone_methanol_water, 2, feeds=feeds, reflux_ratio=2, distillate=0.4)
    column.equation(column.variable("rise", -reach, reach) - (column.T[1] - column.T[0]))
    result = solve_all(column)
    assert result.complete and result.search == search and len(result.solutions) == 1
    assert ("The general search ran, because" in str(result)) == (search == "general")


def test_narrowing_and_inequalities_select_among_the_states():
    column = columns.azeotropic(20, 0.455)
    column.inequality(column.T[-1] >= 350)
    assert len(solve_all(column).solutions) == 2
    column.narrow(column.x[-1, 2], upper=0.9)
    result = solve_all(column)
    assert (
        result.complete
        and result.search == "structured"
        and "Narrowed: x[20,toluene]" in str(result)
    )
    assert [s.T[-1] for s in result.solutions] == pytest.approx([380.2932779])
