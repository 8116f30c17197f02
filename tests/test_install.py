"""The package as users get it."""

import os
import subprocess
import sys
import tomllib
import venv

import numpy as np
import pytest

from cascade._kernels import boxes, jit

from .conftest import ROOT
from .helpers import run_python

BESIDE_CHEDL = """
import thermo
from cascade.thermo import Mixture
assert thermo.Chemical("water").MW > 18 and Mixture.from_names(["ethanol", "water"])
"""
SOLVE_SOME = """
from cascade import solve, solve_all
from cascade.models import BubblePoint, Column, Feed
from cascade.thermo import Mixture

named = Mixture.from_names
column = Column(named(["methanol", "water"]), 20, feeds=Feed(10, [1, 1]), energy="enthalpy",
                reflux_ratio=2, distillate=1)
result = solve_all(column)
assert result.complete and len(result.solutions) == 1 and solve(column).proved
assert len(result.solutions[0].to_pandas()) == 20
for activity in ("NRTL", "Wilson", "UNIQUAC", "UNIFAC", "Dortmund"):
    azeotrope = BubblePoint(named(["ethanol", "water"], activity), [0.894, 0.106], pressure=101325)
    assert abs(solve(azeotrope).T - 351.3) < 0.3
estimated = named(["water", "IPA"], estimate_missing=True)
assert "UNIFAC" in estimated.sources()["NRTL water / ipa"]
assert all(c.liquid_enthalpy and c.Tc for c in named(["NMP", "sulfolane"], "ideal").components)
"""


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_fresh_install_works_outside_and_inside_the_checkout(source, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    python, target = tmp_path / "env" / "bin" / "python", f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("git", "clone", ROOT, "clone", cwd=tmp_path)
        run(python, "-m", "pip", "wheel", "--no-deps", "./clone", cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
    run(python, "-m", "pip", "install", target, cwd=tmp_path)
    assert "0.8413569" in run(python, ROOT / "examples" / "binary_split.py", cwd=tmp_path)
    assert "--time-limit" in run(python.with_name("cascade"), "--help", cwd=tmp_path)
    run(python, "-m", "pip", "install", "thermo", cwd=tmp_path)
    run(python, "-c", BESIDE_CHEDL, cwd=tmp_path)
    run(python, "-c", "import cascade; cascade.models.Column, cascade.thermo.NRTL", cwd=ROOT)


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="old releases have no wheels for it")
def test_the_declared_minimum_versions_work(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [wanted for name, wanted in project["optional-dependencies"].items() if name != "dev"]
    declared = [line for wanted in (project["dependencies"], *extras) for line in wanted]
    assert all(">=" in line for line in declared)
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env" / "bin" / "python"
    pins = [line.replace(">=", "==") for line in declared]
    run(python, "-m", "pip", "install", f"git+{ROOT.as_uri()}", *pins, cwd=tmp_path)
    assert "0.8413569" in run(python, ROOT / "examples" / "binary_split.py", cwd=tmp_path)
    run(python, "-c", SOLVE_SOME, cwd=tmp_path)
    run(python, "-c", "import cascade.plots, distributed", cwd=tmp_path)


def test_every_package_is_listed_for_the_wheel():
    listed = (ROOT / "pyproject.toml").read_text()
    for top, prefix in (("cascade", ""), ("thermo", "cascade."), ("models", "cascade.")):
        for marker in (ROOT / top).rglob("__init__.py"):
            assert f'"{prefix}{".".join(marker.parent.relative_to(ROOT).parts)}",' in listed


def test_compiling_is_announced_once_and_needs_no_writable_cache():
    script = """
import pathlib
def refuse(*_, **__):
    raise PermissionError
pathlib.Path.mkdir = refuse
from cascade._kernels import boxes
import numpy
for kind in ("f4", "f8"):
    boxes.is_narrow(numpy.zeros((1, 2), kind), 1.0, numpy.zeros(1))
"""
    done = run_python("-c", script)
    assert done.returncode == 0 and done.stderr.count("is compiling") == 1
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_a_damaged_kernel_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_cache_root", lambda: tmp_path)

    def was_loaded():
        kernel = jit.kernel(boxes.is_narrow.py_func)
        assert not kernel(np.array([[1.0, 2.0]]), 0.1, np.zeros(1))
        return bool(kernel.stats.cache_hits)

    assert not was_loaded() and was_loaded()
    for pattern in ("*.nbi", "*.nbc"):
        (path,) = tmp_path.rglob(pattern)
        whole = path.read_bytes()
        half = len(whole) // 2
        one_bit_off = whole[:half] + bytes([whole[half] ^ 1]) + whole[half + 1 :]
        for damaged in (b"", whole[:half], b"garbage" * 99, one_bit_off):
            path.write_bytes(damaged)
            assert not was_loaded() and was_loaded()
