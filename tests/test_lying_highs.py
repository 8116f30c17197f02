"""HiGHS only proposes. Whatever it does, no solution is lost."""

import types

import highspy
import numpy as np
import pytest

from benchmarks.plain import binary_split
from cascade import solve_all
from cascade._kernels.contract import Step
from cascade._search import general

from .known_roots import check_random_system

STATUSES = list(highspy.HighsModelStatus.__members__.values())


class Double:
    def __init__(self, behaviour):
        self.behaviour, self.random, self.rows = behaviour, np.random.default_rng(0), 0

    def setOptionValue(self, *_):
        pass

    def changeColCost(self, *_):
        pass

    def passModel(self, columns, rows, *_):
        self.rows = rows

    def run(self):
        if self.behaviour == "raises":
            raise RuntimeError("no simplex today")

    def getModelStatus(self):
        if self.behaviour == "always infeasible":
            return highspy.HighsModelStatus.kInfeasible
        return STATUSES[self.random.integers(len(STATUSES))]

    def _vector(self):
        noise = self.random.normal(size=self.rows)
        return {
            "not numbers": self.random.choice([np.nan, np.inf, -np.inf, 1.0], self.rows),
            "huge": noise * 1e307,
            "tiny": noise * 1e-320,
            "wrong length": noise[1:],
            "nothing": None,
        }.get(self.behaviour, noise)

    def getDualRay(self):
        return highspy.HighsStatus.kOk, True, self._vector()

    def getSolution(self):
        return types.SimpleNamespace(row_dual=self._vector())


@pytest.fixture
def lean_on_highs(monkeypatch):
    """Without the pivoting contractors, the LP sees relaxations that it can really cut."""
    steps = (Step.FORWARD, Step.BACKWARD, Step.AFFINE)
    monkeypatch.setattr(general.GeneralSpace.__init__, "__defaults__", ((), steps))


@pytest.mark.parametrize(
    "behaviour",
    [
        "raises",
        "random",
        "always infeasible",
        "not numbers",
        "huge",
        "tiny",
        "wrong length",
        "nothing",
    ],
)
def test_a_failing_or_lying_highs_loses_no_solution(behaviour, monkeypatch, lean_on_highs):
    monkeypatch.setattr(highspy, "Highs", lambda: Double(behaviour))
    result = solve_all(binary_split())
    assert result.complete and result.stats.lp_solves > 0
    assert [s["x1"] for s in result.solutions] == pytest.approx([0.1079945, 0.8413569], rel=1e-6)
    for seed in range(8):
        check_random_system(seed)


def test_the_real_highs_prunes(monkeypatch, lean_on_highs):
    with_highs = solve_all(binary_split()).stats
    monkeypatch.setattr(highspy, "Highs", lambda: Double("raises"))
    assert with_highs.boxes < 0.8 * solve_all(binary_split()).stats.boxes


def test_highs_rests_where_the_pivots_leave_it_nothing():
    stats = solve_all(binary_split()).stats
    assert 0 < stats.lp_solves < stats.boxes / 16
