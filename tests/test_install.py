"""The package as users get it."""

import os
import subprocess
import venv

import pytest

from .conftest import ROOT
from .helpers import run_python

BESIDE_CHEDL = """
import thermo
from cascade.thermo import Mixture
assert thermo.Chemical("water").MW > 18 and Mixture.from_names(["ethanol", "water"])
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
