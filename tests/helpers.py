import json
import os
import subprocess
import sys

import pytest

from cascade import Model

from .conftest import ROOT


def one_variable(function, low, high):
    model = Model()
    model.equation(function(model.variable("x", low, high)))
    return model


def holds(part, point):
    """Whether a solution's or a region's box contains a point, given by name."""
    return all(part.bounds(n)[0] <= value <= part.bounds(n)[1] for n, value in point.items())


def is_kept(result, point):
    return any(holds(part, point) for part in result.solutions + result.undecided + result.pending)


def python_command(*arguments, **environment):
    """Keywords for a subprocess that runs Python with this checkout importable."""
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return {
        "args": [sys.executable, *map(str, arguments)],
        "env": os.environ | {"PYTHONPATH": paths, "MPLBACKEND": "Agg"} | environment,
        "text": True,
    }


def run_python(*arguments, cwd=ROOT, **environment):
    return subprocess.run(**python_command(*arguments, **environment), cwd=cwd, capture_output=True)


def published(name):
    """Published problems and their answers. Each entry names its source."""
    return json.loads((ROOT / "tests" / "data" / f"{name}.json").read_text())


def assert_among(state, result):
    """The local solver's state is one of the global solver's, traces included."""
    wanted = pytest.approx(dict(state), rel=1e-7, abs=0)
    assert sum(dict(other) == wanted for other in result.solutions) == 1
