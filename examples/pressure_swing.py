"""Two columns with a recycle break the acetone-methanol azeotrope, which moves with pressure."""

from cascade import solve
from cascade.models import Flowsheet
from cascade.thermo import Mixture

plant = Flowsheet(Mixture.from_names(["acetone", "methanol"], "Wilson"), energy="enthalpy")
feed, recycle = plant.feed("feed", [0.5, 0.5]), plant.recycle("recycle")

azeotrope, methanol = plant.column("low", 30, {20: feed, 15: recycle}, reflux_ratio=3, bottoms=0.5)
overhead, acetone = plant.column(
    "high", 30, {15: azeotrope}, pressure=10e5, reflux_ratio=3, distillate=0.6
)
plant.connect(overhead, recycle)

state = solve(plant)
print(state)
