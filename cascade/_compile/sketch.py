"""A tape written step by step, with a symbol for each step so that expressions stay small."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy

from .._kernels.interval import Floats, Indices, Interval
from .._kernels.tape import Tape, new_box
from .dag import Node, Term
from .definition import Kind
from .layout import Layout
from .translate import Translator


class Sketch:
    """Unlike a model, it need not be square."""

    def __init__(self, parameters: Mapping[str, float]) -> None:
        self._parameters = parameters
        self._translator = Translator()
        self.dag = self._translator.dag
        for name in parameters:
            self._translator.add_parameter(sympy.Symbol(name))
        self._variables: list[int] = []
        self._equations: list[int] = []
        self._inequalities: list[int] = []
        self._bounds: list[tuple[int, Interval]] = []

    def variable(self, low: float, high: float) -> sympy.Symbol:
        term = self.dag.variable()
        self._variables.append(term.node)
        self._bounds.append((term.node, (low, high)))
        return self._named(term, None)

    def let(self, expression: sympy.Expr, symbol: sympy.Symbol | None = None) -> sympy.Symbol:
        """A symbol for the expression. Numbers behind a symbol are safe from SymPy's rounding."""
        return self._named(self._translator.term(sympy.sympify(expression)), symbol)

    def private(self, node: Node) -> sympy.Symbol:
        return self._named(Term(self.dag.constants.one, self.dag.private(node)), None)

    def node(self, expression: sympy.Expr) -> int:
        return self.dag.node_of(self._translator.term(expression))

    def limit(self, expression: sympy.Expr, low: float = -math.inf, high: float = math.inf) -> None:
        """Note bounds that hold at every solution."""
        self._bounds.append((self.node(expression), (low, high)))

    def require(self, expression: sympy.Expr, kind: Kind = Kind.EQUATION) -> None:
        row = self.dag.constraint(self._translator.term(expression))
        (self._equations if kind is Kind.EQUATION else self._inequalities).append(row)

    def lay_out(
        self, observed: Sequence[int], check: Callable[[], None] = lambda: None
    ) -> tuple[Layout, Tape, Floats]:
        """The layout, its tape and its whole box."""
        rows = self._equations + self._inequalities
        layout = Layout(self.dag, self._variables, rows, len(self._equations), observed, check)
        tape = layout.bind(self.constants())
        box = new_box(tape, np.array([-np.inf, np.inf]))
        for node, (low, high) in self._bounds:
            if node in layout.place:
                ends = box[layout.place[node]]
                ends[:] = max(ends[0], low), min(ends[1], high)
        return layout, tape, box

    def observe(self, expressions: Sequence[sympy.Expr]) -> tuple[Tape, Floats, Indices]:
        """The tape, its whole box, and the place of each expression in it."""
        nodes = [self.node(expression) for expression in expressions]
        layout, tape, box = self.lay_out(nodes)
        return tape, box, np.array([layout.place[node] for node in nodes])

    def constants(self) -> Floats:
        return self.dag.constants.evaluate(self._parameters)

    def _named(self, term: Term, symbol: sympy.Symbol | None) -> sympy.Symbol:
        symbol = sympy.Dummy() if symbol is None else symbol
        self._translator.symbols[symbol] = term
        return symbol
