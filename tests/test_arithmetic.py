"""The public intervals and affine forms."""

import math
import runpy
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade import Affine, Interval, ModelError

from .conftest import ROOT


class Methods:
    """mpmath's function names, for objects that have them as methods."""

    def __getattr__(self, name):
        return lambda x: getattr(x, name)()


FUNCTIONS = [
    lambda x, m: (x - 1) / (x**2 + 2),
    lambda x, m: x * (0.1 - x) * m.exp(x / 3),
    lambda x, m: m.sin(x) * m.cos(2 * x) - m.tanh(x) * x,
    lambda x, m: m.log(abs(x) + 0.5) / m.sqrt(x * x + 1) + 2**x,
    lambda x, m: x**3 - 3 / (x**4 + 1) ** 1.5 + m.tan(x / 9),
    lambda x, m: m.sinh(x) - m.cosh(x / 2) * m.atan(x) + m.sign(x - 1),
    lambda x, m: m.asin(x / 6) * m.acos(x / 5.5) - x,
    lambda x, m: (
        x.max(-x, x * x - 2, 1) - x.min(2)
        if m is not mpmath
        else max(x, -x, x * x - 2, 1) - min(x, 2)
    ),
]
KINDS = [
    Interval,
    Affine,
    lambda a, b: Affine(a, b, mixed=False),
    lambda a, b: Affine(a, b, approximation="min_range"),
]


@settings(max_examples=300)
@given(
    st.sampled_from(FUNCTIONS),
    st.sampled_from(KINDS),
    st.floats(-5, 5),
    st.floats(0, 2),
    st.floats(0, 2),
)
def test_results_contain_the_exact_value(function, kind, x, below, above):
    found = function(kind(x - below, x + above), Methods())
    assert function(mpmath.mpf(x), mpmath) in getattr(found, "range", found)


def test_interval_operations():
    a, b = Interval(1, 2), Interval(-1, 4)
    assert (a & b, a | b, -a) == (a, b, Interval(-2, -1))
    assert tuple(np.float64(3) - a * 2) == pytest.approx((-1, 1)) and tuple(b**2) == pytest.approx(
        (0, 16)
    )
    assert tuple(a / b) == (-math.inf, math.inf) and tuple(b.sqrt()) == pytest.approx((0, 2))
    assert (
        (a & Interval(3, 4)).is_empty
        and ((-a).log() + 1).is_empty
        and Affine(-2, -1).log().range.is_empty
    )
    assert mpmath.mpf(0.1) + mpmath.mpf(0.2) in Interval(0.1) + 0.2
    with pytest.raises(ModelError, match="reversed"):
        Interval(2, 1)


@pytest.mark.parametrize(
    ("given", "exact"),
    [
        (np.int64(2**53 + 1), 2**53 + 1),
        (np.array(2**64 - 1, np.uint64), 2**64 - 1),
        (THIRD := np.longdouble(1) / 3, Fraction(*THIRD.as_integer_ratio())),
        (Decimal("0.1"), Fraction(1, 10)),
        (Fraction(-1, 10**400), Fraction(-1, 10**400)),
        (10**400, 10**400),
    ],
    ids=range(6),
)
def test_a_number_that_is_no_double_is_enclosed(given, exact):
    for made in (Interval(given), Affine(given).range):
        assert made.lower <= exact <= made.upper and given in made
    assert (given in Interval(made.lower)) == (made.lower == exact)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [2**53 + 1, -(2**53) - 1, 2**53 + 2, 10**30, np.int64(2**62 + 1)])
def test_a_huge_whole_exponent_keeps_its_parity(kind, n):
    found = kind(-1, -1) ** n
    found = getattr(found, "range", found)
    assert (-1 if n % 2 else 1) in found and found.width < 1e-9


def test_an_affine_form_knows_itself():
    x = Affine(1, 3)
    assert (x - x).range.width < 1e-14 and (x / x).range.width < 1e-14
    assert (x.max(x - 1, 0) - x.min(x + 1)).range.width < 1e-13
    assert (x - Affine(1, 3)).range.width >= 4


def test_the_papers_examples():
    found = runpy.run_path(str(ROOT / "examples" / "affine_arithmetic.py"))
    table_1, table_2 = found["table_1"], found["table_2"]
    assert tuple(table_1["IA"]) == pytest.approx((0.055555, 0.5), abs=1e-6)
    assert tuple(table_1["AA, Chebyshev"]) == pytest.approx((0.151207, 0.2), abs=1e-6)
    assert Interval(1 / 6, 0.183013) in table_1["AA, min-range"] in Interval(0.055555, 0.271605)
    assert Interval(1 / 6, 0.183013) in table_1["mixed AA/IA"] in Interval(0.153783, 0.196861)
    assert tuple(found["example_2"]) == pytest.approx((1.9, 2.4))
    for method, rows in {
        "AA": [(-0.020901, 1.853065), (-0.085791, 2.319595), (-0.247357, 2.639316)],
        "Procedure 2": [(0.116456, 1.019514), (0.436081, 1.043752), (0.331738, 1.180088)],
        "IA": [(0, 1.861866), (0, 2.314005), (0, 2.607750)],
        "Procedure 1": [(0.106708, 1.028848), (0.397333, 1.082773), (0.274760, 1.219796)],
    }.items():
        for i, row in enumerate(rows, 1):
            # Affine results depend on how 1 / T and the products are approximated.
            within = {"AA": 1e-3, "Procedure 2": 0.05}.get(method, 2e-6)
            assert tuple(table_2[method, i]) == pytest.approx(row, abs=within)
