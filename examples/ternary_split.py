"""Acetone, toluene and water split into two liquids (Baharev and Rév 2008, Table A1)."""

from mixtures import acetone_toluene_water

from cascade import solve_all
from cascade.models import LiquidSplit

split = LiquidSplit(acetone_toluene_water, T=298.15, feed=[0.2, 0.4, 0.4])

print("Acetone, toluene and water")
print(solve_all(split), end="\n\n")
