"""Equations of state, Henry's law and real vapours, against ChEDL and separate solutions."""

import functools

import numpy as np
import pytest

from benchmarks import fluids
from cascade import ConvergenceError, ModelError, solve, solve_all
from cascade.models import BubblePoint, Column, Feed, Flash, azeotropes, phase_equilibrium
from cascade.thermo import Antoine, Component, Mixture
from cascade.thermo._databank import chedl

from .helpers import assert_among, published

named = Mixture.from_names
light_ends = functools.cache(fluids.light_ends)


def peer_phases(mixture):
    """ChEDL's liquid and gas with the same constants."""
    constants = {
        key + "s": [getattr(c, key) for c in mixture.components] for key in ("Tc", "Pc", "omega")
    }
    cubic = getattr(chedl("eos_mix"), {"P": "PRMIX", "S": "SRKMIX"}[mixture._cubic.name[0]])
    capacities = [chedl("heat_capacity").HeatCapacityGas(poly_fit=(50.0, 900.0, [50.0]))] * len(
        mixture
    )
    given = cubic, constants | {"kijs": np.array(mixture._cubic.kij).tolist()}, capacities
    return chedl("phases").CEOSLiquid(*given), chedl("phases").CEOSGas(*given), constants


def log_fugacities(phase, kelvin, pascal, z):
    return np.log(z) + phase.to(T=float(kelvin), P=float(pascal), zs=list(z)).lnphis()


def the_only_state(column):
    result = solve_all(column)
    assert result.complete and len(result.solutions) == 1
    return result.solutions[0]


