"""Classical root finders compared, on ammonia's molar volume and on Leonardo of Pisa's cubic."""

import sympy

from cascade.scalar import find_root
from cascade.thermo import RedlichKwong, VanDerWaals

v, x = sympy.symbols("v x")
R, T, P = 0.08206, 523.15, 10.0  # litres and atmospheres
ideal = R * T / P

print("Ammonia, to 1e-6 L/mol")
for equation in (VanDerWaals, RedlichKwong):
    ammonia = equation(Tc=407.5, Pc=111.3, gas_constant=R)
    attraction = R * T / (v - ammonia.b) - ammonia.pressure(T, v)
    f = (P + attraction) * (v - ammonia.b) - R * T
    substitution = R * T / (P + attraction) + ammonia.b
    for found in (
        find_root(v - substitution, x0=ideal, method="fixed_point", xtol=1e-6),
        find_root(f, bracket=(0.5 * ideal, 2 * ideal), method="bisection", xtol=1e-6),
        find_root(f, x0=ideal, method="newton", xtol=1e-6),
        find_root(f, x0=ideal),
    ):
        print(
            f"{equation.__name__:13} {found.method:12} {found.root:.8f} "
            f"{found.iterations:3} iterations"
        )

print("\nLeonardo's cubic, to |f| <= 1e-8")
cubic = x**3 + 2 * x**2 + 10 * x - 20
print(find_root(cubic, bracket=(1, 1.5), method="cubic", ftol=1e-8))
print(find_root(cubic, x0=1, method="newton", ftol=1e-8))
print(find_root(cubic, bracket=(1, 1.5), method="regula_falsi", ftol=1e-8))
