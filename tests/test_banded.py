"""The contractor for large sparse systems."""

import numpy as np
import pytest
from scipy.optimize import fsolve

from benchmarks import classical
from cascade._search.banded import Banded


def broyden_root(size):
    def residuals(x):
        padded = np.concatenate([[0.0], x, [0.0]])
        return (3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1

    return fsolve(residuals, -np.ones(size), xtol=1e-14)


@pytest.mark.parametrize("seed", range(3))
def test_a_box_closes_in_on_its_root(seed):
    root, random = broyden_root(300), np.random.default_rng(seed)
    box = root[:, None] + random.uniform(0.01, 0.2, (300, 2)) * [-1, 1]
    assert Banded(classical.system(classical.broyden_tridiagonal, 300, -9, 9)._system())(box)
    assert np.abs(box - root[:, None]).max() < 1e-9


def test_a_box_beside_the_root_is_emptied_where_propagation_stalls():
    t = np.arange(1, 301) / 301
    above = 2 / (2 - t) - t - 1 + 0.05 * np.sin(np.pi * t)  # the differential equation's, raised
    system = classical.system(classical.boundary_value, 300, -9, 9)._system()
    assert not Banded(system)(above[:, None] + [-0.02, 0.02])
