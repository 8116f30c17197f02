"""The proof for large sparse systems: it holds, it is sharp, and it grows about linearly."""

import functools
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from cascade import Model, solve
from cascade._boxes import padded, widths
from cascade._compile.system import Pattern
from cascade._local import proof
from cascade._local.elimination import plan_elimination
from cascade._local.function import Function
from cascade._local.inverse import InverseBound
from cascade._local.newton import never_stop
from cascade._local.proof import Krawczyk

SHAPES = ["band", "dense rows", "dense column", "ring", "far rows", "blocks", "scattered"]


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


@pytest.fixture
def sparse_only(monkeypatch):
    monkeypatch.setattr(proof, "_MOST_DENSE", 0)


def planned(matrix):
    matrix = csr_array(matrix)
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    pointer, column = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    return plan_elimination(Pattern(pointer, row, column, column)), matrix.data


def inverse_bound(matrix, v):
    return InverseBound(*planned(matrix), never_stop)(v)


def shuffled_matrix(shape, size, random):
    """Entries of both signs, with rows and columns in no order."""
    every = np.arange(size)
    links = [(every[3:-3], every[3:-3] + offset) for offset in range(-3, 4)]
    if shape == "dense rows":
        links += [(0 * every, every), (0 * every[::9] + size // 2, every[::9])]
    elif shape == "dense column":
        links += [(every, 0 * every)]
    elif shape == "ring":
        links += [(every[:3], every[-3:]), (every[-3:], every[:3])]
    elif shape == "far rows":
        links += [(every[[5, size // 3]], every[[size // 2, -4]])]
    elif shape == "blocks":
        links = [(every, every // 2 * 2), (every, every // 2 * 2 + 1)]
    elif shape == "scattered":
        links = [(every, random.permutation(size)) for _ in range(2)]
    row, column = np.concatenate([(every, every), *links], axis=1)
    values = random.uniform(-1.0, 1.0, len(row)) + 2.0 * (np.arange(len(row)) < size)
    places = random.permutation(size)[row], random.permutation(size)[column]
    return csr_array((values, places), (size, size))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_just_above_the_magnitudes_of_the_inverse(shape, seed):
    random = np.random.default_rng(seed)
    matrix, v = shuffled_matrix(shape, 300, random), 10.0 ** random.uniform(-3, 0, 300)
    ratios = inverse_bound(matrix, v) / (np.abs(np.linalg.inv(matrix.toarray())) @ v)
    assert ratios.min() > 1.0 and np.median(ratios) < 10.0


@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_work_and_memory_grow_about_linearly(shape):
    short, long = (
        planned(shuffled_matrix(shape, size, np.random.default_rng(0)))[0] for size in (1000, 10000)
    )
    assert long.work < 20 * short.work and sum(long.stored) < 20 * sum(short.stored)


def test_a_matrix_that_fills_in_is_refused():
    assert planned(shuffled_matrix("scattered", 20000, np.random.default_rng(0)))[0] is None


def leaking_chain(conductances, leak):
    """A diffusion matrix, which is singular but for the leak at its first end."""
    flows = np.diag(conductances, 1) + np.diag(conductances, -1)
    matrix = np.diag(flows.sum(axis=1)) - flows
    matrix[0, 0] += leak
    return matrix


@pytest.mark.parametrize("seed", range(10))
def test_rounding_hides_neither_a_singular_matrix_nor_a_nearly_singular_one(seed):
    conductances = np.random.default_rng(seed).integers(100, 1000, 199) / 1024
    assert np.isinf(inverse_bound(leaking_chain(conductances, 0.0), np.ones(200))).all()
    for power in range(20, 52):
        bound = inverse_bound(leaking_chain(conductances, 2.0**-power), np.ones(200))
        # All that is fed leaves by the leak, which needs this much to drive it.
        assert bound.min() >= 200 * 2.0**power
        assert power > 28 or bound.max() < 1000 * 2.0**power


@functools.cache
def two_root_chain():
    """Diffusion and reaction in 200 cells. All x = 1 is a root, and so is all x = b."""
    model = Model()
    x = [model.variable(f"x{i}", 0, 3) for i in range(200)]
    b = model.parameter("b", 2.0)
    for i, cell in enumerate(x):
        inflow = x[max(i - 1, 0)] + x[min(i + 1, 199)] - 2 * cell
        model.equation(inflow + (1 + i % 3) * (cell - 1) * (cell - b))
    return model


@pytest.mark.parametrize("gap", [10.0**-k for k in range(1, 16)] + [0.0])
def test_a_close_pair_of_roots_is_never_taken_for_one(gap, sparse_only):
    model, ones = two_root_chain(), np.ones(200)
    model.set(b=1.0 + gap)
    function = Function(model._system())
    for share in (0.0, 0.01, 0.3, 0.5, 1.0):
        test = Krawczyk(function, ones + share * gap)
        box = test.enclose_root()
        if box is not None:
            held = [((box[:, 0] <= r) & (r <= box[:, 1])).all() for r in (1.0, 1.0 + gap)]
            assert sum(held) == 1
        assert box is not None or share not in (0.0, 1.0) or gap < 1e-5
        for margin in (0.0, gap, 1e-3):
            assert not test.at_most_one_root(np.outer(ones, [1.0 - margin, 1.0 + gap + margin]))
    if gap >= 1e-8:  # the Jacobian is regular up to halfway
        assert Krawczyk(function, ones).at_most_one_root(padded(ones[:, None], 0.3 * gap))


def test_a_near_miss_is_no_root(sparse_only):
    model = Model()
    x = [model.variable(f"x{i}", 0, 3) for i in range(150)]
    lift = model.parameter("lift", 1.0)
    for i, cell in enumerate(x):  # the equations sum to something positive
        model.equation(x[max(i - 1, 0)] + x[min(i + 1, 149)] - 2 * cell + (cell - 1) ** 2 + lift)
    for power in range(4, 40, 2):
        model.set(lift=10.0**-power)
        for offset in (0.0, 10.0 ** (-power / 2), 1e-6):
            assert Krawczyk(Function(model._system()), np.ones(150) + offset).enclose_root() is None


def test_a_long_chain_is_proved_down_to_its_faintest_trace():
    """x[i] = (13/16)^i, which falls to 1e-252, with a specification on the sum of all."""
    size, ratio = 2800, Fraction(13, 16)
    model = Model()
    x = [model.variable(f"x{i}", 0, 2) for i in range(size)]
    total = model.variable("total", 0, 10)
    model.equation(x[0] ** 2 - 1)
    for i in range(1, size - 1):
        model.equation(13 * x[i - 1] - 29 * x[i] + 16 * x[i + 1])
    model.equation(13 * x[-2] - 16 * x[-1])
    model.equation(sum(x[::10]) - total)
    found = solve(model, {f"x{i}": 1.1 * float(ratio) ** i for i in range(size)})
    assert found.proved
    for i in (0, 1, 1000, size - 1):
        low, high = found.bounds(f"x{i}")
        assert low < ratio**i < high and high - low < 1e-9 * high


def test_the_dense_test_takes_over_where_the_sparse_one_just_fails():
    model, ones = two_root_chain(), np.ones(200)
    model.set(b=2.0)
    test = Krawczyk(Function(model._system()), ones)
    for radius in np.linspace(0.05, 0.6, 12):
        box = padded(ones[:, None], radius)
        is_regular = proof._growth(test._dense.defect(box), widths(box)) < 1.0
        assert test.at_most_one_root(box) >= is_regular
        assert radius < 0.5 or not test.at_most_one_root(box)
