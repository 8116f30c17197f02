import math
import pickle

import numpy as np
import pytest
import stages
import sympy

from cascade import ConvergenceError, ModelError, solve, solve_all
from cascade.models import BubblePoint, Column, Feed, SideDraw
from cascade.thermo import NRTL, Antoine, Component, Mixture, T
from examples.mixtures import acetone_methanol_water

from .helpers import assert_among

# ln(p / kPa) = a - b / (T + c), the heat capacities of liquid and vapour, and the latent heat.
IDEAL = {
    "light": (13.78, 2726.8, -55.6, 136.0, 95.0, 33900.0),
    "middle": (13.93, 3057.0, -55.5, 160.0, 120.0, 38000.0),
    "heavy": (14.04, 3358.8, -61.1, 185.0, 150.0, 43400.0),
}
FLOWS = [30.0, 40.0, 30.0]


@pytest.fixture(scope="module")
def ideal():
    return Mixture(
        Component(
            name,
            Antoine(a, b, c, pressure_unit="kPa"),
            heat_capacity=liquid,
            vapor_enthalpy=latent + vapor * (T - 298.15),
            molar_mass=liquid / 1700,
        )
        for name, (a, b, c, liquid, vapor, latent) in IDEAL.items()
    )


def peer_solution(column, reflux_ratio, distillate):
    keys = ["antoine_a", "antoine_b", "antoine_c", "cp_liquid", "cp_vapor", "latent_heat"]
    thermo = stages.IdealProvider(
        [dict(zip(keys, row, strict=True), name=name) for name, row in IDEAL.items()]
    )
    seed = stages.seed_profiles(
        column, thermo, 355, 400, reflux_ratio, distillate, [0.8, 0.19, 0.01], [0.02, 0.5, 0.48]
    )
    return stages.wang_henke(
        column, thermo, reflux_ratio, distillate, seed, max_iterations=3000, tol_sum_dt2=1e-19
    )


def assert_matches_peer(column, theirs):
    result, state, profiles = solve_all(column), solve(column), theirs.profiles
    first = profiles.n_stages - state.stages  # the peer counts a total condenser as a stage
    assert result.complete and len(result.solutions) == 1
    assert_among(state, result)
    assert pytest.approx(profiles.t[first:], abs=1e-6) == state.T
    assert pytest.approx(profiles.v[first:], rel=1e-6) == state.V
    for j, x in enumerate(state.x, first):
        assert x == pytest.approx(profiles.x_stage(j), rel=1e-6)
    assert state.condenser_duty == pytest.approx(abs(theirs.condenser_duty), rel=1e-6)
    assert state.reboiler_duty == pytest.approx(theirs.reboiler_duty, rel=1e-6)


def test_a_plain_column_against_stages_thermo(ideal):
    theirs = stages.Column.simple(13, 3, pressure=101.325).with_feed(6, FLOWS)
    ours = Column(
        ideal, 12, 101325, [Feed(6, FLOWS)], energy="enthalpy", reflux_ratio=2.5, distillate=32
    )
    assert_matches_peer(ours, peer_solution(theirs, 2.5, 32))


def test_a_column_with_everything_against_stages_thermo(ideal):
    pressures = np.linspace(100, 125, 14)
    theirs = stages.Column.simple(14, 3, condenser="partial", pressure=pressures.tolist())
    theirs = theirs.with_feed(5, FLOWS, condition="temperature", t=330.0)
    theirs = theirs.with_feed(9, [2.0, 8.0, 10.0], condition="saturated_vapor").with_side_draw(
        3, "liquid", 6.0
    )
    feeds = [Feed(6, FLOWS, T=330), Feed(10, [2, 8, 10], vapor_fraction=1)]
    ours = Column(
        ideal,
        14,
        1000 * pressures,
        feeds,
        condenser="partial",
        energy="enthalpy",
        side_draws=[SideDraw(4, 6.0)],
        reflux_ratio=4,
        distillate=28,
    )
    assert_matches_peer(ours, peer_solution(theirs, 4.0, 28))


def mass(ideal, fractions):
    return sum(c.molar_mass * f for c, f in zip(ideal.components, fractions, strict=True))


