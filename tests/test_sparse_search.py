"""The general search finds the structure of plain equations, whatever their names and order."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy
from sympy import Rational

from benchmarks import classical, columns, plain
from cascade import Model, read_nl, solve, solve_all
from cascade._compile.definition import Kind
from cascade._search.contractors import Rest
from cascade._search.general import GeneralSpace
from cascade._search.sparse import Sparse

from .helpers import published
from .known_roots import SHEARS


def shuffled(model, seed):
    """The model in another order and under other names, and the new name of each variable."""
    rng, new = random.Random(seed), Model()
    order = rng.sample(list(model.variables), len(model.variables))
    renamed = {model[n]: new.variable(f"u{k}", *model.bounds(n)) for k, n in enumerate(order)}
    for _, kind, expression in rng.sample(
        list(model._constraints.values()), len(model._constraints)
    ):
        with sympy.evaluate(False):
            copy = expression.xreplace(renamed)
        if kind is Kind.AT_LEAST_ZERO:
            new.inequality(copy >= 0)
        else:
            new.equation(copy, redundant=kind is Kind.REDUNDANT)
    return new, {str(old): str(symbol) for old, symbol in renamed.items()}


def planted(seed):
    """A random band or cascade with a root at dyadic numbers, which SymPy puts in exactly."""
    rng, model, size = random.Random(seed), Model(), 24
    x = [model.variable(f"x{i}", -3, 3) for i in range(size)]
    root = {v: Rational(rng.randint(-40, 40), 16) for v in x}

    def curved(v):
        return Rational(rng.randint(1, 9), 7) * rng.choice(SHEARS)(sympy, v)

    if seed % 2:  # balances of streams that pass between neighbours
        pairs = list(zip(x[::2], x[1::2], strict=True))
        flows = [(a * b / 3, curved(a + b)) for a, b in pairs]
        rows = [b - curved(a) for a, b in pairs]
        for above, own, below in zip([(0, 0), *flows], flows, [*flows[1:], (0, 0)], strict=False):
            rows.append(rng.choice([1, -2, Rational(1, 3)]) * (above[0] + below[1] - sum(own)))
    else:  # each equation gives the next variable
        ends = zip([0, *x], x, [*x[1:], 0], strict=False)
        rows = [before + curved(v) - 3 * v + Rational(5, 3) * after for before, v, after in ends]
    for row in rows:
        model.equation(row - row.xreplace(root))
    model.equation(rows[3] + rows[4] - (rows[3] + rows[4]).xreplace(root), redundant=True)
    model.inequality(x[5] * x[6] <= root[x[5]] * root[x[6]] + rng.choice([0, 1]))
    return model._system(), np.array(list(root.values()), float)


@pytest.mark.parametrize("seed", range(8))
def test_no_contractor_loses_a_planted_root(seed):
    (system, root), rng = planted(seed), np.random.default_rng(seed)
    whole = GeneralSpace(system).whole()
    with np.errstate(all="ignore"):
        sparse = Sparse(system.tape, whole, np.full(len(root), 6.0), lambda _: False)
        tactics = sparse._tactics
        assert len(tactics) == 3  # shooting or windows, the smoother, and shaving
        for radius, tactic in itertools.product((6.0, 1.0, 0.3, 1e-2, 1e-4), tactics):
            reach = radius * rng.random((len(root), 2)) * (rng.random((len(root), 2)) > 0.1)
            box = system.box(np.clip(root[:, None] + reach * [-1, 1], -3, 3))
            before, ranges = box[: len(root)].copy(), box[: len(root)]
            sparse._tactics = [tactic._replace(rest=Rest())]  # alone, as others would forestall it
            assert sparse(box)
            assert (ranges[:, 0] <= root).all() and (root <= ranges[:, 1]).all()
            assert radius > 0.1 or (ranges != before).any()


@pytest.mark.parametrize(
    ("equations", "low", "high", "solutions", "boxes"),
    [
        (classical.broyden_tridiagonal, -100, 100, 2, 300),
        (classical.broyden_banded, -100, 100, 1, 20),
        (classical.boundary_value, -100, 100, 1, 200),
        (classical.bratu, -10, 20, 2, 100),
        (classical.troesch, -10, 10, 1, 100),
        (classical.trigexp, -100, 100, 1, 20),
    ],
)
def test_a_shuffled_band_takes_few_boxes(equations, low, high, solutions, boxes):
    model, _ = shuffled(classical.system(equations, 50, low, high), 0)
    result = solve_all(model, max_boxes=boxes)
    assert result.complete and len(result.solutions) == solutions


def test_workers_share_a_band():
    with ThreadPoolExecutor(2) as executor:
        result = solve_all(classical.system(classical.bratu, 40, -10, 20), executor=executor)
    # The maxima of the differential equation's two solutions.
    tops = sorted(max(dict(solution).values()) for solution in result.solutions)
    assert result.complete and tops == pytest.approx([0.1405, 4.0915], rel=5e-3)


def test_blocks_are_solved_in_their_order():
    """Cuts in a later block would multiply those in an earlier one."""
    model, shift = Model(), 0
    for k in range(3):
        x, y = (model.variable(f"{name}{k}", -10, 10) for name in "xy")
        for equation in classical.reimer([x - shift, y]):
            model.equation(equation)
        shift = (x + y) / 4
    result = solve_all(shuffled(model, 0)[0], max_boxes=1200)  # in no order, it takes twice that
    assert result.complete and len(result.solutions) == 2**3


def _check_column(stages, seed, boxes):
    model, names = shuffled(plain.tall_column(stages, stages // 2), seed)
    result, state = solve_all(model, max_boxes=boxes), solve(columns.paper(stages, stages // 2))
    assert result.complete and len(result.solutions) == 1
    for j, i in itertools.product(range(stages), range(3)):
        found = result.solutions[0][names[f"x{i + 1}_{j + 1}"]]
        assert found == pytest.approx(state.x[j][i], rel=1e-6)


def test_a_shuffled_column_of_stage_balances_takes_few_boxes():
    _check_column(5, 0, 250)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_shuffled_column_of_twenty_stages(seed):
    _check_column(20, seed, 1500)


def test_the_extractive_column_of_22_stages_shuffled(reference):
    model, names = shuffled(read_nl(reference / "nl" / "extr22.nl"), 0)
    result = solve_all(model, max_boxes=50)
    assert result.complete and len(result.solutions) == 1
    temperatures = [result.solutions[0][names[f"v{k}"]] for k in range(365, 387)]
    assert temperatures == pytest.approx(published("columns")["extractive_22"]["states"][0]["T"])
