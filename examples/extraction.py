"""Toluene washes acetone out of water."""

from mixtures import acetone_toluene_water

from cascade import solve, solve_all
from cascade.models import Extractor

inlets = {"T": 298.15, "feed": [0.2, 0, 0.8], "solvent": [0, 0.5, 0]}

print("Two stages, all states")
print(solve_all(Extractor(acetone_toluene_water, 2, **inlets)), end="\n\n")
print("Six stages, one state")
print(solve(Extractor(acetone_toluene_water, 6, **inlets)))
