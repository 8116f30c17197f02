"""An atlas of a phase equilibrium: a tree of cells, each with linear enclosures both ways.

A stage knows one phase by the logarithms u of its component flows, up to a common constant.
It wants the logarithms of the other phase's mole fractions, and some properties. A cell
holds a piece of the set of equilibria. For each side, liquid or vapour, it has bounds on
every u_i - u_j, and each output as

    output = slopes . u + offset (+ common, for a mole fraction).

Nothing assumes that a bubble or dew point is unique. Slopes sum to zero and lie on a binary
grid, so that their sums and differences are exact.
"""

from typing import NamedTuple

import numpy as np

from .interval import (
    EMPTY,
    ZERO,
    Floats,
    Indices,
    Interval,
    add,
    hull,
    load,
    mul,
    point,
    store,
    sub,
)
from .jit import inline, inner
from .rounding import INF, dot_error

LIQUID, VAPOR = 0, 1
FARTHEST = 1e12  # the atlas covers u_i - u_j up to this
NO_OUTPUT = -1
_GRID = 2.0**32


class Patches(NamedTuple):
    """A cell's two sides are the patches 2 * cell and 2 * cell + 1."""

    apart: Floats  # [patch, i, j]: the most that u_i - u_j can be
    chart: Indices  # the component against which the other u are measured
    slopes: Floats  # [patch, output, component]
    offsets: Floats  # [patch, output]: an interval; the common one comes last
    error: Floats  # the widest of the mole fractions' offsets; negative if the cell is empty
    # A cell that is a thin, slanting strip fills little of its bounds, so it has one more.
    normal: Floats  # [patch, component]
    across: Floats  # by patch: the range of normal . u


class Fit(NamedTuple):
    """Scratch for fitting one enclosure to several patches."""

    members: Indices
    clipped: Floats  # [member, i]: the range of u_i - u_chart in both the patch and the region
    region: Floats  # [i, j], like `apart`
    slopes: Floats
    offsets: Floats
    ranges: Floats  # by output


def new_patches(cells: int, components: int, outputs: int) -> Patches:
    return Patches(
        np.zeros((2 * cells, components, components)),
        np.zeros(2 * cells, np.int64),
        np.zeros((2 * cells, outputs, components)),
        np.zeros((2 * cells, outputs + 1, 2)),
        np.zeros(2 * cells),
        np.zeros((2 * cells, components)),
        np.zeros((2 * cells, 2)),
    )


def new_fit(members: int, components: int, outputs: int) -> Fit:
    return Fit(
        np.zeros(members, np.int64),
        np.zeros((members, components, 2)),
        np.zeros((components, components)),
        np.zeros((outputs, components)),
        np.zeros((outputs + 1, 2)),
        np.zeros((outputs, 2)),
    )


@inner
def on_grid(slope: float) -> float:
    return float(np.rint(slope * _GRID)) / _GRID if abs(slope) < 1e4 else 0.0


@inline
def meets(patches: Patches, patch: int, region: Floats) -> bool:
    if patches.error[patch] < 0.0:
        return False
    for i in range(len(region)):
        for j in range(i):
            if patches.apart[patch, i, j] < -region[j, i]:
                return False
            if patches.apart[patch, j, i] < -region[i, j]:
                return False
    return patches.across[patch, 1] == INF or _meets_strip(patches, patch, region)


@inner
def _meets_strip(patches: Patches, patch: int, region: Floats) -> bool:
    reached, chart = ZERO, patches.chart[patch]
    for i in range(len(region)):
        both = _within(patches, patch, region, i, chart)
        reached = add(reached, mul(point(patches.normal[patch, i]), both))
    return reached[0] <= patches.across[patch, 1] and patches.across[patch, 0] <= reached[1]


@inner
def _within(patches: Patches, patch: int, region: Floats, i: int, j: int) -> Interval:
    """The range of u_i - u_j in both the patch and the region."""
    low = -min(patches.apart[patch, j, i], region[j, i])
    return low, min(patches.apart[patch, i, j], region[i, j])


@inline
def _clip(patches: Patches, fit: Fit, member: int) -> float:
    """Cut a member to the region. Returns the volume that is left."""
    patch, volume = fit.members[member], 1.0
    chart = patches.chart[patch]
    for i in range(len(fit.region)):
        low, high = _within(patches, patch, fit.region, i, chart)
        fit.clipped[member, i, 0], fit.clipped[member, i, 1] = low, high
        volume *= 1.0 if i == chart else high - low + 1e-20
    return volume


