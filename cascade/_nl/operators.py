"""The operators of an .nl file, in SymPy. Nothing is simplified, so nothing is rounded."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr
from sympy.functions.elementary.piecewise import ExprCondPair

from ..expressions import unevaluated
from .sums import added

LISTED = 0  # as an arity: the number of operands is on the next line


class Operator(NamedTuple):
    arity: int
    build: Callable[..., Basic]
    conditions: int = 0  # how many of its operands, from the first, are true or false


def _plain(head: Any) -> Callable[..., Basic]:
    return lambda *operands: unevaluated(head, [sympy.S(operand) for operand in operands])


def _of_list(head: Any) -> Callable[..., Basic]:
    return lambda *operands: unevaluated(head, operands) if len(operands) > 1 else operands[0]


multiplied = _plain(sympy.Mul)
_power, _log, _not, _ite = map(_plain, (sympy.Pow, sympy.log, sympy.Not, sympy.ITE))
_branch, _piecewise = _plain(ExprCondPair), _plain(sympy.Piecewise)


def negated(value: Expr) -> Expr:
    return multiplied(-1, value)


def _if(condition: Basic, then: Expr, otherwise: Expr) -> Expr:
    return _piecewise(_branch(then, condition), _branch(otherwise, True))


def _and(*conditions: Basic) -> Basic:
    """From left to right, so that a condition need be defined only where the earlier ones hold."""
    result = conditions[-1]
    for condition in conditions[-2::-1]:
        result = _ite(condition, result, False)
    return result


def _or(*conditions: Basic) -> Basic:
    return _not(_and(*map(_not, conditions)))


def as_number(value: Basic) -> Expr:
    return value if isinstance(value, Expr) else _if(value, sympy.S.One, sympy.S.Zero)


def as_condition(value: Basic) -> Basic:
    return _plain(sympy.Ne)(value, 0) if isinstance(value, Expr) else value


_FUNCTIONS = {
    15: sympy.Abs, 37: sympy.tanh, 38: sympy.tan, 40: sympy.sinh, 41: sympy.sin, 43: sympy.log,
    44: sympy.exp, 45: sympy.cosh, 46: sympy.cos, 49: sympy.atan, 51: sympy.asin, 53: sympy.acos,
}  # fmt: skip
_COMPARISONS = {22: sympy.Lt, 23: sympy.Le, 24: sympy.Eq, 28: sympy.Ge, 29: sympy.Gt, 30: sympy.Ne}
_ALL = 2**62

PLUS, MINUS, SUM = 0, 1, 54  # the reader adds these up itself
OPERATORS = {
    **{code: Operator(1, _plain(head)) for code, head in _FUNCTIONS.items()},
    **{code: Operator(2, _plain(head)) for code, head in _COMPARISONS.items()},
    2: Operator(2, multiplied),
    3: Operator(2, lambda a, b: multiplied(a, _power(b, -1))),
    5: Operator(2, _power),
    6: Operator(2, lambda a, b: _plain(sympy.Max)(added(a, negated(b)), 0)),  # AMPL's `less`
    11: Operator(LISTED, _of_list(sympy.Min)),
    12: Operator(LISTED, _of_list(sympy.Max)),
    16: Operator(1, negated),
    20: Operator(2, _or, _ALL),
    21: Operator(2, _and, _ALL),
    34: Operator(1, _not, _ALL),
    35: Operator(3, _if, 1),
    39: Operator(1, lambda a: _power(a, 0.5)),
    42: Operator(1, lambda a: multiplied(_log(a), _power(sympy.log(10), -1))),
    70: Operator(LISTED, _and, _ALL),
    71: Operator(LISTED, _or, _ALL),
    72: Operator(3, _ite, _ALL),
    73: Operator(2, lambda a, b: _ite(a, b, _not(b)), _ALL),
}
UNSUPPORTED = {
    4: "mod", 13: "floor", 14: "ceil", 47: "atanh", 48: "atan2", 50: "asinh", 52: "acosh",
    55: "div", 57: "round", 58: "trunc", 64: "a piecewise-linear term",
}  # fmt: skip
