"""The column of two stages, in the paper's three boxes (Baharev and Rév 2008, Table A5)."""

from mixtures import acetone_methanol_water

from cascade import solve_all
from cascade.models import Column, Feed

# The ranges of x on both stages, then of y, V and T.
BOXES = {
    "small": [
        *[(0.31, 0.34), (0.41, 0.44), (0.22, 0.25), (0.07, 0.10), (0.28, 0.31), (0.60, 0.63)],
        *[(0.52, 0.55), (0.36, 0.39), (0.07, 0.10), (0.37, 0.40), (0.40, 0.43), (0.19, 0.22)],
        *[(2.0, 2.3), (1.9, 2.2), (330, 335), (339, 344)],
    ],
    "medium": [
        *[(0.25, 0.40), (0.35, 0.50), (0.15, 0.35), (0.02, 0.15), (0.20, 0.40), (0.50, 0.70)],
        *[(0.45, 0.60), (0.30, 0.45), (0.02, 0.15), (0.30, 0.45), (0.35, 0.50), (0.15, 0.25)],
        *[(1.6, 2.8), (1.5, 2.7), (327, 337), (336, 346)],
    ],
    "large": [*[(0.02, 0.98)] * 12, (1.6, 2.8), (1.5, 2.7), (300, 350), (325, 375)],
}


def column_in(box: list[tuple[float, float]]) -> Column:
    feeds = [Feed(stage=2, flows=[0.33, 0.34, 0.33])]
    column = Column(
        acetone_methanol_water,
        2,
        101325,
        feeds,
        reboiler="total",
        energy="latent_heat",
        reflux_ratio=3,
        boilup_ratio=4,
    )
    variables = [*column.x.flat, *column.y.flat, *column.V, *column.T]
    for variable, (lower, upper) in zip(variables, box, strict=True):
        column.narrow(variable, lower, upper)
    return column


if __name__ == "__main__":
    for name, box in BOXES.items():
        print(f"A column of two stages, in the {name} box")
        print(solve_all(column_in(box)), end="\n\n")
