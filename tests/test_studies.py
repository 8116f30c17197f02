"""Sweeps and bifurcation diagrams."""

import csv
import math
import os
import signal

import mpmath
import numpy as np
import pytest
from sympy import exp, sin

from benchmarks import columns
from cascade import FileFormatError, Model, ModelError, Sweep, bifurcation, sweep

from .conftest import ROOT


def cubic(name="x"):
    """x**3 - b x = a, which has three roots where 27 a**2 < 4 b**3."""
    m = Model()
    x = m.variable(name, -5, 5)
    m.equation(x**3 - m.parameter("b", 3) * x - m.parameter("a", 0))
    return m


def counts(results):
    return [len(result.solutions) for result in results]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_compiles_once_and_leaves_the_model_alone(workers):
    m = cubic()
    m.compile()
    structure, found = m._structure, sweep(m, "a", np.array([-3, -1, 1, 2, 3]), workers=workers)
    assert (
        counts(found) == [1, 3, 3, 1, 1]
        and m._structure is structure
        and m.parameters == {"a": 0, "b": 3}
    )
    assert found.statuses[3] == "undecided" and not found.complete and "INCOMPLETE" in str(found)


def test_a_grid():
    found = sweep(cubic(), {"a": [0, 1, 4], "b": range(1, 6, 4)})
    assert counts(found) == [3 if 27 * p["a"] ** 2 < 4 * p["b"] ** 3 else 1 for p in found.points]
    assert found.complete and found.points[3] == {"a": 1, "b": 5} and found[1, 1] is found[3]
    assert counts(sweep(cubic(), ("a", "b"), ([0, 1, 4], [1, 5]))) == counts(found)


def test_a_point_that_fails_or_stops_is_marked_and_can_be_resumed(tmp_path):
    values, path = [0.44, 5.0, 0.455], tmp_path / "sweep.json"
    first = sweep(columns.azeotropic(20, 0.45), "distillate", values, max_boxes=30, checkpoint=path)
    assert first.statuses == ["max_boxes", "error", "max_boxes"] and "not below" in str(first)
    second = sweep(columns.azeotropic(20, 0.46), "distillate", values, resume=path)
    assert second.statuses == ["complete", "error", "complete"] and counts(second) == [1, 0, 3]
    assert sweep(columns.azeotropic(20, 0.46), "distillate", values, resume=second)[0] is second[0]
    with pytest.raises(ModelError, match="different model"):
        sweep(columns.azeotropic(19, 0.45), "distillate", values, resume=path)


def test_ctrl_c_keeps_the_points_that_are_done(monkeypatch):
    m, original = cubic(), Model.set

    def interrupt_at_the_third(model, **values):
        if values["a"] == 1:
            os.kill(os.getpid(), signal.SIGINT)
        original(model, **values)

    with monkeypatch.context() as patch:
        patch.setattr(Model, "set", interrupt_at_the_third)
        found = sweep(m, "a", [-1, 0, 1, 3])
    assert found.statuses == ["complete", "complete", "interrupt", "interrupt"]
    assert counts(sweep(m, "a", [-1, 0, 1, 3], resume=found)) == [3, 3, 3, 1]


def test_tables_keep_names_as_text_and_numbers_as_numbers(tmp_path):
    name = '=HYPERLINK("<b>x</b>")'
    found = sweep(cubic(name), "a", [0, 1000])
    found.to_csv(tmp_path / "a.csv")
    header, *rows = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert header == ["a", "status", "solutions", "message", "solution", "'" + name]
    assert [float(row[-1]) for row in rows[:3]] == pytest.approx([-(3**0.5), 0, 3**0.5]) and rows[
        3
    ][-1] == ""
    assert found.to_pandas()[name].tolist()[:3] == pytest.approx([-(3**0.5), 0, 3**0.5])
    assert "<b>" not in found[0]._repr_html_() and "&lt;b&gt;" in found[0]._repr_html_()


