"""A formula that is written once and used on every stage.

Building a stage's thermodynamics in SymPy takes milliseconds. A `Call` takes microseconds,
and the DAG builder puts the formula in its place.
"""

import sympy


class Call(sympy.Expr):  # type: ignore[misc]
    """Call(formula, *arguments) stands for a `sympy.Lambda` applied to the arguments."""

    is_commutative = True


def written_out(expression: sympy.Expr) -> sympy.Expr:
    """The expression in plain SymPy."""
    calls = expression.atoms(Call)
    return expression.xreplace({call: call.args[0](*call.args[1:]) for call in calls})
