"""Feeds as engineers type them, and products as they read them."""

import json

import numpy as np
import pytest

from cascade import ModelError, Result, solve, solve_all
from cascade.models import BubblePoint, Column, Extractor, Feed, Flash, Flowsheet
from cascade.thermo import ByMass, Mixture
from examples.mixtures import acetone_toluene_water

MIXTURE = Mixture.from_names(["methanol", "ethanol", "water"])
MASSES = np.array([0.032042, 0.046068, 0.018015])
SAME_FEED = [
    {"Water": 3, "methanol": 1},
    ByMass({"methanol": MASSES[0], "water": 3 * MASSES[2]}),
    ByMass([1, 0, 3] * MASSES),
]


def column(flows, mixture=MIXTURE, **more):
    return Column(mixture, 3, feeds=Feed(2, flows), reflux_ratio=2, distillate=1, **more)


@pytest.mark.parametrize("flows", SAME_FEED)
def test_feeds_by_name_and_by_mass(flows):
    expected = pytest.approx(column([1, 0, 3]).parameters, rel=1e-4)
    assert column(flows).parameters == expected
    flash = Flash(MIXTURE, flows, T=350, vapor_fraction=0.5)
    assert flash.parameters["feed[water]"] == pytest.approx(0.75, rel=1e-4)
    extractor = Extractor(MIXTURE, 1, 300, flows, {"ethanol": 2})
    assert extractor.parameters["feed[water]"] == pytest.approx(3, rel=1e-4)
    (plant := Flowsheet(MIXTURE)).feed("feed", flows)
    assert plant.parameters["feed[methanol]"] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: column({"watr": 1}), "Did you mean 'water'"),
        (lambda: column({"water": 1, "Water": 2}), "'water' twice"),
        (lambda: column({"water": "1"}), r"\['water'\] must be a real number"),
        (lambda: column(ByMass({"water": -1})), "negative"),
        (lambda: column({}), "above zero"),
        (lambda: column(ByMass([1, 1])), r"needs \(3,\)"),
        (lambda: BubblePoint(MIXTURE, {}, T=300), "empty"),
        (lambda: Extractor(acetone_toluene_water, 1, 300, ByMass([1, 0, 1]), [0, 1, 0]), "molar_m"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()


def test_products_have_masses_if_their_components_do():
    state = solve(column([1, 0, 3]))
    top, bottom = state.distillate, state.bottoms
    assert top.mass_flows + bottom.mass_flows == pytest.approx([1, 0, 3] * MASSES, rel=1e-4)
    assert top.mass_fractions * top.mass_flow == pytest.approx(top.flows * MASSES, rel=1e-4)
    state = solve(column([1, 1], Mixture(["a", "b"], relative_volatility=[2, 1])))
    assert "kg/s" not in str(state) and "[K]" not in str(state) and "nan" not in str(state)
    with pytest.raises(ModelError, match="molar_mass="):
        _ = state.distillate.mass_flow


def test_the_condenser_is_at_the_bubble_point_of_the_distillate():
    state = solve(column([1, 0, 3]))
    bubble = solve(BubblePoint(MIXTURE, state.distillate.z, pressure=101325)).T
    assert f"Condenser temperature: {bubble:.7g} K" in str(state)
    plant = Flowsheet(MIXTURE)
    plant.column("C", 3, {2: plant.feed("feed", [1, 1e-12, 3])}, reflux_ratio=2, distillate=1)
    whole = solve(plant)
    for top in (state.distillate, whole.streams["C.distillate"], whole.columns["C"].distillate):
        assert abs(top.T - bubble) < 1e-7


def test_tables_have_units_except_from_a_file_of_the_first_release(tmp_path):
    solve_all(column([1, 0, 3])).save(path := tmp_path / "saved")
    text = str(Result.load(path))
    assert all(
        h in text for h in ("flow [mol/s]", "mass [kg/s]", "T [K]", "V [mol/s]", "Condenser")
    )
    data = json.loads(path.read_text())
    for fact in ("molar_masses", "model", "has_condenser", "condenser_T"):
        del data["solutions"][0]["unit"][fact]
    path.write_text(json.dumps(data))
    lines = [line.split() for line in str(Result.load(path).solutions[0]).splitlines()]
    assert lines[1] == ["stream", "flow", *MIXTURE.names] and lines[5] == []
    assert lines[6][:4] == ["stage", "T", "L", "V"] and len(lines) == 11
