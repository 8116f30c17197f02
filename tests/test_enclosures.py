"""Intervals, affine forms and contractors against mpmath, on random expressions and boxes."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy.functions.elementary.piecewise import ExprCondPair

from cascade._compile.sketch import Sketch
from cascade._kernels import operations as ops
from cascade._kernels.contract import Step, contract, new_workspace
from cascade._kernels.evaluate import differentiate, evaluate
from cascade._kernels.rounding import LIBM_ULPS
from cascade._search.highs import LinearPruning
from cascade.expressions import Between, LogDifference, LogSum, unevaluated
from cascade.results import Stats


def power(exponent):
    return (lambda a: sympy.Pow(a, exponent, evaluate=False)), (lambda a: a**exponent)


def function(name):
    return (lambda a: getattr(sympy, name)(a, evaluate=False)), getattr(mpmath, name)


def either(condition, then, otherwise):
    branches = [then, condition], [otherwise, sympy.true]
    return unevaluated(sympy.Piecewise, [unevaluated(ExprCondPair, pair) for pair in branches])


# Each operation in SymPy, unevaluated so that it stays as written, and in mpmath.
UNARY = [
    *map(power, [2, 3, 4, -1, -2, -3, 0.5, 0.3, 2.5, -1.5]),
    *map(function, ["exp", "log", "sin", "cos", "tan", "tanh"]),
    *map(function, ["asin", "acos", "atan", "sinh", "cosh", "sign"]),
    (lambda a: sympy.Abs(a, evaluate=False), abs),
]
BINARY = [
    (lambda a, b: sympy.Add(a, b, evaluate=False), lambda a, b: a + b),
    (
        lambda a, b: sympy.Add(a, sympy.Mul(-0.3, b, evaluate=False), evaluate=False),
        lambda a, b: a + -0.3 * b,
    ),
    (lambda a, b: sympy.Mul(a, b, evaluate=False), lambda a, b: a * b),
    (lambda a, b: unevaluated(sympy.Max, [a, b]), max),
    (
        lambda a, b: unevaluated(sympy.Min, [a, b, sympy.S.One]),
        lambda a, b: min(a, b, mpmath.mpf(1)),
    ),
    (
        lambda a, b: either(sympy.Lt(a, b, evaluate=False), b, sympy.S.Half),
        lambda a, b: b if a < b else mpmath.mpf(0.5),
    ),
    (
        lambda a, b: either(sympy.Gt(a, 0, evaluate=False), sympy.log(a, evaluate=False), b),
        lambda a, b: mpmath.log(a) if a > 0 else b,
    ),
]
GROWING = (mpmath.exp, mpmath.sinh, mpmath.cosh)
LOGARITHMIC = [
    (LogSum, lambda a, b: max(a, b) + mpmath.log1p(mpmath.exp(-abs(a - b)))),
    (LogDifference, lambda a, b: a + mpmath.log(-mpmath.expm1(b - a))),
]

numbers = st.one_of(
    st.floats(-4, 4),
    st.sampled_from([0.0, 1.0, -1.0, 0.1, math.pi / 2]),
    st.builds(lambda m, e: m * 10.0**e, st.floats(-9, 9), st.integers(-300, 150)),
)
reaches = st.one_of(st.floats(0, 3), st.sampled_from([0.0, 1e-300, 1e-15, 1e-6, 1e3, 1e200]))


@st.composite
def boxes(draw):
    """Three ranges, and a point in them."""
    point = [draw(numbers) for _ in range(3)]
    return [(p - draw(reaches), p + draw(reaches)) for p in point], point


def programs(binary):
    """Steps that each combine earlier values, so that subexpressions are shared."""
    earlier = st.integers(0, 100)
    unary = st.tuples(st.sampled_from(UNARY), st.tuples(earlier))
    return st.lists(
        unary | st.tuples(st.sampled_from(binary), st.tuples(earlier, earlier)),
        min_size=1,
        max_size=8,
    )


def run(program, symbols, point):
    """The expressions of the steps that are defined at the point, with their exact values."""
    steps = list(zip(symbols, map(mpmath.mpf, point), strict=True))
    for (symbolic, exact), picks in program:
        operands = [steps[-1 - pick % len(steps)] for pick in picks]
        values = [value for _, value in operands]
        if max(map(abs, values)) > 1e6 and (
            exact in GROWING or exact in dict(LOGARITHMIC).values()
        ):
            continue
        try:
            value = exact(*values)
        except ZeroDivisionError:
            continue
        if (
            isinstance(value, mpmath.mpf)
            and mpmath.isfinite(value)
            and abs(value) < mpmath.mpf("1e400")
        ):
            steps.append((symbolic(*(expression for expression, _ in operands)), value))
    assume(len(steps) > 3)
    return steps[3:]


def inside(value, interval):
    return mpmath.mpf(float(interval[0])) <= value <= mpmath.mpf(float(interval[1]))


@pytest.fixture(autouse=True)
def precision_for_huge_cancellations():
    with mpmath.workprec(5000):
        yield


@settings(max_examples=600)
@given(programs(BINARY + LOGARITHMIC), boxes())
def test_intervals_and_affine_forms_contain_the_exact_value(program, box):
    sketch, (ranges, point) = Sketch({}), box
    steps = run(program, [sketch.variable(*ends) for ends in ranges], point)
    nodes = [sketch.node(expression) for expression, _ in steps]
    layout, tape, whole = sketch.lay_out(nodes)
    plain, mixed, work = whole.copy(), whole.copy(), new_workspace(tape)
    assert evaluate(tape, plain)
    assert contract(tape, mixed, work, np.array([Step.AFFINE]), 1, 1.0)
    forms = work.forms
    for node, (_, value) in zip((layout.place[n] for n in nodes), steps, strict=True):
        assert inside(value, plain[node])
        assert inside(value, mixed[node])
        # With the variables' symbols at their true values, the others must cover what is left.
        left, cover = value - float(forms.centre[node]), mpmath.mpf(float(forms.error[node]))
        for entry in range(tape.start[node], tape.start[node + 1]):
            symbol, weight = int(tape.symbol[entry]), mpmath.mpf(float(forms.weight[entry]))
            if symbol >= tape.variables:
                cover += abs(weight)
            elif weight:
                shift = mpmath.mpf(point[symbol]) - float(forms.centre[symbol])
                left -= weight * shift / float(forms.weight[symbol])
        assert abs(left) <= cover


@settings(max_examples=600)
@given(programs(BINARY + LOGARITHMIC), boxes(), st.permutations([0, 1, 2]))
def test_no_contractor_removes_a_planted_root(program, box, order):
    sketch, (ranges, point) = Sketch({}), box
    steps = run(program, [sketch.variable(*ends) for ends in ranges], point)
    for expression, value in steps[-3:]:
        # The right-hand side is the exact value, as a constant known to lie between two doubles.
        assume(abs(value) < 1e300)
        ends = (sympy.Float(math.nextafter(float(value), way)) for way in (-math.inf, math.inf))
        sketch.require(sympy.Add(expression, -Between(*ends), evaluate=False))
    _, tape, nodes = sketch.lay_out([])
    work = new_workspace(tape)
    for _ in range(3):
        assert contract(tape, nodes, work, np.array(list(Step)), 1, 1.0)
        assert contract(tape, nodes, work, np.array([Step.AFFINE]), 1, 1.0)
        assert LinearPruning(tape, work)(nodes, np.array(order), Stats())
        assert all(low <= p <= high for p, (low, high) in zip(point, nodes, strict=False))


@settings(max_examples=200)
@given(programs(BINARY), st.lists(st.floats(-3, 3), min_size=3, max_size=3), st.floats(1e-15, 0.1))
def test_derivatives_contain_the_exact_slope(program, point, reach):
    sketch = Sketch({})
    symbols = [sketch.variable(p - reach, p + reach) for p in point]
    steps = run(program, symbols, point)
    layout, tape, box = sketch.lay_out([last := sketch.node(steps[-1][0])])
    gradient = np.zeros((len(tape.symbol), 2))
    assume(evaluate(tape, box) and differentiate(tape, box, gradient, np.zeros((3, 2))))
    node, h = layout.place[last], mpmath.mpf(2) ** -2400
    for entry in range(tape.start[node], tape.start[node + 1]):
        if tape.symbol[entry] < 3:
            moved = run(
                program,
                symbols,
                [mpmath.mpf(p) + h * (i == tape.symbol[entry]) for i, p in enumerate(point)],
            )
            assume(len(moved) == len(steps))
            low, high = map(mpmath.mpf, gradient[entry].tolist())
            slack = 1e-310  # for the error of the difference quotient
            assert low - slack <= (moved[-1][1] - steps[-1][1]) / h <= high + slack


@pytest.mark.parametrize(
    ("op", "exact", "low", "high"),
    [
        (ops.EXP, mpmath.exp, -700, 700),
        (ops.LOG, mpmath.log, 0, 3),
        (ops.SIN, mpmath.sin, -1e6, 1e6),
        (ops.COS, mpmath.cos, -10, 10),
        (ops.TAN, mpmath.tan, -10, 10),
        (ops.TANH, mpmath.tanh, -3, 3),
        (ops.ASIN, mpmath.asin, -1, 1),
        (ops.ACOS, mpmath.acos, -1, 1),
        (ops.ACOS, mpmath.acos, 1 - 1e-9, 1),
        (ops.ATAN, mpmath.atan, -30, 30),
        (ops.SINH, mpmath.sinh, -3, 3),
        (ops.SINH, mpmath.sinh, -710, 710),
        (ops.COSH, mpmath.cosh, -3, 3),
        (ops.COSH, mpmath.cosh, -710, 710),
        (ops.POWER, lambda x: x**7.3, 0, 1e3),
    ],
)
def test_the_math_library_is_within_its_assumed_error(op, exact, low, high):
    with mpmath.workdps(40):
        for x in np.random.default_rng(1).uniform(low, high, 3000).tolist():
            ends = ops.answer(op, ops.IMAGE, (x, x), (0.0, 0.0), (7.3, 7.3))
            returned = (mpmath.mpf(ends[0]) + ends[1]) / 2
            assert abs(returned - exact(mpmath.mpf(x))) <= LIBM_ULPS * math.ulp(float(returned))


@pytest.mark.parametrize(
    ("op", "inverse", "low", "high"),
    [
        (ops.SINH, mpmath.asinh, -9, 9),
        (ops.COSH, mpmath.acosh, 1, 1.001),
        (ops.COSH, mpmath.acosh, 1, 1e3),
        (ops.TANH, mpmath.atanh, -1, 1),
    ],
)
def test_so_are_the_functions_that_only_preimages_use(op, inverse, low, high):
    with mpmath.workdps(40):
        for z in np.random.default_rng(1).uniform(low, high, 1000).tolist():
            ends = ops.answer(op, ops.PREIMAGE, (0.0, math.inf), (z, z), (0.0, 0.0))
            returned = (mpmath.mpf(ends[0]) + ends[1]) / 2
            assert abs(returned - inverse(mpmath.mpf(z))) <= LIBM_ULPS * math.ulp(float(returned))
