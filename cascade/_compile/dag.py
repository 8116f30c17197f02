"""The DAG of a model: one node for each distinct subexpression, across all equations."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._kernels import operations as ops
from ..errors import ModelError
from .constants import Constants

MOST_NODES = 2_000_000
NO_NODE = -1


class Term(NamedTuple):
    """constant * node, or the bare constant where the node is NO_NODE."""

    constant: int
    node: int


class Node(NamedTuple):
    op: int
    operands: tuple[int, ...] = ()
    coefficients: tuple[int, ...] = ()  # constants, for a LINEAR node
    constant: int = 0  # its offset, or an exponent


class Dag:
    """Builds nodes from terms. Asking twice for the same operation gives the same node."""

    def __init__(self) -> None:
        self.constants = Constants()
        self.nodes: list[Node] = []
        self._shared: dict[Node, int] = {}

    def private(self, node: Node) -> int:
        """A node that nothing else will share."""
        if len(self.nodes) >= MOST_NODES:
            raise ModelError(
                f"The model has more than {MOST_NODES:,} operations. Solve it in parts."
            )
        self.nodes.append(node)
        return len(self.nodes) - 1

    def shared(self, node: Node) -> Term:
        if node not in self._shared:
            self._shared[node] = self.private(node)
        return Term(self.constants.one, self._shared[node])

    def number(self, value: Fraction | int) -> Term:
        return Term(self.constants.number(Fraction(value)), NO_NODE)

    def negative(self, term: Term) -> Term:
        return self.product([Term(self.constants.minus_one, NO_NODE), term])

    def variable(self) -> Term:
        return Term(self.constants.one, self.private(Node(ops.VARIABLE)))

    def _linear(self, terms: Iterable[Term]) -> Node:
        by_node: dict[int, int] = {}
        for constant, node in terms:
            by_node[node] = self.constants.apply(ops.LINEAR, by_node.get(node, 0), constant)
        offset = by_node.pop(NO_NODE, self.constants.zero)
        operands = tuple(sorted(by_node))
        return Node(ops.LINEAR, operands, tuple(by_node[node] for node in operands), offset)

    def node_of(self, term: Term) -> int:
        if term.constant == self.constants.one and term.node != NO_NODE:
            return term.node
        return self.shared(self._linear([term])).node

    def constraint(self, term: Term) -> int:
        """A private LINEAR node with the value of the term."""
        if term.constant == self.constants.one and term.node != NO_NODE:
            node = self.nodes[term.node]
            if node.op == ops.LINEAR and self._shared.get(node) == term.node:
                return self.private(node)
        return self.private(self._linear([term]))

    def sum(self, terms: Iterable[Term]) -> Term:
        node = self._linear(terms)
        return self.shared(node) if node.operands else Term(node.constant, NO_NODE)

    def product(self, factors: Sequence[Term]) -> Term:
        constant = self.constants.one
        for factor in factors:
            constant = self.constants.apply(ops.PRODUCT, constant, factor.constant)
        nodes = [factor.node for factor in factors if factor.node != NO_NODE]
        nodes = self._with_quotients(nodes) if len(nodes) > 1 else nodes
        nodes.sort(key=lambda node: (self.nodes[node].op == ops.RECIPROCAL, node))
        return Term(constant, self._multiply(nodes) if nodes else NO_NODE)

    def _with_quotients(self, factors: list[int]) -> list[int]:
        """With u / v as one factor, and u^2 / v^2 as its square, where u and v are lines in one
        node. Such a quotient can be enclosed exactly."""
        inverses = [node for node in factors if self.nodes[node].op == ops.RECIPROCAL]
        others = set(factors).difference(inverses) if inverses else ()
        above = {self._line(node)[1:]: node for node in sorted(others)}
        for inverse in inverses:
            v, base, is_squared = self._line(self.nodes[inverse].operands[0])
            if (node := above.pop((base, is_squared), None)) is not None:
                pair = [self._line(node)[0], self.shared(Node(ops.RECIPROCAL, (v,))).node]
                factors.remove(node)
                factors.remove(inverse)
                factors.append(self._multiply([self._multiply(pair)] * (1 + is_squared)))
        return factors

    def _line(self, node: int) -> tuple[int, int, bool]:
        """The node, or what it squares; the one node in which that is linear; and which it was."""
        is_squared = self.nodes[node].op == ops.SQUARE
        line = self.nodes[node].operands[0] if is_squared else node
        op, operands, *_ = self.nodes[line]
        return line, operands[0] if op == ops.LINEAR and len(operands) == 1 else line, is_squared

    def _multiply(self, nodes: Sequence[int]) -> int:
        if len(nodes) == 1:
            return nodes[0]
        half = (len(nodes) + 1) // 2
        left, right = sorted((self._multiply(nodes[:half]), self._multiply(nodes[half:])))
        square = Node(ops.SQUARE, (left,))
        return self.shared(square if left == right else Node(ops.PRODUCT, (left, right))).node

    def function(self, op: int, argument: Term, constant: int = 0) -> Term:
        if argument.node == NO_NODE:
            return Term(self.constants.apply(op, argument.constant, constant), NO_NODE)
        return self.shared(Node(op, (self.node_of(argument),), (), constant))

    def combine(self, op: int, *arguments: Term) -> Term:
        return self.shared(Node(op, tuple(map(self.node_of, arguments))))

    def power(self, base: Term, exponent: Term) -> Term:
        if exponent.node != NO_NODE:
            return self.function(ops.EXP, self.product([exponent, self.function(ops.LOG, base)]))
        value = self.constants.literal(exponent.constant)
        if value is None or base.node == NO_NODE:
            return self.function(ops.POWER, base, exponent.constant)
        if value < 0:
            return self.function(ops.RECIPROCAL, self.power(base, self.number(-value)))
        if value.denominator == 1 and value > 2**53:  # a double would forget whether it is odd
            odd = value.numerator % 2
            size = self.function(ops.ABS, base)
            even = self.function(ops.POWER, size, self.number(value - odd).constant)
            return self.product([base, even]) if odd else even
        if value == 1:
            return base
        if value in (2, Fraction(1, 2)):
            return self.function(ops.SQUARE if value == 2 else ops.SQRT, base)
        return self.function(ops.POWER, base, exponent.constant)

    def below(self, roots: Iterable[int], leaves: Collection[int] = ()) -> set[int]:
        """The roots and all that they use, down to the leaves."""
        found = set(roots)
        waiting = list(found)
        for user in waiting:
            for operand in () if user in leaves else self.nodes[user].operands:
                if operand not in found:
                    found.add(operand)
                    waiting.append(operand)
        return found
