"""Published columns, built through `Column` with no bounds given.

The azeotropic, extractive and mass-reflux columns have the data of A. Baharev's ASOL
benchmarks, and column A is S. Skogestad's.
"""

from collections.abc import Sequence
from typing import Any

import sympy

from cascade.models import Column, Feed
from cascade.thermo import Component, Mixture
from examples.mixtures import acetone_methanol_water, methanol_butyrate_toluene

from . import plain

_AS_IN_THE_PAPER: dict[str, Any] = {"reboiler": "total", "energy": "latent_heat"}


def paper(stages: int, feed_stage: int) -> Column:
    feeds = [Feed(feed_stage, plain.FEED)]
    return Column(
        acetone_methanol_water,
        stages,
        101325,
        feeds,
        reflux_ratio=3,
        boilup_ratio=4,
        **_AS_IN_THE_PAPER,
    )


def column_a(**specifications: Any) -> Column:
    mixture = Mixture(["light", "heavy"], relative_volatility=[1.5, 1.0])
    return Column(
        mixture,
        40,
        feeds=[Feed(20, [0.5, 0.5])],
        **(specifications or {"distillate": 0.5, "boilup": 3.206}),
    )


def azeotropic(stages: int, distillate: float, feed_stage: int | None = None) -> Column:
    feeds = [Feed(feed_stage or stages // 2, [0.409837, 0.01229769, 0.06090665])]
    return Column(methanol_butyrate_toluene, stages, 1e5, feeds, distillate=distillate, boilup=1.38)


def extractive(
    stages: int, solvent_stage: int, feed_stage: int, distillate: float = 0.73
) -> Column:
    feeds = [Feed(solvent_stage, [0, 0, 2]), Feed(feed_stage, [0.783, 0.217, 0])]
    return Column(
        acetone_methanol_water,
        stages,
        101325,
        feeds,
        reflux_ratio=5,
        distillate=distillate,
        **_AS_IN_THE_PAPER,
    )


def mass_reflux(reflux: float, boilup: float) -> Column:
    def vapor_enthalpy(y: Sequence[sympy.Expr], _: sympy.Expr) -> sympy.Expr:
        return plain.vapor_enthalpy(y[0] / (y[0] + 3.55 * y[1]))

    mixture = Mixture(
        [Component("methanol", molar_mass=32.04), Component("propanol", molar_mass=60.1)],
        relative_volatility=[3.55, 1.0],
        liquid_enthalpy=lambda x, _: plain.liquid_enthalpy(x[0]),
        vapor_enthalpy=vapor_enthalpy,
    )
    return Column(
        mixture,
        8,
        feeds=[Feed(5, [0.5, 0.5])],
        energy="enthalpy",
        mass_reflux=reflux,
        boilup=boilup,
    )
