"""Works out a cell of an atlas by affine arithmetic on the equilibrium equations.

The equilibrium tape's variables are the liquid's mole fractions and then whatever else the
equations have. It observes ln x_i, then ln(y_i / x_i), then the properties.
"""

import math
from typing import NamedTuple

import numpy as np

from .affine import extend_forms, narrow_variables, start_forms
from .cells import FARTHEST, VAPOR, Fit, Patches, adopt_fit, choose_chart, on_grid
from .contract import Workspace, new_workspace, shrinkage
from .eliminate import gauss_jordan
from .interval import ENTIRE, ZERO, Floats, Indices, Interval, add, load, meet, mul, point, store
from .jit import inner, spliced
from .propagate import backward
from .relaxation import relax, weighted_range
from .rounding import INF, dot_error, sum_bound
from .squares import Squares, new_squares, reduce_observed
from .tape import Tape


class Survey(NamedTuple):
    tape: Tape
    work: Workspace
    whole: Floats  # the box of the whole equilibrium
    box: Floats
    reduced: Squares  # the forms of the observations
    mix: Floats  # a combination of the observations
    dense: Floats  # [component, symbol]: scratch; the last line is the form of `mix`
    gram: Floats
    urgency: Floats  # by variable: the factor on its width when a cut is chosen
    has_strips: bool  # whether its cells may be thin and slanting


def new_survey(tape: Tape, whole: Floats, observed: Indices, components: int) -> Survey:
    work, noise = new_workspace(tape), np.tile([-1.0, 1.0], (tape.symbols + len(tape.rows), 1))
    return Survey(
        tape,
        work._replace(forms=work.forms._replace(noise=noise)),
        whole,
        whole.copy(),
        new_squares(tape, observed, len(observed)),
        np.zeros(len(observed)),
        np.zeros((components + 1, len(noise))),
        np.zeros((components, components + 1)),
        np.ones(tape.variables),
        False,
    )


@spliced
def contract_cell(survey: Survey, variables: Floats) -> bool:
    """Narrow a cell's variables and reduce the forms of the observations. False if it is empty."""
    tape, box, work = survey.tape, survey.box, survey.work
    for node in range(len(box)):
        store(
            box, node, load(variables, node) if node < tape.variables else load(survey.whole, node)
        )
    shrinkage(box, work.widths)
    for _ in range(6):
        start_forms(tape, box, work.forms)
        if not extend_forms(tape, box, work.forms, tape.variables, len(tape.op)):
            return False
        relax(tape, box, work.forms, work.rows)
        if not (
            gauss_jordan(tape, work.forms, work.rows, work.tableau)
            and narrow_variables(tape, box, work.forms)
            and backward(tape, box, work.forms)
        ):
            return False
        if shrinkage(box, work.widths) > 0.7:
            break
    for variable in range(tape.variables):
        store(variables, variable, load(box, variable))
    reduce_observed(tape, box, work.forms, work.rows, survey.reduced)
    return True


@inner
def take_mix(survey: Survey, dense: Floats) -> Interval:
    """Write the form of the combination `mix` to `dense`, return its range, and clear `mix`."""
    for j in range(len(dense)):
        dense[j] = 0.0
    rest, plain, size, reduced = ZERO, ZERO, 0.0, survey.reduced
    for k, share in enumerate(survey.mix):
        if share != 0.0:
            for j in range(len(dense)):
                dense[j] += share * reduced.targets[k, j]
                size += abs(share * reduced.targets[k, j])
            rest = add(rest, mul(point(share), load(reduced.rest, k)))
            plain = add(plain, mul(point(share), load(survey.box, reduced.observed[k])))
            survey.mix[k] = 0.0
    slack = sum_bound(dot_error(size, len(survey.mix)), len(survey.mix) * len(dense))
    if not slack < INF:
        return plain
    linear = add(weighted_range(dense, survey.work.forms.noise), (-slack, slack))
    both = meet(plain, add(rest, linear))
    return both if both[0] <= both[1] else plain  # disjoint only if the cell is empty


@inner
def _add_fraction(survey: Survey, side: int, component: int, share: float) -> None:
    """Add share * ln(mole fraction) of one side to the combination."""
    survey.mix[component] += share
    if side == VAPOR:
        survey.mix[len(survey.gram) + component] += share


@inner
def _add_target(survey: Survey, side: int, chart: int, output: int, base: int) -> None:
    """Add an output, less its own u_i - u_chart if it is a mole fraction. That is bounded even
    where the component vanishes. Mole fractions other than `base` are taken relative to it."""
    components, sign = len(survey.gram), -1.0 if side == VAPOR else 1.0
    if output >= components:
        survey.mix[components + output] += 1.0
        return
    survey.mix[components + output] += sign
    if output == base:
        _add_fraction(survey, side, chart, 1.0)
    else:
        survey.mix[components + base] -= sign


