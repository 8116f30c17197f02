"""Classical test systems, written from their formulas.

The banded ones are Broyden's, Moré and Cosnard's boundary-value problem, Bratu's, Troesch's and
Toint's trigonometric-exponential system. The dense ones are polynomial, and their boxes are wide.
"""

import functools
import math
from collections.abc import Callable, Iterable, Sequence

from sympy import Expr, Rational, exp, sin, sinh

from cascade import Model

Equations = Callable[[Sequence[Expr]], Iterable[Expr]]


def system(equations: Equations, size: int, low: float, high: float) -> Model:
    m = Model()
    for equation in equations([m.variable(f"x{i + 1}", low, high) for i in range(size)]):
        m.equation(equation)
    return m


def _triples(x: Sequence[Expr], last: int = 0) -> Iterable[tuple[Expr, Expr, Expr]]:
    """Each variable between its neighbours, with the boundary values 0 and `last`."""
    return zip([0, *x[:-1]], x, [*x[1:], last], strict=True)


def broyden_tridiagonal(x: Sequence[Expr]) -> Iterable[Expr]:
    return ((3 - 2 * v) * v - before - 2 * after + 1 for before, v, after in _triples(x))


def broyden_banded(x: Sequence[Expr]) -> Iterable[Expr]:
    for i, v in enumerate(x):
        near = [*x[max(i - 5, 0) : i], *x[i + 1 : i + 2]]
        yield v * (2 + 5 * v**2) + 1 - sum(w * (1 + w) for w in near)


def boundary_value(x: Sequence[Expr]) -> Iterable[Expr]:
    h = Rational(1, len(x) + 1)
    for i, (before, v, after) in enumerate(_triples(x), 1):
        yield 2 * v - before - after + h**2 * (v + i * h + 1) ** 3 / 2


def bratu(x: Sequence[Expr]) -> Iterable[Expr]:
    h = Rational(1, len(x) + 1)
    return (before - 2 * v + after + h**2 * exp(v) for before, v, after in _triples(x))


def troesch(x: Sequence[Expr]) -> Iterable[Expr]:
    h = Rational(1, len(x) + 1)
    return (
        2 * v - before - after + 10 * h**2 * sinh(10 * v) for before, v, after in _triples(x, 1)
    )


def trigexp(x: Sequence[Expr]) -> Iterable[Expr]:
    for i, (before, v, after) in enumerate(_triples(x)):
        ahead = 3 * v**3 + 2 * after - 5 + sin(v - after) * sin(v + after)
        behind = 4 * v - before * exp(before - v) - 3
        yield (ahead if i < len(x) - 1 else 0) + (behind if i else 0)


def katsura(x: Sequence[Expr]) -> Iterable[Expr]:
    n = len(x) - 1
    yield x[0] + 2 * sum(x[1:]) - 1
    for k in range(n):
        yield sum(x[abs(i)] * x[abs(k - i)] for i in range(k - n, n + 1)) - x[k]


def economics(x: Sequence[Expr]) -> Iterable[Expr]:
    """Morgan's."""
    *y, last = x
    yield sum(y) + 1
    for k in range(1, len(x)):
        yield (y[k - 1] + sum(a * b for a, b in zip(y, y[k:], strict=False))) * last - k


def cyclic(x: Sequence[Expr]) -> Iterable[Expr]:
    twice = [*x, *x]
    yield math.prod(x) - 1
    for length in range(1, len(x)):
        yield sum(math.prod(twice[i : i + length]) for i in range(len(x)))


def noonburg(x: Sequence[Expr]) -> Iterable[Expr]:
    return (v * sum(w**2 for w in x if w != v) - Rational(11, 10) * v + 1 for v in x)


def reimer(x: Sequence[Expr]) -> Iterable[Expr]:
    for power in range(2, len(x) + 2):
        yield 2 * sum((-1) ** i * v**power for i, v in enumerate(x)) - 1


def brown(x: Sequence[Expr]) -> Iterable[Expr]:
    """His almost linear system."""
    yield math.prod(x) - 1
    yield from (v + sum(x) - len(x) - 1 for v in x[:-1])


# A name, the equations, their number, the bounds, and the number of solutions.
_SYSTEMS: list[tuple[str, Equations, int, float, float, int]] = [
    ("Broyden tridiagonal", broyden_tridiagonal, 40, -100, 100, 2),
    ("Broyden banded", broyden_banded, 60, -100, 100, 1),
    ("boundary value", boundary_value, 200, -100, 100, 1),
    ("Bratu", bratu, 60, -10, 20, 2),
    ("Troesch", troesch, 60, -10, 10, 1),
    ("trigexp", trigexp, 100, -100, 100, 1),
    ("Katsura", katsura, 6, -10, 10, 16),
    ("economics", economics, 8, -100, 100, 8),
    ("cyclic", cyclic, 5, -100, 100, 10),
    ("Noonburg", noonburg, 5, -100, 100, 11),
    ("Reimer", reimer, 4, -3, 3, 8),
    ("Brown", brown, 8, -100, 100, 2),
]
PROBLEMS: dict[str, tuple[Callable[[], Model], int]] = {
    f"{name}, {size}": (functools.partial(system, equations, size, low, high), solutions)
    for name, equations, size, low, high, solutions in _SYSTEMS
}
