"""Names, pure properties and pairs from the databank."""

import re

import numpy as np
import pytest

from cascade import ModelError, solve, solve_all
from cascade.models import BubblePoint, Column, Feed, azeotropes
from cascade.thermo import Mixture, T
from cascade.thermo._aliases import ALIASES, AMBIGUOUS, BLENDS
from cascade.thermo._databank import chedl, chemicals
from cascade.thermo._fits import numeric, slope
from cascade.thermo._names import identify

named = Mixture.from_names
COMMON = """
water, ammonia, hydrogen, nitrogen, oxygen, argon, carbon monoxide, hydrogen sulfide,
sulfur dioxide, chlorine, methane, ethane, propane, butane, isobutane, pentane, isopentane, hexane,
heptane, octane, isooctane, nonane, decane, dodecane, hexadecane, ethylene, propylene, 1-butene,
isobutene, 1,3-butadiene, 1-hexene, isoprene, cyclopentane, cyclohexane, methylcyclohexane, benzene,
toluene, ethylbenzene, o-xylene, m-xylene, p-xylene, styrene, cumene, naphthalene, methanol,
ethanol, 1-propanol, 2-propanol, 1-butanol, 2-butanol, isobutanol, tert-butanol, 1-pentanol,
1-hexanol, 1-octanol, cyclohexanol, ethylene glycol, propylene glycol, glycerol, phenol, m-cresol,
acetone, 2-butanone, 4-methyl-2-pentanone, cyclohexanone, acetaldehyde, furfural, formic acid,
acetic acid, propionic acid, acetic anhydride, methyl formate, methyl acetate, ethyl acetate,
butyl acetate, vinyl acetate, dimethyl carbonate, dimethyl ether, diethyl ether, diisopropyl ether,
MTBE, tetrahydrofuran, 1,4-dioxane, ethylene oxide, dichloromethane, chloroform,
carbon tetrachloride, 1,2-dichloroethane, chlorobenzene, acetonitrile, acrylonitrile, pyridine,
aniline, triethylamine, DMF, NMP, nitrobenzene, DMSO, sulfolane, carbon disulfide
"""
COMPOUNDS = re.split(r",\s", COMMON.strip())
# ChEDL's first choices for these liquids' heat capacities are 1,205 and 308 J/mol/K.
MISPRINTED = ["phenol", "NMP"]


def component(name):
    return named([name], "ideal").components[0]


@pytest.mark.parametrize(
    ("name", "cas", "is_remarked"),
    [
        ("MethylAcetate", "79-20-9", False),
        ("n-butanol", "71-36-3", False),
        ("CO", "630-08-0", False),
        ("hcl", "7647-01-0", False),
        ("C2H5OH", "64-17-5", False),
        ("THF", "109-99-9", True),
        ("DEA", "111-42-2", True),
        ("nC7", "142-82-5", True),
        ("R-134a", "811-97-2", True),
        ("toluol", "108-88-3", True),
        ("glycol", "107-21-1", True),
    ],
)
def test_a_name_is_the_compound_meant(name, cas, is_remarked):
    mixture = named([name], "ideal")
    assert mixture.components[0].sources["identity"].endswith(cas)
    assert any(f"{name!r} was taken as" in remark for remark in mixture._remarks) == is_remarked


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["petroleum ether", "LPG", "hexanes", "air", "natural gas", "formalin"], "is a blend"),
        (["polyethylene", "R410A", "mineral oil", "pentanes"], "is a blend"),
        (["xylenes", "picoline", "trichloroethane", "2-butene", "TEA", "C4H10"], "could be '"),
        (["salt"], "too short"),
        (["-", "7"], "does not know"),
    ],
)
def test_a_name_of_no_one_compound_is_refused(names, message):
    for name in names:
        with pytest.raises(ModelError, match=message):
            identify(name)


def test_every_name_that_an_alias_or_an_error_offers_is_known():
    offered = [name for names in (*AMBIGUOUS.values(), *BLENDS.values()) for name in names]
    assert all(identify(name).molar_mass > 0 for name in [*ALIASES, *offered])


