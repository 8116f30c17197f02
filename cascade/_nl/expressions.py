"""The prefix expressions of an .nl file, in SymPy. Nothing is simplified, so nothing is rounded."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy
from sympy import Expr

from .lines import Lines


def added(*terms: Expr) -> Expr:
    flat = [
        part for term in terms for part in sympy.Add.make_args(term) if not part.is_Number or part
    ]
    return sympy.Add(*flat, evaluate=False)


def multiplied(*factors: Expr | float) -> Expr:
    return sympy.Mul(*factors, evaluate=False)


def _power(base: Expr, exponent: Expr | float) -> Expr:
    return sympy.Pow(base, exponent, evaluate=False)


def _function(function: type) -> Callable[[Expr], Expr]:
    return lambda x: function(x, evaluate=False)


_exp, _log = _function(sympy.exp), _function(sympy.log)


def _hyperbolic(sign: int) -> Callable[[Expr], Expr]:
    return lambda x: multiplied(0.5, added(_exp(x), multiplied(sign, _exp(multiplied(-1, x)))))


_SUM = 54  # its number of terms is on the next line
_OPERATORS: dict[int, tuple[int, Any]] = {
    0: (2, added),
    1: (2, lambda a, b: added(a, multiplied(-1, b))),
    2: (2, multiplied),
    3: (2, lambda a, b: multiplied(a, _power(b, -1))),
    5: (2, _power),
    15: (1, _function(sympy.Abs)),
    16: (1, lambda a: multiplied(-1, a)),
    37: (1, _function(sympy.tanh)),
    38: (1, _function(sympy.tan)),
    39: (1, lambda a: _power(a, 0.5)),
    40: (1, _hyperbolic(-1)),
    41: (1, _function(sympy.sin)),
    42: (1, lambda a: multiplied(_log(a), _power(sympy.log(10), -1))),
    43: (1, _log),
    44: (1, _exp),
    45: (1, _hyperbolic(1)),
    46: (1, _function(sympy.cos)),
    _SUM: (0, added),
}
_UNSUPPORTED = {
    13: "floor", 14: "ceil", 21: "and", 22: "<", 23: "<=", 24: "==", 35: "if",
    47: "atanh", 49: "atan", 50: "asinh", 51: "asin", 52: "acosh", 53: "acos",
}  # fmt: skip


def read_expression(lines: Lines, variables: Mapping[int, Expr]) -> Expr:
    open_operators: list[tuple[int, Callable[..., Expr], list[Expr]]] = []
    while True:
        line = lines.next()
        if line[0] == "o":
            code = lines.integers(line[1:])[0]
            if code not in _OPERATORS:
                name = f" ({_UNSUPPORTED[code]})" if code in _UNSUPPORTED else ""
                raise lines.error(
                    f"the operator o{code}{name} is unsupported. Write the model without it."
                )
            arity, build = _OPERATORS[code]
            open_operators.append((lines.integers()[0] if code == _SUM else arity, build, []))
            continue
        value = _operand(lines, line, variables)
        while open_operators:
            arity, build, operands = open_operators[-1]
            operands.append(value)
            if len(operands) < arity:
                break
            value = build(*operands)
            _ = hash(value), value.is_commutative  # asked level by level, SymPy need not recurse
            open_operators.pop()
        else:
            return value


def _operand(lines: Lines, line: str, variables: Mapping[int, Expr]) -> Expr:
    if line[0] in "nsl":
        return sympy.Float(lines.numbers(line[1:])[0])
    if line[0] == "v" and (index := lines.integers(line[1:])[0]) in variables:
        return variables[index]
    raise lines.error(
        f"{line[:40]!r} is no number, known variable or operator. The file is damaged."
    )
