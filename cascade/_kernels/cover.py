"""Joins the lines of all cells of a cover that meet a region.

A line is a slope in the coldness, the ends of its offset, and those of its function's range. A
cell's offset also has a weight for each variable, so it narrows with the region.
"""

from typing import NamedTuple

import numpy as np

from . import elementary as fn
from .chain import normalise, over, times
from .interval import (
    EMPTY,
    ENTIRE,
    ONE,
    Floats,
    Indices,
    Interval,
    add,
    div,
    hull,
    load,
    meet,
    midpoint,
    mul,
    narrow,
    point,
    store,
    sub,
)
from .jit import inner, kernel
from .relaxation import weighted_range
from .rounding import INF


class Cells(NamedTuple):
    ranges: Floats  # [cell, variable]
    scales: Floats  # [cell, variable]: the centre and the radius from which weights count
    lines: Floats  # [cell, output]
    weights: Floats  # [cell, output, variable]
    error: Floats  # the width of its widest offset; negative if the cell is empty
    met: Indices  # those that met the last region
    coldness: Floats  # for each of those, within the region
    offsets: Floats  # [met, output], the same
    noise: Floats  # scratch
    clipped: Floats  # by variable: the last cell within the region
    reached: Floats  # and the hull of all so far


def new_cells(most: int, variables: int, outputs: int) -> Cells:
    shapes = [*[(most, variables, 2)] * 2, (most, outputs, 5), (most, outputs, variables), (most,)]
    scratch = np.empty((most, 2)), np.empty((most, outputs, 2)), *np.zeros((3, variables, 2))
    return Cells._make([*map(np.empty, shapes), np.empty(most, np.int64), *scratch])


@inner
def _clip(cells: Cells, cell: int, region: Floats, T: int, place: int) -> bool:
    """Note a cell's coldness and offsets within the region. False if it does not meet it."""
    ranges = cells.ranges[cell]
    for k in range(len(region)):
        if ranges[k, 0] > region[k, 1] or region[k, 0] > ranges[k, 1]:
            return False
    for k in range(len(region)):
        (centre, radius), both = load(cells.scales[cell], k), meet(load(ranges, k), load(region, k))
        noise = div(sub(both, point(centre)), point(radius), ENTIRE) if radius > 0.0 else ENTIRE
        store(cells.noise, k, meet(noise, (-1.0, 1.0)))
        store(cells.clipped, k, both)
    coldness = div(ONE, meet(load(ranges, T), load(region, T)), ENTIRE)
    store(cells.coldness, place, coldness)
    for output, line in enumerate(cells.lines[cell]):
        offset = add((line[1], line[2]), weighted_range(cells.weights[cell, output], cells.noise))
        offset = meet(offset, sub((line[3], line[4]), mul(point(line[0]), coldness)))
        if offset[0] > offset[1]:
            return False
        store(cells.offsets[place], output, offset)
    return True


@inner
def _balance(cells: Cells, cell: int, place: int, count: int, pressure: Interval) -> bool:
    """Narrow the clipped cell's two phases by its own K values. False if they cannot hold."""
    x, y, K = cells.clipped[:count], cells.clipped[count + 1 : 2 * count + 1], cells.noise
    for i in range(count):
        line, offset = cells.lines[cell, count + 1 + i], load(cells.offsets[place], count + 1 + i)
        logs = add(mul(point(line[0]), load(cells.coldness, place)), offset)
        store(K, i, over(fn.exp(meet(logs, (line[3], line[4]))), pressure))
    for _ in range(2):
        for i in range(count):
            if not narrow(y, i, times(load(K, i), load(x, i))):
                return False
            if K[i, 0] > 0.0 and not narrow(x, i, over(load(y, i), load(K, i))):
                return False
        if not (normalise(x) and normalise(y)):
            return False
    return True


@inner
def _pooled_slope(cells: Cells, count: int, output: int) -> float:
    """By least squares through the cells' lines."""
    total = mean = level = along = size = 0.0
    for is_centred in (False, True):
        for k in range(count):
            slope, x = cells.lines[cells.met[k], output, 0], load(cells.coldness, k)
            centre, width = midpoint(x), x[1] - x[0]
            value = slope * centre + midpoint(load(cells.offsets[k], output))
            if not is_centred:
                total, mean, level = total + width, mean + width * centre, level + width * value
                continue
            shift = centre - mean / total
            along += width * (shift * (value - level / total) + slope * width**2 / 12.0)
            size += width * (shift**2 + width**2 / 12.0)
    return along / size if abs(along) < 1e12 * size and size > 1e-24 * mean**2 / total else 0.0


@inner
def _join(cells: Cells, count: int, output: int, slope: float) -> tuple[Interval, Interval]:
    """The offset of a line of this slope, and the range."""
    offset = image = EMPTY
    for k in range(count):
        line, x = cells.lines[cells.met[k], output], load(cells.coldness, k)
        own = load(cells.offsets[k], output)
        values = meet((line[3], line[4]), add(mul(point(line[0]), x), own))
        tilted = add(mul(sub(point(line[0]), point(slope)), x), own)
        offset = hull(offset, meet(tilted, sub(values, mul(point(slope), x))))
        image = hull(image, values)
    return offset, image


@kernel
def gather(cells: Cells, used: int, region: Floats, T: int, lines: Floats) -> int:
    """Narrow a region to the cells that meet it, and write lines that hold on all of those.

    They are listed in `met`. Returns their number.
    """
    count, has_ratios, pressure = 0, len(lines) > 2 * T, load(region, len(region) - 1)
    for k in range(len(region)):
        store(cells.reached, k, EMPTY)
    for cell in range(used):
        is_met = cells.error[cell] >= 0.0 and _clip(cells, cell, region, T, count)
        if is_met and (not has_ratios or _balance(cells, cell, count, T, pressure)):
            cells.met[count] = cell
            count += 1
            for k in range(len(region)):
                store(cells.reached, k, hull(load(cells.reached, k), load(cells.clipped, k)))
    for k in range(len(region) if count else 0):
        narrow(region, k, load(cells.reached, k))
    for output, line in enumerate(lines[: len(lines) if count else 0]):
        line[0] = _pooled_slope(cells, count, output)
        (line[1], line[2]), (line[3], line[4]) = _join(cells, count, output, line[0])
        if line[1] > line[2]:
            return 0
        if not line[2] - line[1] < INF:
            line[0], line[1], line[2] = 0.0, line[3], line[4]
    return count
