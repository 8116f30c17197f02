"""Branch and prune, depth first."""

from typing import Any, NamedTuple

import numpy as np

from .._boxes import middle
from .._kernels.interval import Floats
from .._local.newton import Checkpoint
from ..results import Stats
from .prover import Prover
from .space import Space


class Task(NamedTuple):
    box: Floats
    share: float  # of the whole search, if each split halves it


class DepthFirst:
    """A stack of tasks, each of which has a `share`."""

    def __init__(self) -> None:
        self.stack: list[Any] = []
        self.stats = Stats()
        self._next_turn = 256.0

    def take_turns(self) -> None:
        """Now and then put the largest boxes on top, so that one hard corner does not hold up
        solutions that are easy to reach."""
        if self.stats.boxes >= self._next_turn:
            self._next_turn = 1.5 * self.stats.boxes
            self.stack = sorted(self.stack, key=lambda task: task.share)


class Search(DepthFirst):
    """At all times, every solution is a root of `prover`, or lies in `undecided` or on `stack`."""

    def __init__(self, space: Space, check: Checkpoint) -> None:
        super().__init__()
        self.space = space
        self.prover = Prover(space.system, check)
        self.undecided = self.prover.undecided
        self._next_hunt = 48
        self._anywhere = np.tile([-np.inf, np.inf], (space.system.size, 1))

    def step(self) -> None:
        """Work on the top box. It leaves the stack last, so an exception loses nothing."""
        self.take_turns()
        box, share = self.stack[-1]
        self.stats.boxes += 1
        with np.errstate(all="ignore"):
            parts = self._prune_and_split(box.copy())
        self.stack[-1:] = [Task(part, share / len(parts)) for part in parts]

    def _prune_and_split(self, box: Floats) -> list[Floats]:
        space = self.space
        for contractor in space.cheap:
            if not contractor(box):
                return []
        variables = space.variables(box)
        if variables is None:
            return []
        troubled = self.undecided.borders(variables)
        # A simple root beside a multiple one gets its chance before its box is given up.
        is_promising = not self.undecided.is_extended if troubled else space.is_narrow(box)
        if space.is_ripe(box, self.stats) and self._is_cleared(variables, is_promising):
            return []
        if troubled and self.undecided.absorbs(variables):
            return []
        ranking = space.rank(box, evenly=troubled)
        if len(ranking) == 0:
            self.undecided.give_up(variables)
            return []
        if space.linear and not space.linear(box, ranking, self.stats):
            return []
        return space.split(box, ranking[0])

    def _is_cleared(self, variables: Floats, is_promising: bool) -> bool:
        """Whether the box holds no root but a proved one, after looking for one where it pays."""
        prover = self.prover
        if prover.clears(variables):
            return True
        if is_promising:
            prover.hunt(middle(variables), self._anywhere, 12)
        elif self.stats.boxes >= self._next_hunt:
            # Early solutions, at a cost that falls as the search goes on.
            self._next_hunt = self.stats.boxes + min(2 * self.stats.boxes, 300)
            prover.hunt(middle(variables), self.space.system.domain, 12)
        else:
            return False
        return prover.clears(variables)
