"""The Jacobian at the solutions in a box, as a linear function of the place on their plane.

Plain intervals of its entries would forget that these move together, and need boxes some twenty
times smaller in every direction.
"""

from typing import NamedTuple

import numpy as np
import sympy

from ..._compile.sketch import Sketch
from ..._compile.system import Pattern, System
from ..._compile.tangents import Tangents
from ..._kernels.contract import Step, contract, new_workspace
from ..._kernels.interval import ENTIRE, Floats
from ..._limits import Check
from ..._local.inverse import dot_errors, sum_bounds
from .plane import Plane, Rows

_AFFINE = np.array([Step.AFFINE])


class Entries(NamedTuple):
    """Each nonzero is `centre + tilt @ e`, give or take `rest`, for one e between -1 and 1."""

    centre: Floats
    tilt: Floats
    rest: Floats


class Jacobian:
    def __init__(self, system: System, pattern: Pattern, check: Check) -> None:
        definition, structure = system.definition, system.structure
        fixed = {name: definition.bounds[name][0] for name in structure.fixed}
        sketch = Sketch({**definition.parameters, **fixed})
        symbols = [sketch.let(sketch.variable(*ENTIRE), sympy.Symbol(n)) for n in system.names]
        dag, reader, nodes = sketch.dag, sketch._translator, np.zeros_like(pattern.row)
        equations = [reader.term(c.expression) for c in structure.constraints[: system.size]]
        for column, symbol in enumerate(symbols):
            check()
            seed = {sketch.node(symbol): dag.number(1)}
            tangents = Tangents(dag, reader._branches, seed, reader._apply)
            for entry in np.flatnonzero(pattern.column == column):
                nodes[entry] = dag.node_of(tangents.of(equations[pattern.row[entry]]))
        layout, self._tape, self._whole = sketch.lay_out(nodes.tolist(), check)
        self._rows = rows = Rows(self._tape, np.array([layout.place[n] for n in nodes.tolist()]))
        self._work, self._size = new_workspace(self._tape), system.size
        self._matrix = rows.matrix(self._tape.symbols)

    def on(self, plane: Plane) -> Entries | None:
        """It holds at those solutions in the plane's box at which the equations are smooth."""
        nodes, size, matrix = self._whole.copy(), self._size, self._matrix
        nodes[:size] = plane.box  # so the variables have the same noise symbols as in the plane
        if not contract(self._tape, nodes, self._work, _AFFINE, 1, 1.0):
            return None
        weights, centre, error, _ = self._rows.read(self._work.forms)
        linear = np.zeros((self._tape.symbols, 1 + len(plane.free)))
        linear[:size, 0], linear[:size, 1:] = plane.shift, plane.tilt
        unknown = np.ones(self._tape.symbols)
        unknown[:size] = plane.rest
        matrix.data = weights
        moved = matrix @ linear
        matrix.data = np.abs(weights)
        rest, sizes = (matrix @ np.column_stack([unknown, np.abs(linear).sum(axis=1)])).T
        rest += error + dot_errors(sizes + np.abs(centre), size + 1)
        if not np.isfinite(rest).all():
            return None
        return Entries(centre + moved[:, 0], moved[:, 1:], sum_bounds(rest, len(unknown) + 2))