def test_there_are_a_hundred_common_compounds():
    assert len({identify(name).cas for name in COMPOUNDS}) == 100


@pytest.mark.parametrize("name", COMPOUNDS)
def test_a_common_compound_against_chedl_thermo(name):
    ours, cas = component(name), identify(name).cas
    Tb, Tc = chemicals("phase_change").Tb(cas), chemicals("critical").Tc(cas)
    known = {"CASRN": cas, "Tb": Tb, "Tc": Tc, "Pc": ours.Pc, "omega": ours.omega}
    assert ours.Tc == Tc and ours.boiling_point() == pytest.approx(Tb, abs=2.5)

    def compare(values, peer, kelvins, share):
        low, high = peer.T_limits[peer.method]
        kelvins = np.clip(kelvins, low, high)
        assert values(kelvins) == pytest.approx([peer(k) for k in kelvins.tolist()], rel=share)

    hot, cool = [Tb, 0.5 * (Tb + Tc)], [min(298.15, Tb)]
    pressure = chedl("vapor_pressure").VaporPressure(**known)
    share = 0.1 if pressure.method == "LANDOLT" else 0.06  # its weakest source, which we pass over
    compare(lambda k: np.exp(numeric(ours._log_pressure, k)), pressure, [0.9 * Tb, *hot], share)
    latent = chedl("phase_change").EnthalpyVaporization(**known)
    share = 0.1 if latent.method == "MORGAN_KOBAYASHI" else 0.08  # an estimate
    compare(lambda k: numeric(ours.heat_of_vaporization, k), latent, hot, share)
    gas = chedl("heat_capacity").HeatCapacityGas(CASRN=cas)
    liquid = chedl("heat_capacity").HeatCapacityLiquid(CASRN=cas)
    if name in MISPRINTED or not liquid.method:
        liquid = chedl("heat_capacity").HeatCapacityLiquid(Tc=Tc, omega=ours.omega, Cpgm=gas)
        compare(lambda k: slope(ours.liquid_enthalpy, k), liquid, [330.0], 0.2)
    elif name != "hydrogen":  # whose liquid has less than the ideal gas
        compare(lambda k: slope(ours.liquid_enthalpy, k), liquid, cool, 0.15)
    if gas.method not in (None, "JOBACK"):
        compare(lambda k: slope(ours.vapor_enthalpy, k), gas, [300.0, 500.0], 0.06)

    everywhere = np.geomspace(1, 5000, 2001)
    assert (np.diff(numeric(ours._log_pressure, everywhere)) > 0).all()
    assert np.isfinite(numeric(ours.liquid_enthalpy, everywhere)).all()
    assert (slope(ours.liquid_enthalpy, np.linspace(0.7, 1.25, 50) * Tb) > 0).all()


def test_the_numbers_of_a_formula_are_sympys():
    for expression in (component("glycerol").liquid_enthalpy, component("water").liquid_enthalpy):
        exact = float(expression.subs(T, 350))
        assert numeric(expression, np.array([350.0]))[0] == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("name", ["hydrogen", "nitrogen", "helium"])
def test_a_gas_has_a_plausible_vapor_pressure_far_above_its_critical_point(name):
    gas = component(name)
    wilson = np.log(gas.Pc) + 5.373 * (1 + gas.omega) * (1 - gas.Tc / np.array([300.0, 5000.0]))
    assert numeric(gas._log_pressure, np.array([300.0, 5000.0])) == pytest.approx(wilson, abs=1.5)


@pytest.mark.parametrize("name", ["water", "ethanol", "acetone", "benzene", "toluene", "methane"])
def test_a_good_handbook_correlation_is_used_as_it_stands(name):
    assert not any("fitted" in source for source in component(name).sources.values())


