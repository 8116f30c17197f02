"""Expressions that units write, and the DAG builder reads, beyond plain SymPy."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

import sympy
from sympy.core.operations import AssocOp, LatticeOp
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

# Their constructors walk, sort or rewrite their arguments even when told not to evaluate.
_MEDDLING = (AssocOp, sympy.Pow, sympy.Piecewise, ExprCondPair, Relational, sympy.Not, sympy.ITE)


class Call(sympy.Expr):  # type: ignore[misc]
    """Call(formula, *arguments) stands for a `sympy.Lambda` applied to the arguments.

    Building a stage's thermodynamics in SymPy takes milliseconds, and a call microseconds.
    """

    is_commutative = True


class LogSum(sympy.Expr):  # type: ignore[misc]
    """ln(exp(a) + exp(b))"""

    is_commutative = True


class LogDifference(sympy.Expr):  # type: ignore[misc]
    """ln(exp(a) - exp(b))"""

    is_commutative = True


class Between(sympy.Expr):  # type: ignore[misc]
    """A constant known only to lie between two others. What is proved holds for each value."""

    is_commutative = True


class Tangent(sympy.Expr):  # type: ignore[misc]
    """The derivative of an expression along the variables named by `direction`.

    It is taken on the DAG, where constants stay exact. SymPy would round their products.
    """

    is_commutative = True


def direction(name: str) -> str:
    return f"d({name})"


def bottom_up(expression: sympy.Basic, done: Container[int]) -> Iterator[sympy.Basic]:
    """Each subexpression after its arguments. The caller adds its id to `done`."""
    waiting = [expression]
    while waiting:
        unread = [part for part in waiting[-1].args if id(part) not in done]
        if unread:
            waiting += unread
        elif id(current := waiting.pop()) not in done:
            yield current


def unevaluated(head: Any, arguments: Sequence[sympy.Basic]) -> sympy.Basic:
    """head(*arguments) just as given, in a time that does not depend on their depth."""
    if issubclass(head, _MEDDLING):
        made = sympy.Basic.__new__(head, *arguments)
        if issubclass(head, LatticeOp):
            made._argset = frozenset(arguments)
        elif issubclass(head, AssocOp | sympy.Pow):
            made.is_commutative = True
    elif issubclass(head, sympy.Function):
        made = head(*arguments, evaluate=False)
        _ = made.is_commutative
    else:
        made = head(*arguments)
    hash(made)  # asked level by level, SymPy need not recurse
    return made


def substituted(expression: sympy.Expr, values: Mapping[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """With parts replaced, and nothing simplified or rounded. Formulas in calls stay whole."""
    if expression in values:
        return values[expression]
    if isinstance(expression, sympy.Lambda) or not values:
        return expression
    arguments = [substituted(argument, values) for argument in expression.args]
    is_same = all(new is old for new, old in zip(arguments, expression.args, strict=True))
    return expression if is_same else unevaluated(expression.func, arguments)


def written_out(expression: sympy.Expr) -> sympy.Expr:
    """The expression in plain SymPy."""
    plain: dict[int, sympy.Basic] = {}
    for part in bottom_up(expression, plain):
        arguments = [plain[id(argument)] for argument in part.args]
        if isinstance(part, Call):
            plain[id(part)] = arguments[0](*arguments[1:])
        elif any(new is not old for new, old in zip(arguments, part.args, strict=True)):
            plain[id(part)] = part.func(*arguments)
        else:
            plain[id(part)] = part
    return plain[id(expression)]
