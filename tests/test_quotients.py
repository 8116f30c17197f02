"""Quotients of two lines in one quantity are enclosed exactly, and traces keep their digits."""

from fractions import Fraction

import numpy as np
import pytest
from sympy import Rational

from benchmarks import plain
from cascade import Model, solve_all
from cascade._compile.quotients import divided_out
from cascade._kernels.evaluate import evaluate

from .helpers import one_variable


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("power", [1, 2])
def test_the_range_is_that_between_the_ends(seed, power):
    a, b, e, f = (Fraction(int(k), 7) for k in np.random.default_rng(seed).integers(1, 40, 4))
    a *= (-1) ** seed

    def quotient(x):
        return (Rational(a) * x + Rational(b + 6)) ** power / (
            Rational(e) * x + Rational(f)
        ) ** power

    system = one_variable(quotient, 0, 1)._system()
    box = system.box(system.domain)
    assert evaluate(divided_out(system.tape).tape, box)
    low, high = box[system.tape.rows[0]]
    least, most = sorted([quotient(0), quotient(1)])
    assert Rational(low) <= least and most <= Rational(high)
    assert [low, high] == pytest.approx([float(least), float(most)], rel=1e-11)


def test_a_trace_is_still_proved():
    model = Model()
    x, y = model.variable("x", 0, 1), model.variable("y", 0, 1)
    model.equation(y - 3 * x / (1 + 2 * x))
    model.equation(y + x - 4e-40)
    result = solve_all(model, max_boxes=50)
    assert result.complete and [s["x"] for s in result.solutions] == pytest.approx([1e-40], abs=0)


def test_a_constant_volatility_takes_few_boxes():
    build, solutions = plain.PROBLEMS["mass_reflux_96"]
    result = solve_all(build(), max_boxes=80)  # as a product, it takes over 100
    assert result.complete and len(result.solutions) == solutions
