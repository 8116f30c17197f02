"""The prefix expressions of an .nl file, read without recursion."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Basic, Expr

from .lines import Lines
from .operators import (
    LISTED,
    MINUS,
    OPERATORS,
    PLUS,
    SUM,
    UNSUPPORTED,
    Operator,
    as_condition,
    as_number,
    negated,
)
from .sums import Flattener, added


@dataclass
class _Open:
    """An operator that still lacks operands."""

    operator: Operator | None  # None for a sum
    lacking: list[bool]  # last first: whether the operand is to be subtracted
    operands: list[Basic] = field(default_factory=list)


def read_expression(lines: Lines, variables: Mapping[int, Expr], flatten: Flattener) -> Expr:
    """Sums are flat, but for the outermost, to which the caller has more to add."""
    stack: list[_Open] = []
    while True:
        line = lines.next()
        if line[0] == "o":
            new = _opened(lines, lines.integers(line[1:])[0])
            outer = stack[-1] if stack else None
            if outer and outer.operator is new.operator is None and not outer.lacking[-1]:
                outer.lacking[-1:] = new.lacking
            else:
                stack.append(new)
            continue
        value = _operand(lines, line, variables)
        while stack:
            operator, lacking, operands = stack[-1].operator, stack[-1].lacking, stack[-1].operands
            if operator and len(operands) < operator.conditions:
                value = as_condition(flatten(value))
            else:
                value = as_number(flatten(value) if operator or lacking[-1] else value)
            operands.append(negated(value) if lacking.pop() else value)
            if lacking:
                break
            value = operator.build(*operands) if operator else added(*operands)
            stack.pop()
        else:
            return as_number(value)


def _opened(lines: Lines, code: int) -> _Open:
    if code in (PLUS, MINUS):
        return _Open(None, [code == MINUS, False])
    if code != SUM and code not in OPERATORS:
        name = f" ({UNSUPPORTED[code]})" if code in UNSUPPORTED else ""
        raise lines.error(f"the operator o{code}{name} is unsupported. Write the model without it.")
    operator = OPERATORS.get(code)
    arity = operator.arity if operator else LISTED
    if arity == LISTED:
        arity = lines.integers()[0]
        if arity == 0:
            raise lines.error("a list has no operands. The file is damaged.")
        lines.promise(arity, "the operands of a list")
    return _Open(operator, [False] * arity)


def _operand(lines: Lines, line: str, variables: Mapping[int, Expr]) -> Expr:
    if line[0] in "nsl":
        return sympy.Float(lines.numbers(line[1:])[0])
    if line[0] == "v" and (index := lines.integers(line[1:])[0]) in variables:
        return variables[index]
    raise lines.error(
        f"{line[:40]!r} is no number, known variable or operator. The file is damaged."
    )
