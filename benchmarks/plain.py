"""Published problems as plain equations in their published boxes.

The splits and the short columns are from Baharev and Rév, AIChE J. 54 (2008) 1782. The
mass-reflux columns are Jacobsen and Skogestad's, with the data of A. Baharev's ASOL benchmarks.
"""

import math
from collections.abc import Callable, Sequence

from sympy import Expr, exp, log

from cascade import Model

ROOM_TEMPERATURE = 298.15

# Acetone, methanol, water.
ANTOINE = [(16.732, 2975.9, -34.523), (18.51, 3593.4, -35.225), (18.304, 3816.4, -46.13)]  # mmHg
VOLUMES = [74.05, 40.729, 18.069]
ENERGIES = [[0.0, -157.981, 393.27], [592.638, 0.0, -52.605], [1430.0, 620.63, 0.0]]  # cal/mol
GAS_CONSTANT = 1.98721
LATENT_HEATS = [6960.0, 8426.0, 9717.0]  # cal/mol
FEED = [0.33, 0.34, 0.33]

METHANOL_CYCLOHEXANE = [[0.0, 593.739], [668.941, 0.0]], [[0.0, 0.3995], [0.3995, 0.0]]
ACETONE_TOLUENE_WATER = (
    [[0.0, -124.774, 377.577], [366.098, 0.0, 2839.37], [653.885, 2160.78, 0.0]],
    [[0.0, 0.295, 0.5856], [0.295, 0.0, 0.2], [0.5856, 0.2, 0.0]],
)

Matrix = Sequence[Sequence[float]]


def _nrtl(x: Sequence[Expr], b: Matrix, alpha: Matrix) -> list[Expr]:
    """ln gamma in the expanded form that the paper uses."""
    c = range(len(x))
    tau = [[b[i][j] / ROOM_TEMPERATURE for j in c] for i in c]
    g = [[math.exp(-alpha[i][j] * tau[i][j]) for j in c] for i in c]

    def numerator(i: int, j: int) -> Expr:
        if i == j:
            return sum(
                tau[k][i] * g[k][i] * g[m][i] * x[k] * x[m] for k in c for m in c if i not in (k, m)
            )
        return sum(g[i][j] * g[k][j] * (tau[i][j] - tau[k][j]) * x[j] * x[k] for k in c if k != i)

    return [sum(numerator(i, j) / sum(g[k][j] * x[k] for k in c) ** 2 for j in c) for i in c]


def _equal_activities(
    m: Model, x: Sequence[Expr], y: Sequence[Expr], b: Matrix, alpha: Matrix
) -> None:
    for xi, yi, in_x, in_y in zip(x, y, _nrtl(x, b, alpha), _nrtl(y, b, alpha), strict=True):
        m.equation(in_x + log(xi) - in_y - log(yi))


def binary_split() -> Model:
    m = Model()
    x, y = m.variable("x1", 1e-6, 0.999999), m.variable("y1", 1e-6, 0.999999)
    share, distance = m.variable("share", 0, 1), m.variable("r", 1e-4, 1)
    m.equation(0.5 - share * x - (1 - share) * y)
    _equal_activities(m, [x, 1 - x], [y, 1 - y], *METHANOL_CYCLOHEXANE)
    m.equation((x - y) ** 2 - distance)
    return m


def ternary_split() -> Model:
    m = Model()
    x = [m.variable(f"x{i}", 1e-6, 1) for i in (1, 2, 3)]
    y = [m.variable(f"y{i}", 1e-6, 1) for i in (1, 2, 3)]
    share, distance = m.variable("share", 0, 1), m.variable("r", 2e-4, 2)
    m.equation(sum(x) - 1)
    m.equation(sum(y) - 1)
    for i, z in enumerate([0.2, 0.4, 0.4]):
        m.equation(share * x[i] + (1 - share) * y[i] - z, redundant=i == 2)
    _equal_activities(m, x, y, *ACETONE_TOLUENE_WATER)
    m.equation((x[0] - y[0]) ** 2 + (x[1] - y[1]) ** 2 - distance)
    return m


def _log_k(x: Sequence[Expr], temperature: Expr) -> list[Expr]:
    c = range(3)
    wilson = [
        [VOLUMES[j] / VOLUMES[i] * exp(-ENERGIES[i][j] / GAS_CONSTANT / temperature) for j in c]
        for i in c
    ]
    sums = [sum(x[j] * wilson[i][j] for j in c) for i in c]
    return [
        1 - log(sums[i]) - sum(x[k] * wilson[k][i] / sums[k] for k in c)
        + a - b / (temperature + offset) - math.log(760)
        for i, (a, b, offset) in enumerate(ANTOINE)
    ]  # fmt: skip