@inner
def _regress(survey: Survey, slopes: Floats) -> None:
    """Least-squares slopes of the last line of `dense` on the lines before it."""
    dense, gram, count = survey.dense, survey.gram, len(slopes)
    for i in range(count):
        for j in range(count + 1):
            gram[i, j] = 0.0
            for symbol in range(dense.shape[1]):
                gram[i, j] += dense[i, symbol] * dense[j, symbol]
        gram[i, i] = gram[i, i] * (1.0 + 1e-9) + 1e-200
    for i in range(count):
        for other in range(count):
            factor = gram[other, i] / gram[i, i] if other != i else 0.0
            for j in range(count + 1):
                gram[other, j] -= factor * gram[i, j]
    for i in range(count):
        slopes[i] = on_grid(gram[i, count] / gram[i, i])


@inner
def _fit_output(
    survey: Survey, side: int, chart: int, output: int, base: int, slopes: Floats
) -> Interval:
    """Write the slopes of a target in u, and return its offset."""
    _add_target(survey, side, chart, output, base)
    take_mix(survey, survey.dense[-1])
    _regress(survey, slopes)
    _add_target(survey, side, chart, output, base)
    balance = 0.0
    for slope in slopes:
        balance -= slope
    slopes[chart] += balance
    for i, slope in enumerate(slopes):
        _add_fraction(survey, side, i, -slope)
    return take_mix(survey, survey.dense[-1])


@inner
def _fit_strip(survey: Survey, side: int, chart: int, normal: Floats) -> Interval:
    """Write what is left of one u when it is fitted to the others, and return its range."""
    own, dense = (chart + 1) % len(normal), survey.dense
    for symbol in range(dense.shape[1]):
        dense[-1, symbol], dense[own, symbol] = -dense[own, symbol], 0.0
    _regress(survey, normal)
    normal[own], balance = 1.0, 0.0
    for share in normal:
        balance -= share
    normal[chart] += balance
    for i, share in enumerate(normal):
        _add_fraction(survey, side, i, share)
    return take_mix(survey, dense[-1])


@inner
def _main_component(survey: Survey, side: int) -> int:
    main, most = 0, -INF
    for i in range(len(survey.gram)):
        _add_fraction(survey, side, i, 1.0)
        least = take_mix(survey, survey.dense[-1])[0]
        if least > most:
            main, most = i, least
    return main


@inner
def draw_patch(survey: Survey, patches: Patches, fit: Fit, patch: int) -> None:
    """Fill one side of a cell, after `contract_cell`."""
    outputs, components = fit.slopes.shape
    side = patch % 2
    for i in range(components):
        for j in range(i):
            _add_fraction(survey, side, i, 1.0)
            _add_fraction(survey, side, j, -1.0)
            low, high = take_mix(survey, survey.dense[-1])
            patches.apart[patch, i, j] = min(high, FARTHEST)
            patches.apart[patch, j, i] = min(-low, FARTHEST)
    choose_chart(patches, patch)
    chart, base = patches.chart[patch], _main_component(survey, 1 - side)
    for i in range(components):
        if survey.box[i, 0] > 0.0:  # no slope can stand on the logarithm of zero
            _add_fraction(survey, side, i, 1.0)
            _add_fraction(survey, side, chart, -1.0)
        take_mix(survey, survey.dense[i])
    for output in range(outputs):
        offset = _fit_output(survey, side, chart, output, base, fit.slopes[output])
        store(fit.offsets, outputs if output == base else output, offset)
    store(fit.offsets, base, ZERO)
    for output in range(components):
        for i in range(components):
            fit.slopes[output, i] += fit.slopes[base, i] if output != base else 0.0
    for output in range(components):
        fit.slopes[output, output] += 1.0
        fit.slopes[output, chart] -= 1.0
    adopt_fit(patches, fit, patch)
    store(patches.across, patch, ENTIRE)
    if survey.has_strips:
        store(patches.across, patch, _fit_strip(survey, side, chart, patches.normal[patch]))


@inner
def choose_cut(survey: Survey, variables: Floats) -> tuple[int, float]:
    """The variable to halve and where. Errors go with the range of sqrt(x), in either phase."""
    components = len(survey.gram)
    best, widest, cut = -1, 1e-11, 0.0
    for variable in range(len(variables)):
        low, high = load(variables, variable)
        least, most = load(survey.whole, variable)
        if least == 0.0 and most == 1.0:
            is_own, ratios = variable < components, survey.reduced.observed[components:]
            richest = survey.box[ratios[variable], 1] if is_own else 0.0
            gain = math.sqrt(max(1.0, min(math.exp(richest), 1.0 / high, 25.0)))
            width = gain * (math.sqrt(high) - math.sqrt(low))
            middle = (0.5 * math.sqrt(low) + 0.5 * math.sqrt(high)) ** 2
        else:
            size = high if least > 0.0 else max(-low, high, 1.0)
            width, middle = 2.0 * (high - low) / size, 0.5 * low + 0.5 * high
        width *= survey.urgency[variable]
        if width > widest and low < middle < high:
            best, widest, cut = variable, width, middle
    return best, cut
