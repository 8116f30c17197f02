"""The operations of a tape. All that is known of a one-argument function stands in its `rules`.

Each `rules(question, x, z, p)` answers one question about z = f(x), where p is the
constant of the operation (an exponent). To add a function, write its rules, give it a code
and a line in `ask`, and name its SymPy class in `FUNCTIONS`.
"""

import sympy

from .algebraic import (
    abs_rules,
    power_rules,
    reciprocal_rules,
    sign_rules,
    sqrt_rules,
    square_rules,
)
from .interval import Interval, add, larger, mul
from .jit import inner, kernel
from .questions import BEND as BEND
from .questions import IMAGE as IMAGE
from .questions import PREIMAGE as PREIMAGE
from .questions import SLOPE as SLOPE
from .questions import TOUCH as TOUCH
from .transcendental import (
    arc_rules,
    atan_rules,
    cosh_rules,
    exp_rules,
    log_rules,
    sinh_rules,
    tan_rules,
    tanh_rules,
    wave_rules,
)

VARIABLE, LINEAR = range(2)
SELECT = 2  # of a condition and two branches; its rules are in switches.py
PRODUCT, MAXIMUM, LOG_SUM, LOG_DIFFERENCE = range(3, 7)  # two arguments; see binary.py
RECIPROCAL, SQRT, POWER, LOG, TAN, ASIN, ACOS = range(7, 14)  # undefined somewhere
SQUARE, EXP, SIN, COS, ATAN, SINH, COSH, TANH, ABS, SIGN = range(14, 24)

FUNCTIONS = {
    sympy.exp: EXP,
    sympy.log: LOG,
    sympy.sin: SIN,
    sympy.cos: COS,
    sympy.tan: TAN,
    sympy.asin: ASIN,
    sympy.acos: ACOS,
    sympy.atan: ATAN,
    sympy.sinh: SINH,
    sympy.cosh: COSH,
    sympy.tanh: TANH,
    sympy.Abs: ABS,
    sympy.sign: SIGN,
}


@inner
def is_partial(op: int) -> bool:
    """Whether the operation is undefined for some arguments."""
    return LOG_DIFFERENCE <= op <= ACOS


@inner
def _ask_rare(op: int, question: int, x: Interval, z: Interval) -> Interval:
    if op in (SIN, COS):
        return wave_rules(question, x, z, op == SIN)
    if op == TAN:
        return tan_rules(question, x, z)
    if op in (ASIN, ACOS):
        return arc_rules(question, x, z, op == ASIN)
    if op == ATAN:
        return atan_rules(question, x, z)
    if op == SINH:
        return sinh_rules(question, x, z)
    if op == COSH:
        return cosh_rules(question, x, z)
    if op == TANH:
        return tanh_rules(question, x, z)
    if op == SIGN:
        return sign_rules(question, x, z)
    return abs_rules(question, x, z)


@inner
def ask(op: int, question: int, x: Interval, z: Interval, p: Interval) -> Interval:
    """Put a question to the rules of a one-argument operation."""
    if op == RECIPROCAL:
        return reciprocal_rules(question, x, z)
    if op == EXP:
        return exp_rules(question, x, z)
    if op == LOG:
        return log_rules(question, x, z)
    if op == SQUARE:
        return square_rules(question, x, z)
    if op == SQRT:
        return sqrt_rules(question, x, z)
    if op == POWER:
        return power_rules(question, x, z, p)
    return _ask_rare(op, question, x, z)


@kernel
def answer(op: int, question: int, x: Interval, z: Interval, p: Interval) -> Interval:
    """`ask` for Python callers. LINEAR, PRODUCT and MAXIMUM give their image of x and p."""
    if op == LINEAR:
        return add(x, p)
    if op == PRODUCT:
        return mul(x, p)
    if op == MAXIMUM:
        return larger(x, p)
    return ask(op, question, x, z, p)
