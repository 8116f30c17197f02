"""Finds roots by Newton's method, proves them, and clears the boxes around them."""

import functools

import numpy as np

from .._boxes import joined, overlap, padded
from .._compile.system import System
from .._kernels.interval import Floats
from .._local.function import Function
from .._local.newton import Checkpoint, newton
from .._local.proof import Krawczyk
from .._local.roots import Judge, Root, Standing
from ..solution import Reason
from .shelf import Shelf
from .undecided import Trouble, Undecided


class Prover:
    """Keeps the proved roots, whose boxes are disjoint. Some may not be solutions of the model."""

    def __init__(self, system: System, check: Checkpoint) -> None:
        self.function, self._check = Function(system), check
        self._judge = Judge(self.function)
        self.roots: list[Root] = []
        self.undecided = Undecided(self.function)
        self._boxes = Shelf(system.size)
        self._test_at = functools.lru_cache(maxsize=8)(self._new_test)
        if system.size == 0:  # every variable is fixed, and that point is the one root
            self.add_box(system.domain)

    def _new_test(self, root: int) -> Krawczyk:
        # What is left of a zero would pass for a trace, and scale the inverse to suit no wider box.
        return Krawczyk(self.function, self.roots[root].point, self._check)

    def add(self, root: Root) -> None:
        """Keep a proved root. If its box meets that of a known one, then either the two are proved
        to be one root, or the new box is undecided."""
        near = self._boxes.meeting(root.box)
        for known in near:
            self.roots[known].is_met |= root.is_met
        if not near:
            self.roots.append(root)
            self._boxes.append(root.box)
        elif root.standing not in (Standing.OUTSIDE, Standing.CONTRADICTED):
            with np.errstate(all="ignore"):
                if not any(self._is_same(known, root.box) for known in near):
                    self.undecided.add(Trouble(root.box, Reason.SINGULAR))

    def add_box(self, box: Floats) -> None:
        """Keep the root that a box is proved to hold."""
        self.add(Root(box, self._judge.standing(box)))

    def _is_same(self, known: int, box: Floats) -> bool:
        """Whether the one root in a box is a known one. It is if either box holds the other."""
        boxes = box, self.roots[known].box
        both = joined(*boxes)
        is_nested = any((both == one).all() for one in boxes)
        return is_nested or self._test_at(known).at_most_one_root(both)

    def hunt(self, start: Floats, bounds: Floats, iterations: int) -> None:
        """Try to find and prove a root from a starting point."""
        x, converged = newton(self.function, start, bounds, iterations, self._check)
        if converged and not self._boxes.meeting(padded(x[:, None], 1e-14 * np.abs(x))):
            box = Krawczyk(self.function, x, self._check).enclose_root()
            if box is not None:
                self.add_box(box)

    def clears(self, box: Floats) -> bool:
        """Whether the box is proved to hold no root but a known one."""
        near = self._boxes.meeting(box, 0.1)
        if len(near) != 1:
            return False
        root = self.roots[near[0]]
        is_clear = self._test_at(near[0]).at_most_one_root(joined(box, root.box))
        root.is_met |= is_clear and bool(overlap(box, root.box))
        return is_clear
