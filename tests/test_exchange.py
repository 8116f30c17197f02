"""Reading .nl files, the command, and LaTeX."""

import json
import math

import pyomo.environ as pyo
import pytest
import sympy

from cascade import CascadeWarning, FileFormatError, Model, read_nl, solve, solve_all
from cascade.__main__ import main

from .helpers import run_python

HEIGHT = (math.sqrt(5) - 1) / 2


def circle():
    """A circle meets a parabola twice. It has a defined variable and three kinds of inequality."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-2, 2), initialize=-1), pyo.Var(["höhe 1"], bounds=(-2, None))
    y = m.y["höhe 1"]
    m.square = pyo.Expression(expr=m.x**2 + 3 * y)
    m.circle = pyo.Constraint(expr=m.square - 3 * y + y**2 == 1)
    m.parabola = pyo.Constraint(expr=m.square == 4 * y)
    m.band = pyo.Constraint(expr=(-5, m.x * y, 5))
    m.below, m.above = pyo.Constraint(expr=y <= 1.5), pyo.Constraint(expr=pyo.exp(y) >= 1)
    return m


def written(model, folder, labels=True):
    model.write(str(folder / "model.nl"), io_options={"symbolic_solver_labels": labels})
    return folder / "model.nl"


def roots(path):
    result = solve_all(read_nl(path))
    assert result.complete
    return [dict(solution) for solution in result.solutions]


def test_a_model_from_pyomo_with_names_and_a_start(tmp_path):
    path = written(circle(), tmp_path)
    assert "\nV" in path.read_text()
    assert roots(path) == [
        pytest.approx({"x": sign * HEIGHT**0.5, "y[höhe 1]": HEIGHT}) for sign in (-1, 1)
    ]
    assert set(read_nl(path).equations) == {"circle", "parabola"} and solve(read_nl(path))["x"] < 0


def test_inequalities_select(tmp_path):
    m = circle()
    m.left = pyo.Constraint(expr=(-5, m.x**3, 0))
    assert [root["v0"] for root in roots(written(m, tmp_path, labels=False))] == pytest.approx(
        [-(HEIGHT**0.5)]
    )


@pytest.mark.parametrize(
    "name",
    [
        "exp",
        "log",
        "log10",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
    ],
)
def test_each_operator_means_what_pyomo_means(name, tmp_path):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1), initialize=0.7), pyo.Var(bounds=(-99, 99))
    value = getattr(pyo, name)(m.x) / (1 + m.x**1.5) - abs(m.x - 2) * 3**m.x + m.x**m.x
    m.fixed, m.value = pyo.Constraint(expr=m.x == 0.7), pyo.Constraint(expr=m.y == value)
    assert roots(written(m, tmp_path))[0]["y"] == pytest.approx(pyo.value(value), rel=1e-13)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_line_ends_and_byte_order_marks(encoding, tmp_path):
    path = written(circle(), tmp_path)
    before = roots(path)
    for file in tmp_path.iterdir():
        file.write_bytes(file.read_text().replace("\n", "\r\n").encode(encoding))
    assert roots(path) == before


def test_an_objective_is_ignored_with_a_warning(tmp_path):
    m = circle()
    m.goal = pyo.Objective(expr=m.x**2 + m.x)
    with pytest.warns(CascadeWarning, match="objective"):
        assert len(roots(written(m, tmp_path))) == 2


def test_a_file_cut_after_any_line_is_refused(tmp_path):
    path = written(circle(), tmp_path)
    lines = path.read_text().splitlines()
    for kept in range(len(lines)):
        path.write_text("\n".join(lines[:kept]))
        with pytest.raises(FileFormatError, match="truncated"):
            read_nl(path)


def test_what_cannot_be_read_is_named(tmp_path):
    whole, odd = circle(), circle()
    whole.x.domain = pyo.Integers
    odd.arc = pyo.Constraint(expr=pyo.floor(odd.x) <= 3)
    for model, message in (
        (whole, "integer or binary"),
        (odd, r"line \d+: the operator o13 \(floor\)"),
    ):
        with pytest.raises(FileFormatError, match=message):
            read_nl(written(model, tmp_path))
    path = written(circle(), tmp_path)
    path.with_suffix(".col").write_text("x\n")
    for content, message in (
        (path.read_bytes(), "1 different names"),
        (b"b3 1 1 0\n\x00\xff", "binary"),
        (b"x,y\n", "not an .nl"),
    ):
        path.write_bytes(content)
        with pytest.raises(FileFormatError, match=message):
            read_nl(path)


@pytest.mark.parametrize(("name", "count"), [("Jacobsen96_3", 5), ("Bratu30", 2), ("eco9", 16)])
def test_the_asol_benchmarks(name, count, reference):
    assert len(roots(reference / "nl" / f"{name}.nl")) == count


def test_the_large_asol_benchmark_has_its_solution_proved(reference):
    (solution,) = solve_all(read_nl(reference / "nl" / "extr22.nl"), max_boxes=20).solutions
    assert solution.proved and pytest.approx(349.68708607573836) in dict(solution).values()


def test_the_command(tmp_path, capsys):
    path = str(written(circle(), tmp_path))
    done = run_python("-m", "cascade", path, "--workers", "2")
    assert (
        done.returncode == 0
        and "These are all the solutions" in done.stdout
        and "0.7861514" in done.stdout
    )
    assert main([path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["solutions"][1]["values"]["x"] == pytest.approx(
        HEIGHT**0.5
    )
    assert main([path, "--time-limit", "0"]) == 3 and "INCOMPLETE" in capsys.readouterr().out
    assert main([path + "x"]) == 2 and "model.nlx" in capsys.readouterr().err


def test_latex_keeps_names_as_text():
    m = Model()
    x, odd = m.variable("x_1", 0, 1), m.variable(r"\input{a}$", -1, math.inf)
    m.equation(sympy.sqrt(x) / m.parameter("alpha", 2) - odd, "50% #1")
    m.inequality(x > odd)
    text = m.latex()
    assert r"\frac{\sqrt{x_{1}}}{\alpha}" in text and "&> 0" in text and r"\infty]" in text
    assert r"\input" not in text and r"50\%\ \#1" in text and text in m._repr_latex_()


def test_latex_reads_no_accent_into_a_name():
    m = Model()
    m.equation(sum(m.variable(name, 0, 2) for name in ("Pabs", "Tnorm", "x_dot", "Delta2", "xbar")))
    for shown in (
        r"\mathrm{Pabs}",
        r"\mathrm{Tnorm}",
        r"x_{\mathrm{dot}}",
        r"\Delta_{2}",
        r"\mathrm{xbar}",
    ):
        assert shown in m.latex()
