"""A model in LaTeX."""

import re
from collections.abc import Mapping, Sequence

import sympy
from sympy.core.alphabets import greeks
from sympy.printing.latex import LatexPrinter

from ._compile.definition import Constraint, Kind
from ._display import abbreviated
from ._kernels.interval import Interval
from ._numbers import exact_parts
from ._tables import printable
from .expressions import written_out

_RELATIONS = {
    Kind.EQUATION: "=",
    Kind.REDUNDANT: "=",
    Kind.AT_LEAST_ZERO: r"\geq",
    Kind.ABOVE_ZERO: ">",
}
# In math mode, which both LaTeX and MathJax escape alike.
_ESCAPES = {c: "\\" + c for c in "#$%&_{} "} | {
    "\\": r"\backslash ",
    "^": r"\wedge ",
    "~": r"\sim ",
    "<": r"{<}",
    ">": r"{>}",
}


def _text(name: str) -> str:
    return r"\mathrm{" + "".join(_ESCAPES.get(c, c) for c in printable(name)) + "}"


def _word(word: str) -> str:
    """SymPy would read an ending such as abs, norm or dot as an accent, so it gets Greek only."""
    if len(word) == 1 or word.isdigit():
        return word
    is_greek = word.lower() in greeks and word[1:].islower()
    return sympy.latex(sympy.Symbol(word)) if is_greek else _text(word)


def _symbol(name: str) -> str:
    if plain := re.fullmatch(r"([A-Za-z]+)(\d*)((?:_[A-Za-z0-9]+)*)", name, re.ASCII):
        below = [_word(word) for word in (plain[2], *plain[3].split("_")) if word]
        return _word(plain[1]) + (f"_{{{','.join(below)}}}" if below else "")
    indexed = re.fullmatch(r"([A-Za-z])\[(.+)\]", name)
    return f"{indexed[1]}_{{{_text(indexed[2])}}}" if indexed else _text(name)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _print_Piecewise(self, expression: sympy.Piecewise, exp: str | None = None) -> str:
        """SymPy's own fails on a power of it."""
        cases = super()._print_Piecewise(expression)
        return cases if exp is None else rf"\left({cases}\right)^{{{exp}}}"


def typeset(
    bounds: Mapping[str, Interval],
    parameters: Mapping[str, float],
    constraints: Sequence[Constraint],
) -> str:
    names = {sympy.Symbol(name): _symbol(name) for name in [*bounds, *parameters]}
    expressions = [written_out(c.expression) for c in constraints]
    short, meanings = abbreviated(expressions, {*bounds, *parameters})
    formula = _Printer({"symbol_names": names, "order": "none"}).doprint
    lines = [
        f"{formula(expression)} "
        f"&{_RELATIONS[c.kind]} 0 && {_text(c.name + ' (redundant)' * (c.kind is Kind.REDUNDANT))}"
        for c, expression in zip(constraints, short, strict=True)
    ]
    lines += [f"{formula(symbol)} &:= {formula(part)}" for symbol, part in meanings.items()]
    for name, ends in bounds.items():
        low, high = (sympy.latex(sympy.Float(end)) for end in ends)
        lines.append(rf"{_symbol(name)} &\in [{low}, {high}]")
    values = {name: sympy.Float(float(value)) for name, value in parameters.items()}
    values |= {name: sympy.sympify(value) for name, value in exact_parts(parameters).items()}
    lines += [f"{_symbol(name)} &= {formula(value)}" for name, value in values.items()]
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
