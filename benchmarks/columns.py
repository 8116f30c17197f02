"""Published columns, built through `Column` with no bounds given.

The azeotropic and extractive columns have the data of A. Baharev's ASOL benchmarks, and
column A is S. Skogestad's.
"""

from typing import Any

import numpy as np

from cascade.models import Column, Feed
from cascade.thermo import Antoine, Component, Mixture, Wilson

from . import plain


def acetone_methanol_water() -> Mixture:
    rows = zip(["acetone", "methanol", "water"], plain.ANTOINE, plain.LATENT_HEATS, strict=True)
    components = [
        Component(name, Antoine(*antoine, pressure_unit="mmHg"), 4.184 * heat)
        for name, antoine, heat in rows
    ]
    in_kelvin = np.array(plain.ENERGIES) / plain.GAS_CONSTANT
    return Mixture(components, Wilson.from_energies(plain.VOLUMES, in_kelvin, "K"))


def methanol_butyrate_toluene() -> Mixture:
    components = [
        Component("methanol", Antoine(23.4832, 3634.01, -33.768)),
        Component("methyl butyrate", Antoine(20.511, 2664.3, -79.483)),
        Component("toluene", Antoine(20.9064, 3096.52, -53.668)),
    ]
    a = [[0.0, 0.7411, 0.9645], [-1.025, 0.0, -1.435], [-0.9645, 2.747, 0.0]]
    b = [[0.0, -477.0, -903.1024], [72.78, 0.0, 768.2], [-140.9995, -1419.0, 0.0]]
    return Mixture(components, Wilson(a, b))


def paper(stages: int, feed_stage: int) -> Column:
    feeds = [Feed(feed_stage, plain.FEED)]
    options: dict[str, Any] = {"reboiler": "total", "energy": "latent_heat"}
    return Column(
        acetone_methanol_water(), stages, 101325, feeds, reflux_ratio=3, boilup_ratio=4, **options
    )


def column_a() -> Column:
    mixture = Mixture(["light", "heavy"], relative_volatility=[1.5, 1.0])
    return Column(mixture, 40, feeds=[Feed(20, [0.5, 0.5])], distillate=0.5, boilup=3.206)


def azeotropic(stages: int, distillate: float, feed_stage: int | None = None) -> Column:
    feeds = [Feed(feed_stage or stages // 2, [0.409837, 0.01229769, 0.06090665])]
    return Column(
        methanol_butyrate_toluene(), stages, 1e5, feeds, distillate=distillate, boilup=1.38
    )


def extractive(
    stages: int, solvent_stage: int, feed_stage: int, distillate: float = 0.73
) -> Column:
    feeds = [Feed(solvent_stage, [0, 0, 2]), Feed(feed_stage, [0.783, 0.217, 0])]
    options: dict[str, Any] = {"reboiler": "total", "energy": "latent_heat"}
    return Column(
        acetone_methanol_water(),
        stages,
        101325,
        feeds,
        reflux_ratio=5,
        distillate=distillate,
        **options,
    )
