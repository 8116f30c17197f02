"""Conditions in .nl files, and files that are stale, cut, huge or not what they seem."""

import pyomo.environ as pyo
import pytest

from cascade import CascadeWarning, FileFormatError, read_nl, solve_all
from cascade.expressions import bottom_up

from .test_exchange import circle, roots, written


def by_hand(folder, body, defined=(), variables=1):
    """The equation body = 0 for v0 in [-6, 7]. Words stand for lines."""
    head = f"g3 1 1 0\n{variables} 1 0 0 1\n1 0\n0 0\n1 0 0\n0 0 0 1\n0 0 0 0 0\n1 0\n0 0\n"
    head += f"0 {len(defined)} 0 0 0\n"
    segments = [(f"V{k} 0 0", words) for k, words in enumerate(defined, 1)] + [("C0", body)]
    text = "".join("\n".join([title, *words.split()]) + "\n" for title, words in segments)
    (folder / "hand.nl").write_text(f"{head}{text}r\n4 0\nb\n0 -6 7\nJ0 1\n0 0\n")
    return folder / "hand.nl"


def links(model):
    """The number of arguments of all distinct subexpressions."""
    counts = {}
    for part in bottom_up(model._constraints["c0"].expression, counts):
        counts[id(part)] = len(part.args)
    return sum(counts.values())


def test_pyomos_conditions(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-6, 7))
    inner = pyo.Expr_if(pyo.inequality(-3, m.x, -1), m.x + 2, pyo.Expr_if(m.x == 0, 1, m.x + 4))
    m.pieces = pyo.Constraint(expr=pyo.Expr_if(m.x > 0, pyo.log(m.x), inner) == 0)
    assert [root["x"] for root in roots(written(m, tmp_path))] == pytest.approx([-4, -2, 1])


ELSE = "o1 v0 n2 o0 v0 n1"  # then x - 2, else x + 1


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("o1 o11 3 v0 o1 n1 v0 n9 n0.25", [0.25, 0.75]),
        ("o1 o12 2 v0 o16 v0 n3", [-3, 3]),
        ("o1 o6 v0 n1 n2", [3]),
        (f"o35 o29 v0 n0 {ELSE}", [-1, 2]),
        (f"o35 o28 v0 n3 {ELSE}", [-1]),
        (f"o35 o30 v0 n5 {ELSE}", [2]),
        (f"o35 o34 o22 v0 n0 {ELSE}", [-1, 2]),
        (f"o35 o21 o29 v0 n0 o22 o43 v0 n1 {ELSE}", [-1, 2]),
        (f"o35 o20 o23 v0 n0 o22 o43 v0 n1 {ELSE}", [2]),
        (f"o35 o70 3 o29 v0 n-5 o29 v0 n0 o22 v0 n3 {ELSE}", [-1, 2]),
        (f"o35 o71 3 o29 v0 n5 o22 v0 n0 n0 {ELSE}", []),
        (f"o35 o73 o29 v0 n0 o29 v0 n3 {ELSE}", []),
        (f"o35 o72 o29 v0 n0 o29 v0 n1 n0 {ELSE}", [-1, 2]),
        ("o1 o2 n5 o29 v0 n1 v0", [0, 5]),
        ("o1 o1 v0 o0 n1 n2 o1 n5 o54 3 v0 n1 n1", [3]),
    ],
)
def test_ampls_operators(body, expected, tmp_path):
    path = by_hand(tmp_path, body)
    assert [root["v0"] for root in roots(path)] == pytest.approx(expected)
    assert "v_{0}" in read_nl(path).latex() and "v0" in repr(read_nl(path).equations)


def test_suffixes(tmp_path):
    m = circle()
    m.priority, m.colour = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
    m.priority[m.x] = 3
    assert len(roots(written(m, tmp_path))) == 2
    m.colour[m.x] = 1
    with pytest.warns(CascadeWarning, match="'colour'"):
        read_nl(written(m, tmp_path))
    m.z = pyo.Var([1, 2], bounds=(0, 3))
    m.total = pyo.Constraint(expr=m.z[1] + m.z[2] == 2)
    m.either = pyo.SOSConstraint(var=m.z, sos=1)
    with pytest.raises(FileFormatError, match="special ordered sets"):
        read_nl(written(m, tmp_path))


