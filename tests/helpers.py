import json
import os
import subprocess
import sys

import numpy as np
import pytest

from cascade import Model
from cascade._search.spaces import choose_space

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


def assert_never_lost(model, state, depth=25):
    """Follow the boxes that hold a proved state, however little the search would favour them."""
    space, _ = choose_space(model, system := model._system(), "auto", lambda: None)
    point, boxes = np.array([state[name] for name in system.names]), [space.whole()]

    def is_holding(box):
        low, high = space.variables(box).T
        return ((low <= point + 1e-9 * abs(point)) & (point - 1e-9 * abs(point) <= high)).all()

    with np.errstate(all="ignore"):
        for _ in range(depth):
            boxes = [b for b in boxes if is_holding(b) and all(c(b) for c in space.cheap)]
            ranked = [(box, space.rank(box, False)) for box in boxes if is_holding(box)]
            assert ranked
            if any(space.is_narrow(box) or not len(order) for box, order in ranked):
                break
            boxes = [half for box, order in ranked for half in space.split(box, order[0])]
        # A relation that is only slightly wrong shows in a box that is narrow from the start.
        ranges, near = space.variables(box := space.whole()), 1e-5 * abs(point) + 1e-290
        ranges[:] = np.column_stack([point - near, point + near]).clip(*ranges.T[..., None])
        assert all(c(box) for c in space.cheap) and is_holding(box)
