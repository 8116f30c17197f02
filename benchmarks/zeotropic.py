"""Seeded random columns and absorbers of hydrocarbons, under Raoult's law."""

import functools
import math
import random
from typing import Any

import numpy as np

from cascade import ConvergenceError, solve
from cascade.models import Column, Feed, SideDraw
from cascade.thermo import Mixture

NAMES = [  # by boiling point
    "propane", "isobutane", "butane", "isopentane", "pentane", "hexane", "benzene", "heptane",
    "toluene", "octane", "p-xylene", "nonane", "decane",
]  # fmt: skip
ENERGY_MODELS = ["constant_molar_overflow", "latent_heat", "enthalpy"]


def _absorber(rng: random.Random, count: int, stages: int) -> dict[str, Any]:
    """A gas of the lighter components meets an oil of the heavier ones."""
    first_oil = rng.randint(count // 2, count - 1)
    gas = [rng.uniform(0.2, 1) * 0.6**i * (i < first_oil) for i in range(count)]
    oil = [rng.uniform(0.2, 1) * (i >= first_oil) for i in range(count)]
    feeds = [
        Feed(1, rng.uniform(50, 200) * np.divide(oil, sum(oil))),
        Feed(stages, 100 * np.divide(gas, sum(gas)), vapor_fraction=1),
    ]
    return {"feeds": feeds, "condenser": None, "reboiler": None}


def _hardware(rng: random.Random, count: int, stages: int) -> dict[str, Any]:
    def feed(total: float) -> Feed:
        z = np.array([rng.uniform(0.1, 1) for _ in range(count)])
        stage = rng.randint(max(stages // 4, 2), 3 * stages // 4)
        return Feed(stage, total * z / z.sum(), vapor_fraction=rng.choice([0, 0, 0, 0.3]))

    options: dict[str, Any] = {"feeds": [feed(100)] if rng.random() < 0.8 else [feed(70), feed(30)]}
    options["condenser"] = rng.choice(["total", "total", "partial"])
    if rng.random() < 0.15:
        options["side_draws"] = [SideDraw(rng.randint(2, stages - 1), rng.uniform(2, 10))]
    if rng.random() < 0.15:
        options["efficiency"] = rng.uniform(0.6, 0.9)
    return options


def _specifications(rng: random.Random, state: Any, mixture: Mixture) -> dict[str, Any]:
    """Two quantities of a state: one for how much is boiled, and one for where the feed is cut."""
    top, bottom, names = state.distillate, state.bottoms, state.components
    split = np.log(top.flows / bottom.flows)
    light = int(np.argmin(np.where(split > 0, split, np.inf)))
    heavy = int(np.argmax(np.where(split < 0, split, -np.inf)))
    fed = top.flows + bottom.flows + sum(draw.flows for draw in state.side_draws)
    reflux = state["L[0]" if "D" in state.keys() else "L[1]"]  # noqa: SIM118
    masses = [component.molar_mass for component in mixture.components]
    steepest = int(np.argmax(np.abs(np.diff(state.T))))
    boiling = [{"reflux_ratio": reflux / top.flow}] * 3 + [
        {"reflux": reflux},
        {"boilup": state.V[-1]},
        {"boilup_ratio": state.V[-1] / bottom.flow},
        *([{"reboiler_duty": state.reboiler_duty}] if state.reboiler_duty else []),
    ]
    cuts = [
        {"distillate": top.flow},
        {"bottoms": bottom.flow},
        {"mass_distillate": float(top.flows @ masses)},
        {"distillate_purity": {names[heavy]: top.z[heavy]}},
        {"bottoms_purity": {names[light]: bottom.z[light]}},
        {"distillate_recovery": {names[heavy]: top.flows[heavy] / fed[heavy]}},
        {"temperature": {steepest + 1: state.T[steepest]}},
    ]
    kind = rng.random()
    if kind < 0.1:
        return cuts[3] | cuts[4]
    return boiling[0] | boiling[5] if kind < 0.2 else rng.choice(boiling) | rng.choice(cuts)


def zeotropic(seed: int) -> tuple["functools.partial[Column]", Any]:
    """How to build a column, and one of its steady states."""
    rng = random.Random(seed)
    while True:
        count, stages = rng.randint(4, 10), rng.randint(10, 60)
        first = rng.randint(0, len(NAMES) - count)
        pool = range(first, min(first + count + 2, len(NAMES)))
        mixture = Mixture.from_names([NAMES[i] for i in sorted(rng.sample(pool, count))], "ideal")
        is_absorber = rng.random() < 0.1
        options = (_absorber if is_absorber else _hardware)(rng, count, stages)
        options |= {"pressure": rng.uniform(1e5, 4e5), "energy": rng.choice(ENERGY_MODELS)}
        build = functools.partial(Column, mixture, stages, **options)
        plain: dict[str, Any] = {
            "reflux_ratio": math.exp(rng.uniform(0, 2)),
            "distillate": rng.uniform(25, 70),
        }
        try:
            state = solve(build(**({} if is_absorber else plain)))
        except ConvergenceError:
            continue
        if is_absorber:
            return build, state
        return functools.partial(build, **_specifications(rng, state, mixture)), state