def test_estimates_say_so():
    mixture = named(["limonene", "propane"], "ideal")
    limonene, propane = mixture.components
    assert limonene.boiling_point() == pytest.approx(449.5, abs=2)
    assert mixture.sources()["limonene vapor_pressure"].startswith("estimated")
    assert "vapour pressure" in mixture._remarks[-1] and "propane" not in str(mixture._remarks)
    assert (propane.Tc, propane.Pc, propane.omega) == pytest.approx((369.89, 4.2512e6, 0.1521))


def test_fitted_properties_serve_a_search():
    mixture = named(["methanol", "pyridine"], "ideal")
    assert all("fitted" in c.sources["heat_of_vaporization"] for c in mixture.components)
    options = {"energy": "enthalpy", "reflux_ratio": 2, "distillate": 1}
    result = solve_all(Column(mixture, 6, feeds=Feed(3, [1, 1]), **options), max_boxes=5000)
    assert result.complete and len(result.solutions) == 1


@pytest.mark.parametrize("activity", ["NRTL", "Wilson", "UNIQUAC"])
def test_a_missing_pair_is_filled_from_unifac_and_the_rest_is_kept(activity):
    names = ["methanol", "water", "1,2-propanediol"]
    mixture = named(names, activity, estimate_missing=True)
    assert mixture.sources()[f"{activity} methanol / water"] == "ChemSep"
    assert "UNIFAC" in mixture.sources()[f"{activity} methanol / 1,2-propanediol"]
    assert "UNIFAC" in mixture._remarks[-1] and mixture._fitted_to_boiling
    x = [0.3, 0.0, 0.7]
    assert mixture.gammas(x, 360)[::2] == pytest.approx(
        named(names, "Dortmund").gammas(x, 360)[::2], rel=0.02
    )


def test_estimated_pairs_against_measurements():
    mixture = named(["isopropanol", "water"], estimate_missing=True)
    state = solve(BubblePoint(mixture, [0.68, 0.32], pressure=101325))  # its azeotrope, at 353.3 K
    assert (state.T, state.y[0]) == (pytest.approx(353.3, abs=0.6), pytest.approx(0.68, abs=0.02))
    assert not mixture._fitted_to_boiling
    alkanes = named(["hexane", "heptane"], estimate_missing=True)
    assert alkanes.gammas([0.5, 0.5], 350) == pytest.approx([1, 1], abs=0.01)


def test_an_estimated_pair_with_two_liquids_keeps_its_dilute_ends():
    names = ["toluene", "water"]
    ours, groups = named(names, estimate_missing=True), named(names, "Dortmund")
    for x in ([0, 1], [1, 0]):
        assert ours.gammas(x, 350) == pytest.approx(groups.gammas(x, 350), rel=0.15)


@pytest.mark.parametrize(
    ("names", "activity", "can_estimate"),
    [
        (["water", "isopropanol"], "NRTL", True),
        (["water", "toluene", "methanol"], "Wilson", True),
        (["hydrogen", "decane"], "NRTL", False),
        (["ammonia", "water"], "UNIFAC", False),
    ],
)
def test_all_that_an_error_suggests_works(names, activity, can_estimate):
    with pytest.raises(ModelError) as caught:
        named(names, activity)
    models = re.findall(r'activity="(\w+)"', str(caught.value))
    assert models and all(named(names, model) for model in models)
    assert ("estimate_missing=True" in str(caught.value)) == can_estimate
    assert not can_estimate or named(names, activity, estimate_missing=True)


def test_a_row_with_an_impossible_alpha_is_replaced():
    mixture = named(["methanol", "N,N-dimethylformamide"])
    assert 0.1 < mixture.activity.alpha[0, 1] < 0.5 and "alpha = 9.16" in mixture._remarks[-1]


def test_a_row_with_a_second_azeotrope_is_replaced():
    mixture = named(["acetone", "chloroform"], "UNIQUAC")
    (azeotrope,) = azeotropes(mixture, 101325).solutions  # measured: 337.6 K
    assert pytest.approx(337.6, abs=1) == azeotrope.T and "azeotrope" in mixture._remarks[-1]
