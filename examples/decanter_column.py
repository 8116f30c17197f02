"""Benzene dries ethanol in a column with a decanter. It has three steady states.

The search takes about a minute, or as many seconds as an argument allows. It writes
decanter_column.png with the states that it has proved.
"""

import sys

from mixtures import ethanol_water_benzene

from cascade import plots, solve_all
from cascade.models import Column, Decanter, Feed

column = Column(
    ethanol_water_benzene,
    stages=10,
    feeds=[Feed(1, {"benzene": 0.018}), Feed(2, {"ethanol": 0.87, "water": 0.13})],
    liquids=2,
    decanter=Decanter(T=308.15, draw="water"),
    boilup=3,
    distillate=0.22,
)
result = solve_all(column, time_limit=float(sys.argv[1]) if sys.argv[1:] else None)
print(result)

ax = plots.ternary(profiles=result, binodal=ethanol_water_benzene, T=308.15)
ax.figure.savefig("decanter_column.png", dpi=110, bbox_inches="tight")
