"""A column's purity, guaranteed for any feed whose three flows are each within 5%."""

from cascade import solve_all
from cascade.models import Column, Feed
from cascade.thermo import Ideal, Mixture

flows = {"benzene": 0.3, "toluene": 0.3, "o-xylene": 0.4}
mixture = Mixture.from_names(list(flows), Ideal())
column = Column(mixture, 12, 101325, [Feed(6, flows)], reflux_ratio=4, distillate=0.25)

ranges = {f"feed_1[{name}]": (0.95 * flow, 1.05 * flow) for name, flow in flows.items()}
result = solve_all(column, uncertain=ranges)

(state,) = result.solutions
lowest, highest = state.bounds("y[1,benzene]")
print(f"Exactly one steady state for every such feed: {result.complete}")
print(f"Benzene in the distillate: {state['y[1,benzene]']:.4f} as designed")
print(f"It is always from {lowest} to {highest}.")
