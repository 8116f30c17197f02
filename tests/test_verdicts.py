"""No unit loses a state, and an empty result says what it rests on."""

import random

import numpy as np
import pytest

from benchmarks import columns
from cascade import CascadeError, CascadeWarning, ConvergenceError, ModelError, solve, solve_all
from cascade._search.structured import StructuredSpace
from cascade.models import Column, DewPoint, Feed, Flash, SideDraw
from cascade.thermo import Antoine, Component, Margules, Mixture, T

from .helpers import assert_among


def watson(name, antoine, critical, heat, capacity):
    """Its liquid has no enthalpy above the critical temperature."""
    return Component(
        name,
        Antoine(*antoine, log="log10", pressure_unit="bar"),
        heat * (1 - T / critical) ** 0.38,
        vapor_enthalpy=capacity * (T - 298.15),
        molar_mass=capacity / 1700,
    )


PROPANE = watson("propane", (3.92828, 803.997, -26.11), 369.8, 26500, 75)
BUTANE = watson("butane", (3.93266, 935.773, -34.361), 425.1, 33000, 100)
HEXANE = watson("hexane", (4.00139, 1170.875, -48.833), 507.6, 44000, 145)
LIGHT = Mixture([PROPANE, HEXANE])
EVEN = [0.5, 0.5]


def test_a_property_that_no_equation_uses_removes_no_root():
    given = {"energy": "enthalpy", "reboiler": "total", "reflux_ratio": 1, "distillate": 0.3}
    column = Column(LIGHT, 3, 10e5, Feed(2, EVEN), **given)
    state = solve(column)
    assert state.proved and max(state[n] for n in column.variables if n.startswith("T[")) > 369.8
    assert_among(state, solve_all(column))


def test_a_feed_needs_the_enthalpies_only_of_its_own_phases():
    given = {"energy": "enthalpy", "reflux_ratio": 3, "distillate": 0.3}
    Column(LIGHT, 3, 10e5, Feed(3, EVEN, vapor_fraction=1), **given)
    with pytest.raises(ModelError, match="a feed's liquid is undefined at 4"):
        Column(LIGHT, 3, 10e5, Feed(3, EVEN, vapor_fraction=0.99), **given)


def test_a_correlation_that_cuts_the_domain_is_named():
    given = {"energy": "enthalpy", "reflux_ratio": 2, "distillate": 0.5}
    printed = str(solve_all(Column(LIGHT, 6, 10e5, Feed(3, EVEN), **given)))
    assert "liquid_enthalpy of propane is undefined above 369.8 K" in printed


def test_underflow_is_not_infeasibility():
    mixture = Mixture(["gas", "oil"], relative_volatility=[1e40, 1])
    given = {"condenser": None, "boilup_ratio": 0.5, "efficiency": [0.7] + [1.0] * 9}
    result = solve_all(Column(mixture, 10, feeds=Feed(1, [0.01, 0.99]), **given), max_boxes=300)
    assert result.solutions or not result.complete


def test_flow_limits_follow_a_duty():
    given = {"feeds": Feed(2, EVEN), "energy": "latent_heat", "distillate": 0.5}
    mixture = Mixture([BUTANE, HEXANE])
    state = solve(Column(mixture, 4, reflux_ratio=2500, **given))
    assert_among(state, solve_all(Column(mixture, 4, reboiler_duty=state.reboiler_duty, **given)))


@pytest.mark.parametrize(("share", "x"), [(1, 1 / 3), (0.5, 2**0.5 - 1), (0, 0.5)])
def test_a_flash_with_constant_volatilities(share, x):
    mixture = Mixture(["a", "b"], relative_volatility=[2, 1])
    dew = DewPoint(mixture, EVEN)
    dew.set(vapor_fraction=share)
    for unit in (dew, Flash(mixture, EVEN, vapor_fraction=share)):
        result = solve_all(unit)
        assert result.complete and [s.x[0] for s in result.solutions] == pytest.approx([x])


def test_a_feed_in_celsius_is_noticed_at_the_callers_line():
    mixture, feed = Mixture.from_names(["methanol", "water"]), Feed(3, [50, 50], T=60)
    with pytest.warns(CascadeWarning, match="60") as caught:
        Column(mixture, 5, feeds=feed, energy="enthalpy", reflux_ratio=2, distillate=50)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ({"distillate": 0.8, "distillate_purity": {"butane": 0.9}}, "between 0.375 and 0.625"),
        ({"reflux_ratio": 2, "temperature": {2: 400}}, "the components boil from 272.7 to 341.9"),
        ({"distillate": 0.5, "distillate_purity": {"butane": 1 - 1e-9}}, "add stages or reflux"),
        ({"distillate": 0.5, "boilup": 0.2}, "run dry"),
    ],
)
def test_an_empty_result_says_why_and_how_to_look_further(given, why):
    result = solve_all(Column(Mixture([BUTANE, HEXANE]), 3, feeds=Feed(2, EVEN), **given))
    assert result.complete and not result.solutions
    assert why in str(result) and "flow_range=" in str(result)


