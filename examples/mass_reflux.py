"""A model from scratch: a methanol-propanol column whose reflux is set in mass units.

The equations have five roots. In one of them the distillate exceeds the feed. The data are
those of A. Baharev's ASOL benchmark Jacobsen96_3.
"""

from sympy import Expr, exp

from cascade import Model, solve_all


def h_liquid(x: Expr) -> Expr:
    return 0.1667 * exp(-1.087 * x)


def h_vapor(x: Expr) -> Expr:
    """Of the vapour over a liquid x."""
    return 0.1349 * exp(-3.98 * x) + 0.4397 * exp(-0.088 * x)


m = Model()
D = m.variable("D", 0, 1.12)
x = [m.variable(f"x{j}", 1e-4, 1) for j in range(1, 9)]
V = [*(m.variable(f"V{j}", 2, 4) for j in range(1, 8)), m.parameter("boilup", 3)]
y = [3.55 * liquid / (1 + 2.55 * liquid) for liquid in x]

# Each balance is drawn around the top of the column and a cut below stage j + 1.
heat_out = V[0] * h_vapor(x[0]) - (V[0] - D) * h_liquid(y[0])
for j in range(7):
    F = 1 if j >= 4 else 0
    L = V[j + 1] + F - D
    m.equation(V[j + 1] * y[j + 1] + F * 0.5 - L * x[j] - D * y[0], f"methanol {j + 1}")
    m.equation(
        V[j + 1] * h_vapor(x[j + 1]) + F * h_liquid(0.5) - L * h_liquid(x[j]) - heat_out,
        f"heat {j + 1}",
    )
m.equation(D * y[0] + (1 - D) * x[7] - 0.5, "methanol overall")
m.equation((V[0] - D) * (32.04 * y[0] + 60.1 * (1 - y[0])) - m.parameter("reflux", 96), "reflux")

print(m.compile())
print(solve_all(m))
