"""The tape of a march, as it is being written."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr

from .._compile.dag import Node
from .._compile.definition import Constraint, Kind
from .._compile.play import PLAY
from .._kernels import operations as ops
from ..expressions import Between, LogSum, substituted
from .equilibrium import Equilibrium
from .laws import exp, log
from .lazy import LazySketch
from .logarithms import Logarithms
from .parts import Part

_PLAY = sympy.Rational(64 * PLAY)  # of a redundant equation in logarithms


class Lookup(NamedTuple):
    side: int  # of the phase that is known
    apart: dict[tuple[int, int], sympy.Symbol]  # its u_i - u_j, for j < i
    logs: list[sympy.Symbol]  # the logarithms of the other phase's fractions
    T: sympy.Symbol
    heats: list[sympy.Symbol]


class Halt(NamedTuple):
    equilibrium: Equilibrium
    node: int  # its first
    patch: int  # its root in the atlas
    inner: Sequence[Expr]


class Route(LazySketch):
    """A sketch that gives an expression for the variables of a part's chains. Each solution of the
    model must be one of the route.

    A variable that is needed before the march gives it, as in a recycle, becomes one of the
    route's. The march must then arrive at it.
    """

    def __init__(self, part: Part, depth: float) -> None:
        super().__init__(part.plant)
        self.depth, self._part, self._plant = depth, part, part.plant
        self.unused = list(part.others)  # those that are not built into the march
        self._defining = {} if part.is_plain else _simple_specifications(part)
        self._defining |= self._plant.definitions
        self.logarithms = Logarithms(self, self._parameters, self._plant, self._defining)
        self.heats: dict[Expr, Expr] = {}  # the chains', as lookups give them
        self.stops: list[Halt] = []
        self.kept: list[int] = []
        self.fractions: list[int] = []
        self.tears: list[int] = []
        self.followers: list[int] = []
        self.linked: list[sympy.Symbol] = []
        self.known: dict[Expr, Expr] = {}  # its quantities, each in the model's variables

    def tear(self, low: float, high: float) -> sympy.Symbol:
        """A variable that is a logarithm."""
        symbol = self.variable(low, high)
        self.tears.append(self.node(symbol))
        self._variables.insert(len(self.tears) - 1, self._variables.pop())
        return symbol

    def follower(self, low: float, high: float) -> sympy.Symbol:
        """A variable that an equation of its own ties to the tears."""
        symbol = self.variable(low, high)
        self.followers.append(self.node(symbol))
        return symbol

    def bind(self, symbol: sympy.Symbol) -> None:
        low, high = self._part.system.definition.bounds[symbol.name]
        if symbol in self._plant.zero:
            self.let(sympy.S.Zero, symbol)
            return
        if symbol in self._defining:
            value = self._defining.pop(symbol)  # so that a ring of definitions ends
            self.unused = [
                c for c in self.unused if c.expression not in (value - symbol, symbol - value)
            ]
            self.link(symbol, substituted(value, self.heats))
            self.logarithms.defined[symbol] = value
            return
        if symbol in self._plant.positive:
            tear = self.tear(
                math.log(low) - 1e-9 if low > 0.0 else -self.depth, math.log(high) + 1e-9
            )
            self.known[tear] = log(symbol)
            self.link(symbol, exp(tear), tear)
        else:
            own = self.variable(low, high)
            self.known[own] = symbol
            self.link(symbol, own)
        self.taken.append(symbol)

    def link(self, symbol: sympy.Symbol, value: Expr, logarithm: Expr | None = None) -> None:
        """Give one of the model's variables a value, or else require that it has that value."""
        value, before = self.let(value), self.logarithms.known.get(symbol)
        if not self.is_bound(symbol):
            self.linked.append(self.let(value, symbol))
            self._defining.pop(symbol, None)
            self.logarithms.known |= {} if logarithm is None else {symbol: logarithm}
        elif before is not None and logarithm is not None:
            self.require(before - logarithm)
        elif self.node(value) != self.node(symbol):
            self.require(value - symbol)

    def look_up(
        self, equilibrium: Equilibrium, patch: int, logs: Sequence[Expr], inner: Sequence[Expr]
    ) -> Lookup:
        """An equilibrium, where the flows on the patch's side are proportional to exp(logs)."""
        count, constants = len(logs), self.dag.constants
        known = tuple(map(self.node, logs))
        first = len(self.dag.nodes)

        def linear(operands: tuple[int, ...], coefficients: tuple[int, ...]) -> sympy.Symbol:
            return self.private(Node(ops.LINEAR, operands, coefficients))

        signs, blanks = (constants.one, constants.minus_one), (constants.zero,) * count
        apart = {
            (i, k): linear((known[i], known[k]), signs) for i in range(count) for k in range(i)
        }
        common = self.node(linear((), ()))
        fractions = [linear((*known, common), (*blanks, constants.one)) for _ in range(count)]
        T, *heats = (linear(known, blanks) for _ in range(equilibrium.outputs - count))
        for difference in apart.values():
            self.limit(difference, -self.depth, self.depth)
        for fraction in fractions:
            self.limit(fraction, -self.depth, 0.0)
        self.stops.append(Halt(equilibrium, first, patch, inner))
        self.kept += range(first, len(self.dag.nodes))
        self.fractions += map(self.node, fractions)
        return Lookup(patch % 2, apart, fractions, T, heats)

    def tie_ranges(self, expression: Expr) -> None:
        """An equation that only propagation uses, which keeps the relaxation small."""
        self.limit(expression, 0.0, 0.0)
        self.kept.append(self.node(expression))

    def require_balance(self, expression: Expr, kind: Kind = Kind.EQUATION) -> None:
        """In logarithms, if each term keeps its sign."""
        terms = self.logarithms.terms(expression)
        if not (terms and terms.added and terms.taken):
            self.require(expression, kind)
            return
        added, taken = (functools.reduce(LogSum, side) for side in terms)
        self.require(added - taken + (Between(-_PLAY, _PLAY) if kind is Kind.REDUNDANT else 0))

    def require_the_rest(self) -> None:
        """The equations that speak only of what the march has, or of what it had to assume."""
        column, is_own = self._plant.column, self._part.is_own
        for symbol in list(self._plant.definitions):
            if symbol in column and is_own[column[symbol]] and not self._lacks(symbol):
                self.node(symbol)
        while ready := [c for c in self.unused if self._is_wanted(c)]:
            for constraint in ready:
                if constraint in self.unused:
                    self.unused.remove(constraint)
                    self._require(constraint)

    def _require(self, constraint: Constraint) -> None:
        _, kind, expression = constraint
        expression = substituted(expression, self.heats)
        is_balance = kind <= Kind.REDUNDANT and len(sympy.Add.make_args(expression)) > 2
        (self.require_balance if is_balance and not self._part.is_plain else self.require)(
            expression, kind
        )

    def _lacks(self, expression: Expr) -> set[sympy.Symbol]:
        """The variables in it that would become the route's."""
        found, seen, waiting = set[sympy.Symbol](), set[sympy.Basic](), [expression]
        while waiting:
            for symbol in substituted(waiting.pop(), self.heats).free_symbols - seen:
                seen.add(symbol)
                if symbol in self._defining:
                    waiting.append(self._defining[symbol])
                elif not (self.is_bound(symbol) or symbol in self._plant.zero):
                    found.add(symbol)
        return found

    def _is_wanted(self, constraint: Constraint) -> bool:
        column, is_own = self._plant.column, self._part.is_own
        if not any(is_own[column[symbol]] for symbol in self._lacks(constraint.expression)):
            return True
        loose = {symbol for symbol in self.taken if column[symbol] in self._part.loose}
        return constraint.kind is not Kind.REDUNDANT and not loose.isdisjoint(
            constraint.expression.free_symbols
        )


def _simple_specifications(part: Part) -> dict[sympy.Symbol, Expr]:
    """Those that give one variable outright, as a parameter or as a parameter times another."""
    found, column = {}, part.plant.column
    for _, kind, expression in part.others:
        if kind is Kind.EQUATION and expression.is_Add and len(expression.args) == 2:
            for symbol, rest in (expression.args, expression.args[::-1]):
                is_simple = rest.is_Mul and all(f.is_Symbol or f == -1 for f in rest.args)
                if (
                    symbol in column
                    and is_simple
                    and any(f not in column and f != -1 for f in rest.args)
                ):
                    found[symbol] = -rest
    return found