def test_a_sweep_file_of_format_version_1_opens_and_resumes():
    path = ROOT / "tests" / "data" / "sweep_v1.json"
    assert Sweep.load(path).statuses == ["complete", "max_boxes"]
    assert counts(sweep(cubic(), "a", [1000, 1], resume=path)) == [0, 3]
    with pytest.raises(FileFormatError, match="not a saved sweep"):
        Sweep.load(ROOT / "tests" / "data" / "result_v1.json")


def assert_folds(diagram, exact):
    for fold, value in zip(diagram.folds, exact, strict=True):
        assert fold.proved and fold.bounds[0] <= value <= fold.bounds[1] < value + 1e-9


def test_an_s_curve_with_folds_on_sample_values():
    diagram = bifurcation(cubic(), "a", -4, 4, samples=5)
    assert_folds(diagram, [-2, 2])
    (branch,) = diagram.branches
    assert branch["x"] ** 3 - 3 * branch["x"] == pytest.approx(branch.parameter, abs=1e-9)
    assert branch.proved.sum() == 7 and branch.stable is None and not branch.closed
    assert [stretch.states for stretch in diagram.multiplicity] == [1, 3, 1]
    assert "Traced, not proved" in str(diagram) and "not complete (undecided)" in str(diagram)


def test_the_ignition_fold():
    m = Model()
    x = m.variable("x", 0, 8)
    m.equation(x - m.parameter("a", 0) * exp(x))
    assert_folds(bifurcation(m, "a", 0.01, 1), [1 / mpmath.e])


@pytest.mark.parametrize("radius", [0.25, 2.0**-9])
def test_an_isola_is_found_with_no_hint_however_small(radius):
    m = Model()
    x, y, a = m.variable("x", -3, 3), m.variable("y", -3, 3), m.parameter("a", 0)
    m.equation(((x - 1) ** 2 + (a - 0.34375) ** 2 - radius**2) * (x + 2 - a / 2))
    m.equation(y - sin(x))
    diagram = bifurcation(m, "a", -1, 1)
    assert sorted(branch.closed for branch in diagram.branches) == [False, True]
    assert_folds(diagram, [0.34375 - radius, 0.34375 + radius])


def test_a_pitchfork_is_not_a_proved_fold():
    diagram = bifurcation(cubic(), "b", -1, 2, samples=6)
    assert not any(fold.proved for fold in diagram.folds)
    assert [stretch.states for stretch in diagram.multiplicity] == [1, 3]


def test_the_s_curve_of_the_azeotropic_column():
    diagram = bifurcation(columns.azeotropic(20, 0.455), "distillate", 0.44, 0.47, samples=3)
    assert [fold.parameter for fold in diagram.folds] == pytest.approx([0.44967, 0.46265], abs=1e-4)
    assert all(fold.proved for fold in diagram.folds)
    (branch,) = diagram.branches
    is_returning = np.diff(branch.parameter) * (branch.parameter[-1] - branch.parameter[0]) < -1e-9
    assert (branch.stable[1:] == is_returning).sum() <= 2 < is_returning.sum()  # but for the folds


def test_the_range_with_four_states_of_the_mass_reflux_column():
    column = columns.mass_reflux(96, 3)
    diagram = bifurcation(column, "mass_reflux", 90, 105, samples=6)
    (four,) = (stretch for stretch in diagram.multiplicity if stretch.states == 4)
    assert four.low < 96 < four.high and len(diagram.folds) == 4
    beside = [four.low - 1e-4, four.low + 1e-4, four.high - 1e-4, four.high + 1e-4]
    assert counts(sweep(column, "mass_reflux", beside)) == [2, 4, 4, 2]


def test_mistakes():
    for mistake, message in [
        (lambda: sweep(cubic(), "c", [1]), "no parameter or specification 'c'"),
        (lambda: sweep(cubic(), "a", []), "from 1 to"),
        (lambda: sweep(cubic(), "a", [math.nan]), "NaN"),
        (lambda: sweep(cubic(), ("a", "a"), ([1], [2])), "two different"),
        (lambda: sweep(cubic(), "a", [1], executor="dask"), "executor must be"),
        (lambda: bifurcation(cubic(), "a", 2, 1), "lowest, highest"),
    ]:
        with pytest.raises(ModelError, match=message):
            mistake()
