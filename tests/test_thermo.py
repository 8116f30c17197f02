import math

import numpy as np
import pytest
import sympy

from cascade import ModelError, solve
from cascade.models import BubblePoint
from cascade.thermo import (
    NRTL,
    UNIFAC,
    UNIQUAC,
    Antoine,
    Component,
    DortmundUNIFAC,
    ExcessGibbs,
    Ideal,
    Margules,
    Mixture,
    T,
    Wilson,
)
from cascade.thermo._databank import chedl, chemicals

from .helpers import run_python

RANDOM = np.random.default_rng(3)
A, B = (RANDOM.uniform(-size, size, (4, 4)) * (1 - np.eye(4)) for size in (0.5, 300))
ALPHA = (0.3 + 0.1 * (A + A.T)) * (1 - np.eye(4))
R, Q = [2.1, 0.92, 3.9, 2.6], [1.97, 1.4, 2.97, 2.3]
GROUPS = [{1: 1, 2: 1, 14: 1}, {16: 1}, {9: 5, 11: 1}, {1: 1, 18: 1}]
X, KELVIN = [0.1, 0.2, 0.3, 0.4], 330.0
MODELS = {
    "Wilson": lambda: Wilson(A, B),
    "NRTL": lambda: NRTL(A, B, ALPHA),
    "UNIQUAC": lambda: UNIQUAC(R, Q, A, B),
    "UNIFAC": lambda: UNIFAC(GROUPS),
    "Dortmund": lambda: DortmundUNIFAC(GROUPS),
    "Margules": lambda: Margules(A, B),
    "own": lambda: ExcessGibbs(lambda x, T: x[0] * x[1] * sympy.exp(x[2]) + 200 / T * x[2] * x[3]),
}


def peer(name):
    a, b, state = A.tolist(), B.tolist(), {"T": KELVIN, "xs": X}
    if name == "Wilson":
        return chedl("wilson").Wilson(**state, lambda_as=a, lambda_bs=b)
    if name == "NRTL":
        return chedl("nrtl").NRTL(**state, tau_as=a, tau_bs=b, alpha_cs=ALPHA.tolist())
    if name == "UNIQUAC":
        return chedl("uniquac").UNIQUAC(**state, rs=R, qs=Q, tau_as=a, tau_bs=b)
    version = ["UNIFAC", "Dortmund"].index(name)
    return chedl("unifac").UNIFAC.from_subgroups(**state, chemgroups=GROUPS, version=version)


@pytest.mark.parametrize("name", ["Wilson", "NRTL", "UNIQUAC", "UNIFAC", "Dortmund"])
def test_activity_coefficients_and_heats_of_mixing_against_chedl_thermo(name):
    components = [Component(n, heat_of_vaporization=1.0, liquid_enthalpy=0) for n in "abcd"]
    mixture = Mixture(components, MODELS[name](), excess_enthalpy=True)
    assert mixture.gammas(X, KELVIN) == pytest.approx(peer(name).gammas(), rel=1e-11)
    assert float(mixture.enthalpy("liquid", X, KELVIN)) == pytest.approx(peer(name).HE(), rel=1e-9)


@pytest.mark.parametrize("name", MODELS)
def test_gibbs_duhem_and_pure_limits(name):
    mixture, step = Mixture(list("abcd"), MODELS[name]()), 1e-5 * np.array([1, -3, 0.5, 1.5])
    change = np.log(mixture.gammas(X + step, KELVIN) / mixture.gammas(X - step, KELVIN))
    assert abs(X @ change) < 1e-7 * np.abs(change).max()
    assert [mixture.gammas(pure, KELVIN) @ pure for pure in np.eye(4)] == pytest.approx([1] * 4)


def test_margules_and_ideal():
    mixture = Mixture(["a", "b"], Margules(a=[[0, 1.2], [0.7, 0]]))
    expected = [0.49 * (1.2 + 2 * (0.7 - 1.2) * 0.3), 0.09 * (0.7 + 2 * (1.2 - 0.7) * 0.7)]
    assert np.log(mixture.gammas([0.3, 0.7], 300)) == pytest.approx(expected)
    assert list(Mixture(["a", "b"], Ideal()).gammas([0.3, 0.7], 300)) == [1, 1]


