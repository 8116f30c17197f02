"""Scripts written for the first release, and the files that it saved, keep working."""

import json

import pytest

from cascade import Result, solve, solve_all

from .conftest import ROOT
from .helpers import assert_among
from .released import STOPPED, UNITS

DATA = ROOT / "tests" / "data"
THEN = json.loads((DATA / "released_units.json").read_text())
WITH_WIDER_LIMITS = {"purities"}


@pytest.mark.parametrize("name", UNITS)
def test_a_unit_has_the_names_and_equations_that_it_had(name):
    unit, then = UNITS[name](), THEN[name]
    digest = unit._system().definition.fingerprint()
    assert sorted(unit.variables) == sorted(then["variables"])
    assert sorted(unit.parameters) == then["parameters"]
    assert sorted(unit.equations) == then["equations"]
    assert (digest == then["model"]) == (name not in WITH_WIDER_LIMITS)


@pytest.mark.parametrize("name", STOPPED)
def test_a_stopped_search_resumes(name):
    stopped = Result.load(DATA / f"stopped_{name}_v1.json")
    result = solve_all(UNITS[name](), resume=stopped)
    assert stopped.pending and result.complete and result.search == stopped.search
    assert len(result.solutions) == (3 if name == "azeotropic" else 1)
    assert_among(solve(UNITS[name]()), result)
