"""A column of 20 stages with three steady states, and the range over which they exist.

It writes three_states.png, the picture in the README.
"""

import matplotlib.pyplot as plt
from mixtures import methanol_butyrate_toluene

from cascade import bifurcation, plots, solve_all
from cascade.models import Column, Feed

feed = Feed(stage=10, flows=[0.409837, 0.01229769, 0.06090665])
column = Column(methanol_butyrate_toluene, 20, 1e5, [feed], distillate=0.455, boilup=1.38)

result = solve_all(column)
diagram = bifurcation(column, "distillate", 0.44, 0.47, samples=13)
print(result, diagram, sep="\n\n")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.9), layout="constrained")
plots.temperature_profiles(result, left)
diagram.plot(ax=right).set(xlabel="distillate / (mol/s)", ylabel="toluene in the bottoms")
figure.savefig("three_states.png", dpi=110)
