"""Reads SymPy expressions into a DAG, without recursion and once for each subexpression."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import sympy

from .._checks import unknown
from .._kernels import operations as ops
from ..errors import ModelError
from ..expressions import Between, Call, LogDifference, LogSum, Tangent, direction
from .branches import Branches
from .constants import FALLBACK, HULL
from .dag import NO_NODE, Dag, Term
from .play import loose_function, loose_sum
from .tangents import Tangents

DEEPEST_NESTING = 1000
_BINARY = {LogSum: ops.LOG_SUM, LogDifference: ops.LOG_DIFFERENCE}
_LOGIC = (sympy.And, sympy.Or, sympy.Not, sympy.ITE)
_COMPARISONS = (sympy.Eq, sympy.Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
_INFINITIES = (sympy.oo, -sympy.oo)
_SWITCHES = {sympy.Min, sympy.Max, sympy.Piecewise, sympy.Heaviside, *_LOGIC, *_COMPARISONS}
_UNARY = {*ops.FUNCTIONS, sympy.re, sympy.im, sympy.cot, Tangent}
_SUPPORTED = (
    f"+ - * /, powers, sqrt, {', '.join(function.__name__ for function in ops.FUNCTIONS)}, "
    "Min, Max and Piecewise, whose conditions are comparisons joined by And, Or and Not"
)


@dataclass
class _Scope:
    """The arguments of a formula being read, and what has been read with them."""

    arguments: dict[sympy.Symbol, Term] = field(default_factory=dict)
    # By id, as comparing deep expressions is slow. Holding the expression keeps its id taken.
    read: dict[int, tuple[Term, int, sympy.Basic]] = field(default_factory=dict)
    has_play: bool = False


class Translator:
    def __init__(self) -> None:
        self.dag = Dag()
        self.symbols: dict[sympy.Symbol, Term] = {}
        self._top, self._loose = _Scope(), _Scope(has_play=True)
        self._branches = Branches(self.dag)
        self._tangents: Tangents | None = None
        self._calls: dict[tuple[sympy.Basic, tuple[Term, ...]], _Scope] = {}

    def add_variable(self, symbol: sympy.Symbol) -> None:
        self.symbols[symbol] = self.dag.variable()

    def add_parameter(self, symbol: sympy.Symbol) -> None:
        self.symbols[symbol] = Term(self.dag.constants.parameter(symbol.name), NO_NODE)

    def with_play(self, expression: sympy.Basic) -> Term:
        """The term for a redundant equation."""
        return self.term(expression, self._loose)

    def term(self, expression: sympy.Basic, scope: _Scope | None = None) -> Term:
        """The term for an expression. Raises a ModelError that says what is wrong in it."""
        scope = scope or self._top
        read = scope.read
        waiting = [expression]
        while waiting:
            current = waiting[-1]
            if id(current) in read:
                waiting.pop()
                continue
            parts = _parts(current)
            unread = [part for part in parts if id(part) not in read]
            if unread:
                waiting += unread
                continue
            # A sum within a sum is no deeper for anyone who writes it out.
            depths = (read[id(part)][1] - (part.is_Add and current.is_Add) for part in parts)
            depth = 1 + max(depths, default=0)
            if depth > DEEPEST_NESTING:
                raise ModelError(
                    f"it is nested more than {DEEPEST_NESTING} levels deep. "
                    "Give inner parts variables and equations of their own."
                )
            operands = [read[id(part)][0] for part in parts]
            operate = self._loose_operation if scope.has_play else self._operation
            term = operate(current, operands) if parts else self._atom(current, scope)
            read[id(current)] = term, depth, current
        return read[id(expression)][0]

    def _operation(self, expression: sympy.Basic, operands: Sequence[Term]) -> Term:
        dag = self.dag
        if expression.is_Add:
            return dag.sum(operands)
        if expression.is_Mul:
            return dag.product(operands)
        if expression.is_Pow:
            return self._power(*operands)
        if isinstance(expression, Call):
            return self._apply(expression.args[0], operands)
        if isinstance(expression, Tangent):
            return self._tangent(operands[0])
        if isinstance(expression, Between):
            return dag.function(HULL, operands[0], operands[1].constant)
        if type(expression) in _BINARY:
            return dag.combine(_BINARY[type(expression)], *operands)
        if type(expression) in _SWITCHES:
            return self._switch(expression, operands)
        if isinstance(expression, sympy.re):  # SymPy writes Abs(exp(x)) as exp(re(x))
            return operands[0]
        if isinstance(expression, sympy.im):
            return dag.product([dag.number(0), operands[0]])
        if isinstance(expression, sympy.cot):  # and tan(x + pi/2) as -cot(x)
            cosecant = dag.function(ops.RECIPROCAL, dag.function(ops.SIN, operands[0]))
            return dag.product([dag.function(ops.COS, operands[0]), cosecant])
        return dag.function(ops.FUNCTIONS[type(expression)], operands[0])

    def _loose_operation(self, expression: sympy.Basic, operands: Sequence[Term]) -> Term:
        """Exponents and conditions get no play, as they decide where an expression is defined."""
        if expression.is_Add:
            return loose_sum(self.dag, operands)
        if expression.is_Mul:
            return self.dag.product(operands)
        if expression.is_Relational:
            return self.term(expression)
        if expression.is_Pow:
            loose = self._power(operands[0], self.term(expression.exp))
        elif type(expression) in ops.FUNCTIONS:
            loose = loose_function(self.dag, ops.FUNCTIONS[type(expression)], operands[0])
        else:
            loose = self._operation(expression, operands)
        if loose.node != NO_NODE:
            return loose
        # The play may carry a constant over the edge of a domain, as in sqrt(a - b) for a = b.
        return self.dag.function(FALLBACK, loose, self.term(expression).constant)

    def _switch(self, expression: sympy.Basic, operands: Sequence[Term]) -> Term:
        branches, head = self._branches, type(expression)
        if head in (sympy.Min, sympy.Max):
            return branches.minimum(operands) if head is sympy.Min else branches.maximum(operands)
        if head in _COMPARISONS and len(operands) == 1:  # with an infinity, as in x < oo
            holds = head(*(side if side in _INFINITIES else 0 for side in expression.args))
            return branches.true if holds else branches.false
        if head in _COMPARISONS:
            return branches.comparison(operands[0], expression.rel_op, operands[1])
        if head is sympy.Heaviside:
            sides = [branches.comparison(operands[0], way, branches.false) for way in "><"]
            values = [branches.true, branches.false, operands[1]]
            return branches.piecewise(values, [*sides, branches.true])
        # SymPy takes a bare symbol as a condition, which holds unless the symbol is zero.
        step = 2 if head is sympy.Piecewise else 1
        conditions = [
            branches.comparison(term, "!=", branches.false) if part.is_Symbol else term
            for part, term in list(zip(_parts(expression), operands, strict=True))[step - 1 :: step]
        ]
        if head is sympy.Piecewise:
            return branches.piecewise(operands[::2], conditions)
        if head in (sympy.And, sympy.Or):
            return branches.all_of(conditions) if head is sympy.And else branches.any_of(conditions)
        return branches.choice(*conditions) if head is sympy.ITE else branches.negation(*conditions)

    def _tangent(self, term: Term) -> Term:
        if self._tangents is None:
            named = {symbol.name: known for symbol, known in self.symbols.items()}
            seeds = {t.node: named[direction(n)] for n, t in named.items() if direction(n) in named}
            self._tangents = Tangents(self.dag, self._branches, seeds, self._apply)
        return self._tangents.of(term)

    def _apply(self, formula: sympy.Lambda, operands: Sequence[Term]) -> Term:
        scope = _Scope(dict(zip(formula.signature, operands, strict=True)))
        scope = self._calls.setdefault((formula.signature, tuple(operands)), scope)
        return self.term(formula.expr, scope)

    def _power(self, base: Term, exponent: Term) -> Term:
        number = self.dag.constants.literal(base.constant) if base.node == NO_NODE else None
        if number is not None and number <= 0 and exponent.node != NO_NODE:
            raise ModelError(
                f"it raises {float(number):g} to a variable power. Use a base above 0."
            )
        return self.dag.power(base, exponent)

    def _atom(self, atom: sympy.Basic, scope: _Scope) -> Term:
        constants = self.dag.constants
        if atom.is_Symbol:
            term = scope.arguments.get(atom) or self.symbols.get(atom)
            if term is None:
                raise ModelError(self._unknown_symbol(atom))
            return term
        if atom.is_Rational or atom.is_Float:
            return self.dag.number(_fraction(atom))
        if atom is sympy.true or atom is sympy.false:
            return self.dag.number(bool(atom))
        if atom is sympy.pi:
            return Term(constants.pi(), NO_NODE)
        if atom is sympy.E:
            return Term(constants.apply(ops.EXP, constants.one), NO_NODE)
        if atom is sympy.I:
            raise ModelError(
                "it holds a complex constant, perhaps the root or logarithm of a negative "
                "number. Use real numbers only."
            )
        if atom in (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            kind = "NaN" if atom is sympy.nan else "an infinity"
            raise ModelError(f"it holds {kind}. Look for missing data or a division by zero.")
        raise _unsupported(atom)

    def _unknown_symbol(self, symbol: sympy.Symbol) -> str:
        names = [known.name for known in self.symbols]
        if symbol.name in names:
            return (
                f"its unknown symbol {symbol.name!r} only has the name of the model's own. "
                "Use the symbol that Model.variable or Model.parameter returned."
            )
        return (
            f"it has an unknown symbol. {unknown(symbol.name, 'variable or parameter', names)} "
            "Declare it with Model.variable or Model.parameter."
        )


def _fraction(number: sympy.Number) -> Fraction:
    if number.is_Rational:
        return Fraction(number.p, number.q)
    sign, mantissa, exponent, _ = number._mpf_
    if abs(exponent) > 5000:
        raise ModelError(f"its constant {number:.3e} is beyond the range of doubles. Rescale it.")
    return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def _parts(expression: sympy.Basic) -> Sequence[sympy.Basic]:
    parts: Sequence[sympy.Basic] = expression.args
    if not parts or expression.is_Add or expression.is_Mul or expression.is_Pow:
        return parts
    if isinstance(expression, Call):
        return parts[1:]
    head = type(expression)
    if head is sympy.Piecewise:
        # SymPy's own routines write "undefined elsewhere" as a last branch of NaN.
        branches = parts[:-1] if len(parts) > 1 and parts[-1].expr is sympy.nan else parts
        return [part for branch in branches for part in branch.args]
    if head in _COMPARISONS and sum(side in _INFINITIES for side in parts) == 1:
        return [side for side in parts if side not in _INFINITIES]
    if (len(parts) == 1 and head in _UNARY) or head in _SWITCHES or head in (*_BINARY, Between):
        return parts
    raise _unsupported(expression)


def _unsupported(expression: sympy.Basic) -> ModelError:
    name = type(expression).__name__
    return ModelError(f"it uses the unsupported function {name}. Write it with {_SUPPORTED}.")
