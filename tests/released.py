"""Units as users wrote them for commit cdbe714, which saved the files in data/ for them."""

from benchmarks import columns
from cascade.models import (
    BubblePoint,
    Column,
    Extractor,
    Feed,
    Flash,
    Flowsheet,
    LiquidSplit,
    SideDraw,
)
from cascade.thermo import Mixture
from examples.mixtures import acetone_methanol_water, acetone_toluene_water

from .test_tall_columns import with_enthalpies

HEATED = with_enthalpies(acetone_methanol_water)
CONSTANT = Mixture(["a", "b"], relative_volatility=[2, 1])
FEED = Feed(2, [0.3, 0.3, 0.4])


def plant(energy):
    made = Flowsheet(HEATED, energy=energy)
    back = made.recycle("back")
    mixed = made.mixer("mixed", [made.feed("feed", [0.3, 0.3, 0.4], vapor_fraction=0.2), back])
    top, bottom, side = made.column(
        "C", 3, {2: mixed}, side_draws=[SideDraw(2, 0.1)], reflux_ratio=2, distillate=0.3
    )
    vapor, _ = made.stage("drum", [made.reboiler("boiler", top), side])
    made.stage("hot", made.splitter("S", bottom, ratio=2)[0], vapor_fraction=0.3)
    made.connect(made.splitter("R", made.condenser("cooler", vapor), fraction=0.5)[0], back)
    return made


def washing():
    components = HEATED.components
    made = Flowsheet(Mixture(components, acetone_toluene_water.activity))
    feed, solvent = made.feed("feed", [0.2, 0, 0.8]), made.feed("solvent", [0, 0.5, 0])
    made.extractor("wash", 2, 298.15, feed, solvent, key=components[1].name)
    return made


def drum():
    made = Flowsheet(acetone_methanol_water)
    made.stage("drum", made.feed("feed", [0.2, 0.3, 0.5]), T=340)
    return made


UNITS = {
    "azeotropic": lambda: columns.azeotropic(20, 0.455),
    "paper": lambda: columns.paper(3, 2),
    "mass_reflux": lambda: columns.mass_reflux(96, 3),
    "enthalpy": lambda: Column(
        HEATED, 4, feeds=FEED, energy="enthalpy", reboiler="total", reflux=1, boilup_ratio=2
    ),
    "partial": lambda: Column(
        HEATED,
        3,
        [1e5, 1.1e5, 1.2e5],
        [Feed(2, [0.3, 0, 0.4], T=330)],
        condenser="partial",
        energy="enthalpy",
        side_draws=[SideDraw(2, 0.05), SideDraw(3, 0.02, "vapor")],
        reflux_ratio=2,
        distillate=0.2,
    ),
    "murphree": lambda: Column(
        HEATED, 3, feeds=FEED, efficiency=0.7, reflux_ratio=2, distillate=0.4
    ),
    "purities": lambda: Column(
        HEATED,
        6,
        feeds=Feed(3, [0.5, 0, 0.5]),
        distillate_purity={"acetone": 0.9},
        bottoms_recovery={"water": 0.9},
    ),
    "absorber": lambda: Column(
        HEATED,
        3,
        feeds=[Feed(1, [0, 0, 1]), Feed(3, [0.3, 0.3, 0.4], vapor_fraction=1)],
        condenser=None,
        reboiler=None,
        energy="latent_heat",
    ),
    "extractor": lambda: Extractor(acetone_toluene_water, 2, 298.15, [0.2, 0, 0.8], [0, 0.5, 0]),
    "split": lambda: LiquidSplit(acetone_toluene_water, 298.15, [0.2, 0.4, 0.4]),
    "flash": lambda: Flash(acetone_methanol_water, [0.2, 0.3, 0.5], T=340, pressure=101325),
    "bubble": lambda: BubblePoint(acetone_methanol_water, [0.2, 0.3, 0.5], pressure=101325),
    "constant": lambda: Flash(CONSTANT, [0.5, 0.5], vapor_fraction=0.4),
    "plant": lambda: plant("enthalpy"),
    "plain_plant": lambda: plant("constant_molar_overflow"),
    "washing": washing,
    "drum": drum,
}
# The boxes after which each saved search was stopped.
STOPPED = {
    "azeotropic": 12,
    "enthalpy": 6,
    "murphree": 6,
    "purities": 6,
    "extractor": 3,
    "split": 10,
}