@pytest.mark.parametrize(
    "specify",
    [
        lambda s, m: {"reflux": 80.0, "bottoms": 68.0},
        lambda s, m: {"boilup": s.V[-1], "boilup_ratio": s.V[-1] / 68},
        lambda s, m: {"mass_reflux": 80 * m(s.y[0]), "mass_distillate": 32 * m(s.y[0])},
        lambda s, m: {"mass_boilup": s.V[-1] * m(s.y[-1]), "mass_bottoms": 68 * m(s.x[-1])},
        lambda s, m: {"condenser_duty": s.condenser_duty, "distillate": 32},
        lambda s, m: {"reboiler_duty": s.reboiler_duty, "reflux_ratio": 2.5},
        lambda s, m: {"distillate_purity": {"light": s.y[0, 0]}, "reflux_ratio": 2.5},
        lambda s, m: {"bottoms_purity": {"LIGHT ": s.x[-1, 0]}, "distillate": 32},
        lambda s, m: {
            "distillate_recovery": {"light": 32 * s.y[0, 0] / 30},
            "bottoms_recovery": {1: 68 * s.x[-1, 1] / 40},
        },
        lambda s, m: {"temperature": {3: s.T[2]}, "reflux_ratio": 2.5},
        lambda s, m: {
            "specification": lambda c: c.T[4] - c.T[0] - (s.T[4] - s.T[0]),
            "distillate": 32,
        },
    ],
)
def test_each_specification_gives_back_the_state_that_it_was_read_from(ideal, specify):
    def build(**specifications):
        return Column(ideal, 8, feeds=Feed(4, FLOWS), energy="enthalpy", **specifications)

    state = solve(build(reflux_ratio=2.5, distillate=32))
    column = build(**specify(state, lambda fractions: mass(ideal, fractions)))
    result = solve_all(column)
    assert result.complete and result.search == "structured"
    assert_among(state, result)
    assert_among(solve(column), result)


@pytest.mark.parametrize("efficiency", [1.0, 0.6])
def test_an_absorber_follows_kremser(efficiency):
    # A trace has a constant K, here 2 / 1. Stage 1 gets clean liquid, and the last gets the gas.
    mixture = Mixture(["solute", "carrier"], relative_volatility=[2, 1])
    feeds = [Feed(1, [0, 3.0]), Feed(6, [1e-12, 1.0], vapor_fraction=1)]
    result = solve_all(
        Column(mixture, 6, feeds=feeds, condenser=None, reboiler=None, efficiency=efficiency)
    )
    factor = 3.0 / 2.0
    ideal_stages = 6 * math.log(1 + efficiency * (1 / factor - 1)) / math.log(1 / factor)
    escaped = (factor - 1) / (factor ** (ideal_stages + 1) - 1)
    assert result.complete
    assert [s.distillate.flows[0] for s in result.solutions] == pytest.approx(
        [1e-12 * escaped], rel=1e-9, abs=0
    )


def test_a_stripper_balances_its_heat(ideal):
    column = Column(
        ideal, 6, feeds=[Feed(1, FLOWS, T=340)], condenser=None, energy="enthalpy", boilup_ratio=1
    )
    (state,) = solve_all(column).solutions
    *_, cp_liquid, cp_vapor, latent = np.array(list(IDEAL.values())).T
    top = state.distillate.flows @ (latent + cp_vapor * (state.T[0] - 298.15))
    sensible = state.bottoms.flows @ cp_liquid * (state.T[-1] - 298.15) - FLOWS @ cp_liquid * (
        340 - 298.15
    )
    assert state.reboiler_duty == pytest.approx(top + sensible) and state.condenser_duty is None


def test_a_cold_feed_condenses_vapor_under_constant_molar_overflow(ideal):
    state = solve(
        Column(ideal, 5, feeds=[Feed(3, [100, 0, 0], T=300)], reflux_ratio=2, distillate=30)
    )
    boiling = solve(BubblePoint(ideal, [1, 0, 0], pressure=101325)).T
    condensed = 100 * 136 * (boiling - 300) / (33900 - 41 * (boiling - 298.15))
    assert state.V[3] - state.V[2] == pytest.approx(condensed)


