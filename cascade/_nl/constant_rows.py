"""Rows without a free variable. The writer has added their terms up, rounding as it went, so
that fixed fractions of 0.7, 0.2 and 0.1 with a sum of 1 arrive as 0 = 1.1e-16."""

import sympy

from .._compile.dag import NO_NODE
from .._compile.definition import Kind
from ..expressions import unevaluated
from ..model import Model


def forgive_rounding(model: Model) -> list[str]:
    """Make redundant equations of the rows that fail by no more than their play, and name them."""
    reader, rows = model._reader(), []
    for row in model._constraints.values():
        term = reader.term(row.expression)
        if term.node == NO_NODE:
            # The size of the lost terms is not known, so it is taken to be 1.
            padded = unevaluated(sympy.Add, [row.expression, sympy.S.One, sympy.S.NegativeOne])
            rows.append((row, padded, [term.constant, reader.with_play(padded).constant]))
    if not rows:
        return []
    values = reader.dag.constants.evaluate({name: ends[0] for name, ends in model._bounds.items()})
    forgiven = []
    for row, padded, constants in rows:
        (low, high), (loose_low, loose_high) = values[constants]
        holds = low >= 0.0 and (high == 0.0 or row.kind is not Kind.EQUATION)
        if not holds and loose_low <= 0.0 <= loose_high:
            model._constrain(row._replace(kind=Kind.REDUNDANT, expression=padded))
            forgiven.append(row.name)
    return forgiven
