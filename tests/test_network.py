"""Units of a user's own, written through `Network` and `Guide`."""

from itertools import pairwise

import pytest

from cascade import Guide, Model, ModelError, solve, solve_all
from cascade.models import Network
from cascade.thermo import Mixture

from .helpers import assert_among

MIXTURE = Mixture(["a", "b", "c", "d"], relative_volatility=[6, 3, 1.5, 1])
FEED = [0.25] * 4


def stack(network, count):
    """The last stage is heated as needed."""
    stages = [network.stage(j, duty=None if j == count else 0) for j in range(1, count + 1)]
    for upper, lower in pairwise(stages):
        network.connect(upper.liquid, lower)
        network.connect(lower.vapor, upper)
    return stages


def test_a_stripper_obeys_the_balances_stepped_off_by_hand():
    network = Network(model := Model(), MIXTURE)
    stages = stack(network, 15)
    network.connect(network.feed("feed", FEED), stages[0])
    model.equation(stages[-1].vapor.flow - 0.4)
    network.write()
    result = solve_all(model)
    assert result.complete and result.search == "structured"
    (state,) = result.solutions
    assert_among(solve(model), result)
    x = bottoms = state.products["liquid[15]"].z
    for _ in stages:
        y = x * MIXTURE.relative_volatility / (x @ MIXTURE.relative_volatility)
        x = 0.4 * y + 0.6 * bottoms
    assert x == pytest.approx(FEED) and state.closure < 1e-12


def test_a_cascade_that_is_no_chain_is_searched_in_general():
    network = Network(model := Model(), Mixture(["a", "b"], relative_volatility=[3, 1]))
    first, second = (network.stage(j, duty=None) for j in (1, 2))
    network.connect(network.feed("feed", [0.5, 0.5]), first)
    network.connect(first.liquid, second)
    model.equation(first.vapor.flow - 0.5)
    model.equation(second.vapor.flow - 0.25)
    network.write()
    result = solve_all(model)
    assert result.complete and len(result.solutions) == 1
    # Half of an even feed is boiled off, so x + y = 1 and 2 x^2 + 2 x = 1.
    assert result.solutions[0]["x[1,a]"] == pytest.approx((3**0.5 - 1) / 2)


def test_wrong_wiring_is_named_and_changes_nothing():
    network = Network(Model(), MIXTURE)
    first, second = network.stage(1), network.stage(2)
    network.connect(feed := network.feed("feed", FEED), first)
    with pytest.raises(ModelError, match="not a free stream"):
        network.connect(feed, second)
    with pytest.raises(ModelError, match="Nothing enters stage '2'"):
        network.write()
    with pytest.raises(ModelError, match="energy="):
        network.stage(3, duty=1e3)
    network.connect(first.liquid, second)
    network.write()


def test_a_guide_of_ones_own_gives_limits_starts_and_notes():
    class Upper(Guide):
        def limits(self, parameters):
            return {"x": (-parameters["reach"], parameters["reach"])}

        def starts(self, check):
            yield {"x": 2.9}

        def notes(self, is_empty):
            return ["Nothing within reach."] * is_empty

    model = Model(guide=Upper())
    model.parameter("reach", 5)
    x = model.variable("x", -100, 100)
    model.equation((x - 1) * (x - 3) * (x - 50))
    assert solve(model)["x"] == pytest.approx(3)
    assert [s["x"] for s in solve_all(model).solutions] == pytest.approx([1, 3])
    model.set(reach=0.5)
    assert "Nothing within reach." in str(solve_all(model))