@pytest.mark.parametrize("find", [solve, pytest.param(the_only_state, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["peng_robinson_5", "peng_robinson_5_enthalpy"])
def test_a_column_of_light_ends(name, find):
    (expected,) = published("cascades")[name]["states"]
    state = find(
        fluids.peng_robinson_5("enthalpy" if "enthalpy" in name else "constant_molar_overflow")
    )
    assert state.proved and "Peng-Robinson" in str(state)
    assert pytest.approx(expected["T"], rel=1e-8) == state.T
    assert state.distillate.z == pytest.approx(expected["distillate"]["x"], rel=1e-6, abs=0)
    assert (state.reboiler_duty or 0) == pytest.approx(expected.get("reboiler_duty", 0), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["depropanizer", "deethanizer", "propylene_splitter", "air_column", "absorber"]
)
def test_each_stage_is_in_equilibrium_by_chedl(name):
    column = getattr(fluids, name)()
    find = solve if name in ("deethanizer", "absorber") else the_only_state
    state, (liquid, gas, _) = find(column), peer_phases(column.mixture)
    for kelvin, x, y in zip(state.T, state.x, state.y, strict=True):
        at = kelvin, column.parameters["pressure"]
        assert log_fugacities(liquid, *at, x) == pytest.approx(
            log_fugacities(gas, *at, y), abs=1e-8
        )
    assert state.closure < 1e-10


def compare(seed):
    """The number of phases, and whether ChEDL has the same ones."""
    random = np.random.default_rng(seed)
    mixture = light_ends(["PR", "SRK"][seed % 2])
    z = random.dirichlet(np.ones(5)) * (random.permutation(5) < 2 + seed % 2)
    z, kelvin, pascal = z / z.sum(), random.uniform(280, 380), random.uniform(3e5, 25e5)
    ours = phase_equilibrium(mixture, z, T=kelvin, pressure=pascal)
    liquid, gas, constants = peer_phases(mixture)
    package = chedl("chemical_package")
    known = package.ChemicalConstantsPackage(
        MWs=[30.0, 44, 58, 58, 72], CASs=mixture.names, **constants
    )
    flasher = chedl("flash").FlashVL(
        known, package.PropertyCorrelationsPackage(known, skip_missing=True), gas=gas, liquid=liquid
    )
    theirs = flasher.flash(T=kelvin, P=pascal, zs=z.tolist())
    assert len(ours.phases) == theirs.phase_count, seed
    for phase, other, share in zip(ours.phases, theirs.phases, theirs.betas, strict=True):
        assert [*phase.x, phase.fraction] == pytest.approx([*other.zs, share], abs=1e-5), seed
    return len(ours.phases)


def test_a_few_flashes_agree_with_chedl():
    """From 60 on, the feed is a vapour whose cubic also has a liquid root."""
    assert {compare(seed) for seed in (0, 1, 2, 3, 60, 196, 209)} == {1, 2}


@pytest.mark.slow
def test_500_flashes_agree_with_chedl():
    assert {compare(seed) for seed in range(4, 500)} == {1, 2}


def test_a_bubble_point_is_never_the_trivial_solution():
    mixture = named(["ethane", "pentane"], eos="SRK")
    result = solve_all(BubblePoint(mixture, [0.4, 0.6], T=320))
    (state,), (liquid, gas, _) = result.solutions, peer_phases(mixture)
    at = 320, state.pressure
    assert result.complete and state.y[0] > 0.8 and "0.02" in str(result)
    assert log_fugacities(liquid, *at, state.x) == pytest.approx(log_fugacities(gas, *at, state.y))


def test_above_the_critical_point_nothing_boils():
    flash = Flash(named(["methane", "ethane"], eos="PR"), [0.5, 0.5], T=400, pressure=50e5)
    result = solve_all(flash)
    assert result.complete and not result.solutions
    with pytest.raises(ConvergenceError):
        solve(flash)


def test_a_binary_column_under_an_equation_of_state_completes():
    mixture = named(["propane", "butane"], eos="PR")
    column = Column(mixture, 4, 10e5, Feed(2, [1, 1]), reflux_ratio=2, distillate=1)
    result = solve_all(column)
    assert result.complete and len(result.solutions) == 1
    assert_among(solve(column), result)


def test_a_trace_of_gas_dissolves_by_its_constant():
    water = Component("water", Antoine(23.1964, 3816.44, -46.13))
    mixture = Mixture([water, Component("oxygen")], henry={"oxygen": 4.4e9})
    state = solve(BubblePoint(mixture, [1 - 1e-5, 1e-5], T=298.15))
    assert state.y[1] * state.pressure == pytest.approx(4.4e4, rel=1e-9)


def test_the_databank_has_the_solubility_of_carbon_dioxide():
    """Water takes up 1.45 g/kg at 25 °C under one atmosphere of it."""
    mixture = named(["water", "carbon dioxide"], henry=["carbon dioxide"])
    state = solve(Flash(mixture, [0.9, 0.1], T=298.15, pressure=101325 + 3170))
    assert state.x[1] == pytest.approx(1.45 / 44.01 / 55.51, rel=0.06)


def test_a_sour_water_stripper_completes():
    result = solve_all(column := fluids.sour_water())
    assert result.complete and result.solutions[0].bottoms.z[2] < 1e-9
    assert_among(solve(column), result)


def test_acetic_acid_and_water_have_no_azeotrope():
    result = azeotropes(named(["water", "acetic acid"], "UNIQUAC", vapor="dimers"))
    assert result.complete and not result.solutions and "Warning" not in str(result)


@pytest.mark.parametrize("vapor", ["dimers", "real"])
def test_a_pure_liquid_still_boils_at_its_vapour_pressure(vapor):
    mixture = named(["water", "acetic acid"], "UNIQUAC", vapor=vapor)
    state = solve(BubblePoint(mixture, [0, 1], pressure=101325))
    assert pytest.approx(mixture.components[1].boiling_point(101325), abs=1e-6) == state.T


def test_a_real_vapour_brings_an_ideal_liquid_near_the_equation_of_state():
    names = ["propane", "hexane"]
    ideal, real, cubic = (
        solve(BubblePoint(mixture, [0.5, 0.5], T=330)).y[1]
        for mixture in (
            named(names, "ideal"),
            named(names, "ideal", vapor="real"),
            named(names, eos="PR"),
        )
    )
    assert abs(real - cubic) < 0.4 * abs(ideal - cubic)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: named(["methane", "ethane"], "NRTL", eos="PR"), "eos"),
        (lambda: named(["methane", "ethane"], eos="BWR"), "PR"),
        (lambda: named(["methane", "ethane"], eos="PR", kij=[[0, 0.1], [0.2, 0]]), "kij"),
        (lambda: named(["methane", "ethane"], "ideal", kij=np.zeros((2, 2))), "Give eos="),
        (lambda: Mixture(["a", "b"], eos="PR"), "Tc"),
        (lambda: named(["water", "oxygen"], henry=["argon"]), "not one of"),
        (lambda: named(["water", "oxygen"], henry="oxygen"), "must list"),
        (lambda: named(["water", "methanol"], vapor="dimers"), "pairs up"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()
