import os
from pathlib import Path

import hypothesis
import mpmath
import pytest

from benchmarks import networks
from cascade import solve_all
from examples import plants

ROOT = Path(__file__).resolve().parent.parent

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def kernels_shared_out():
    """From cold, two test processes each compile half of the kernels, and load the other's."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if worker == "gw0":
        solve_all(networks.glycol(), max_boxes=5)
    elif worker == "gw1":
        solve_all(plants.petlyuk(), max_boxes=1)
        solve_all(networks.washing(1), max_boxes=1)


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(60):
        yield


@pytest.fixture
def reference():
    """The folder of outside test data, which is not part of the project."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the third-party test data in ../shared/reference is not distributed")
    return folder
