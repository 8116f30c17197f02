import json
import os
import pickle
import subprocess

import numpy as np
import pytest
from sympy import sin

from benchmarks import columns
from cascade import FileFormatError, Model, ModelError, Result, solve_all

from .conftest import ROOT
from .helpers import one_variable, python_command


def mixed_model(shift=0.0, high=1.0):
    """Many simple roots, and a double one at 0.9."""
    return one_variable(lambda x: sin(1 / x) * (x - 0.9 - shift) ** 2, 0.01, high)


def contents(result):
    parts = result.solutions + result.undecided + result.pending
    ends = [end.hex() for part in parts for name in result.domain for end in part.bounds(name)]
    return ends, [dict(s) for s in result.solutions], result.stats, result.domain, str(result)


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "result.json"
    solve_all(mixed_model(), max_boxes=40).save(path)
    return path


@pytest.mark.parametrize("boxes", [0, 40, None])
def test_a_result_comes_back_exact_to_the_bit(boxes, tmp_path):
    result = solve_all(mixed_model(), max_boxes=boxes)
    result.save(tmp_path / "result.json")
    assert contents(Result.load(tmp_path / "result.json")) == contents(result)
    assert contents(pickle.loads(pickle.dumps(result))) == contents(result)


def test_infinite_bounds_and_odd_names_are_plain_json(tmp_path):
    m, name = Model(), 'x"\n\x1b[31m°'
    m.equation(m.variable(name) ** 2 - 4)
    solve_all(m).save(tmp_path / "result.json")
    json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    loaded = Result.load(tmp_path / "result.json")
    assert loaded.domain == {name: (-np.inf, np.inf)}
    assert "\x1b" not in str(loaded)


def test_a_search_in_slices_reaches_the_same_answer(tmp_path):
    whole, path = solve_all(mixed_model()), tmp_path / "result.json"
    result, slices = solve_all(mixed_model(), max_boxes=15, checkpoint=path), 1
    while result.pending:
        result, slices = (
            solve_all(mixed_model(), max_boxes=15, resume=path, checkpoint=path),
            slices + 1,
        )
    assert slices > 3 and result.stats.boxes > 45 and len(result.undecided) == 1
    assert [s["x"] for s in result.solutions] == pytest.approx([s["x"] for s in whole.solutions])


def test_a_column_resumes_and_its_states_load_whole(tmp_path):
    path = tmp_path / "column.json"
    solve_all(columns.azeotropic(20, 0.455), max_boxes=60).save(path)
    result = solve_all(columns.azeotropic(20, 0.455), resume=path, checkpoint=path)
    assert result.complete and result.search == "structured" and len(result.solutions) == 3
    for state, loaded in zip(result.solutions, Result.load(path).solutions, strict=True):
        assert (loaded.x == state.x).all() and str(loaded) == str(state)


@pytest.mark.parametrize("other", [{"shift": 1e-15}, {"high": 1.1}])
def test_resume_refuses_a_different_model(other, saved):
    with pytest.raises(ModelError, match="different model"):
        solve_all(mixed_model(**other), resume=saved)


def test_resume_refuses_other_parameter_values():
    m = Model()
    m.equation(m.variable("x", -5, 5) ** 2 - m.parameter("a", 2))
    result = solve_all(m, max_boxes=1)
    m.set(a=3)
    with pytest.raises(ModelError, match="different model"):
        solve_all(m, resume=result)


def test_a_killed_run_goes_on_from_its_checkpoint(tmp_path):
    script = """
import os, signal, sys
from tests.test_saving import mixed_model, solve_all
found = []
def die_at_the_twelfth(solution):
    found.append(solution)
    if len(found) == 12:
        os.kill(os.getpid(), signal.SIGKILL)
solve_all(mixed_model(), checkpoint=sys.argv[1], checkpoint_interval=1e-9,
          on_solution=die_at_the_twelfth)
"""
    path = tmp_path / "checkpoint.json"
    assert subprocess.run(**python_command("-c", script, path)).returncode == -9
    assert len(Result.load(path).solutions) == 11
    assert len(solve_all(mixed_model(), resume=path).solutions) == 31


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    before, result = saved.read_bytes(), solve_all(mixed_model())

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"result\.json"):
        result.save(saved)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]


def test_a_checkpoint_that_cannot_be_written_fails_before_the_search(tmp_path):
    with pytest.raises(FileNotFoundError):
        solve_all(
            mixed_model(), checkpoint=tmp_path / "missing" / "a.json", on_solution=pytest.fail
        )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_still_loads(saved, encoding):
    before = contents(Result.load(saved))
    text = json.dumps(json.loads(saved.read_text()), indent=2).replace("\n", "\r\n")
    saved.write_bytes(text.encode(encoding))
    assert contents(Result.load(saved)) == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: json.dumps(data)[:-40], "damaged"),
        (lambda data: "", "damaged"),
        (lambda data: "[" * 100_000, "damaged"),
        (lambda data: "[1, 2]", "not a saved result"),
        (lambda data: json.dumps(data | {"version": 99}), "version 99.*Upgrade"),
        (lambda data: json.dumps(data | {"pending": [], "undecided": []}), "'complete' disagrees"),
        (lambda data: json.dumps(data | {"domain": [[2, 1]]}), "reversed"),
        (
            lambda data: json.dumps(data | {"domain": [["__import__('os')", 1]]}),
            "the format has float",
        ),
        (
            lambda data: json.dumps({k: v for k, v in data.items() if k != "pending"}),
            "lacks 'pending'",
        ),
    ],
)
def test_a_damaged_file_gets_a_clear_error(saved, damage, message):
    saved.write_text(damage(json.loads(saved.read_text())))
    with pytest.raises(FileFormatError, match=message):
        Result.load(saved)


def test_a_file_of_format_version_1_opens_and_resumes():
    result = solve_all(mixed_model(), resume=ROOT / "tests" / "data" / "result_v1.json")
    assert len(result.solutions) == 31 and len(result.undecided) == 1
