"""`phase_equilibrium` against ChEDL's flash, and against balances worked by hand."""

import functools

import numpy as np
import pytest

from cascade import ConvergenceError, ModelError, solve
from cascade.models import DewPoint, phase_equilibrium
from cascade.models._gibbs import Phases
from cascade.thermo import NRTL, Antoine, Component, Margules, Mixture
from cascade.thermo._databank import chedl

ATM = 101325.0
ANTOINE = {
    "water": (23.1964, 3816.44, -46.13),
    "ethanol": (23.8047, 3803.98, -41.68),
    "benzene": (20.7936, 2788.51, -52.36),
    "toluene": (20.9065, 3096.52, -53.67),
}
B = np.array(
    [[0, 620, 1500, 1700], [-30, 0, 190, 270], [1100, 520, 0, 0], [1200, 550, 0, 0]], float
)
LATENT, CAPACITY = 40e3, 80.0


@functools.cache
def mixture_of(*places):
    names = [list(ANTOINE)[i] for i in places]
    components = [Component(n, Antoine(*ANTOINE[n]), LATENT, heat_capacity=CAPACITY) for n in names]
    return Mixture(components, NRTL(b=B[np.ix_(places, places)], alpha=0.25))


def saturation(name, kelvin):
    a, b, c = ANTOINE[name]
    return np.exp(a - b / (kelvin + c))


@functools.cache
def peer_of(mixture):
    size, phases = len(mixture), chedl("phases")
    curves = [chedl("vapor_pressure").VaporPressure() for _ in mixture.names]
    for curve, name in zip(curves, mixture.names, strict=True):
        constants = dict(zip("ABC", ANTOINE[name], strict=True))
        curve.add_correlation("own", "Antoine", 200.0, 600.0, base=np.e, **constants)
    start = {"T": 300.0, "xs": [1 / size] * size}
    matrices = {"tau_bs": mixture.activity.b.tolist(), "alpha_cs": mixture.activity.alpha.tolist()}
    activity = chedl("nrtl").NRTL(**start, **matrices)
    package = chedl("chemical_package")
    # These serve only for first guesses, and to tell the phases apart.
    rough = {"Tcs": 560.0, "Pcs": 6e6, "omegas": 0.3, "Vcs": 2e-4}
    constants = package.ChemicalConstantsPackage(
        names=mixture.names,
        CASs=mixture.names,
        MWs=[20.0 * (i + 1) for i in range(size)],
        **{key: [value] * size for key, value in rough.items()},
    )
    volumes = [chedl("volume").VolumeLiquid(poly_fit=(200.0, 600.0, [5e-5]))] * size
    known = package.PropertyCorrelationsPackage(
        constants, VaporPressures=curves, VolumeLiquids=volumes, skip_missing=True
    )
    capacities = [chedl("heat_capacity").HeatCapacityGas(poly_fit=(200.0, 600.0, [50.0]))] * size
    shared = {"HeatCapacityGases": capacities, "T": 300.0, "P": ATM, "zs": start["xs"]}
    liquid = phases.GibbsExcessLiquid(
        curves, known.VolumeLiquids, GibbsExcessModel=activity, **shared
    )
    gas = phases.IdealGas(**shared)
    return chedl("flash").FlashVLN(constants, known, [liquid, liquid], gas), activity


def gibbs_energy(mixture, kelvin, pressure, phases):
    """By ChEDL's activity coefficients."""
    pure, energy = np.array([saturation(name, kelvin) for name in mixture.names]), 0.0
    for kind, x, share in phases:
        gammas = peer_of(mixture)[1].to_T_xs(kelvin, list(x)).gammas()
        energy += share * np.dot(
            x, np.log(np.multiply(x, pressure if kind == "vapor" else pure * gammas))
        )
    return energy


def compare(seed):
    """The number of phases, and whether ChEDL has the same ones."""
    random = np.random.default_rng(seed)
    mixture = mixture_of(*[(0, 1, 2), (0, 3), (0, 1), (0, 1, 2, 3), (0, 2, 3)][seed % 5])
    z = random.dirichlet(np.ones(len(mixture)))
    kelvin, pressure = random.uniform(335, 365), ATM * random.uniform(0.8, 1.3)
    found = phase_equilibrium(mixture, z, T=kelvin, pressure=pressure)
    ours = [(phase.kind, phase.x, phase.fraction) for phase in found.phases]
    assert sum(share * x for _, x, share in ours) == pytest.approx(z, abs=1e-12)
    peer = peer_of(mixture)[0].flash(T=kelvin, P=pressure, zs=z.tolist())
    theirs = [
        ("vapor" if type(phase).__name__ == "IdealGas" else "liquid", phase.zs, share)
        for phase, share in zip(peer.phases, peer.betas, strict=True)
    ]
    theirs.sort(key=lambda phase: (phase[0] == "liquid", -phase[1][0]))
    agree = len(ours) == len(theirs) and all(
        a[0] == b[0] and np.allclose([*a[1], a[2]], [*b[1], b[2]], atol=1e-4)
        for a, b in zip(ours, theirs, strict=True)
    )
    energy = functools.partial(gibbs_energy, mixture, kelvin, pressure)
    assert agree or energy(ours) < energy(theirs), seed
    return len(ours), agree


