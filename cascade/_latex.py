"""A model in LaTeX."""

import re
from collections.abc import Mapping, Sequence

import sympy

from ._compile.definition import Constraint, Kind
from ._kernels.interval import Interval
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


def _symbol(name: str) -> str:
    if re.fullmatch(r"[A-Za-z]+\d*(_[A-Za-z0-9]+)*", name):
        return sympy.latex(sympy.Symbol(name))
    indexed = re.fullmatch(r"([A-Za-z])\[(.+)\]", name)
    return f"{indexed[1]}_{{{_text(indexed[2])}}}" if indexed else _text(name)


def typeset(
    bounds: Mapping[str, Interval],
    parameters: Mapping[str, float],
    constraints: Sequence[Constraint],
) -> str:
    names = {sympy.Symbol(name): _symbol(name) for name in [*bounds, *parameters]}
    lines = [
        f"{sympy.latex(written_out(c.expression), symbol_names=names, order='none')} "
        f"&{_RELATIONS[c.kind]} 0 && {_text(c.name + ' (redundant)' * (c.kind is Kind.REDUNDANT))}"
        for c in constraints
    ]
    for name, ends in bounds.items():
        low, high = (sympy.latex(sympy.Float(end)) for end in ends)
        lines.append(rf"{_symbol(name)} &\in [{low}, {high}]")
    lines += [f"{_symbol(name)} &= {sympy.latex(sympy.Float(v))}" for name, v in parameters.items()]
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
