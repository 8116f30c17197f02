"""Sums of an .nl file, made flat in a time that grows only with the file's length."""

import sympy
from sympy import Expr

from ..expressions import unevaluated


def added(*terms: Expr) -> Expr:
    kept = [term for term in terms if not term.is_Number or term]
    return unevaluated(sympy.Add, kept) if len(kept) > 1 else kept[0] if kept else sympy.S.Zero


class Flattener:
    """Splices inner sums into outer ones, where like terms can cancel.

    A defined variable may be used again and again, which could double the terms at each line.
    So after its first use, a sum is spliced only while the `allowance` of terms lasts.
    """

    def __init__(self, allowance: int) -> None:
        self._allowance = allowance
        # By id. Holding the expression keeps its id taken.
        self._spliced: dict[int, Expr] = {}
        self._flat: dict[int, tuple[Expr, Expr]] = {}

    def __call__(self, expression: Expr) -> Expr:
        if not expression.is_Add:
            return expression
        if id(expression) not in self._flat:
            terms, waiting = [], list(reversed(expression.args))
            while waiting:
                term = waiting.pop()
                if term.is_Add and self._may_splice(term):
                    waiting += reversed(term.args)
                else:
                    terms.append(term)
            self._flat[id(expression)] = added(*terms), expression
        return self._flat[id(expression)][0]

    def _may_splice(self, inner: Expr) -> bool:
        if id(inner) not in self._spliced:
            self._spliced[id(inner)] = inner
            return True
        self._allowance -= len(inner.args)
        return self._allowance >= 0