def test_a_few_flashes_agree_with_chedl():
    assert {compare(seed) for seed in (0, 1, 2, 4, 5)} >= {(1, True), (2, True)}


@pytest.mark.slow
def test_500_flashes_agree_with_chedl():
    counts, agreed = zip(*map(compare, range(500)), strict=True)
    assert set(counts) == {1, 2, 3} and sum(agreed) > 400


def test_a_binary_takes_up_heat_at_its_three_phase_temperature():
    mixture = mixture_of(0, 3)
    bubble = phase_equilibrium(mixture, [0.7, 0.3], pressure=ATM, vapor_fraction=0)
    duty = 10 * (CAPACITY * (bubble.T - 300) + 0.2 * LATENT)
    heated = phase_equilibrium(
        mixture, {"water": 7, "toluene": 3}, pressure=ATM, duty=duty, feed_T=300
    )
    assert [heated.T, heated.vapor_fraction] == pytest.approx([bubble.T, 0.2], rel=1e-9)
    for found in (bubble, heated):
        vapor, *liquids = found.phases
        assert vapor.kind == "vapor" and len(liquids) == 2 and "proved stable" in str(found)
        for liquid in liquids:
            gammas = peer_of(mixture)[1].to_T_xs(found.T, liquid.x.tolist()).gammas()
            pure = [saturation(name, found.T) for name in mixture.names]
            assert liquid.x * gammas * pure == pytest.approx(vapor.x * ATM, rel=1e-9)


@pytest.mark.slow
def test_any_two_conditions_give_the_same_three_phases():
    mixture, z = mixture_of(0, 1, 2), [0.4, 0.15, 0.45]
    first = phase_equilibrium(mixture, z, T=340, vapor_fraction=0.3)
    second = phase_equilibrium(mixture, z, T=340, pressure=first.pressure)
    assert len(second.phases) == 3 and second.vapor_fraction == pytest.approx(0.3, abs=1e-8)


def test_hot_water_flashes_in_a_valve():
    valve = {"pressure": ATM, "duty": 0, "feed_T": 420, "feed_pressure": 1e6}
    found = phase_equilibrium(mixture_of(0, 3), {"water": 1}, **valve)
    assert saturation("water", found.T) == pytest.approx(ATM)
    assert found.vapor_fraction == pytest.approx(CAPACITY * (420 - found.T) / LATENT)


def test_the_first_drop_is_the_stable_one():
    mixture = mixture_of(0, 2)
    for y, first in (([0.4, 0.6], 0), ([0.32, 0.68], 0), ([0.25, 0.75], 1)):
        found = phase_equilibrium(mixture, y, pressure=ATM, vapor_fraction=1)
        assert found.phases[1].x[first] > 0.95 and found.phases[1].fraction == 0
        assert saturation(mixture.names[first], found.T) == pytest.approx(y[first] * ATM, rel=0.02)
        assert abs(solve(DewPoint(mixture, y, pressure=ATM)).T - found.T) < 1e-8


@pytest.mark.parametrize(("kelvin", "kinds"), [(300, ["liquid"] * 2), (360, ["vapor", "liquid"])])
def test_the_proof_finds_what_the_estimates_miss(monkeypatch, kelvin, kinds):
    lowest = Phases._lowest_trial

    def blind(self, hints):
        return lowest(self, hints) if hints else (0.0, "liquid", None)

    monkeypatch.setattr(Phases, "_lowest_trial", blind)
    found = phase_equilibrium(mixture_of(0, 3), [0.9, 0.1], T=kelvin, pressure=ATM)
    assert [phase.kind for phase in found.phases] == kinds


def test_a_hair_from_the_dew_point_is_decided_and_the_point_itself_is_not():
    ask = functools.partial(phase_equilibrium, mixture_of(0, 1), [0.8, 0.2], pressure=ATM)
    dew = ask(vapor_fraction=1).T
    assert [len(ask(T=dew + hair).phases) for hair in (-1e-7, 1e-7)] == [2, 1]
    with pytest.raises(ConvergenceError, match="just where a phase appears"):
        ask(T=dew)


def test_three_liquids():
    components = [Component(name, Antoine(*ANTOINE["water"])) for name in "abc"]
    mixture = Mixture(components, Margules(a=4 - 4 * np.eye(3)))
    found = phase_equilibrium(mixture, [0.3, 0.3, 0.4], T=300, pressure=ATM)
    assert sorted(np.argmax(phase.x) for phase in found.phases) == [0, 1, 2]
    assert np.ptp([phase.x.max() for phase in found.phases]) < 1e-12


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"T": 300}, ModelError, "exactly two"),
        ({"T": 300, "pressure": ATM, "duty": 1}, ModelError, "feed_T"),
        ({"T": 300, "pressure": ATM, "feed_T": 300}, ModelError, "Give duty"),
        ({"T": 300, "vapor_fraction": 2}, ModelError, "from 0 to 1"),
        ({"T": 300, "pressure": ATM, "time_limit": 0}, ConvergenceError, "time_limit"),
        pytest.param(
            {"pressure": ATM, "duty": 1e9, "feed_T": 300},
            ConvergenceError,
            "size and units",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_mistakes(given, error, message):
    with pytest.raises(error, match=message):
        phase_equilibrium(mixture_of(0, 1), [0.5, 0.5], **given)
