"""Rigorous ranges of SymPy expressions."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from ._compile.sketch import Sketch
from ._kernels.evaluate import evaluate
from ._kernels.interval import Floats, Interval


def enclose(
    expressions: Sequence[sympy.Expr],
    bounds: Mapping[str, Interval],
    parameters: Mapping[str, float],
) -> Floats:
    """An interval for each expression, over a box of variables."""
    sketch = Sketch(parameters)
    for name, (low, high) in bounds.items():
        sketch.let(sketch.variable(low, high), sympy.Symbol(name))
    nodes = [sketch.node(sympy.sympify(expression)) for expression in expressions]
    layout, tape, box = sketch.lay_out(nodes)
    if not evaluate(tape, box):
        box[:] = -np.inf, np.inf
    return box[[layout.place[node] for node in nodes]]
