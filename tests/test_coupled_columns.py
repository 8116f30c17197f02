"""Thermally coupled columns, and side draws whose flows are left open."""

import numpy as np
import pytest

from cascade import ModelError, Result, solve, solve_all
from cascade.models import Column, Feed, Flowsheet, SideDraw
from cascade.thermo import Mixture, T
from examples import plants

from .helpers import assert_among, assert_never_lost

THREE = Mixture(["a", "b", "c"], relative_volatility=[4, 2, 1])


def short_petlyuk(energy, pressure=101325):
    plant = Flowsheet(Mixture.from_names(plants.AROMATICS, "ideal"), energy=energy)
    reflux, boilup = plant.recycle("reflux"), plant.recycle("boilup")
    feeds = {1: reflux, 2: plant.feed("feed", [30, 30, 40]), 3: boilup}
    ends = {"condenser": None, "reboiler": None, "pressure": pressure}
    light, heavy = plant.column("first", 3, feeds, **ends)
    draws = [SideDraw(2, 35), SideDraw(3, 30), SideDraw(6, 85, "vapor")]
    outlets = plant.column(
        "main", 7, {3: light, 5: heavy}, side_draws=draws, reflux_ratio=4, distillate=30
    )
    plant.connect(outlets[2], reflux)
    plant.connect(outlets[4], boilup)
    return plant


@pytest.mark.parametrize(
    ("energy", "pressure"), [("enthalpy", 101325), ("enthalpy", 2e5), ("latent_heat", 101325)]
)
def test_the_balances_around_a_coupling_keep_its_state(energy, pressure):
    assert_never_lost(plant := short_petlyuk(energy, pressure), solve(plant), 12)


def test_near_its_state_a_recycle_closes_with_hardly_a_cut():
    state = solve(plant := plants.petlyuk())
    for name in (name for name in state.keys() if ".x[" in name):  # noqa: SIM118
        plant.narrow(name, 0.97 * state[name], min(1.03 * state[name], 1))
    result = solve_all(plant, max_boxes=10)
    assert result.complete
    assert_among(state, result)


def test_a_stopped_search_keeps_its_cuts_in_the_net_flows(tmp_path):
    plant = plants.petlyuk(energy="constant_molar_overflow")
    solve_all(plant, time_limit=1e-9).save(path := tmp_path / "stopped.json")
    solve_all(plant, max_boxes=9, resume=path).save(path)
    result = solve_all(plant, resume=path)
    assert '"nets"' in path.read_text() and result.complete
    assert_among(solve(plant), result)


def assert_is_a_petlyuk_state(state):
    """Raoult's law and the balances of every stage, from the state's arrays alone."""
    first, main = state.columns["first"], state.columns["main"]
    liquid, side, vapor = (draw.flows for draw in main.side_draws)
    top, bottom = first.V[0] * first.y[0], first.L[-1] * first.x[-1]
    reflux = (main.V[0] - main.distillate.flow) * main.y[0]
    outside = [
        {1: liquid, 10: np.array([30, 30, 40]), 20: vapor},
        {1: reflux, 9: -liquid, 10: top, 20: -side, 30: bottom, 31: -vapor},
    ]
    components = Mixture.from_names(plants.AROMATICS, "ideal").components
    for column, fed in zip((first, main), outside, strict=True):
        down, up = column.L[:, None] * column.x, column.V[:, None] * column.y
        for j in range(column.stages):
            entering = fed.get(j + 1, 0) + down[j - 1] * (j > 0) + sum(up[j + 1 : j + 2])
            assert entering == pytest.approx(down[j] + up[j], rel=1e-8)
            K = [float(c.vapor_pressure.subs(T, column.T[j])) / 101325 for c in components]
            assert column.y[j] == pytest.approx(K * column.x[j], rel=1e-8)
    purities = main.distillate.z[0], main.side_draws[1].z[1], main.bottoms.z[2]
    assert purities == pytest.approx((0.95, 0.9, 0.95))
    assert (main.bottoms.flow, main.V[0]) == pytest.approx((40.5, 4.5 * main.distillate.flow))
    assert main.V[:9] == pytest.approx(main.V[0]) and pytest.approx(vapor.sum()) == first.V


def test_solve_meets_three_purities():
    assert_is_a_petlyuk_state(solve(plants.petlyuk_by_purities()))


@pytest.mark.slow
def test_four_pairs_of_linking_flows_give_those_purities():
    """As Chavez, Seader and Wayburn found for a like column: IEC Fundam. 25 (1986) 566."""
    result = solve_all(plants.petlyuk_by_purities())
    assert result.complete and len(result.solutions) == 4
    for state in result.solutions:
        assert_is_a_petlyuk_state(state)


def test_a_side_draw_takes_its_purity_in_place_of_its_flow(tmp_path):
    given = {"feeds": Feed(7, [1, 1, 1]), "reflux_ratio": 6, "distillate": 0.9}
    state = solve(Column(THREE, 10, side_draws=[SideDraw(4, 0.6)], **given))
    draw = SideDraw(4, purity={"b": state.side_draws[0].z[1]})
    solve_all(column := Column(THREE, 10, side_draws=[draw], **given)).save(tmp_path / "r.json")
    result = Result.load(tmp_path / "r.json")
    assert result.complete and "side_draw_1_purity[b]" in column.parameters
    assert pytest.approx(0.6) in [found.side_draws[0].flow for found in result.solutions]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        ({}, "Too few.*one for each side draw without a flow"),
        ({"flow": 0.5, "purity": {"b": 0.5}}, "Too many"),
        ({"purity": 0.9}, "dictionary"),
        ({"purity": {"b": 95}}, "not a percentage"),
        ({"purity": {"d": 0.5}}, "component"),
    ],
)
def test_mistakes(draw, message):
    with pytest.raises(ModelError, match=message):
        draws = [SideDraw(2, **draw)]
        Column(THREE, 4, feeds=Feed(3, [1, 1, 1]), side_draws=draws, reflux_ratio=2, distillate=1)
