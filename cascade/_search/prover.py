"""Finds roots by Newton's method, proves them, and clears the boxes around them."""

import functools

import numpy as np

from .._compile.system import System
from .._kernels.boxes import only_neighbour
from .._kernels.interval import Floats
from .._local.function import Function, joined, middle, overlap, padded
from .._local.newton import Checkpoint, newton
from .._local.proof import Krawczyk
from .._local.roots import Judge, Root


class Prover:
    """Keeps the proved roots, whose boxes are disjoint. Some may not be solutions of the model."""

    def __init__(self, system: System, check: Checkpoint) -> None:
        self.function, self._check = Function(system), check
        self._judge = Judge(self.function)
        self.roots: list[Root] = []
        self._boxes = np.zeros((0, system.size, 2))
        if system.size == 0:  # every variable is fixed, and that point is the one root
            self.add(Root(system.domain, self._judge.standing(system.domain)))
        self._test_at = functools.lru_cache(maxsize=8)(self._new_test)

    def _new_test(self, root: int) -> Krawczyk:
        return Krawczyk(self.function, middle(self.roots[root].box), self._check)

    def add(self, root: Root) -> None:
        """Keep a root, unless its box meets that of a known one, which is then the same root
        or too close to tell. In the second case `clears` fails, and the search says so."""
        if not overlap(self._boxes, root.box).any():
            boxes = np.concatenate([self._boxes, root.box[None]])
            self.roots, self._boxes = [*self.roots, root], boxes

    def hunt(self, start: Floats, bounds: Floats, iterations: int) -> None:
        """Try to find and prove a root from a starting point."""
        x, converged = newton(self.function, start, bounds, iterations, self._check)
        if converged and not overlap(self._boxes, padded(x[:, None], 1e-14 * np.abs(x))).any():
            box = Krawczyk(self.function, x, self._check).enclose_root()
            if box is not None:
                self.add(Root(box, self._judge.standing(box)))

    def clears(self, box: Floats) -> bool:
        """Whether the box is proved to hold no root but a known one."""
        near = only_neighbour(self._boxes, box, 0.1)
        return near >= 0 and self._test_at(near).at_most_one_root(joined(box, self._boxes[near]))
