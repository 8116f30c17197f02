"""Narrows coordinates by many sparse rows at once, in the manner of a Kalman smoother.

Taking each row's limits and each range as a standard deviation, least squares give for a target
the combination of rows that leaves least of the rest. That only proposes: the combination is then
recomputed with bounds on its rounding. The normal matrix is factored within its envelope.
"""

import math
from typing import NamedTuple

import numpy as np

from .interval import Floats, Indices, add, around, centred, div, load, mul, narrow, point, sub
from .jit import approximate, inner, kernel
from .linear_rows import Rows
from .rounding import INF, dot_error, sum_bound
from .vectors import dot

_LEAST_ERROR = 1e-5  # of a row's reach; it keeps the normal matrix well conditioned


class Smoother(NamedTuple):
    targets: Indices
    scales: Floats  # by coordinate: its centre and its radius
    first: Indices  # by coordinate: where its line of the factor starts
    factor: Floats
    response: Floats  # [coordinate, target]
    combined: Floats
    sums: Floats  # [use, target]


def new_smoother(size: int, targets: Indices) -> Smoother:
    shapes = (size, size), (size, len(targets)), (size, len(targets)), (4, len(targets))
    return Smoother(targets, np.zeros((size, 2)), np.zeros(size, np.int64), *map(np.zeros, shapes))


@approximate
def _weight(rows: Rows, scales: Floats, row: int) -> float:
    reach = 0.0
    for entry in range(rows.pointer[row], rows.pointer[row + 1]):
        reach += abs(rows.slope[entry]) * scales[rows.column[entry], 1]
    error = 0.5 * (rows.limits[row, 1] - rows.limits[row, 0]) + _LEAST_ERROR * reach
    return 1.0 / error**2 if 1e-140 < error < reach else 0.0


@approximate
def _write_normal_matrix(rows: Rows, scales: Floats, first: Indices, matrix: Floats) -> None:
    for k in range(len(first)):
        first[k] = k
    for row in range(rows.counts[0]):
        entries, least = range(rows.pointer[row], rows.pointer[row + 1]), len(first)
        for entry in entries:
            least = min(least, rows.column[entry])
        for entry in entries:
            first[rows.column[entry]] = min(first[rows.column[entry]], least)
    for k in range(len(first)):
        for m in range(first[k], k + 1):
            matrix[k, m] = 1.0 if m == k else 0.0
    for row in range(rows.counts[0]):
        entries, weight = (
            range(rows.pointer[row], rows.pointer[row + 1]),
            _weight(rows, scales, row),
        )
        for one in entries:
            k = rows.column[one]
            scaled = weight * rows.slope[one] * scales[k, 1]
            for other in entries:
                m = rows.column[other]
                if m <= k:
                    matrix[k, m] += scaled * rows.slope[other] * scales[m, 1]


@approximate
def _cholesky(first: Indices, matrix: Floats) -> None:
    for k in range(len(first)):
        for m in range(first[k], k + 1):
            start = max(first[k], first[m])
            left = matrix[k, m] - dot(matrix[k, start:m], matrix[m, start:m])
            entry = left / matrix[m, m] if m < k else math.sqrt(max(left, 0.5))
            matrix[k, m] = entry if abs(entry) > 1e-14 else 0.0


@approximate
def _add_multiple(target: Floats, multiple: float, source: Floats) -> None:
    if multiple != 0.0:
        for t in range(len(target)):
            target[t] += multiple * source[t]


@approximate
def _respond(targets: Indices, first: Indices, factor: Floats, response: Floats) -> None:
    for k in range(len(first)):
        for t in range(len(targets)):
            response[k, t] = 1.0 if targets[t] == k else 0.0
        for m in range(first[k], k):
            _add_multiple(response[k], -factor[k, m], response[m])
        _divide(response[k], factor[k, k])
    for k in range(len(first) - 1, -1, -1):
        _divide(response[k], factor[k, k])
        for m in range(first[k], k):
            _add_multiple(response[m], -factor[k, m], response[k])


@approximate
def _divide(line: Floats, pivot: float) -> None:
    for t in range(len(line)):  # subnormal numbers would be slow
        line[t] = line[t] / pivot if abs(line[t]) > 1e-40 else 0.0


@inner
def _combine(rows: Rows, smoother: Smoother) -> None:
    """For each target: the slopes in units of the radii, their limits, and the terms' size."""
    scales, combined = smoother.scales, smoother.combined
    multipliers, value, doubt, size = (
        smoother.sums[0],
        smoother.sums[1],
        smoother.sums[2],
        smoother.sums[3],
    )
    for t in range(len(value)):
        value[t] = doubt[t] = size[t] = 0.0
    for line in combined:
        for t in range(len(line)):
            line[t] = 0.0
    for row in range(rows.counts[0]):
        weight, limits, reach = _weight(rows, scales, row), load(rows.limits, row), 0.0
        if weight == 0.0:
            continue
        for t in range(len(value)):
            multipliers[t] = 0.0
        for entry in range(rows.pointer[row], rows.pointer[row + 1]):
            k, slope = rows.column[entry], rows.slope[entry]
            _add_multiple(multipliers, weight * slope * scales[k, 1], smoother.response[k])
            limits, reach = (
                sub(limits, mul(point(slope), point(scales[k, 0]))),
                reach + abs(slope) * scales[k, 1],
            )
        for entry in range(rows.pointer[row], rows.pointer[row + 1]):
            line, slope = (
                combined[rows.column[entry]],
                rows.slope[entry] * scales[rows.column[entry], 1],
            )
            for t in range(len(line)):
                line[t] += slope * multipliers[t]
        centre, radius = centred(limits)
        for t in range(len(value)):
            value[t] += multipliers[t] * centre
            doubt[t] += abs(multipliers[t]) * radius
            size[t] += abs(multipliers[t]) * (abs(centre) + reach)


@kernel
def smooth(rows: Rows, smoother: Smoother) -> bool:
    """Narrow the targets' ranges. False if the rows cannot hold."""
    scales, combined, doubt = smoother.scales, smoother.combined, smoother.sums[2]
    for k in range(len(scales)):
        centre, radius = centred(load(rows.ranges, k))
        scales[k, 0], scales[k, 1] = (centre, radius) if radius < INF else (0.0, 0.0)  # in no row
    _write_normal_matrix(rows, scales, smoother.first, smoother.factor)
    _cholesky(smoother.first, smoother.factor)
    _respond(smoother.targets, smoother.first, smoother.factor, smoother.response)
    _combine(rows, smoother)
    for k, line in enumerate(combined):
        for t in range(len(line)):
            doubt[t] += abs(line[t]) if smoother.targets[t] != k else 0.0
    terms = rows.counts[1] + len(scales)
    for t, k in enumerate(smoother.targets):
        radius = sum_bound(doubt[t] + dot_error(smoother.sums[3, t], terms), terms)
        if radius < INF and combined[k, t] > 1e-3:
            share = div(around(smoother.sums[1, t], radius), point(combined[k, t]), (-INF, INF))
            if not narrow(
                rows.ranges, k, add(point(scales[k, 0]), mul(share, point(scales[k, 1])))
            ):
                return False
    return True
