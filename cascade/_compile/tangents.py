"""Directional derivatives as new nodes of a DAG."""

from collections.abc import Callable, Mapping, Sequence

import sympy

from .._kernels import operations as ops
from .branches import Branches
from .dag import NO_NODE, Dag, Term

_x, _p = sympy.symbols("x p")
_SLOPES = {op: function(_x).diff(_x) for function, op in ops.FUNCTIONS.items()} | {
    ops.ABS: sympy.sign(_x),
    ops.RECIPROCAL: -(_x**-2),
    ops.SQUARE: 2 * _x,
    ops.SQRT: 1 / (2 * sympy.sqrt(_x)),
    ops.POWER: _p * _x ** (_p - 1),
}


class Tangents:
    """`seeds` has the tangents of the variables that move. `apply` reads a formula into the DAG."""

    def __init__(
        self,
        dag: Dag,
        branches: Branches,
        seeds: Mapping[int, Term],
        apply: Callable[[sympy.Lambda, Sequence[Term]], Term],
    ) -> None:
        self._dag, self._branches, self._apply = dag, branches, apply
        self._known: dict[int, Term | None] = {NO_NODE: None, **seeds}

    def of(self, term: Term) -> Term:
        waiting = [term.node]
        while waiting:
            node = waiting.pop()
            if node not in self._known:
                unknown = [o for o in self._dag.nodes[node].operands if o not in self._known]
                if unknown:
                    waiting += [node, *unknown]
                else:
                    self._known[node] = self._chain_rule(node)
        moving = self._known[term.node] or self._dag.number(0)
        return self._dag.product([Term(term.constant, NO_NODE), moving])

    def _chain_rule(self, index: int) -> Term | None:
        dag, node = self._dag, self._dag.nodes[index]
        operands = [Term(dag.constants.one, operand) for operand in node.operands]
        moves = [self._known[operand] for operand in node.operands]
        if not any(moves) or node.op == ops.SIGN:
            return None
        if node.op in (ops.SELECT, ops.MAXIMUM):
            first = operands[0]
            if node.op == ops.MAXIMUM:
                first = self._branches.comparison(first, ">", operands[1])
            return dag.combine(ops.SELECT, first, *(move or dag.number(0) for move in moves[-2:]))
        if node.op == ops.LINEAR:
            slopes = [Term(coefficient, NO_NODE) for coefficient in node.coefficients]
        elif node.op == ops.PRODUCT:
            slopes = operands[::-1]
        else:
            formula = sympy.Lambda((_x, _p), _SLOPES[node.op])
            slopes = [self._apply(formula, [operands[0], Term(node.constant, NO_NODE)])]
        return dag.sum(
            dag.product([s, move]) for s, move in zip(slopes, moves, strict=True) if move
        )
