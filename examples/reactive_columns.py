"""Two reactive columns. Run, it solves both, and writes reactive_columns.png."""

import matplotlib.pyplot as plt
from sympy import exp

from cascade import plots, solve
from cascade.models import Column, Feed, Reaction
from cascade.thermo import Component, Mixture, T

# K = a exp(b (T - c) / (T - d)) at one atmosphere.
_VOLATILITIES = {
    "ethylene oxide": (71.9, 5.72, 469.0, 35.9),
    "water": (221.2, 6.31, 647.0, 52.9),
    "ethylene glycol": (77.0, 9.94, 645.0, 71.4),
    "diethylene glycol": (47.0, 10.42, 681.0, 80.6),
}


def glycol() -> Column:
    """Ethylene oxide and water under total reflux, with three steady states.

    It is in the manner of Ciric and Gu, AIChE J. 40 (1994) 1479, and not checked against them.
    """
    mixture = Mixture(
        Component(name, 101325 * a * exp(b * (T - c) / (T - d)), heat_of_vaporization=40e3)
        for name, (a, b, c, d) in _VOLATILITIES.items()
    )
    reactions = [
        Reaction([-1, -1, 1, 0], lambda x, T: exp(37 - 9547.7 / T) / 3.6 * x[0] * x[1], heat=-80e3),
        Reaction(
            [-1, 0, -1, 1], lambda x, T: exp(37.6 - 9547.7 / T) / 3.6 * x[0] * x[2], heat=-13.1e3
        ),
    ]
    oxide = enumerate([0.2, 8.04, 4.99, 4.69, 4.76, 4.89], 1)  # kmol/h
    feeds = [Feed(j, [flow / 3.6, (j == 1) * 26.3 / 3.6, 0, 0]) for j, flow in oxide]
    return Column(
        mixture,
        stages=10,
        feeds=feeds,
        reactions=reactions,
        holdup=[0.011, 1.47, 0.371, 0.447, 0.481, 0.551, 0, 0, 0, 0],
        reboiler="total",
        energy="latent_heat",
        distillate=0,
        boilup_ratio=0.958 / 0.042,
    )


def methyl_acetate() -> Column:
    """Esterification at equilibrium, below a section in which the acid holds back the water.

    The constant is that of Song, Venimadhavan, Manning, Malone and Doherty, Ind. Eng. Chem. Res.
    37 (1998) 1917, taken at second hand. The stages and flows are made up.
    """
    names = ["acetic acid", "methanol", "methyl acetate", "water"]
    esterification = Reaction(
        [-1, -1, 1, 1], equilibrium=2.32 * exp(782.98 / T), activities=True, stages=range(10, 29)
    )
    return Column(
        Mixture.from_names(names, "UNIFAC", vapor="dimers"),
        stages=32,
        feeds=[Feed(4, {"acetic acid": 1}), Feed(26, {"methanol": 1})],
        reactions=esterification,
        reflux_ratio=1.9,
        distillate=1,
    )


if __name__ == "__main__":
    figure, sides = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    for column, ax in zip((glycol(), methyl_acetate()), sides, strict=True):
        print(state := solve(column), end="\n\n")
        plots.composition_profiles(state, ax)
    figure.savefig("reactive_columns.png", dpi=100)