def test_an_unreachable_purity_is_proved_so():
    # The acetone-methanol azeotrope has about 79% acetone.
    column = Column(
        acetone_methanol_water,
        30,
        feeds=[Feed(15, [0.4, 0.6, 0])],
        reflux_ratio=10,
        distillate_purity={"acetone": 0.9},
    )
    result = solve_all(column)
    assert result.complete and not result.solutions
    with pytest.raises(ConvergenceError, match="proves that no steady state"):
        solve(column)
    column.set(**{"distillate_purity[acetone]": 0.7})
    assert solve(column).distillate.z[0] == pytest.approx(0.7)


def test_an_absent_component_and_a_trace_change_nothing():
    def state(water):
        result = solve_all(
            Column(
                acetone_methanol_water,
                10,
                feeds=[Feed(5, [0.5, 0.5, water])],
                reflux_ratio=3,
                distillate=0.4,
            )
        )
        assert result.complete and len(result.solutions) == 1
        return result.solutions[0]

    absent, trace, twice = state(0), state(1e-12), state(2e-12)
    assert (absent.x[:, 2] == 0).all() and pytest.approx(trace.T, abs=1e-8) == absent.T
    assert twice.x[:, 2] == pytest.approx(2 * trace.x[:, 2], rel=1e-8, abs=0) and trace.x[0, 2] > 0


def test_a_state_warns_of_a_second_liquid_and_converts_to_pandas():
    components = [
        Component("oil", Antoine(21, 3000, -50, valid=(300, 330))),
        Component("water", Antoine(23.2, 3816, -46)),
    ]
    mixture = Mixture(components, NRTL(a=[[0, 2], [3, 0]], alpha=0.3))
    state = solve(Column(mixture, 4, feeds=[Feed(2, [0.3, 0.7])], reflux_ratio=1, distillate=0.2))
    assert "outside its range" in state.warnings[0] and "would split in two" in state.warnings[1]
    assert "Warning: " in str(state) and "<table>" in state._repr_html_()
    frame = state.to_pandas()
    assert frame.loc[4, "x water"] == state.x[3, 1] and list(frame["T"]) == list(state.T)
    assert str(pickle.loads(pickle.dumps(state))) == str(state)


def test_a_column_shows_plain_sympy_equations_that_its_state_satisfies(ideal):
    column = Column(
        ideal, 2, feeds=[Feed(1, FLOWS)], energy="enthalpy", reflux_ratio=2, distillate=30
    )
    values = {sympy.Symbol(n): v for n, v in (dict(solve(column)) | column.parameters).items()}
    assert max(abs(float(e.xreplace(values))) for e in column.equations.values()) < 1e-7


def test_changing_the_pressure_redoes_the_feed_and_the_domain(ideal):
    def build(pressure):
        return Column(
            ideal,
            4,
            pressure,
            [Feed(2, FLOWS, vapor_fraction=0.4)],
            energy="enthalpy",
            reflux_ratio=2,
            distillate=50,
        )

    column = build(1e5)
    solve_all(column)
    column.set(pressure=6e5)
    assert_among(solve(build(6e5)), solve_all(column))


