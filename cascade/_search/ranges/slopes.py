"""Shows that the Jacobian is regular at every solution in a box."""

from collections.abc import Sequence

import numpy as np

from ..._compile.system import Pattern, System
from ..._kernels.interval import Floats, Indices
from ..._kernels.krawczyk import bound_defect
from ..._limits import Check
from ..._local.function import Function
from ..._local.inverse import dot_errors, sum_bounds
from .jacobian import Entries, Jacobian
from .plane import Plane

_POWER_STEPS = 5


class Defect:
    """C, and a bound M on |I - C A| for all A that have the slopes of the model's equations in
    their first rows. The other rows each hold one variable still."""

    def __init__(self, inverse: Floats, bound: Floats, scale: Floats) -> None:
        self.inverse, self._bound, self._scale = inverse, bound, scale
        self._scaled = bound * scale / scale[:, None]

    def excess(self) -> float:
        """0 if every A is regular. Otherwise about the factor by which the box is too large."""
        return max(self.growth(), 1.0) if self.spread(self._scale) is None else 0.0

    def growth(self) -> float:
        """About the spectral radius of M, which shrinks with the box."""
        weights = np.ones(len(self._scale))
        for _ in range(_POWER_STEPS):
            weights = self._scaled @ weights
            weights /= (guess := weights.max())
        return float(np.fmin(guess, np.inf))

    def spread(self, sizes: Floats) -> Floats | None:
        """If A v = b and |C b| <= sizes, a bound on |v - C b|."""
        wanted = 1.01 * sizes / self._scale + 1e-9 * (sizes / self._scale).max() + 1e-100
        try:
            weights = self._scale * np.linalg.solve(np.eye(len(sizes)) - self._scaled, wanted)
        except np.linalg.LinAlgError:
            return None
        image = sum_bounds(self._bound @ weights, len(sizes))
        return image if ((weights > 0.0) & (sizes + image < weights)).all() else None


class Slopes:
    def __init__(self, system: System, parameters: int, check: Check) -> None:
        self.function, self._size = Function(system), system.size
        # In the parameters' own equations, all other slopes are zero.
        _, row, column, entry = system.pattern
        self._kept = kept = (row < system.size - parameters) | (row == column)
        pointer = np.searchsorted(row[kept], np.arange(system.size + 1))
        self.pattern = Pattern(pointer, row[kept], column[kept], entry[kept])
        self.parameters = list(range(system.size - parameters, system.size))
        self._jacobian = Jacobian(system, self.pattern, check)

    def over(self, nodes: Floats, plane: Plane) -> Entries | None:
        """At all solutions in a box of nodes. None unless all is smooth around them."""
        self.function.nodes[:] = nodes
        return None if self.function.jacobian() is None else self._jacobian.on(plane)

    def defect(self, entries: Entries, box: Floats, held: Sequence[int]) -> Defect | None:
        pattern, size, columns = self.pattern, self._size, self._columns(held)
        scale = self.function.scale(np.abs(box).max(axis=1))
        matrix, rows = self._matrix(entries.centre, columns, scale)
        try:
            inverse = scale[:, None] * np.linalg.inv(matrix) / rows
        except np.linalg.LinAlgError:
            return None
        # The rounding errors of the products with the tilts go in with the rest.
        rest = sum_bounds(entries.rest + dot_errors(np.abs(entries.tilt).sum(axis=1), size), 2)
        bound, scratch = np.empty_like(inverse), np.empty(size)
        bound_defect(inverse, 0, pattern.pointer, columns, entries.centre, rest, bound, scratch)
        for tilt in entries.tilt.T:
            matrix[pattern.row, columns] = tilt
            bound += np.abs(inverse @ matrix)
        return Defect(inverse, sum_bounds(bound, size * len(held) + 1), scale)

    def _columns(self, held: Sequence[int]) -> Indices:
        return np.append(self.pattern.column[: -len(held)], held)

    def _matrix(self, nonzeros: Floats, columns: Indices, scale: Floats) -> tuple[Floats, Floats]:
        """In units of `scale`, with each row divided by its size. Also those sizes."""
        matrix = np.zeros((self._size, self._size))
        matrix[self.pattern.row, columns] = nonzeros * scale[columns]
        rows = np.abs(matrix).sum(axis=1)
        rows[rows < 1e-290] = 1.0
        return matrix / rows[:, None], rows

    def _linearised(self, x: Floats) -> tuple[Floats, Floats] | None:
        """The scaled Jacobian and residuals at a point, with the parameters held."""
        rough = self.function.rough
        residuals = rough.at(x)
        nonzeros = None if residuals is None else rough.jacobian()
        if residuals is None or nonzeros is None:
            return None
        matrix, rows = self._matrix(
            nonzeros[self._kept], self.pattern.column, self.function.scale(x)
        )
        residuals[self.parameters] = 0.0
        return matrix, residuals / rows

    def orientation(self, x: Floats) -> float:
        """The sign of the determinant, in floats. It changes at a fold."""
        linear = self._linearised(x)
        return 0.0 if linear is None else float(np.linalg.slogdet(linear[0])[0])

    def solution_near(self, x: Floats) -> Floats | None:
        """By Newton's method, at the same parameters."""
        for _ in range(6):
            linear = self._linearised(x)
            try:
                step = None if linear is None else np.linalg.solve(*linear)
            except np.linalg.LinAlgError:
                return None
            if step is None:
                return None
            step[self.parameters] = 0.0
            scale = self.function.scale(x)
            x = x - scale * step
            if (np.abs(step) * scale <= 1e-8 * np.abs(x) + 1e-30 * self.function.typical).all():
                return x
        return None