@pytest.mark.parametrize(
    "pressure",
    [
        Antoine(8.07131, 1730.63, 233.426, log="log10", pressure_unit="mmHg", temperature_unit="C"),
        Antoine(5.19621, 1730.63, -39.724, log="log10", pressure_unit="bar"),
        133.322 * 10 ** (8.07131 - 1730.63 / (T - 39.724)),
        lambda T: sympy.exp(73.649 - 7258.2 / T - 7.3037 * sympy.log(T) + 4.1653e-6 * T**2),
    ],
)
def test_water_boils_at_100_celsius_however_its_vapor_pressure_is_written(pressure):
    water = Component("water", pressure)
    assert water.boiling_point() == pytest.approx(373.15, abs=0.03)
    assert (
        pytest.approx(water.boiling_point())
        == solve(BubblePoint(Mixture([water]), [1], pressure=101325)).T
    )


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: NRTL(b=[[0, 1, 2], [3, 0, 4]]), r"shape \(2, 3\)"),
        (lambda: NRTL(b=[[0, 1], [3]]), "wrong shape"),
        (lambda: NRTL(a=A, b=[[0, 1], [3, 0]]), r"needs \(4, 4\)"),
        (lambda: NRTL(b=B, alpha=[0.3, 0.2]), "alpha has the wrong shape"),
        (lambda: NRTL(b=[[0, math.nan], [1, 0]]), r"b\[0, 1\] is NaN"),
        (lambda: Wilson(a=[[1, 0.5], [0.7, 1]]), "zeros on its diagonal"),
        (lambda: Wilson(), "at least one"),
        (lambda: UNIQUAC([1, 2], Q, A), "r has shape"),
        (lambda: UNIFAC([{9999: 1}]), "no UNIFAC subgroup"),
        (lambda: DortmundUNIFAC(GROUPS[1:2] + GROUPS[3:], interactions={}), "no parameter"),
        (lambda: Component("a", Tc=-5), "Tc of 'a'"),
        (lambda: Component("a", omega="low"), "omega of 'a'"),
        (lambda: Mixture.from_names(["water"], estimate_missing="no"), "True or False"),
        (lambda: Mixture(["a", "b"], Wilson(A)), "mixture has 2 components"),
        (lambda: Mixture(["a", "a"]), "'a' twice"),
        (lambda: Mixture(["a"], "NRTL"), "from_names"),
        (lambda: Antoine(23, -3600, -33), "minus sign"),
        (lambda: Antoine(23, 3600, -33, pressure_unit="psi"), "pressure_unit"),
        (lambda: Component("a", sympy.Symbol("t") * 2), "symbol T alone"),
        (lambda: Component("a", lambda T: math.exp(T)), "SymPy's functions"),
        (lambda: Mixture.from_names(["ethanl"]), "Did you mean 'ethanol'"),
        (lambda: Mixture.from_names(["xylene"]), "could be 'm-xylene', 'o-xylene', 'p-xylene'"),
        (lambda: Mixture.from_names(["C2H6O"]), "could be .*'ethanol'"),
        (lambda: Mixture.from_names(["water", "H2O"]), "same compound"),
        (lambda: Mixture.from_names(["water", "toluene"]), "'water / toluene'.*UNIFAC.*pairs="),
        (lambda: Mixture.from_names(["water"], "Pitzer"), "activity must be one of"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()


@pytest.mark.parametrize("activity", ["NRTL", " wilson", "UNIQUAC", "Unifac", "modified UNIFAC"])
def test_ethanol_and_water_by_name_have_their_azeotrope(activity):
    mixture = Mixture.from_names([" Ethanol ", "7732-18-5"], activity)
    state = solve(BubblePoint(mixture, [0.894, 0.106], pressure=101325))  # measured: 351.3 K
    assert mixture.names == ["ethanol", "water"] and not state.warnings
    assert pytest.approx(351.3, abs=0.3) == state.T and state.y[0] == pytest.approx(
        0.894, abs=0.005
    )
    assert "Perry" in mixture.sources()["water vapor_pressure"]


def test_pure_properties_by_name_against_the_steam_tables():
    (water,) = Mixture.from_names(["water"]).components
    assert water.molar_mass == pytest.approx(0.018015, rel=1e-4)
    assert water.heat_of_vaporization.subs(T, 373.15) == pytest.approx(40650, rel=0.005)
    assert water.liquid_enthalpy.diff(T).subs(T, 330) == pytest.approx(75.4, rel=0.03)


@pytest.mark.parametrize(
    "name", ["pyridine", "1,4-dioxane", "furfural", "morpholine", "nitrobenzene"]
)
def test_every_vapor_pressure_table_is_read_in_its_own_units(name):
    (component,) = Mixture.from_names([name], "ideal").components
    cas = chemicals("identifiers").CAS_from_any(name)
    assert component.boiling_point() == pytest.approx(chemicals("phase_change").Tb(cas), abs=2)


def test_explicit_pairs_fill_a_gap_in_either_order():
    pairs = {("Toluene", "water"): {"b": (2839.37, 2160.78), "alpha": 0.2}}
    mixture = Mixture.from_names(["water", "toluene"], pairs=pairs)
    assert mixture.activity.b.tolist() == [[0, 2160.78], [2839.37, 0]]
    assert mixture.sources()["NRTL toluene / water"] == "given"


def test_the_databank_works_when_python_starts_in_the_checkout():
    script = (
        "from cascade.thermo import Mixture; print(Mixture.from_names(['ethanol', 'water']).names)"
    )
    assert run_python("-c", script).stdout == "['ethanol', 'water']\n"
