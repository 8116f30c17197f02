"""Methanol and cyclohexane split into two liquids (Baharev and Rév 2008, Table A1)."""

from cascade import solve_all
from cascade.models import LiquidSplit
from cascade.thermo import NRTL, Mixture

mixture = Mixture(["methanol", "cyclohexane"], NRTL(b=[[0, 593.739], [668.941, 0]], alpha=0.3995))

print("Methanol and cyclohexane, half and half")
print(solve_all(LiquidSplit(mixture, T=298.15, feed=[0.5, 0.5])), end="\n\n")
