"""Our results must contain the tightest ones, from Nehmeier and Heimlich's IEEE 1788 vectors."""

import math
import re

import pytest

from cascade._kernels import interval
from cascade._kernels import operations as ops
from cascade._kernels.interval import EMPTY, ENTIRE, ZERO


def image(op):
    return lambda x, p=ZERO: ops.answer(op, ops.IMAGE, x, ENTIRE, p)


def preimage(op):
    def ours(z, x=ENTIRE, p=ZERO):
        # Propagation asks only after it has cut z to the image.
        z = interval.meet(z, image(op)(x, p))
        return z if z == EMPTY else ops.answer(op, ops.PREIMAGE, x, z, p)

    return ours


def divide(x, y):
    reciprocal = image(ops.RECIPROCAL)(y)
    return EMPTY if reciprocal == EMPTY else image(ops.PRODUCT)(x, reciprocal)


UNARY = {"sqr": ops.SQUARE, "abs": ops.ABS, "sin": ops.SIN, "cos": ops.COS, "tan": ops.TAN}
OURS = {
    **{name: image(op) for name, op in UNARY.items()},
    **{name + ending: preimage(op) for name, op in UNARY.items() for ending in ("Rev", "RevBin")},
    **{
        name: image(getattr(ops, name.upper()))
        for name in ["asin", "acos", "atan", "sinh", "cosh", "sign"]
    },
    "coshRev": preimage(ops.COSH),
    "coshRevBin": preimage(ops.COSH),
    "max": image(ops.MAXIMUM),
    "neg": interval.neg,
    "add": image(ops.LINEAR),
    "sub": interval.sub,
    "mul": image(ops.PRODUCT),
    "div": divide,
    "recip": image(ops.RECIPROCAL),
    "sqrt": image(ops.SQRT),
    "exp": image(ops.EXP),
    "log": image(ops.LOG),
    "tanh": image(ops.TANH),
    "pown": image(ops.POWER),
    "pow": image(ops.POWER),
    "pownRev": lambda z, p: preimage(ops.POWER)(z, ENTIRE, p),
    "pownRevBin": preimage(ops.POWER),
    "mulRev": lambda factor, product: interval.other_factor(product, factor, ENTIRE),
    "mulRevTen": lambda factor, product, x: interval.other_factor(product, factor, x),
    "mulRevToPair": lambda factor, product: interval.other_factor(product, factor, ENTIRE),
}


def number(text):
    return float.fromhex(text) if "x" in text.lower() else float(text)


def operands(text):
    named = {"empty": EMPTY, "entire": ENTIRE}
    for bracketed, bare in re.findall(r"\[([^\]]*)\]|(-?\d+)", text):
        ends = (bracketed or bare).split(",")
        yield named.get(bracketed) or (number(ends[0]), number(ends[-1]))


@pytest.mark.parametrize("name", OURS)
def test_our_result_contains_theirs(name, reference):
    text = "".join(path.read_text() for path in sorted((reference / "itf1788").glob("*.itl")))
    checked = 0
    for given, expected in re.findall(rf"^\s*{name} ([^=_]*)=([^;_]*);", text, re.MULTILINE):
        if "nai" in given:
            continue
        arguments = list(operands(given))
        if EMPTY in arguments:  # a search drops a box before it would compute with one
            continue
        low, high = OURS[name](*arguments)
        assert not math.isnan(low) and not math.isnan(high)
        for theirs in operands(expected):
            assert theirs == EMPTY or (low <= theirs[0] and theirs[1] <= high), (given, low, high)
        checked += 1
    assert checked >= 4
