"""Random systems whose roots are known by construction.

Shears u_i = x_i + h_i(later x) are one-to-one. Each u_i must be a root of its own polynomial,
and a unimodular matrix mixes those equations. So the roots follow by back substitution.
"""

import itertools
import random

import mpmath
import sympy

from cascade import Model, solve_all

from .helpers import holds

SHEARS = [
    lambda m, v: v,
    lambda m, v: v**2 / 2,
    lambda m, v: v**3 / 8,
    lambda m, v: m.sin(2 * v),
    lambda m, v: m.cos(v),
    lambda m, v: m.tanh(v),
    lambda m, v: m.exp(-(v**2)),
    lambda m, v: m.log(1 + v**2),
    lambda m, v: m.sqrt(2 + v**2),
    lambda m, v: 1 / (1 + v**2),
    lambda m, v: m.tan(m.sin(v)),
    lambda m, v: (1 + v**2) ** 0.25,
]


def random_system(seed):
    """A model, its simple roots, and its double roots."""
    rng = random.Random(seed)
    size = rng.choice([1, 2, 2, 3])
    scales = [2 ** rng.choice([0, 0, 0, -70, 40]) for _ in range(size)]
    bounds = [(rng.uniform(-4, -0.5) * s, rng.uniform(0.5, 4) * s) for s in scales]
    model = Model()
    x = [model.variable(f"x{i}", *bounds[i]) / sympy.Rational(scales[i]) for i in range(size)]
    shears = [
        [(rng.choice([-1, 1]), rng.choice(SHEARS), k) for k in range(i + 1, size)]
        for i in range(size)
    ]
    targets = [rng.sample(range(-40, 41), rng.randint(1, 3)) for _ in range(size)]
    if rng.random() < 0.2:
        targets[0].append(targets[0][0] + 2.0**-8)
    doubled = targets[-1][0] if rng.random() < 0.1 else None

    factors = []
    for i in range(size):
        u = x[i] + sum(sign * shear(sympy, x[k]) for sign, shear, k in shears[i])
        roots = targets[i] + [doubled] * (doubled is not None and i == size - 1)
        product = sympy.prod(u - sympy.Rational(root) / 16 for root in roots)
        factors.append(product * rng.choice([1, 2 + sympy.sin(x[0]), sympy.exp(x[-1])]))
    for i in range(size):
        model.equation(factors[i] + sum(rng.randint(-1, 1) * later for later in factors[i + 1 :]))

    simple, double = [], []
    for chosen in itertools.product(*targets):
        point = [None] * size
        for i in reversed(range(size)):
            shift = sum(sign * shear(mpmath, point[k]) for sign, shear, k in shears[i])
            point[i] = mpmath.mpf(chosen[i]) / 16 - shift
        root = {f"x{i}": point[i] * scales[i] for i in range(size)}
        if all(
            low <= value <= high for value, (low, high) in zip(root.values(), bounds, strict=True)
        ):
            (double if chosen[-1] == doubled else simple).append(root)
    return model, simple, double


def check_random_system(seed):
    """Fails on a lost root or a false proof. Returns whether all that can be proved was."""
    model, simple, double = random_system(seed)
    result = solve_all(model, max_boxes=20_000)
    open_parts = result.undecided + result.pending
    for solution in result.solutions:
        assert sum(holds(solution, root) for root in simple) == 1, f"false proof, seed {seed}"
    for root in simple:
        proofs = sum(holds(solution, root) for solution in result.solutions)
        assert proofs <= 1, f"repeated root, seed {seed}"
        assert proofs or any(holds(part, root) for part in open_parts), f"lost root, seed {seed}"
    for root in double:
        assert any(holds(part, root) for part in open_parts), f"lost double root, seed {seed}"
    return len(result.solutions) == len(simple) and (result.complete or bool(double))
