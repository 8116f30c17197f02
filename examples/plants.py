"""A plant of each kind. Run, it solves them all with no guess."""

from collections.abc import Sequence
from typing import Any

from cascade import solve
from cascade.models import Flowsheet, SideDraw
from cascade.thermo import Mixture

AROMATICS = ["benzene", "toluene", "p-xylene"]


def pump_around(stages: int = 15) -> Flowsheet:
    plant = Flowsheet(Mixture.from_names(AROMATICS, "ideal"), energy="enthalpy")
    feeds = {3: (cold := plant.recycle("cold")), 2 * stages // 3: plant.feed("feed", [30, 30, 40])}
    *_, hot = plant.column(
        "tower", stages, feeds, side_draws=[SideDraw(5, 30)], reflux_ratio=2, distillate=30
    )
    plant.connect(plant.heater("cooler", hot, T=330), cold)
    return plant


def side_stripper() -> Flowsheet:
    plant = Flowsheet(Mixture.from_names(AROMATICS, "ideal"))
    feeds = {7: (back := plant.recycle("back")), 16: plant.feed("feed", [30, 30, 40])}
    *_, side = plant.column(
        "main", 22, feeds, side_draws=[SideDraw(8, 45)], reflux_ratio=5, distillate=30
    )
    vapor, _ = plant.column("stripper", 6, {1: side}, condenser=None, bottoms=28)
    plant.connect(vapor, back)
    return plant


def petlyuk(
    draws: Sequence[SideDraw] = (SideDraw(9, 35), SideDraw(20, 30), SideDraw(31, 85, "vapor")),
    energy: str = "enthalpy",
    **specifications: Any,
) -> Flowsheet:
    """The main column supplies the reflux and the boilup of the one before it."""
    plant = Flowsheet(Mixture.from_names(AROMATICS, "ideal"), energy=energy)
    reflux, boilup = plant.recycle("reflux"), plant.recycle("boilup")
    feeds = {1: reflux, 10: plant.feed("feed", [30, 30, 40]), 20: boilup}
    light, heavy = plant.column("first", 20, feeds, condenser=None, reboiler=None)
    specifications = specifications or {"reflux_ratio": 4, "distillate": 30}
    _, _, liquid, _, vapor = plant.column(
        "main", 42, {10: light, 30: heavy}, side_draws=draws, **specifications
    )
    plant.connect(liquid, reflux)
    plant.connect(vapor, boilup)
    return plant


def petlyuk_by_purities(reflux_ratio: float = 3.5) -> Flowsheet:
    """The flows that link the columns are left open, so several pairs of them may serve."""
    return petlyuk(
        [SideDraw(9), SideDraw(20, purity={"toluene": 0.9}), SideDraw(31, phase="vapor")],
        "constant_molar_overflow",
        distillate_purity={"benzene": 0.95},
        bottoms_purity={"p-xylene": 0.95},
        bottoms=40.5,
        reflux_ratio=reflux_ratio,
    )


def solvent_recycle() -> Flowsheet:
    """Water breaks the azeotrope of acetone and methanol, and a second column recovers it."""
    plant = Flowsheet(Mixture.from_names(["acetone", "methanol", "water"], "Wilson"))
    recovered = plant.recycle("recovered")
    solvent = plant.mixer("solvent", [plant.feed("makeup", {"water": 0.03}), recovered])
    feeds = {10: solvent, 20: plant.feed("feed", {"acetone": 0.5, "methanol": 0.5})}
    _, rich = plant.column("extractive", 30, feeds, reflux_ratio=4, distillate=0.51)
    _, water = plant.column("recovery", 15, {8: rich}, reflux_ratio=2, bottoms=1.5)
    plant.connect(water, recovered)
    return plant


def butanol_and_water() -> Flowsheet:
    """A decanter crosses the azeotrope, and a stripper purifies each of its liquids."""
    plant = Flowsheet(Mixture.from_names(["1-butanol", "water"], "UNIFAC"))
    vapors = [plant.recycle("from wet"), plant.recycle("from dry")]
    mixed = plant.mixer("mixed", [plant.feed("feed", [0.3, 0.7]), *vapors])
    watery, oily = plant.decanter("decanter", mixed, T=343, draw="water")
    wet, _ = plant.column("wet", 6, {1: watery}, condenser=None, boilup_ratio=0.3)
    dry, _ = plant.column("dry", 8, {1: oily}, condenser=None, boilup_ratio=2.5)
    plant.connect(wet, vapors[0])
    plant.connect(dry, vapors[1])
    return plant


if __name__ == "__main__":
    for build in (pump_around, side_stripper, petlyuk, solvent_recycle, butanol_and_water):
        print(build.__name__, solve(build()), sep="\n", end="\n\n")