@pytest.mark.parametrize("labels", [False, True])
def test_names_from_an_earlier_export_are_ignored(labels, tmp_path):
    def export(first, folder, labels):
        m = pyo.ConcreteModel()
        m.T, m.P = pyo.Var(bounds=(0, 500)), pyo.Var(bounds=(0, 500))
        m.a = pyo.Constraint(expr=m.T**2 == 350**2 if first else m.T == 350)
        m.b = pyo.Constraint(expr=m.P == 2 if first else m.P**2 == 4)
        folder.mkdir()
        return written(m, folder, labels)

    path = export(True, tmp_path / "first", True)
    path.write_bytes(export(False, tmp_path / "second", labels).read_bytes())
    result = solve_all(read_nl(path))
    assert dict(result.solutions[0]) == pytest.approx({"v0": 2, "v1": 350})
    assert "model.col was ignored" in str(result)


def test_a_file_cut_anywhere_is_refused(tmp_path):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.a, m.b = pyo.Constraint(expr=m.x * m.y == 2), pyo.Constraint(expr=m.x - 0.125 * m.y == 1)
    text = (path := written(m, tmp_path, labels=False)).read_text()
    for kept in range(len(text)):
        path.write_text(text[:kept])
        with pytest.raises(FileFormatError, match="truncated"):
            read_nl(path)


@pytest.mark.parametrize(("last", "count"), [(0.1, 1), (0.1001, 0)])
@pytest.mark.parametrize("relation", [lambda total: total == 1, lambda total: total >= 1])
def test_fixed_fractions_that_sum_to_one_in_decimals(last, count, relation, tmp_path):
    m = pyo.ConcreteModel()
    m.x, m.z = pyo.Var(bounds=(0, 3)), pyo.Var([0, 1, 2])
    for i, value in enumerate([0.7, 0.2, 0.2 - last]):
        m.z[i].fix(value)
    m.a = pyo.Constraint(expr=m.x**2 == m.z[0])
    m.total = pyo.Constraint(expr=relation(sum(m.z.values())))
    result = solve_all(read_nl(written(m, tmp_path)))
    assert result.complete and len(result.solutions) == count and "'total" in str(result)


def test_long_sums_and_reused_defined_variables_stay_small(tmp_path):
    n = 2000
    chain = [f"o0 v{k} v0" for k in range(n)]
    doubling = [f"o0 v{k} v{k}" for k in range(60)]
    for body, defined, root in (
        ("o0 " * n + "v0 " * n + "n-1", [], 1 / n),
        (f"o1 v{n} n1", chain, 1 / (n + 1)),
        ("o1 v60 n1", doubling, 2.0**-60),
    ):
        path = by_hand(tmp_path, body, defined)
        assert links(read_nl(path)) < 10 * n
        assert roots(path) == [pytest.approx({"v0": root}, rel=1e-12, abs=0)]


def test_conditions_that_reuse_each_other_stay_small(tmp_path):
    defined = [f"o35 o29 v{k} n0 o39 v{k} o2 n0.5 v{k}" for k in range(40)]
    model = read_nl(by_hand(tmp_path, "o1 v40 n-1e-12", defined))
    assert model.compile().nodes < 40 * 12 and len(model.latex()) < 100_000
    assert [s["v0"] for s in solve_all(model).solutions] == pytest.approx([-1e-12 * 2**40])


def test_an_oversized_model_is_refused_from_its_header(tmp_path):
    with pytest.raises(FileFormatError, match="100,001 variables"):
        read_nl(by_hand(tmp_path, "v0", variables=100_001))
    with pytest.raises(FileFormatError, match="truncated"):
        read_nl(by_hand(tmp_path, "o54 1e15 v0"))
