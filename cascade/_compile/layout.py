"""Lays a DAG out as a tape. The layout does not depend on the values of parameters."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain

import networkx as nx
import numpy as np

from .._kernels import operations as ops
from .._kernels.interval import Floats, Indices
from .._kernels.tape import Tape
from ..errors import ModelError
from .dag import Dag, Node

MOST_ENTRIES = 20_000_000


def _offsets(groups: Sequence[Sequence[int]]) -> Indices:
    return np.cumsum([0, *map(len, groups)], dtype=np.int64)


def _flat(groups: Sequence[Sequence[int]]) -> Indices:
    return np.fromiter(chain.from_iterable(groups), np.int64)


class Layout:
    """`rows` are the DAG's constraint nodes, of which the first `equations` equal zero.

    Any nodes can serve as `variables`. Those in `observed` are computed though no row uses them.
    """

    def __init__(
        self,
        dag: Dag,
        variables: Sequence[int],
        rows: Sequence[int],
        equations: int,
        observed: Sequence[int] = (),
        check: Callable[[], None] = lambda: None,
    ) -> None:
        known = set(variables)
        live = dag.below([*rows, *observed], known)
        check()
        planes = [row for row in rows[:equations] if known.issuperset(dag.nodes[row].operands)]
        known.update(planes)
        order = [*variables, *planes, *sorted(live - known)]
        self.place = {node: i for i, node in enumerate(order)}
        nodes = [Node(ops.VARIABLE)] * len(variables)
        nodes += [dag.nodes[node] for node in order[len(variables) :]]
        operands = [[self.place[operand] for operand in node.operands] for node in nodes]
        self._coefficients = _flat([n.coefficients or [0] * len(n.operands) for n in nodes])
        self._constants = np.array([node.constant for node in nodes], np.int64)

        check()
        op = np.array([node.op for node in nodes], np.int64)
        first, operand = _offsets(operands), _flat(operands)
        has_symbol = np.bincount(operand, minlength=len(nodes)) > 1
        has_symbol[: len(variables)] = True
        own_symbol = np.where(has_symbol, np.cumsum(has_symbol) - 1, -1)
        supports = _supports(operands, own_symbol.tolist())
        check()
        is_argument = np.zeros(len(nodes), np.bool_)
        is_argument[operand[np.repeat(op != ops.LINEAR, np.diff(first))]] = True
        plane_nodes = range(len(variables), len(variables) + len(planes))
        self.tape = Tape(
            variables=len(variables),
            equations=equations,
            rows=np.array([self.place[row] for row in rows], np.int64),
            op=op,
            first=first,
            operand=operand,
            coefficient=np.zeros((0, 2)),
            constant=np.zeros((0, 2)),
            symbols=int(has_symbol.sum()),
            own_symbol=own_symbol,
            start=_offsets(supports),
            symbol=_flat(supports),
            tied_by=_ties(supports, plane_nodes, is_argument & (op == ops.LINEAR)),
            is_argument=is_argument,
        )

    @cached_property
    def graph(self) -> "nx.DiGraph[int]":
        """The DAG's nodes that are on the tape, with edges from operands to their users."""
        nodes, tape = np.array(list(self.place)), self.tape
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(self.place)
        users = np.repeat(nodes, np.diff(tape.first))
        graph.add_edges_from(zip(nodes[tape.operand].tolist(), users.tolist(), strict=True))
        return graph

    def bind(self, constants: Floats) -> Tape:
        """The tape with these values for the DAG's constants."""
        return self.tape._replace(
            coefficient=constants[self._coefficients], constant=constants[self._constants]
        )


def _supports(operands: Sequence[Sequence[int]], own_symbol: Sequence[int]) -> list[list[int]]:
    """The noise symbols that each node's form can hold."""
    supports: list[list[int]] = []
    entries = 0
    for used, own in zip(operands, own_symbol, strict=True):
        if len(used) == 1:
            support = supports[used[0]]
        else:
            support = sorted(set().union(*(supports[operand] for operand in used)))
        supports.append([*support, own] if own >= 0 else support)
        entries += len(support)
        if entries > MOST_ENTRIES:
            raise ModelError(
                f"The model is too densely coupled: it has over {MOST_ENTRIES:,} pairs of an "
                "operation and something it depends on. Give large shared subexpressions "
                "variables and equations of their own."
            )
    return supports


def _ties(supports: Sequence[Sequence[int]], planes: range, wanted: Indices) -> Indices:
    """For each wanted node, the small linear equation with which it shares most variables."""
    most_variables = 32  # Procedure 1 takes the square of this
    planes_of: dict[int, list[int]] = {}
    for plane in planes:
        if len(supports[plane]) <= most_variables:
            for variable in supports[plane]:
                planes_of.setdefault(variable, []).append(plane)
    tied_by = np.full(len(supports), -1, np.int64)
    for node in np.flatnonzero(wanted).tolist() if planes_of else ():
        shared: dict[int, int] = {}
        for symbol in supports[node]:
            for plane in planes_of.get(symbol, ())[:4]:
                shared[plane] = shared.get(plane, 0) + 1
        best = max(shared, key=shared.__getitem__, default=None)
        if best is not None and shared[best] > 1:
            tied_by[node] = best
    return tied_by
