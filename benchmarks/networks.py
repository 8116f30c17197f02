"""Extractors, plants, and columns with two liquids or reactions."""

import functools
import random
import statistics
import time
from collections.abc import Callable
from typing import Any

from cascade import ConvergenceError, Model, solve
from cascade._tables import Table
from cascade.models import Column, Decanter, Extractor, Feed, Flowsheet
from cascade.thermo import Mixture
from examples import plants, reactive_columns
from examples.mixtures import acetone_methanol_water, acetone_toluene_water, ethanol_water_benzene

from .targets import within_multiples

Problems = dict[str, tuple[Callable[[], Model], float]]


def washing(stages: int) -> Extractor:
    return Extractor(acetone_toluene_water, stages, 298.15, [0.2, 0, 0.8], [0, 0.5, 0])


def extractor_5() -> Extractor:
    return Extractor(ethanol_water_benzene, 5, 308.15, [0.3, 0, 0.7], [0, 0.5, 0])


def _acid_extractor() -> Extractor:
    mixture = Mixture.from_names(["acetic acid", "water", "ethyl acetate"], "UNIFAC")
    return Extractor(mixture, 6, 298.15, [8, 92, 0], [0, 8, 45])


def _two_solutes(cutoff: float = 0.01) -> Extractor:
    mixture = Mixture.from_names(["acetone", "ethanol", "toluene", "water"], "UNIFAC")
    return Extractor(mixture, 8, 298.15, [0.1, 0.1, 0.8, 0], {"water": 1}, cutoff=cutoff)


def binary_recycle(stages: int) -> Flowsheet:
    plant = Flowsheet(Mixture.from_names(["acetone", "methanol"], "Wilson"))
    recycle, middle = plant.recycle("recycle"), (stages + 1) // 2
    mixed = plant.mixer("mixed", [plant.feed("feed", [0.5, 0.5]), recycle])
    top, _ = plant.column("low", stages, {middle: mixed}, reflux_ratio=3, bottoms=0.5)
    back, _ = plant.column(
        "high", stages, {middle: top}, pressure=1e6, reflux_ratio=3, distillate=0.6
    )
    plant.connect(back, recycle)
    return plant


def pressure_swing() -> Flowsheet:
    """The purities are specified, so nothing bounds the recycle beforehand."""
    plant = Flowsheet(Mixture.from_names(["THF", "water"]), energy="enthalpy")
    feeds = {8: (recycle := plant.recycle("recycle")), 10: plant.feed("feed", [6, 94])}
    top, _ = plant.column("low", 16, feeds, reflux_ratio=0.5, bottoms_purity={"water": 0.9999})
    back, _ = plant.column(
        "high", 16, {8: top}, pressure=7.9e5, reflux_ratio=0.5, bottoms_purity={"thf": 0.9999}
    )
    plant.connect(back, recycle)
    return plant


def decanter_column(stages: int = 10) -> Column:
    feeds = [Feed(1, {"benzene": 0.018}), Feed(2, [0.87, 0.13, 0])]
    mixture, drum = ethanol_water_benzene, Decanter(308.15, "water")
    return Column(mixture, stages, feeds=feeds, liquids=2, decanter=drum, boilup=3, distillate=0.22)


def glycol(holdup_factor: float = 1.0) -> Column:
    (column := reactive_columns.glycol()).set(holdup_factor=holdup_factor)
    return column


EXTRACTORS: Problems = {
    "acetone, toluene, water; 2 stages": (functools.partial(washing, 2), 1),
    "acetone, toluene, water; 5 stages": (functools.partial(washing, 5), 1),
    "acetone, toluene, water; 15 stages": (functools.partial(washing, 15), 1),
    "extractor_5": (extractor_5, 3),
    "acetic acid, water, ethyl acetate; UNIFAC, 6 stages": (_acid_extractor, 3),
    "4 components; UNIFAC, 8 stages": (_two_solutes, 5),
    "the same with cutoff=0.3": (functools.partial(_two_solutes, 0.3), 5),
}
PLANTS: Problems = {
    "two binary columns of 20 stages, with a recycle": (functools.partial(binary_recycle, 20), 1),
    "pump-around, 15 stages": (plants.pump_around, 1),
    "side stripper": (plants.side_stripper, 3),
    "pressure swing, with purities": (pressure_swing, 3),
    "butanol and water, with a decanter": (plants.butanol_and_water, 3),
    "Petlyuk, 20 and 42 stages": (plants.petlyuk, 5),
    "Petlyuk, by three purities": (plants.petlyuk_by_purities, 15),
    "solvent recycle, 30 and 15 stages": (plants.solvent_recycle, 10),
}
FAMILIES: Problems = {
    "decanter_column": (decanter_column, 5),
    "the same in 25 stages": (functools.partial(decanter_column, 25), 30),
    "glycol": (glycol, 5),
    "glycol with 0.035 of its holdups": (functools.partial(glycol, 0.035), 15),
    "methyl acetate": (reactive_columns.methyl_acetate, 5),
}


def random_plant(seed: int, most_stages: int = 20) -> Flowsheet:
    """Only ratios and shares are given, and the recycle has a purge, so it is feasible."""
    rng = random.Random(seed)
    count = rng.choice([2, 3])
    plant = Flowsheet(
        acetone_methanol_water, energy=rng.choice(["constant_molar_overflow", "latent_heat"])
    )
    feed = plant.feed("feed", [0.0] * (3 - count) + [rng.uniform(0.2, 1) for _ in range(count)])
    stream = plant.mixer("mixed", [feed, recycle := plant.recycle("recycle")])
    for name in "ABC"[: rng.randint(1, 3)]:
        stages = rng.randint(2, most_stages)
        ratios: dict[str, Any] = {
            "reflux_ratio": rng.uniform(0.5, 5),
            "boilup_ratio": rng.uniform(0.5, 5),
        }
        stream = rng.choice(plant.column(name, stages, {rng.randint(1, stages): stream}, **ratios))
    plant.connect(plant.splitter("purge", stream, fraction=rng.uniform(0.2, 0.9))[0], recycle)
    return plant


def local(count: int = 300) -> Table:
    seconds = []
    for seed in range(count):
        (plant := random_plant(seed)).compile()
        started = time.perf_counter()
        try:
            solve(plant, time_limit=10)
        except ConvergenceError:
            continue
        seconds.append(time.perf_counter() - started)
    times = (f"{1e3 * s:,.0f}" for s in (statistics.median(seconds), max(seconds)))
    header = ["random flowsheets converged", "median ms", "slowest ms"]
    return Table(header, [[f"{len(seconds)} of {count}", *times]])


extractors, flowsheets, families = (
    functools.partial(within_multiples, problems) for problems in (EXTRACTORS, PLANTS, FAMILIES)
)