GOOD = {"stages": 5, "feeds": [Feed(3, [0.3, 0.3, 0.4])], "reflux_ratio": 2, "distillate": 0.4}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: {"distillate": 1.2}, "distillate of 1.2 is not below the 1 "),
        (lambda: {"distillate": None}, "Too few specifications"),
        (lambda: {"boilup": 1}, "Too many specifications"),
        (lambda: {"reflux_ratio": None, "bottoms": 0.6}, "say the same"),
        (lambda: {"reflux_ratio": -1}, "reflux_ratio must be above zero"),
        (lambda: {"reflux_ratio": math.nan}, "reflux_ratio is NaN"),
        (lambda: {"reflux_ration": 2}, "Did you mean 'reflux_ratio'"),
        (lambda: {"distillate": None, "distillate_purity": 0.9}, "must be a dictionary"),
        (lambda: {"distillate": None, "distillate_purity": {"acetone": 95}}, "not a percentage"),
        (
            lambda: {"distillate": None, "distillate_purity": {"aceton": 0.9}},
            "Did you mean 'acetone'",
        ),
        (lambda: {"distillate": None, "reboiler_duty": 1e4}, "needs energy="),
        (lambda: {"distillate": None, "mass_bottoms": 1}, "no molar_mass"),
        (lambda: {"feeds": [Feed(6, [1, 1, 1])]}, "stage 6, which is out of range"),
        (lambda: {"feeds": [Feed(0, [1, 1, 1])]}, "at least 1"),
        (lambda: {"feeds": [Feed(1, [1, -1, 1])]}, "negative"),
        (lambda: {"feeds": [Feed(1, [1, 1])]}, r"needs \(3,\)"),
        (lambda: {"feeds": [Feed(1, [1, 1, 1], vapor_fraction=2)]}, "from 0 to 1"),
        (lambda: {"feeds": [Feed(1, [1, 1, 1], T=250)]}, "outside its boiling range"),
        (lambda: {"feeds": []}, "needs a feed"),
        (lambda: {"stages": 2.5}, "whole number"),
        (lambda: {"pressure": [1e5, 1e5]}, "2 values"),
        (lambda: {"pressure": 1e12}, "never reaches"),
        (lambda: {"efficiency": 70}, "not a percentage"),
        (lambda: {"energy": "enthalpy"}, "'acetone' has no"),
        (lambda: {"condenser": "full"}, "condenser must be one of"),
        (lambda: {"condenser": None, "reflux_ratio": None}, "stage 1 needs a liquid feed"),
        (lambda: {"side_draws": [SideDraw(2, 1.5)]}, "take all of the feed"),
    ],
)
def test_a_mistake_is_named_before_any_search(change, message):
    with pytest.raises(ModelError, match=message):
        Column(acetone_methanol_water, **GOOD | change()).compile()


def test_a_refused_change_leaves_the_column_as_it_was():
    column = Column(
        acetone_methanol_water,
        **GOOD | {"stages": np.int64(5), "feeds": (Feed(np.int32(3), np.array([0.3, 0.3, 0.4])),)},
    )
    with pytest.raises(ModelError, match="not below"):
        column.set(reflux_ratio=5, distillate=2)
    assert solve(column).V[0] == pytest.approx(3 * 0.4)


def test_heaters_and_coolers_on_stages_against_stages_thermo(ideal):
    theirs = stages.Column.simple(13, 3, pressure=101.325).with_feed(6, FLOWS)
    theirs = theirs.with_duty(3, -4e5).with_duty(10, 7e5)
    given = {"energy": "enthalpy", "reflux_ratio": 2.5, "distillate": 32}
    ours = Column(ideal, 12, 101325, Feed(6, FLOWS), duties={3: -4e5, 10: 7e5}, **given)
    assert_matches_peer(ours, peer_solution(theirs, 2.5, 32))
    assert ours.parameters["duty[3]"] == -4e5


def test_a_subcooled_reflux_acts_as_a_cooler_on_the_top_stage(ideal):
    given = {"energy": "enthalpy", "reflux_ratio": 2.5, "distillate": 32}
    result = solve_all(Column(ideal, 12, 101325, Feed(6, FLOWS), subcooling=20, **given))
    (state,) = result.solutions
    cooling = 20 * state.distillate.z @ [row[3] for row in IDEAL.values()]
    theirs = stages.Column.simple(13, 3, pressure=101.325).with_feed(6, FLOWS)
    theirs = peer_solution(theirs.with_duty(1, -80 * cooling), 2.5, 32)
    assert result.complete and result.search == "structured"
    assert pytest.approx(theirs.profiles.t[1:], abs=1e-6) == state.T
    assert pytest.approx(theirs.profiles.t[0] - 20, abs=1e-6) == state.distillate.T
    assert state.condenser_duty == pytest.approx(112 * cooling - theirs.condenser_duty, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"duties": {3: 1e5}}, "energy="),
        ({"duties": {30: 1e5}, "energy": "enthalpy"}, "30"),
        ({"subcooling": 5}, "enthalpy"),
        ({"subcooling": -5, "energy": "enthalpy"}, "subcooling"),
        ({"subcooling": 5, "energy": "enthalpy", "condenser": "partial"}, "total"),
    ],
)
def test_a_duty_or_a_subcooling_that_cannot_act_is_refused(ideal, options, named):
    with pytest.raises(ModelError, match=named):
        Column(ideal, 12, feeds=Feed(6, FLOWS), reflux_ratio=2.5, distillate=32, **options)
