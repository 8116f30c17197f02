"""The solutions in a box lie near a plane, with as many directions as there are parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgeqp3
from scipy.sparse import csr_array

from ..._boxes import middle, padded, widths
from ..._compile.system import System
from ..._kernels import operations as ops
from ..._kernels.contract import Step, contract, new_workspace
from ..._kernels.evaluate import evaluate
from ..._kernels.interval import ENTIRE, Floats, Indices
from ..._kernels.rounding import EPS, TINY
from ..._kernels.tape import Forms, Tape
from ..._local.function import FAINTEST
from ..._local.inverse import dot_errors, sum_bounds
from .ruler import Ruler

_AFFINE, _PROPAGATION = np.array([Step.AFFINE]), np.array([Step.FORWARD, Step.BACKWARD])
_SWITCHES = (ops.SELECT, ops.MAXIMUM, ops.SIGN)
_MARGIN = 1e-13  # relative; it gives a variable that is known exactly its weights in the forms


class Plane(NamedTuple):
    """At every solution in `box`, x = centre + radius * e with e in `shift + tilt @ e[free]`,
    give or take `rest`. Each e lies between -1 and 1."""

    box: Floats
    centre: Floats
    radius: Floats
    free: Indices
    shift: Floats
    tilt: Floats
    rest: Floats

    def narrowed(self, box: Floats, part: Floats | None = None) -> Floats | None:
        """What is left of the box where e[free] lies in the intervals `part`."""
        sizes = np.abs(self.tilt)
        if part is None:
            centre, reach = self.shift, self.rest + sizes.sum(axis=1)
        else:
            centre = self.shift + self.tilt @ middle(part)
            reach = self.rest + sizes @ (0.5 * widths(part))
        reach += dot_errors(np.abs(self.shift) + sizes.sum(axis=1) + self.rest, len(self.free) + 6)
        ends = np.column_stack([centre - reach, centre + reach]).clip(-2.0, 2.0)
        ends = self.centre[:, None] + self.radius[:, None] * ends
        ends = padded(ends, 2.0 * EPS * self.radius + TINY)
        left = np.column_stack([np.fmax(box[:, 0], ends[:, 0]), np.fmin(box[:, 1], ends[:, 1])])
        return left if (left[:, 0] <= left[:, 1]).all() else None

    def cut(self, box: Floats, direction: int, pieces: int) -> list[Floats]:
        """Slices of the box across one of the free directions, without those that are empty."""
        part, edges = np.tile([-1.0, 1.0], (len(self.free), 1)), np.linspace(-1, 1, pieces + 1)
        edges[1:-1] += 0.0137 / pieces  # off centre, as special points like round numbers
        slices = []
        for k in range(pieces):
            part[direction] = edges[k : k + 2]
            slices.append(self.narrowed(box, part))
        return [piece for piece in slices if piece is not None]

    def point(self, along: Floats) -> Floats:
        """About the solution with these values of e[free]."""
        return self.centre + self.radius * (self.shift + self.tilt @ along)


class Rows:
    """Where the affine forms of some nodes lie, as the rows of a sparse matrix."""

    def __init__(self, tape: Tape, nodes: Indices) -> None:
        spans = [np.arange(tape.start[node], tape.start[node + 1]) for node in nodes]
        self._nodes, self._entries = nodes, np.concatenate([np.zeros(0, np.int64), *spans])
        self._pointer = np.cumsum([0, *map(len, spans)])
        self.row = np.repeat(np.arange(len(spans)), np.diff(self._pointer))
        self.symbol = tape.symbol[self._entries]

    def matrix(self, symbols: int) -> csr_array:
        """With this pattern, for the nonzeros to be put in."""
        shape = len(self._nodes), symbols
        return csr_array((np.ones(len(self.row)), self.symbol, self._pointer), shape)

    def read(self, forms: Forms) -> tuple[Floats, Floats, Floats, Floats]:
        """The nonzeros, and for each row its centre, its error and the sum of its weights."""
        weights, nodes = forms.weight[self._entries], self._nodes
        return weights, forms.centre[nodes], forms.error[nodes], forms.reach[nodes]


class Flattener:
    """Combines the affine forms of the equations so that they give all variables by a few."""

    def __init__(self, system: System, ruler: Ruler) -> None:
        self._system, self._work = system, new_workspace(system.tape)
        self._ruler, parameters = ruler, ruler.parameters
        self._rows = rows = Rows(system.tape, system.tape.rows[: system.size - parameters])
        self._own = np.flatnonzero(rows.symbol < system.size)
        self._transposed = rows.matrix(system.tape.symbols).T
        self._border = np.random.default_rng(0).normal(size=(parameters, system.size))
        self._nodes = system.box(system.domain)
        self._has_switches = bool(np.isin(system.tape.op, _SWITCHES).any())

    def narrow(self, box: Floats, free: Sequence[int] = ()) -> tuple[Floats | None, Plane | None]:
        """What is left of a box, and its plane if it has one: by `free`, or by the best choice."""
        system = self._system
        wider = padded(box, _MARGIN * np.abs(box).max(axis=1) + FAINTEST)
        self._nodes = system.box(wider)
        if not contract(system.tape, self._nodes, self._work, _AFFINE, 1, 1.0):
            return None, None
        plane = self._plane(wider, np.array(free, np.int64))
        left = box if plane is None else plane.narrowed(box)
        if left is None:
            return None, None
        self._nodes[: system.size] = left
        if not contract(system.tape, self._nodes, self._work, _PROPAGATION, 1, 1.0):
            return None, None
        return self._nodes[: system.size].copy(), plane

    def surroundings(self, plane: Plane) -> Floats:
        """The nodes at each solution in the box that was last narrowed. A switch looks smooth up
        to its kink or jump, so with one they must hold just beside each solution too."""
        if not self._has_switches:
            return self._nodes
        nodes = self._system.box(plane.box)
        return nodes if evaluate(self._system.tape, nodes) else np.tile(ENTIRE, (len(nodes), 1))

    def _plane(self, box: Floats, free: Indices) -> Plane | None:
        forms, size = self._work.forms, self._system.size
        weights, centre, error, reach = self._rows.read(forms)
        if forms.error[:size].any() or not np.isfinite(reach + centre + error).all():
            return None
        chosen = self._multipliers(box, weights, reach, free)
        if chosen is None:
            return None
        # Any multipliers will do, as their products with the rows are bounded with rounding.
        multipliers, free = chosen
        self._transposed.data = weights
        left = (self._transposed @ -multipliers.T).T
        left[np.arange(size), np.arange(size)] += 1.0
        tilt = left[:, free].copy()
        left[:, free] = 0.0
        sizes = np.abs(multipliers)
        rounding = dot_errors(sizes @ (reach + np.abs(centre)) + 1.0, size + 2)
        rest = sum_bounds(np.abs(left).sum(axis=1) + sizes @ error + rounding, size + left.shape[1])
        if not np.isfinite(rest).all():
            return None
        variables = forms.centre[:size].copy(), forms.weight[:size].copy()
        return Plane(box, *variables, free, -multipliers @ centre, tilt, rest)

    def _multipliers(
        self, box: Floats, weights: Floats, reach: Floats, free: Indices
    ) -> tuple[Floats, Indices] | None:
        """For each variable, those that leave only it and the free variables in a row."""
        size, count, own = self._system.size, len(reach), self._own
        matrix = np.vstack([np.zeros((count, size)), self._border])
        rows, columns = self._rows.row[own], self._rows.symbol[own]
        matrix[rows, columns] = weights[own] / reach[rows]
        try:
            inverse = np.linalg.inv(matrix)
            moves = inverse[:, count:]
            if not len(free):  # those that move most, by pivoted QR
                free = np.sort(dgeqp3(moves.T * self._ruler.natural(box))[1][: size - count] - 1)
            solved = inverse[:, :count] - moves @ np.linalg.solve(
                moves[free], inverse[free, :count]
            )
        except np.linalg.LinAlgError:
            return None
        solved[free] = 0.0
        return solved / reach, free
