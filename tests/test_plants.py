"""The structured search on networks of stages."""

import random

import numpy as np
import pytest

from benchmarks import networks
from cascade import ConvergenceError, ModelError, Result, plots, solve, solve_all, sweep
from cascade._chains.parts import Plant
from cascade.models import Extractor, Flowsheet, SideDraw, liquid_equilibrium
from cascade.thermo import Margules, Mixture
from examples import plants
from examples.mixtures import acetone_methanol_water, ethanol_water_benzene

from .helpers import assert_among, published


def test_two_tall_columns_with_a_recycle_complete_and_resume():
    plant = networks.binary_recycle(12)
    stopped = solve_all(plant, max_boxes=3)
    result = solve_all(plant, resume=stopped)
    assert stopped.pending and result.complete and result.search == "structured"
    assert_among(solve(plant), result)


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 60), marks=pytest.mark.slow)])
def test_the_search_keeps_the_state_of_a_random_plant(seeds):
    """The safety net raises if the search excludes the local solver's state."""
    for seed in seeds:
        result = solve_all(plant := networks.random_plant(seed, 5), max_boxes=150)
        assert_among(solve(plant), result)


def small_plant(seed):
    """Constant volatilities keep it within reach of the general search."""
    rng = random.Random(seed)
    plant = Flowsheet(Mixture(["a", "b"], relative_volatility=[rng.uniform(1.5, 5), 1]))
    feed, back = plant.feed("feed", [rng.uniform(0.2, 1), 1]), plant.recycle("back")
    ratios = {"reflux_ratio": rng.uniform(1, 4), "boilup_ratio": rng.uniform(1, 4)}
    if seed % 2:
        draws = [SideDraw(2, rng.uniform(0.1, 0.4))]
        *_, side = plant.column("A", 3, {1: back, 2: feed}, side_draws=draws, **ratios)
        vapor, _ = plant.column("B", 1, {1: side}, condenser=None, boilup_ratio=rng.uniform(0.3, 2))
        plant.connect(vapor, back)
    else:
        stream = rng.choice(plant.column("A", 2, {1: back, 2: feed}, **ratios))
        plant.connect(plant.splitter("purge", stream, fraction=rng.uniform(0.2, 0.8))[0], back)
    return plant


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 60), marks=pytest.mark.slow)])
def test_both_searches_agree_on_small_plants(seeds):
    finished = []
    for plant in map(small_plant, seeds):
        structured, general = solve_all(plant), solve_all(plant, method="general", max_boxes=1500)
        assert structured.complete and structured.search == "structured"
        assert not general.complete or len(structured.solutions) == len(general.solutions)
        for state in general.solutions:
            assert_among(state, structured)
        finished.append(general.complete and bool(general.solutions))
    assert np.mean(finished) >= 0.5


def test_columns_without_a_recycle_are_searched_in_turn(tmp_path):
    plant = Flowsheet(acetone_methanol_water)
    stream = plant.feed("feed", [0, 1, 1])
    for name in "ABC":
        _, stream = plant.column(name, 6, {3: stream}, reflux_ratio=2, boilup_ratio=1)
    parts = Plant(plant.guide.structure(), plant._system()).parts()
    assert [len(part.settings) for part in parts if part.settings] == [1, 1, 1]
    solve_all(plant, max_boxes=solve_all(plant).stats.boxes - 1).save(path := tmp_path / "r.json")
    assert '"part"' in path.read_text()
    result = solve_all(plant, resume=path)
    assert result.complete and not result.solutions[0].products["C.bottoms"].z[0]


def test_a_heater_takes_the_heat_of_its_stream():
    plant = Flowsheet(Mixture.from_names(["water", "methanol"]), energy="enthalpy")
    plant.heater("heater", plant.feed("feed", {"water": 2}, T=300), T=340)
    assert solve(plant)["heater.duty"] == pytest.approx(2 * 75.3 * 40, rel=0.05)
    with pytest.raises(ModelError, match="exactly one"):
        plant.heater("other", plant.feed("more", [1, 1]))


def test_a_failure_names_the_specification_at_fault():
    plant = networks.pressure_swing()
    assert solve(plant).streams["recycle"].flow == pytest.approx(7.289, rel=1e-3)
    plant = Flowsheet(acetone_methanol_water)
    feeds = {2: plant.feed("feed", [0, 1, 1])}
    top, _ = plant.column("A", 3, feeds, reflux_ratio=1, distillate_purity={"methanol": 0.999})
    plant.column("B", 3, {2: top}, reflux_ratio=1, boilup_ratio=1)
    with pytest.raises(ConvergenceError, match=r"A\.distillate_purity"):
        solve(plant)


def test_the_extractor_of_five_stages():
    (expected,), state = (
        published("cascades")["extractor_5"]["states"],
        solve(networks.extractor_5()),
    )
    assert state.extract.z == pytest.approx(expected["extract"]["x"], rel=1e-8)
    assert state.stable and state.dynamically_stable and "stable liquids" in str(state)


def test_an_extractor_says_that_a_third_liquid_would_form():
    repelling = Mixture(["a", "b", "c"], Margules(3.5 * (1 - np.eye(3))))
    state = solve(Extractor(repelling, 1, 300, [1, 0, 0.2], [0, 1, 0]))
    assert len(liquid_equilibrium(repelling, 300, np.array([1, 1, 0.2]) / 2.2).phases) == 3
    assert state.stable is False and "UNSTABLE" in str(state)


def test_a_flowsheet_with_an_extractor_is_saved_swept_and_drawn(tmp_path):
    plant = Flowsheet(ethanol_water_benzene)
    inlets = plant.feed("feed", [0.1, 0, 0.9]), plant.feed("water", [0, 0.5, 0])
    _, extract = plant.extractor("wash", 2, 308.15, *inlets, key="water", cutoff=0.5)
    plant.column("still", 3, {2: extract}, reflux_ratio=2, boilup_ratio=1)
    (result,) = sweep(plant, "wash.T", [305.0], max_boxes=2)
    result.solutions = result.solutions or [solve(plant)]
    result.save(tmp_path / "plant.json")
    (state,) = Result.load(tmp_path / "plant.json").solutions
    wash = state.extractors["wash"]
    assert wash.stable and wash.closure < 1e-12 and state.dynamically_stable
    assert wash.extract.flows == pytest.approx(state.streams["wash.extract"].flows)
    drawn = plots.composition_profiles(state).lines[0].get_ydata()
    expected = [*state.columns["still"].x[:, 0], np.nan, *wash.x[:, 0]]
    assert drawn == pytest.approx(expected, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "build",
    [
        plants.pump_around,
        plants.butanol_and_water,
        networks.pressure_swing,
        plants.petlyuk,
        networks.extractor_5,
    ],
)
def test_a_plant_of_real_size_completes(build):
    result = solve_all(plant := build())
    assert result.complete
    assert_among(solve(plant), result)
