"""The paper's two-stage column, assembled from a condenser, stages, splitters and a reboiler."""

from mixtures import acetone_methanol_water

from cascade import solve_all
from cascade.models import Flowsheet

plant = Flowsheet(acetone_methanol_water, pressure=101325, energy="latent_heat")
feed = plant.feed("feed", [0.33, 0.34, 0.33])
reflux, rising, boilup = (plant.recycle(name) for name in ("reflux", "rising", "boilup"))

overhead, falling = plant.stage("upper", [reflux, rising])
vapor, liquid = plant.stage("lower", [falling, boilup, feed])
returned, distillate = plant.splitter("top", plant.condenser("condenser", overhead), ratio=3)
boiled, bottoms = plant.splitter("bottom", liquid, ratio=4)

plant.connect(vapor, rising)
plant.connect(returned, reflux)
plant.connect(plant.reboiler("reboiler", boiled), boilup)

result = solve_all(plant)
print(result)
