"""All steady states of an ethanol-water column, with data looked up by name."""

from cascade import solve_all
from cascade.models import Column, Feed
from cascade.thermo import Mixture

mixture = Mixture.from_names(["ethanol", "water"], activity="NRTL")
feed = Feed(stage=15, flows=[3.0, 7.0], T=340)
column = Column(mixture, 20, feeds=[feed], energy="enthalpy", reflux_ratio=3, distillate=3.5)
print(solve_all(column))
