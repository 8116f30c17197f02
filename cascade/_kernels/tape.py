"""The flat arrays that kernels run on.

A *box* is an array of one interval a node, variables first. A constraint is a LINEAR node
whose interval in the box starts as [0, 0] (an equation) or [0, inf] (an inequality).
"""

from typing import NamedTuple

import numpy as np

from .interval import Floats, Indices


class Tape(NamedTuple):
    """Nodes in an order in which operands come first. Nodes below `variables` are variables."""

    variables: int
    equations: int  # how many of `rows` are equations; the square system comes first
    rows: Indices  # the nodes that are constraints
    op: Indices
    first: Indices  # node i has the terms first[i]:first[i + 1]
    operand: Indices  # by term
    coefficient: Floats  # by term of a LINEAR node, an interval
    constant: Floats  # by node, an interval: the offset of a LINEAR node, or an exponent

    # Affine forms are sparse in the noise symbols: one a variable, then one a shared node.
    # The error of a node with one user needs no symbol, as it can cancel against nothing.
    symbols: int
    own_symbol: Indices  # by node, or -1
    start: Indices  # node i has the entries start[i]:start[i + 1], sorted by symbol
    symbol: Indices  # by entry
    tied_by: Indices  # by node: an earlier linear equation among its variables, or -1
    is_argument: Indices  # by node: whether a nonlinear operation uses it


class Forms(NamedTuple):
    """Each node as centre + sum(weight * symbol) +- error, at every solution in a box."""

    centre: Floats
    error: Floats
    weight: Floats  # by entry
    reach: Floats  # by node: at least the sum of its absolute weights
    noise: Floats  # by symbol, an interval within [-1, 1]
    slope: Floats  # by term: the slope of the node's line in that operand
    gap: Floats  # by node: the error that its own line added
    dense: Floats  # scratch, by symbol; zero between uses
    partial: Floats  # scratch: an interval a term
    image: Floats  # scratch: an interval a node


def new_box(tape: Tape, variables: Floats) -> Floats:
    box = np.empty((len(tape.op), 2))
    box[: tape.variables], box[tape.variables :] = variables, (-np.inf, np.inf)
    box[tape.rows, 0] = box[tape.rows[: tape.equations], 1] = 0.0
    return box


def new_forms(tape: Tape) -> Forms:
    nodes, terms = len(tape.op), len(tape.operand)
    return Forms(
        centre=np.zeros(nodes),
        error=np.zeros(nodes),
        weight=np.zeros(len(tape.symbol)),
        reach=np.zeros(nodes),
        noise=np.zeros((tape.symbols, 2)),
        slope=np.zeros(terms),
        gap=np.zeros(nodes),
        dense=np.zeros(tape.symbols),
        partial=np.zeros((terms, 2)),
        image=np.zeros((nodes, 2)),
    )