def test_a_stopped_search_has_the_state_of_the_local_solver():
    column = columns.extractive(22, 9, 16)
    state = solve(column)
    result = solve_all(column, max_boxes=1)
    assert result.pending
    assert_among(state, result)


def test_a_search_that_excludes_the_local_solvers_state_says_it_is_a_bug(monkeypatch):
    solve(column := columns.column_a())
    monkeypatch.setattr(StructuredSpace, "_narrow", lambda self, box: False)
    with pytest.raises(CascadeError, match="This is a bug"):
        solve_all(column)


def random_hardware(rng):
    components = rng.choice([[PROPANE, HEXANE], [BUTANE, HEXANE], [PROPANE, BUTANE, HEXANE]])
    is_ideal = len(components) > 2 or rng.random() < 0.5
    activity = None if is_ideal else Margules(a=[[0, 0.4], [0.7, 0]])
    stages, energy = rng.randint(2, 7), rng.choice(["latent_heat", "enthalpy", "enthalpy", None])

    def feed(stage, **condition):
        return Feed(stage, [rng.uniform(0.1, 0.5) for _ in components], **condition)

    options = {
        "condenser": rng.choice(["total", "total", "partial", None]),
        "reboiler": rng.choice(["total", "partial", "partial", None]),
        "feeds": [feed(rng.randint(1, stages), vapor_fraction=rng.choice([0, 0, 0.3]))],
        "pressure": rng.uniform(1e5, 8e5) * np.linspace(1, rng.choice([1, 1.1]), stages),
    }
    options["feeds"] += [feed(1)] * (options["condenser"] is None)
    options["feeds"] += [feed(stages, vapor_fraction=1)] * (options["reboiler"] is None)
    extras = {
        "efficiency": rng.uniform(0.5, 0.95),
        "side_draws": [SideDraw(rng.randint(1, stages), 0.02, rng.choice(["liquid", "vapor"]))],
    }
    if energy and stages > 2:
        extras["duties"] = {rng.randint(2, stages - 1): rng.uniform(-2e3, 2e3)}
    if energy == "enthalpy" and options["condenser"] == "total":
        extras["subcooling"] = rng.uniform(1, 15)
    options |= {name: value for name, value in extras.items() if rng.random() < 0.3}
    options |= {"energy": energy} if energy else {}
    return Mixture(components, *filter(None, [activity])), stages, options


def read_off(state, rng, count):
    """Specifications that this state meets."""
    top, bottom, name = state.distillate, state.bottoms, rng.choice(state.components)
    i, stage = state.components.index(name), rng.randrange(state.stages)
    fed = top.flows + bottom.flows + sum(draw.flows for draw in state.side_draws)
    duties = {"condenser_duty": state.condenser_duty, "reboiler_duty": state.reboiler_duty}
    heats = [{kind: duty} for kind, duty in duties.items() if duty and duty > 0]
    cuts = [
        {"distillate": top.flow},
        {"bottoms": bottom.flow},
        {"distillate_purity": {name: top.z[i]}},
        {"bottoms_purity": {name: bottom.z[i]}},
        {"bottoms_recovery": {name: bottom.flows[i] / fed[i]}},
        {"temperature": {stage + 1: state.T[stage]}},
    ]
    # A share near 1, or the temperature of a pure liquid, rounds away what it says of the state.
    closeness = [0, 0, top.z[i], bottom.z[i], bottom.flows[i] / fed[i], state.x[stage].max()]
    cuts = [cut for cut, share in zip(cuts, closeness, strict=True) if share < 0.9999]
    return rng.choice(cuts) | (rng.choice([*heats, None]) or {} if count == 2 else {})


def round_trip(seed):
    """Whether a state was found to start from."""
    rng = random.Random(seed)
    mixture, stages, options = random_hardware(rng)
    plain = {"reflux_ratio": rng.uniform(0.5, 6)} if options["condenser"] else {}
    plain |= {"boilup_ratio": rng.uniform(0.5, 6)} if options["reboiler"] else {}
    try:
        state = solve(Column(mixture, stages, **options, **plain), time_limit=20)
    except (ConvergenceError, ModelError):  # as for a feed where a correlation is undefined
        return False
    given = read_off(state, rng, len(plain)) if plain else {}
    given |= dict(rng.sample(list(plain.items()), len(plain) - len(given)))
    result = solve_all(Column(mixture, stages, **options, **given), max_boxes=400)
    # The specifications are rounded, so the state may have moved a little.
    assert any(
        all(
            part.bounds(name)[0] - 1e-5 * abs(value) <= value
            and value <= part.bounds(name)[1] + 1e-5 * abs(value)
            for name, value in dict(state).items()
        )
        for part in result.solutions + result.undecided + result.pending
    ), seed
    return True


@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(1000), marks=pytest.mark.slow)])
def test_a_state_survives_being_specified_anew(seeds):
    assert np.mean([round_trip(seed) for seed in seeds]) >= 0.6
