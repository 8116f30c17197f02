"""One stage between a total condenser and a total reboiler (Baharev and Rév 2008, Table A4)."""

from mixtures import acetone_methanol_water

from cascade import solve_all
from cascade.models import Column, Feed

column = Column(
    acetone_methanol_water,
    stages=1,
    pressure=101325,
    feeds=[Feed(stage=1, flows=[0.33, 0.34, 0.33])],
    reboiler="total",
    energy="latent_heat",
    reflux_ratio=3,
    boilup_ratio=4,
)

print("A column of one stage, with no bounds given")
print(solve_all(column), end="\n\n")
