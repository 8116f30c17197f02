"""Examples 1 to 3 of Baharev and Rév (2008), with their Tables 1 and 2."""

import functools
import operator

from cascade import Affine, Interval


def weighted(weights: list, x: list) -> Affine:
    return sum(w * fraction for w, fraction in zip(weights, x, strict=True))


def procedure_1(weights: list, x: list[Affine]) -> Interval:
    """Let each fraction in turn be one less the others, and intersect the ranges."""
    swapped = [[*x[:j], 1 - sum(x[:j] + x[j + 1 :]), *x[j + 1 :]] for j in range(len(x))]
    return functools.reduce(
        operator.and_, (weighted(weights, each).range for each in [x, *swapped])
    )


def procedure_2(weights: list[Affine], x: list[Affine]) -> Interval:
    """The same for weights that vary, with the terms of each fraction collected."""
    forms = [own + weighted([w - own for w in weights], x) for own in weights]
    return functools.reduce(operator.and_, (form.range for form in forms))


def pure(lower: float, upper: float) -> Affine:
    return Affine(lower, upper, mixed=False)


print("Example 1: (x - 1) / (x^2 + 2) on [2, 4], whose range is [0.166666, 0.183013]")
table_1 = {}
for name, x in {
    "IA": Interval(2, 4),
    "AA, min-range": Affine(2, 4, approximation="min_range", mixed=False),
    "AA, Chebyshev": pure(2, 4),
    "mixed AA/IA": Affine(2, 4),
}.items():
    value = (x - 1) / (x**2 + 2)
    table_1[name] = value if isinstance(value, Interval) else value.range
    print(f"  {name:14} {table_1[name]:.6f}")

fractions = [pure(0.1, 0.4), pure(0.2, 0.4), pure(0.3, 0.5)]
example_2 = procedure_1([1, 2, 3], fractions)
print(f"\nExample 2: x1 + 2 x2 + 3 x3 lies in {weighted([1, 2, 3], fractions).range:.1f},")
print(f"  and by Procedure 1 in {example_2:.1f}")

print("\nExample 3: the sums of Wilson's equation, for T in [300, 380]")
VOLUMES = [74.05, 40.729, 18.069]
ENERGIES = [[0, -157.981, 393.27], [592.638, 0, -52.605], [1430.0, 620.63, 0]]
table_2 = {}
for i in range(3):
    as_forms, as_intervals = (
        [
            v / VOLUMES[i] * (-k / 1.98721 / T).exp()
            for v, k in zip(VOLUMES, ENERGIES[i], strict=True)
        ]
        for T in (pure(300, 380), Interval(300, 380))
    )
    fractions = [pure(0, 1) for _ in range(3)]
    independent = [pure(*weight) for weight in as_intervals]
    for name, found in {
        "AA": weighted(as_forms, fractions).range,
        "Procedure 2": procedure_2(as_forms, fractions),
        "IA": weighted(as_intervals, [Interval(0, 1)] * 3),
        "Procedure 1": procedure_1(independent, fractions),
    }.items():
        table_2[name, i + 1] = found
        print(f"  i = {i + 1}  {name:12} {found:.6f}")
