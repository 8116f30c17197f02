from pathlib import Path

import hypothesis
import mpmath
import pytest

ROOT = Path(__file__).resolve().parent.parent

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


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
