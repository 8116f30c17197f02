"""Expressions cut into parts that SymPy's printers, which recurse and repeat, can handle."""

import itertools
from collections import Counter
from collections.abc import Container, Sequence
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from .expressions import bottom_up, unevaluated

_DEEPEST = 30  # levels
_LARGEST_REPEATED = 500  # operations and atoms


def abbreviated(
    expressions: Sequence[sympy.Expr], taken: Container[str]
) -> tuple[list[sympy.Expr], dict[sympy.Symbol, sympy.Basic]]:
    """The expressions with new symbols for parts that are deep, or large and repeated, and
    what those symbols stand for. Their names are not among the `taken` ones."""
    parts: dict[int, sympy.Basic] = {}
    for expression in expressions:
        for part in bottom_up(expression, parts):
            parts[id(part)] = part
    uses = Counter(id(argument) for part in parts.values() for argument in part.args)
    names = (name for k in itertools.count(1) if (name := f"u_{k}") not in taken)
    meanings: dict[sympy.Symbol, sympy.Basic] = {}
    shown: dict[int, tuple[sympy.Basic, int, int]] = {}  # with its depth and its size
    for key, part in parts.items():
        below = [shown[id(argument)] for argument in part.args]
        depth = 1 + max((depth for _, depth, _ in below), default=0)
        size = 1 + sum(size for _, _, size in below)
        if any(new is not old for (new, _, _), old in zip(below, part.args, strict=True)):
            part = unevaluated(part.func, [new for new, _, _ in below])
        is_unwieldy = depth > _DEEPEST or (uses[key] > 1 and size > _LARGEST_REPEATED)
        if is_unwieldy and uses[key] and isinstance(part, sympy.Expr | Boolean):
            symbol = sympy.Symbol(next(names))
            meanings[symbol] = part
            part, depth, size = symbol, 1, 1
        shown[key] = part, depth, size
    return [shown[id(expression)][0] for expression in expressions], meanings


class Equations(dict[str, sympy.Expr]):
    """Expressions by name. It prints as a dictionary, however deep they are."""

    def __repr__(self) -> str:
        seen: set[int] = set()
        taken = set()
        for expression in self.values():
            for part in bottom_up(expression, seen):
                seen.add(id(part))
                taken |= {part.name} if part.is_Symbol else set()
        short, meanings = abbreviated(list(self.values()), taken)
        if not meanings:
            return super().__repr__()
        entries = (
            f"{n!r}: {sympy.sstr(e, order='none')}" for n, e in zip(self, short, strict=True)
        )
        lines = (f"\n  {name} = {sympy.sstr(e, order='none')}" for name, e in meanings.items())
        return f"{{{', '.join(entries)}}} where{''.join(lines)}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython would otherwise print each value by itself."""
        printer.text(repr(self))
