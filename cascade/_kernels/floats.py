"""Values and derivatives of a tape in plain floats, for methods that propose and never prove.

Only the commonest operations are here, and only well inside their domains. For anything else the
caller takes the middles of intervals, whose rules know every function and every edge.
"""

import math
from typing import NamedTuple

import numpy as np

from .interval import Floats, Indices
from .jit import kernel
from .operations import (
    EXP,
    LINEAR,
    LOG,
    MAXIMUM,
    POWER,
    PRODUCT,
    RECIPROCAL,
    SELECT,
    SIGN,
    SQRT,
    SQUARE,
)
from .rounding import EPS, INF, TINY
from .tape import Tape


class Sample(NamedTuple):
    """A tape at one point."""

    value: Floats  # by node
    noise: Floats  # by node: about the width that its interval would have
    slope: Floats  # by term: the derivative of its node by that operand
    gradient: Floats  # by entry
    dense: Floats  # scratch, by variable; zero between uses


def new_sample(tape: Tape) -> Sample:
    sizes = len(tape.op), len(tape.op), len(tape.operand), len(tape.symbol), tape.variables
    return Sample(*map(np.zeros, sizes))


@kernel
def sample_values(tape: Tape, sample: Sample) -> bool:
    """Fill values, noise and slopes from the variables. False if intervals are needed."""
    value, noise, slope = sample.value, sample.noise, sample.slope
    for node in range(tape.variables, len(tape.op)):
        op, first, p = tape.op[node], tape.first[node], tape.constant[node, 0]
        doubt = tape.constant[node, 1] - p
        if op == LINEAR:
            z = p
            for term in range(first, tape.first[node + 1]):
                slope[term], x = tape.coefficient[term, 0], value[tape.operand[term]]
                z += slope[term] * x
                doubt += (tape.coefficient[term, 1] - slope[term]) * abs(x)
                doubt += EPS * (abs(slope[term] * x) + abs(z))
        else:
            x = value[tape.operand[first]]
            if op == PRODUCT:
                y = value[tape.operand[first + 1]]
                z, slope[first], slope[first + 1] = x * y, y, x
            elif op == RECIPROCAL:
                z = 1.0 / x
                slope[first] = -z * z
            elif op == EXP:
                z = slope[first] = math.exp(x)
            elif op == SQUARE:
                z, slope[first] = x * x, 2.0 * x
            elif op == LOG and x > 0.0:
                z, slope[first] = math.log(x), 1.0 / x
            elif op == SQRT and x > 0.0:
                z = math.sqrt(x)
                slope[first] = 0.5 / z
            elif op == POWER and x > 0.0:
                z = math.pow(x, p)
                slope[first] = p * z / x
            elif op == MAXIMUM and x != value[tape.operand[first + 1]]:
                z = max(x, value[tape.operand[first + 1]])
                slope[first], slope[first + 1] = z == x, z != x
            elif op == SIGN and abs(x) > noise[tape.operand[first]]:
                z, slope[first] = math.copysign(1.0, x), 0.0
            elif op == SELECT:
                z = value[tape.operand[first + (1 if x else 2)]]
                slope[first], slope[first + 1], slope[first + 2] = 0.0, x, 1.0 - x
            else:
                return False
            doubt += 2.0 * EPS * abs(z) + TINY
        for term in range(first, tape.first[node + 1]):
            doubt += abs(slope[term]) * noise[tape.operand[term]]
        if not doubt < INF:
            return False
        value[node], noise[node] = z, doubt
    return True


@kernel
def sample_gradients(tape: Tape, sample: Sample, wanted: Indices, nonzeros: Floats) -> bool:
    """After `sample_values`, write the `wanted` entries to `nonzeros`. False if one overflows."""
    gradient, dense = sample.gradient, sample.dense
    for variable in range(tape.variables):
        gradient[variable] = 1.0
    for node in range(tape.variables, len(tape.op)):
        for term in range(tape.first[node], tape.first[node + 1]):
            operand = tape.operand[term]
            for entry in range(tape.start[operand], tape.start[operand + 1]):
                if tape.symbol[entry] >= tape.variables:
                    break
                dense[tape.symbol[entry]] += sample.slope[term] * gradient[entry]
        for entry in range(tape.start[node], tape.start[node + 1]):
            if tape.symbol[entry] >= tape.variables:
                break
            gradient[entry], dense[tape.symbol[entry]] = dense[tape.symbol[entry]], 0.0
    for k in range(len(wanted)):
        nonzeros[k] = gradient[wanted[k]]
        if not abs(nonzeros[k]) < INF:
            return False
    return True
