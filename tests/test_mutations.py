"""The soundness tests can fail: each of these faults, made in a copy of the source, trips them."""

import shutil

import pytest

from .conftest import ROOT
from .helpers import run_python

FAULTS = {
    "no outward rounding": (
        "cascade/_kernels/rounding.py",
        {
            "return x - (abs(x) * relative + absolute)": "return x",
            "return (terms + 2) * (EPS * magnitude + TINY)": "return 0.0",
        },
        [
            "test_enclosures.py::test_intervals_and_affine_forms_contain_the_exact_value",
            "test_enclosures.py::test_no_contractor_removes_a_planted_root",
            "test_known_roots.py",
        ],
    ),
    "no check of the LP": (
        "cascade/_search/highs.py",
        {
            "check_duals(tape, box, forms, self._rows, duals)": (
                "self._highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible"
            )
        },
        ["test_lying_highs.py::test_a_failing_or_lying_highs_loses_no_solution"],
    ),
    "no hull of the slices": (
        "cascade/_kernels/shave.py",
        {"hull(ranges[0], ranges[1])": "ranges[0]"},
        ["test_sparse_search.py::test_no_contractor_loses_a_planted_root"],
    ),
    "no remainder in the second-order models": (
        "cascade/_kernels/quadratic.py",
        {
            "_begin(model, node, add(value, found))": "_begin(model, node, value)",
            "2 * len(one) + 2), rest, curved)": "2 * len(one) + 2), ZERO, curved)",
        },
        ["test_sweeps.py::test_a_cover_holds_the_activity_coefficients"],
    ),
    "no side draw in the recurrences": (
        "cascade/_kernels/thiele.py",
        {"reach = plus(times(uptake, ratio), drawn)": "reach = times(uptake, ratio)"},
        ["test_sweeps.py::test_the_sweeps_keep_a_state_with_any_options"],
    ),
    "no rounding in the sparse proof": (
        "cascade/_local/inverse.py",
        {"Floats], dot_error)": "Floats], lambda u, n: 0.0 * u)"},
        [
            "test_sparse_proof.py::test_rounding_hides_neither_a_singular_matrix_nor_a_nearly_singular_one"
        ],
    ),
    "no change of the Jacobian over a box": (
        "cascade/_local/preconditioners.py",
        {"apart * v[pattern.column]": "0.0 * v[pattern.column]"},
        ["test_sparse_proof.py::test_a_close_pair_of_roots_is_never_taken_for_one"],
    ),
    "no test of stability": (
        "cascade/_local/roots.py",
        {"False: Standing.OUTSIDE": "False: self.standing"},
        ["test_two_liquids.py::test_a_root_that_the_guide_cannot_judge_stays_undecided"],
    ),
    "a wrong rate between the chains": (
        "cascade/_chains/links.py",
        {"sketch.require(rate - symbol)": "sketch.require(rate - 2 * symbol)"},
        ["test_reactions.py::test_a_product_need_not_be_fed_and_both_searches_agree"],
    ),
    "no remainder in the Taylor models": (
        "cascade/_chains/taylor.py",
        {" + third * self.radius**3": ""},
        ["test_tie_lines.py::test_a_taylor_model_holds_its_function"],
    ),
    "a wrong origin of the heats at a coupling": (
        "cascade/_chains/couplings.py",
        {"(sympy.Rational(a) - b)": "(b - sympy.Rational(a))"},
        ["test_coupled_columns.py::test_the_balances_around_a_coupling_keep_its_state"],
    ),
    "no plane in the departures": (
        "cascade/_chains/saturated.py",
        {"slopes, self._planes[side], profile": "slopes, 0.9 * self._planes[side], profile"},
        ["test_sweeps.py::test_the_sweeps_keep_a_state_of_real_fluids"],
    ),
    "no error in the atlas": (
        "cascade/_kernels/march.py",
        {"load(fit.offsets, output) if is_known": "point(fit.offsets[output, 0]) if is_known"},
        ["test_tall_columns.py::test_the_march_finds_every_state_that_the_local_solver_does"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_the_fault_is_caught(fault, tmp_path):
    for folder in ("cascade", "thermo", "models", "tests", "benchmarks", "examples"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    name, replacements, guards = FAULTS[fault]
    source = (tmp_path / name).read_text()
    for sound, faulty in replacements.items():
        assert source.count(sound) == 1
        source = source.replace(sound, faulty)
    (tmp_path / name).write_text(source)
    for guard in guards:
        done = run_python(
            "-m",
            "pytest",
            "-xq",
            f"tests/{guard}",
            cwd=tmp_path,
            PYTHONPATH=str(tmp_path),  # or this checkout's folder `thermo` would hide ChEDL's
            NUMBA_CACHE_DIR=str(tmp_path / "cache"),
        )
        is_noticed = "AssertionError" in done.stdout or "This is a bug" in done.stdout
        assert done.returncode == 1 and is_noticed, guard
