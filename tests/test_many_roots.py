"""Roots are merged with proof, at a cost that does not grow with their number."""

import itertools
from concurrent.futures import Executor, Future

import numpy as np
import pytest
import sympy

from cascade import Model, solve_all
from cascade._boxes import overlap
from cascade._kernels import boxes
from cascade._local.roots import Root, Standing
from cascade._search import farm, shelf
from cascade._search.prover import Prover

from .helpers import one_variable


def prover_given(*ranges, standing=Standing.INSIDE):
    """For the roots -1 and 1, with boxes that each hold exactly one."""
    prover = Prover(one_variable(lambda x: x**2 - 1, -3, 3)._system(), lambda: None)
    for number, ends in enumerate(ranges):
        prover.add(Root(np.array([ends], float), standing if number else Standing.INSIDE))
    return prover


@pytest.mark.parametrize("second", [(0.95, 1.2), (0.99, 1.01), (-0.5, 2)])
def test_overlapping_boxes_of_one_root_are_merged(second):
    prover = prover_given((0.9, 1.1), second)
    assert len(prover.roots) == 1 and not prover.undecided.regions


def test_overlapping_boxes_of_two_roots_lose_neither():
    prover = prover_given((-0.1, 1.1), (-1.1, 0.1))
    (doubt,) = prover.undecided.regions
    assert len(prover.roots) == 1 and doubt.box[0, 0] <= -1 <= doubt.box[0, 1]


def test_a_root_that_is_no_solution_leaves_no_doubt():
    assert not prover_given((-0.1, 1.1), (-1.1, 0.1), standing=Standing.OUTSIDE).undecided.regions


def test_the_shelf_finds_what_a_look_at_each_box_finds():
    random, kept = np.random.default_rng(0), shelf.Shelf(2)
    stack = random.uniform(-1, 1, (300, 2, 1)) + np.array([0, 0.1])
    for count, box in enumerate(stack):
        assert kept.meeting(box) == np.flatnonzero(overlap(stack[:count], box))[:4].tolist()
        kept.append(box)


def waves(frequency):
    m = Model()
    x = [m.variable(f"x{i}", -2, 2) for i in range(2)]
    for one, other in (x, x[::-1]):
        m.equation(sympy.sin(frequency * one) + 0.1 * one * other - 0.2 * other)
    return m


def test_a_look_up_among_the_roots_of_a_search_opens_few_boxes(monkeypatch):
    found, kept, looks, meets = [], shelf.Shelf(2), itertools.count(), boxes._meets
    solve_all(waves(16), on_solution=lambda s: found.append(np.array([*map(s.bounds, s)])))
    monkeypatch.setattr(shelf, "find_neighbours", boxes.find_neighbours.py_func)
    monkeypatch.setattr(boxes, "_meets", lambda *given: next(looks) >= 0 and meets(*given))
    for box in found:
        assert not kept.meeting(box)
        kept.append(box)
    assert len(found) > 350 and next(looks) < 30 * len(found)


class InTurn(Executor):
    """Two workers that take turns, and count what they are sent."""

    _max_workers = 2

    def __init__(self, boxes_a_batch):
        self.boxes_a_batch, self.roots_sent = boxes_a_batch, 0

    def submit(self, work, parcel, batch):
        self.roots_sent += len(batch.roots)
        batch.stats.boxes = min(batch.stats.boxes, self.boxes_a_batch)  # in place of the clock
        done = Future()
        done.set_result(work(parcel, batch))
        return done


def test_two_workers_do_the_work_of_one(monkeypatch):
    monkeypatch.setattr(farm, "_BATCH_SECONDS", np.inf)
    alone, together = solve_all(waves(16)), solve_all(waves(16), executor=(workers := InTurn(200)))
    assert together.complete and len(together.solutions) == len(alone.solutions) > 350
    assert together.stats.boxes < 1.05 * alone.stats.boxes
    assert workers.roots_sent < 2 * len(alone.solutions)


def test_short_batches_still_cover_a_continuum(monkeypatch):
    monkeypatch.setattr(farm, "_BATCH_SECONDS", np.inf)
    m = Model()
    x, y = m.variable("x", -2, 2), m.variable("y", -2, 2)
    m.equation(x - y)
    m.equation(x**2 - y**2)
    result = solve_all(m, executor=InTurn(40), max_boxes=2 * solve_all(m).stats.boxes)
    assert len(result.undecided) == 1 and not result.pending