@inline
def _slope_terms(
    patches: Patches, fit: Fit, member: int, output: int, less_fit: bool, less_output: int
) -> Interval:
    """The range of an output's slopes . u over a member, perhaps less the fit's slopes . u, and
    less that same difference for another output unless that is NO_OUTPUT."""
    patch = fit.members[member]
    least = most = size = 0.0
    for i in range(len(fit.region)):
        slope = patches.slopes[patch, output, i]
        if less_fit:
            slope -= fit.slopes[output, i]
        if less_output != NO_OUTPUT:
            slope -= patches.slopes[patch, less_output, i] - fit.slopes[less_output, i]
        low, high = slope * fit.clipped[member, i, 0], slope * fit.clipped[member, i, 1]
        least += min(low, high)
        most += max(low, high)
        size += max(abs(low), abs(high))
    slack = dot_error(size, len(fit.region) + 1)
    return least - slack, most + slack


@inner
def _average_slopes(patches: Patches, fit: Fit, count: int) -> None:
    """The mean slope over a range is the chord's, which gives nearly the least error."""
    outputs, components = fit.slopes.shape
    total = 0.0
    for output in range(outputs):
        for i in range(components):
            fit.slopes[output, i] = 0.0
    for member in range(count):
        volume = _clip(patches, fit, member)
        total += volume
        for output in range(outputs):
            for i in range(components):
                fit.slopes[output, i] += volume * patches.slopes[fit.members[member], output, i]
    for output in range(outputs):
        balance = 0.0
        for i in range(1, components):
            fit.slopes[output, i] = on_grid(fit.slopes[output, i] / total)
            balance -= fit.slopes[output, i]
        fit.slopes[output, 0] = balance


@inner
def fit_members(patches: Patches, fit: Fit, count: int) -> None:
    """One enclosure, and the outputs' ranges, for the first `count` members within the region."""
    outputs, components = fit.slopes.shape
    _average_slopes(patches, fit, count)
    common = outputs  # the place of the common offset
    base = 0  # the main component, whose error becomes the common one
    for output in range(outputs):
        whole = EMPTY
        for member in range(count):
            offsets = patches.offsets[fit.members[member]]
            offset = load(offsets, output)
            if output < components:
                offset = add(offset, load(offsets, common))
            terms = _slope_terms(patches, fit, member, output, False, NO_OUTPUT)
            whole = hull(whole, add(terms, offset))
        store(fit.ranges, output, whole)
        if output < components and whole[0] > fit.ranges[base, 0]:
            base = output
    for output in range(outputs):
        whole = EMPTY
        relative_to = base if output < components and output != base else NO_OUTPUT
        for member in range(count):
            offsets = patches.offsets[fit.members[member]]
            offset = load(offsets, output)
            if output == base:
                offset = add(offset, load(offsets, common))
            elif output < components:
                offset = sub(offset, load(offsets, base))
            terms = _slope_terms(patches, fit, member, output, True, relative_to)
            whole = hull(whole, add(terms, offset))
        store(fit.offsets, common if output == base else output, whole)
    store(fit.offsets, base, ZERO)


@inner
def widest_offset(offsets: Floats, components: int) -> float:
    widest = offsets[-1, 1] - offsets[-1, 0]
    for i in range(components):
        widest = max(widest, offsets[i, 1] - offsets[i, 0])
    return float(widest)


@inner
def adopt_fit(patches: Patches, fit: Fit, patch: int) -> None:
    outputs, components = fit.slopes.shape
    for output in range(outputs):
        for i in range(components):
            patches.slopes[patch, output, i] = fit.slopes[output, i]
    for output in range(outputs + 1):
        store(patches.offsets[patch], output, load(fit.offsets, output))
    patches.error[patch] = widest_offset(fit.offsets, components)


@inner
def choose_chart(patches: Patches, patch: int) -> None:
    """Measure against the component that the others exceed least."""
    least = INF
    for j in range(patches.apart.shape[1]):
        excess = -INF
        for i in range(patches.apart.shape[1]):
            excess = max(excess, patches.apart[patch, i, j]) if i != j else excess
        if excess < least:
            least, patches.chart[patch] = excess, j


@inner
def learn_from_children(patches: Patches, fit: Fit, patch: int, first_child: int) -> None:
    """Tighten a patch by its two halves, whose arithmetic overestimates less."""
    count = 0
    for child in (first_child, first_child + 2):
        if patches.error[child] >= 0.0:
            fit.members[count] = child
            count += 1
    if count == 0:
        patches.error[patch] = -1.0
        return
    for i in range(len(fit.region)):
        for j in range(len(fit.region)):
            most = max(
                patches.apart[fit.members[0], i, j], patches.apart[fit.members[count - 1], i, j]
            )
            patches.apart[patch, i, j] = min(patches.apart[patch, i, j], most)
            fit.region[i, j] = most
    choose_chart(patches, patch)
    fit_members(patches, fit, count)
    if widest_offset(fit.offsets, len(fit.region)) < patches.error[patch]:
        adopt_fit(patches, fit, patch)