def _column(flows: Matrix, temperatures: Matrix, fed: int, least: float = 0.02) -> Model:
    """Reflux ratio 3 and boil-up ratio 4. `fed` counts stages from 1."""
    m, n, c = Model(), len(flows), range(3)
    x = [[m.variable(f"x{i + 1}_{j + 1}", least, 1 - least) for i in c] for j in range(n)]
    y = [[m.variable(f"y{i + 1}_{j + 1}", least, 1 - least) for i in c] for j in range(n)]
    vapor = [m.variable(f"V{j + 1}", *flows[j]) for j in range(n)]
    temperature = [m.variable(f"T{j + 1}", *temperatures[j]) for j in range(n)]
    distillate = vapor[0] / 4
    vapor.append(4 * (1 - distillate))
    between = [vapor[j] - distillate + (1 if j >= fed else 0) for j in range(1, n)]
    liquid = [3 * distillate, *between, 5 * (1 - distillate)]
    falling, rising = [y[0], *x], [*y, x[-1]]
    heat = [
        v * sum(h * f for h, f in zip(LATENT_HEATS, s, strict=True))
        for v, s in zip(vapor, rising, strict=True)
    ]
    for j in range(n):
        m.equation(sum(x[j]) - 1)
        m.equation(sum(y[j]) - 1)
        m.equation(heat[j] - heat[j + 1])
        for i, log_k in enumerate(_log_k(x[j], temperature[j])):
            entering = liquid[j] * falling[j][i] + vapor[j + 1] * rising[j + 1][i]
            leaving = liquid[j + 1] * x[j][i] + vapor[j] * y[j][i]
            m.equation(entering + (FEED[i] if j == fed - 1 else 0) - leaving, redundant=i == 2)
            m.equation(log_k + log(x[j][i]) - log(y[j][i]))
    return m


def tall_column(stages: int, fed: int) -> Model:
    """The paper's column with more stages, over all compositions."""
    return _column([(1.5, 2.8)] * stages, [(300, 375)] * stages, fed, least=0.0)


def liquid_enthalpy(x: Expr) -> Expr:
    return 0.1667 * exp(-1.087 * x)


def vapor_enthalpy(x: Expr) -> Expr:
    """Of the vapour over a liquid with the methanol fraction x."""
    return 0.1349 * exp(-3.98 * x) + 0.4397 * exp(-0.088 * x)


def _mass_reflux(reflux: float, boilup: float, flows: Sequence[float], most: float) -> Model:
    """Methanol and propanol on 8 stages, fed on the fifth, with balances around the top."""
    m = Model()
    x = [m.variable(f"x{j}", 1e-4, 1) for j in range(1, 9)]
    vapor = [*(m.variable(f"V{j}", *flows) for j in range(1, 8)), boilup]
    distillate = m.variable("D", 0, most)
    y = [3.55 * xj / (1 + 2.55 * xj) for xj in x]

    duty = vapor[0] * (vapor_enthalpy(x[0]) - liquid_enthalpy(y[0]))
    for j in range(7):
        fed = 1 if j >= 4 else 0
        liquid = vapor[j + 1] - distillate + fed
        m.equation(vapor[j + 1] * y[j + 1] - liquid * x[j] - distillate * y[0] + 0.5 * fed)
        m.equation(
            vapor[j + 1] * vapor_enthalpy(x[j + 1]) - liquid * liquid_enthalpy(x[j])
            - distillate * liquid_enthalpy(y[0]) - duty + fed * liquid_enthalpy(0.5)
        )  # fmt: skip
    m.equation(distillate * y[0] + (1 - distillate) * x[7] - 0.5)
    m.equation((vapor[0] - distillate) * (32.04 * y[0] + 60.1 * (1 - y[0])) - reflux)
    return m


# Each problem, with its number of solutions.
PROBLEMS: dict[str, tuple[Callable[[], Model], int]] = {
    "binary split": (binary_split, 2),
    "ternary split": (ternary_split, 2),
    "column, 1 stage": (lambda: _column([(1.5, 2.8)], [(300, 350)], 1), 1),
    "column, 2 stages": (
        lambda: _column([(1.6, 2.8), (1.5, 2.7)], [(300, 350), (325, 375)], 2),
        1,
    ),
    "mass_reflux_96": (lambda: _mass_reflux(96, 3, (2, 4), 1.12), 5),
    "mass_reflux_59": (lambda: _mass_reflux(59, 2, (1.5, 2.5), 1), 3),
}
