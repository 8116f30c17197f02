import numpy as np
import pytest

from cascade import ModelError, Result, solve, solve_all
from cascade.models import Column, Extractor, Feed, Flash, Flowsheet, SideDraw
from cascade.thermo import Mixture
from examples.mixtures import (
    acetone_methanol_water,
    acetone_toluene_water,
    methanol_butyrate_toluene,
)

from .helpers import assert_among
from .test_paper import OILY, WATERY


def test_one_extraction_stage_is_the_papers_split():
    result = solve_all(Extractor(acetone_toluene_water, 1, 298.15, [0.2, 0, 0.4], [0, 0.4, 0]))
    (state,) = result.solutions
    assert result.complete
    assert [*state.raffinate.z, *state.extract.z, state.raffinate.flow] == pytest.approx(
        [*WATERY, *OILY, 0.4171931], rel=1e-6
    )


def test_two_extraction_stages_complete():
    extractor = Extractor(acetone_toluene_water, 2, 298.15, [0.2, 0, 0.8], [0, 0.5, 0])
    result = solve_all(extractor)
    assert result.complete and len(result.solutions) == 1
    assert_among(solve(extractor), result)


def test_the_extraction_of_a_trace_follows_kremser():
    state = solve(Extractor(acetone_toluene_water, 8, 298.15, [1e-10, 0, 1], [0, 0.2, 0]))
    # The solute meets the same two liquids on every stage, and these hardly mix.
    factor = state.V[3] * state.y[3, 0] / (state.L[3] * state.x[3, 0])
    assert state.raffinate.flows[0] == pytest.approx(
        1e-10 * (factor - 1) / (factor**9 - 1), rel=5e-3, abs=0
    )
    assert state.closure < 1e-12 and not state.warnings and len(state.to_pandas()) == 8


@pytest.mark.parametrize("energy", ["constant_molar_overflow", "latent_heat", "enthalpy"])
def test_a_column_from_parts_is_the_column(energy):
    mixture, flows = Mixture.from_names(["methanol", "water"]), [0.4, 0.6]
    plant = Flowsheet(mixture, energy=energy)
    feed, reflux, boilup = (
        plant.feed("feed", flows, vapor_fraction=0.2),
        plant.recycle("reflux"),
        plant.recycle("boilup"),
    )
    vapor, liquid = plant.stage("stage", [feed, reflux, boilup])
    returned, _ = plant.splitter("top", plant.condenser("condenser", vapor), ratio=3)
    boiled, _ = plant.splitter("bottom", liquid, fraction=0.8)
    plant.connect(returned, reflux)
    plant.connect(plant.reboiler("reboiler", boiled), boilup)
    result = solve_all(plant)
    assert result.complete and len(result.solutions) == 1
    assert_among(solve(plant), result)

    whole = solve(
        Column(
            mixture,
            1,
            feeds=Feed(1, flows, vapor_fraction=0.2),
            reboiler="total",
            energy=energy,
            reflux_ratio=3,
            boilup_ratio=4,
        )
    )
    products = result.solutions[0].products
    assert products["top.second"].flows == pytest.approx(whole.distillate.flows)
    assert products["bottom.second"].flows == pytest.approx(whole.bottoms.flows)


def test_two_columns_with_a_recycle_are_each_a_column(tmp_path):
    mixture = Mixture(
        acetone_methanol_water.components[:2],
        Mixture.from_names(["acetone", "methanol"], "Wilson").activity,
    )
    plant = Flowsheet(mixture)
    recycle = plant.recycle("recycle")
    mixed = plant.mixer("mixed", [plant.feed("feed", [0.5, 0.5]), recycle])
    top, _ = plant.column("low", 3, {2: mixed}, reflux_ratio=3, bottoms=0.5)
    back, _ = plant.column("high", 2, {1: top}, pressure=1e6, reflux_ratio=3, distillate=0.6)
    plant.connect(back, recycle)
    result = solve_all(plant, checkpoint=tmp_path / "a")
    assert result.complete and len(result.solutions) == 1
    assert_among(solve(plant), result)

    (state,) = Result.load(tmp_path / "a").solutions
    alone = solve(
        Column(mixture, 3, feeds=Feed(2, state.streams["mixed"].flows), reflux_ratio=3, bottoms=0.5)
    )
    assert state.columns["low"].x == pytest.approx(alone.x) and state.closure < 1e-12
    assert state.streams["recycle"].flows == pytest.approx(state.columns["high"].distillate.flows)


def test_an_extractor_with_solvent_recovery():
    acetone, _, water = acetone_methanol_water.components
    plant = Flowsheet(
        Mixture(
            [acetone, methanol_butyrate_toluene.components[2], water],
            acetone_toluene_water.activity,
        )
    )
    recycle = plant.recycle("recycle")
    solvent = plant.mixer("solvent", [plant.feed("makeup", [0, 0.01, 0]), recycle])
    _, extract = plant.extractor(
        "wash", 3, 298.15, plant.feed("feed", [0.2, 0, 0.8]), solvent, key="toluene"
    )
    _, recovered = plant.column("still", 10, {5: extract}, reflux_ratio=2, bottoms=0.5)
    plant.connect(recovered, recycle)
    state = solve(plant)
    alone = solve(
        Extractor(acetone_toluene_water, 3, 298.15, [0.2, 0, 0.8], state.streams["solvent"].flows)
    )
    assert state.products["wash.raffinate"].flows == pytest.approx(alone.raffinate.flows)


@pytest.mark.parametrize("condition", [{"T": 340.0}, {"vapor_fraction": 0.25}])
def test_a_stage_with_a_condition_is_a_flash(condition):
    plant, z = Flowsheet(acetone_methanol_water), [0.2, 0.3, 0.5]
    plant.stage("drum", plant.feed("feed", z), **condition)
    flash = solve(Flash(acetone_methanol_water, z, pressure=101325, **condition))
    assert solve(plant).streams["drum.vapor"].flows == pytest.approx(flash.vapor_fraction * flash.y)


def test_mistakes_leave_the_flowsheet_usable():
    plant = Flowsheet(acetone_methanol_water)
    feed, recycle = plant.feed("feed", [1, 1, 1]), plant.recycle("recycle")
    for mistake, message in [
        (lambda: plant.feed("feed", [1, 0, 0]), "already in use"),
        (lambda: plant.column("C", 5, {3: feed}, reflux_ratio=2), "Too few"),
        (lambda: plant.splitter("S", feed), "exactly one"),
        (lambda: plant.mixer("M", [feed, feed]), "not a free stream"),
        (lambda: plant.mixer("M", []), "inlets are empty"),
        (lambda: plant.connect(recycle, feed), "open stream"),
        (lambda: solve(plant), "'recycle' has no source"),
    ]:
        with pytest.raises(ModelError, match=message):
            mistake()
    *_, side = plant.column(
        "C", 5, {3: feed, 4: recycle}, side_draws=[SideDraw(2, 0.3)], reflux_ratio=2, distillate=1
    )
    plant.connect(side, recycle)
    assert np.sum([p.flows for p in solve(plant).products.values()], axis=0) == pytest.approx(
        [1, 1, 1]
    )
