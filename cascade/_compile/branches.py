"""Min, Max, conditions and piecewise expressions as nodes of a DAG.

A condition is a term that is exactly 0 or 1. A tape computes every node, so a branch must not
be undefined where it is not taken: there, each operation in it that could be undefined gets a
harmless argument in place of its own.
"""

from collections.abc import Sequence
from fractions import Fraction

from .._kernels import operations as ops
from .constants import GATE
from .dag import NO_NODE, Dag, Node, Term

_HARMLESS = Fraction(1, 2)  # every function is smooth there


class Branches:
    def __init__(self, dag: Dag) -> None:
        self._dag, self._constants = dag, dag.constants
        self.true, self.false = dag.number(1), dag.number(0)
        self._fragile: list[bool] = []  # by node: whether it can be undefined

    def maximum(self, terms: Sequence[Term]) -> Term:
        """A balanced tree of pairs. Its intervals are as tight as those of one node would be."""
        terms = sorted(set(terms), key=lambda term: term.node)
        while len(terms) > 1:
            pairs = [self._larger(*terms[k : k + 2]) for k in range(0, len(terms) - 1, 2)]
            terms = pairs + terms[2 * len(pairs) :]
        return terms[0]

    def _larger(self, a: Term, b: Term) -> Term:
        if a.node == b.node == NO_NODE:
            return self._dag.function(ops.MAXIMUM, a, b.constant)
        return self._dag.combine(ops.MAXIMUM, a, b)

    def minimum(self, terms: Sequence[Term]) -> Term:
        return self._dag.negative(self.maximum([self._dag.negative(term) for term in terms]))

    def comparison(self, left: Term, relation: str, right: Term) -> Term:
        """All comparisons of two terms share one sign, so that settling it settles them all."""
        dag = self._dag
        sign = dag.function(ops.SIGN, dag.sum([left, dag.negative(right)]))
        if relation in ("==", "!="):
            strict = dag.function(ops.ABS, sign)
        else:
            strict = self._larger(
                sign if relation in (">", "<=") else dag.negative(sign), self.false
            )
        return strict if relation in ("<", ">", "!=") else self.negation(strict)

    def negation(self, condition: Term) -> Term:
        return self._dag.sum([self.true, self._dag.negative(condition)])

    def all_of(self, conditions: Sequence[Term]) -> Term:
        """Those that can be undefined count only where all others hold: x > 0 and log(x) < 1."""
        fragile = [condition for condition in conditions if self._can_be_undefined(condition)]
        sturdy = [condition for condition in conditions if not self._can_be_undefined(condition)]
        if fragile and sturdy:
            return self.choice(self.minimum(sturdy), self.minimum(fragile), self.false)
        return self.minimum(conditions)

    def any_of(self, conditions: Sequence[Term]) -> Term:
        return self.negation(self.all_of([self.negation(condition) for condition in conditions]))

    def piecewise(self, values: Sequence[Term], conditions: Sequence[Term]) -> Term:
        """The first value whose condition holds. It is undefined where none does."""
        dag, result = self._dag, values[-1]
        if conditions[-1] != self.true:
            barrier = dag.function(ops.SQRT, dag.sum([conditions[-1], dag.number(-_HARMLESS)]))
            result = dag.sum([result, dag.product([self.false, barrier])])
        for value, condition in zip(values[-2::-1], conditions[-2::-1], strict=True):
            result = self.choice(condition, value, result)
        return result

    def choice(self, condition: Term, then: Term, otherwise: Term) -> Term:
        """One of two terms, each of which need be defined only where it is taken."""
        dag, opposite = self._dag, self.negation(condition)
        if condition in (self.true, self.false):
            return then if condition == self.true else otherwise
        if condition.node == then.node == otherwise.node == NO_NODE:
            taken = (then, condition), (otherwise, opposite)
            return dag.sum(dag.function(GATE, value, gate.constant) for value, gate in taken)
        first, second = self._fragile_parts(then), self._fragile_parts(otherwise)
        needed_anyway = (first & second) | (
            self._fragile_parts(condition) if first ^ second else set()
        )
        then = self._guarded(then, condition, first - needed_anyway)
        otherwise = self._guarded(otherwise, opposite, second - needed_anyway)
        return dag.combine(ops.SELECT, condition, then, otherwise)

    def _guarded(self, term: Term, condition: Term, parts: set[int]) -> Term:
        """The term with copies of `parts` that are defined wherever the condition fails."""
        dag, constants, one = self._dag, self._constants, self._constants.one

        def gated(constant: int) -> int:
            is_gated = condition.node == NO_NODE and constants.can_be_undefined[constant]
            return constants.apply(GATE, constant, condition.constant) if is_gated else constant

        copies: dict[int, int] = {}
        for index in sorted(parts):
            node = dag.nodes[index]
            operands = [copies.get(operand, operand) for operand in node.operands]
            if self._is_partial(node):
                own, harmless = Term(one, operands[0]), dag.number(_HARMLESS)
                operands = [dag.combine(ops.SELECT, condition, own, harmless).node]
            coefficients = tuple(map(gated, node.coefficients))
            copy = Node(node.op, tuple(operands), coefficients, gated(node.constant))
            copies[index] = dag.shared(copy).node
        root = dag.node_of(term)
        return Term(one, copies.get(root, root))

    def _is_partial(self, node: Node) -> bool:
        exponent = self._constants.literal(node.constant) if node.op == ops.POWER else None
        is_polynomial = exponent is not None and exponent.denominator == 1 and exponent >= 0
        return ops.is_partial(node.op) and not is_polynomial

    def _can_be_undefined(self, term: Term) -> bool:
        index, fragile = self._dag.node_of(term), self._fragile
        for node in self._dag.nodes[len(fragile) : index + 1]:
            constants = node.constant, *node.coefficients
            fragile.append(
                self._is_partial(node)
                or any(fragile[operand] for operand in node.operands)
                or any(self._constants.can_be_undefined[constant] for constant in constants)
            )
        return fragile[index]

    def _fragile_parts(self, term: Term) -> set[int]:
        """The nodes in a term that can be undefined."""
        found: set[int] = set()
        waiting = [self._dag.node_of(term)] if self._can_be_undefined(term) else []
        while waiting:
            index = waiting.pop()
            if self._fragile[index] and index not in found:
                found.add(index)
                waiting += self._dag.nodes[index].operands
        return found
