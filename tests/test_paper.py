"""The problems of Baharev and Rév (2008), against values recomputed apart from this project."""

import pytest

from benchmarks import columns
from benchmarks.plain import PROBLEMS
from cascade import solve, solve_all
from cascade.models import LiquidSplit
from cascade.thermo import NRTL, Mixture
from examples.mixtures import acetone_toluene_water

from .helpers import published

WATERY, OILY = [0.04457077, 0.0006027087, 0.9548265], [0.3112616, 0.6859023, 0.002836175]
ONE_STAGE = [0.1644341, 0.3182530, 0.5173128], [0.4783825, 0.3594900, 0.1621275], 2.109466, 337.4589
TWO_STAGES_X = [0.3271442, 0.4276244, 0.2452314, 0.08907262, 0.2967623, 0.6141651]
TWO_STAGES_V, TWO_STAGES_T = [2.158458, 2.058721], [332.8605, 341.0880]

# The leading variables of each solution of the plain equations, in order.
PLAIN = {
    "binary split": [[0.1079945, 0.8413569, 0.4654682], [0.8413569, 0.1079945, 0.5345318]],
    "ternary split": [[*WATERY, *OILY, 0.4171931], [*OILY, *WATERY, 0.5828069]],
    "column, 1 stage": [[*ONE_STAGE[0], *ONE_STAGE[1], *ONE_STAGE[2:]]],
    "column, 2 stages": [TWO_STAGES_X],
} | {
    name: sorted([*s["x"], *s["V"][:-1], s["D"]] for s in published("columns")[name]["states"])
    for name in ("mass_reflux_96", "mass_reflux_59")
}


def six_digits(values):
    return pytest.approx(values, rel=1e-6)


def assert_published(name, result):
    assert result.complete
    for solution, expected in zip(result.solutions, PLAIN[name], strict=True):
        assert list(dict(solution).values())[: len(expected)] == six_digits(expected)


def only_one(model):
    result = solve_all(model)
    assert result.complete and len(result.solutions) == 1 and result.solutions[0].proved
    return result.solutions[0]


@pytest.mark.parametrize("name", PROBLEMS)
def test_plain_equations_in_their_published_boxes(name):
    model = PROBLEMS[name][0]()
    assert_published(name, solve_all(model))
    local = list(dict(solve(model)).values())
    assert any(local[: len(expected)] == six_digits(expected) for expected in PLAIN[name])


@pytest.mark.parametrize("name", ["binary split", "column, 1 stage"])
def test_the_papers_methods_agree_and_rank_as_in_the_paper(name):
    methods = ["aa_lp", "aa_cp", "interval_newton"]
    results = [solve_all(PROBLEMS[name][0](), method=method) for method in methods]
    for method, result in zip(methods, results, strict=True):
        assert_published(name, result)
        assert result.search == method and (result.stats.lp_solves > 0) == (method == "aa_lp")
        assert result.stats.boxes_at_tolerance >= len(result.solutions)
    assert results[0].stats.boxes < results[1].stats.boxes < results[2].stats.boxes / 10


@pytest.mark.parametrize("solver", [solve, only_one])
def test_the_splits(solver):
    binary = Mixture(
        ["methanol", "cyclohexane"], NRTL(b=[[0, 593.739], [668.941, 0]], alpha=0.3995)
    )
    split = solver(LiquidSplit(binary, T=298.15, feed=[0.5, 0.5]))
    assert [split.x[0], split.y[0], split.fraction] == six_digits([0.8413569, 0.1079945, 0.5345318])
    split = solver(LiquidSplit(acetone_toluene_water, T=298.15, feed=[0.2, 0.4, 0.4]))
    assert [*split.x, *split.y, split.fraction] == six_digits([*OILY, *WATERY, 0.5828069])
    assert split.stable is True


@pytest.mark.parametrize("solver", [solve, only_one])
def test_the_columns_with_no_bounds_given(solver):
    state = solver(columns.paper(1, 1))
    assert [*state.x[0], *state.y[0], *state.V, *state.T] == six_digits(PLAIN["column, 1 stage"][0])
    state = solver(columns.paper(2, 2))
    assert [*state.x.flat, *state.V, *state.T] == six_digits(
        TWO_STAGES_X + TWO_STAGES_V + TWO_STAGES_T
    )
