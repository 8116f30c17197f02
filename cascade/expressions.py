"""Expressions that units write, and the DAG builder reads, beyond plain SymPy."""

import sympy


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


def written_out(expression: sympy.Expr) -> sympy.Expr:
    """The expression in plain SymPy."""
    calls = expression.atoms(Call)
    return expression.xreplace({call: call.args[0](*call.args[1:]) for call in calls})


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
