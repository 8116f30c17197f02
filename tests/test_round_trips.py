"""Plants, reactions and two liquids: a state survives being specified by what is read from it."""

import functools
import random

import pytest

from cascade import solve
from cascade.models import Column, Decanter, Feed, Flowsheet
from cascade.thermo import Mixture

from .helpers import assert_never_lost
from .test_reactions import FIRST_ORDER, ISOMERS
from .test_two_liquids import OILY
from .test_verdicts import read_off


def recycle(rng):
    mixture = Mixture.from_names(["acetone", "methanol"], "Wilson")
    energy = rng.choice(["constant_molar_overflow", "latent_heat", "enthalpy"])
    stages, fed, back = rng.randint(2, 6), rng.uniform(0.3, 2), rng.randrange(2)

    def build(**given):
        plant = Flowsheet(mixture, energy=energy)
        feeds = {1: (returned := plant.recycle("back")), stages: plant.feed("feed", [fed, 1])}
        top, _ = plant.column("A", stages, feeds, **given)
        outlets = plant.column("B", 3, {2: top}, pressure=3e5, reflux_ratio=2, boilup_ratio=2)
        plant.connect(outlets[back], returned)
        return plant

    return build


def reactive(rng):
    options = {"holdup": rng.uniform(0.02, 0.5), "feeds": Feed(2, {"a": 1})}
    options["energy"] = rng.choice(["constant_molar_overflow", "latent_heat"])
    return functools.partial(Column, ISOMERS, rng.randint(2, 5), reactions=FIRST_ORDER, **options)


def two_liquids(rng):
    options = {"feeds": Feed(1, [rng.uniform(0.02, 0.6), 1]), "liquids": 2}
    options["decanter"] = rng.choice([None, Decanter(300, "a")])
    return functools.partial(Column, OILY, rng.randint(2, 4), **options)


# A reaction's products are not fed, and three phases of a binary have one T and composition each.
UNTELLING = {reactive: {"bottoms_recovery"}, two_liquids: {"temperature", "distillate_purity"}}


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 40), marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", [recycle, reactive, two_liquids])
def test_a_state_survives_being_specified_anew(family, seeds):
    for rng in map(random.Random, seeds):
        build, plain = family(rng), {"reflux_ratio": rng.uniform(1, 4)}
        state = solve(build(**plain, boilup_ratio=rng.uniform(0.3, 2)))
        given = read_off(state.columns["A"] if family is recycle else state, rng, 1)
        if given.keys() & UNTELLING.get(family, set()):
            given = {"bottoms": state.bottoms.flow}
        anew = build(**plain, **given)
        again = solve(anew, state)  # the specifications are rounded, so it may have moved a little
        assert dict(again) == pytest.approx(dict(state), rel=1e-5, abs=1e-12)
        assert_never_lost(anew, again)
