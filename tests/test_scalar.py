import math

import mpmath
import pytest
import sympy

from cascade import ConvergenceError, ModelError
from cascade.scalar import find_root

x = sympy.Symbol("x")
LEONARDO = x**3 + 2 * x**2 + 10 * x - 20
BRACKETING = ["brent", "bisection", "regula_falsi", "cubic"]


@pytest.mark.parametrize("method", [*BRACKETING, "newton"])
@pytest.mark.parametrize(
    ("f", "start", "root"),
    [
        (LEONARDO, {"bracket": (1, 1.5)}, 1.368808107821373),
        (lambda x: x * math.exp(x) - 2, {"x0": 0.5}, 0.8526055020137255),
        (sympy.Eq(3 * x - sympy.cos(x**2), 0.5), {"x0": 0.1}, 0.4904064539257671),
        (lambda x: math.log(x) + 1, {"x0": 0.9}, 1 / math.e),
        (x - 3e-20, {"bracket": [1e-19, 0]}, 3e-20),
        (sympy.Abs(x) - 2, {"bracket": (0, 2)}, 2),
    ],
)
def test_every_method_finds_the_root(f, start, root, method):
    found = find_root(f, method=method, **start)
    assert found.root == pytest.approx(root, rel=1e-13, abs=0) and found.iterations == len(
        found.history
    )


def test_the_iteration_counts_on_leonardos_cubic():
    starts = {
        "cubic": {"bracket": (1, 1.5)},
        "newton": {"x0": 1},
        "regula_falsi": {"bracket": (1, 1.5)},
    }
    found = {
        method: find_root(LEONARDO, method=method, ftol=1e-8, **s) for method, s in starts.items()
    }
    # Ohirhian counts 3, 4 and 7 on a ten-digit calculator.
    assert found["cubic"].iterations <= 3 and [
        found[m].iterations for m in ("newton", "regula_falsi")
    ] == [4, 7]
    assert found["cubic"].history[0].x == pytest.approx(1.368789055, abs=1e-8)
    assert [step.x for step in found["newton"].history[:2]] == pytest.approx(
        [1.411764706, 1.369336471]
    )
    assert len(str(found["newton"]).splitlines()) == 3 + 4


def test_the_ammonia_comparison():
    RT, P, a, b = (
        0.08206 * 523.15,
        10,
        27 / 64 * (0.08206 * 407.5) ** 2 / 111.3,
        0.08206 * 407.5 / 8 / 111.3,
    )
    f = (P + a / x**2) * (x - b) - RT
    for found, iterations in [
        (find_root(x - RT / (P + a / x**2) - b, x0=RT / P, method="fixed_point", xtol=1e-6), 5),
        (find_root(f, (0.5 * RT / P, 2 * RT / P), method="bisection", xtol=1e-6), 23),
        (find_root(f, x0=RT / P, method="newton", xtol=1e-6), 3),
    ]:
        assert found.root == pytest.approx(4.23124325, abs=1e-6) and found.iterations == iterations


def test_newton_uses_a_given_derivative():
    calls = []
    found = find_root(
        lambda x: x * x - 2, x0=1, method="newton", derivative=lambda x: calls.append(x) or 2 * x
    )
    assert calls[:2] == [1, 1.5] and found.root == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("f", "bracket", "root"),
    [
        (lambda x: x**21 - 1, (0, 5), 1),
        (lambda x: math.atan(1e6 * (x - 0.3)), (-9, 1), 0.3),
        (lambda x: math.copysign(abs(x - 0.7) ** (1 / 3), x - 0.7), (0, 1), 0.7),
        (lambda x: ((x - 3) * x + 3) * x - 1, (0, 3.3), 1),
    ],
)
def test_the_cubic_method_keeps_its_bracket_on_hard_functions(f, bracket, root):
    found = find_root(f, bracket, method="cubic")
    assert all(bracket[0] <= step.x <= bracket[1] for step in found.history)
    assert found.root == pytest.approx(root, abs=1e-4)


def test_the_outward_search_passes_a_pole():
    assert mpmath.sin(find_root(math.tan, x0=1.5).root) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("method", BRACKETING)
@pytest.mark.parametrize(
    ("f", "start", "message"),
    [
        (x**2 + 1, {"bracket": (-1, 2)}, "no sign change"),
        (x**2 + 1, {"x0": 3}, "does not change sign"),
        (math.tan, {"bracket": (1, 2)}, "pole|No convergence"),
        (1 / x, {"bracket": (-1, 1)}, "pole|No convergence"),
        (lambda x: x + (1 if x > 0.3 else -1), {"bracket": (-1, 1), "xtol": 1e-3}, "jump"),
        (lambda x: x if abs(x) > 0.4 else math.nan, {"bracket": (-1, 1.2)}, "NaN"),
        (sympy.sqrt(x) - 1, {"bracket": (-1, 4)}, "NaN or undefined at x = -1"),
        (sympy.exp(-x), {"x0": 1}, "underflow|does not change sign"),
    ],
)
def test_a_bracketing_method_never_returns_a_wrong_root(f, start, message, method):
    with pytest.raises(ConvergenceError, match=message):
        find_root(f, method=method, **start)


@pytest.mark.parametrize(
    ("f", "x0", "method"),
    [
        (sympy.atan(x), 2, "newton"),
        (x**2 + 1, 0, "newton"),
        (x**3 - 2 * x + 2, 0, "newton"),
        (sympy.exp(-x), 700, "newton"),
        (sympy.tan(x) + 1e-30, math.pi / 2, "newton"),
        (x - x**2 - 1, 2, "fixed_point"),
        (1e-20 * (x - 5), 1, "fixed_point"),
    ],
)
def test_a_stepping_method_never_returns_a_wrong_root(f, x0, method):
    with pytest.raises(ConvergenceError):
        find_root(f, x0=x0, method=method)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": x}, "Give a bracket"),
        ({"f": x * sympy.Symbol("y"), "x0": 1}, "all but one"),
        ({"f": "x", "x0": 1}, "function or a SymPy"),
        ({"f": x, "bracket": (1, 1)}, "lowest, highest"),
        ({"f": x, "x0": math.nan}, "NaN"),
        ({"f": x, "x0": 1, "method": "halley"}, "method must be"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(ModelError, match=message):
        find_root(**arguments)
