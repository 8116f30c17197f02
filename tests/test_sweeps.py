"""Columns of many components."""

import contextlib
import random

import mpmath
import numpy as np
import pytest
import sympy

from benchmarks import many
from benchmarks.zeotropic import zeotropic
from cascade import ConvergenceError, ModelError, solve, solve_all
from cascade._chains import formulas
from cascade._chains.parts import Plant
from cascade._chains.sweeps import Sweeps
from cascade._kernels.remainders import narrow_remainders, new_pieces
from cascade.models import Column, Feed, SideDraw
from cascade.thermo import Mixture

from .helpers import assert_among, published
from .test_verdicts import random_hardware

POLAR = ["acetone", "methanol", "ethanol", "water"]


def test_eight_alkanes_with_their_traces():
    expected, result = published("columns")["alkanes_8"], solve_all(many.alkanes_8())
    (state,) = result.solutions
    assert result.complete and result.stats.boxes < 10
    assert pytest.approx(expected["T"], abs=1e-6) == state.T
    assert state.distillate.z == pytest.approx(expected["xD"], rel=1e-7, abs=0)
    assert state.bottoms.z == pytest.approx(expected["xB"], rel=1e-7, abs=0)


def test_a_column_of_over_two_thousand_variables_is_proved_complete():
    column = many.ideal(16, 70)
    result = solve_all(column)
    assert len(column.variables) > 2000 and result.complete
    assert_among(solve(column), result)


def test_five_components_by_unifac():
    column = many.by_name(["pentane", "hexane", "heptane", "toluene", "nonane"], 10, "UNIFAC")
    result = solve_all(column)
    assert result.complete
    assert_among(solve(column), result)


def test_a_wide_boiling_column_with_enthalpy_balances():
    """Its flows are bounded only if boiling liquids are known to have less heat than vapours."""
    fed = {"methane": 5, "ethane": 35, "propane": 30, "butane": 20, "pentane": 10}
    given = {"condenser": "partial", "reflux_ratio": 2, "distillate": 38, "energy": "enthalpy"}
    column = Column(Mixture.from_names(fed, "ideal"), 12, 25e5, Feed(6, fed), **given)
    result = solve_all(column, max_boxes=300)
    assert result.complete
    assert_among(solve(column), result)


def setting_of(column):
    parts = Plant(column.guide.structure(), column._system()).parts()
    return next(setting for part in parts for setting in part.settings)


def assert_sweeps_keep(column, state, rng, reaches=(1e9, 1.0, 0.1, 1e-2, 1e-4)):
    """From boxes of any size that hold a proved state. Returns the narrowest outcome's width."""
    system = column._system()
    sweeps = Sweeps(setting_of(column), lambda: None)
    sweeps.is_covering = True
    low, high = np.array([state.bounds(name) for name in system.names]).T
    narrowest = np.inf
    for reach in reaches:
        below, above = reach * rng.random((2, len(low))) ** 3 * np.abs(high)
        box = np.column_stack([low - below, high + above]).clip(*system.domain.T[..., None])
        with np.errstate(all="ignore"):
            assert sweeps(box, 12)
        assert (box[:, 0] <= high).all() and (low <= box[:, 1]).all()
        narrowest = min(narrowest, sweeps.width)
    return narrowest


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 200), marks=pytest.mark.slow)])
def test_the_sweeps_keep_a_state_of_many_components(seeds):
    for seed in seeds:
        build, start = zeotropic(seed)
        state = solve(column := build(), {name: start[name] for name in column.variables})
        assert (
            not state.proved or assert_sweeps_keep(column, state, np.random.default_rng(seed)) < 1
        )


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 300), marks=pytest.mark.slow)])
def test_the_sweeps_keep_a_state_with_any_options(seeds):
    widths = []
    for seed in seeds:
        mixture, stages, options = random_hardware(random.Random(seed))
        options |= {"reflux_ratio": 2} if options["condenser"] else {}
        options |= {"boilup_ratio": 1.5} if options["reboiler"] else {}
        with contextlib.suppress(ConvergenceError, ModelError):
            state = solve(column := Column(mixture, stages, **options), time_limit=20)
            widths.append(assert_sweeps_keep(column, state, np.random.default_rng(seed)))
    assert len(widths) > len(seeds) / 2 and np.median(widths) < 1e-3


def real_column(seed):
    """Four components with departures from the ideal heats, and some options that change those."""
    rng = random.Random(seed)
    names = ["methane", "ethane", "propane", "isobutane", "butane", "pentane"]
    if seed % 4 == 3:
        mixture, pascal = Mixture.from_names(POLAR, "Wilson", vapor="real"), 4e5
    else:
        first, eos = rng.randint(0, 2), rng.choice(["PR", "SRK"])
        mixture, pascal = (
            Mixture.from_names(names[first : first + 4], eos=eos),
            rng.uniform(8e5, 2e6),
        )
    options = [
        {},
        {"efficiency": 0.7},
        {"subcooling": 5.0},
        {"condenser": "partial", "side_draws": [SideDraw(3, 0.2)]},
        {"reboiler": "total"},
    ][seed % 5]
    feed = Feed(2, [rng.uniform(0.3, 1) for _ in range(4)], vapor_fraction=rng.choice([0, 0.4]))
    pressures = np.linspace(pascal, 1.05 * pascal, 4).tolist() if seed % 3 == 1 else pascal
    given = {"reflux_ratio": rng.uniform(1, 4), "distillate": 0.45 * sum(feed.flows)}
    return Column(mixture, 4, pressures, feed, energy="enthalpy", **given, **options)


@pytest.mark.parametrize(
    "seeds, widest", [(range(4), 0.1), pytest.param(range(4, 24), 1e9, marks=pytest.mark.slow)]
)
def test_the_sweeps_keep_a_state_of_real_fluids(seeds, widest):
    for seed in seeds:
        state, rng = solve(column := real_column(seed)), np.random.default_rng(seed)
        assert assert_sweeps_keep(column, state, rng, (widest, 0.02, 1e-4)) < 1e-3, seed


@pytest.mark.parametrize("activity", ["UNIFAC", "Dortmund", "NRTL", "Wilson"])
@pytest.mark.parametrize("most", [2, 30])
def test_a_cover_holds_the_activity_coefficients(activity, most):
    mixture, rng = Mixture.from_names(POLAR, activity), np.random.default_rng(0)
    column = Column(mixture, 2, feeds=Feed(1, [1] * 4), reflux_ratio=1, distillate=2)
    setting = setting_of(column)
    x, _, T, P, log_ratios = setting.chain.law[:5]
    terms = [[t for t in ratio.args if t.has(*x)] for ratio in log_ratios]
    exact = [sympy.Add(*own) for own in terms]
    remainder = formulas._remainder(setting, (*x, T, P), exact)
    fractional = [f.xreplace({n: sympy.Rational(n) for n in f.atoms(sympy.Float)}) for f in exact]
    function = sympy.lambdify([*x, T], fractional, "mpmath")
    for reach in np.geomspace(1e-4, 1, 12):
        centre = np.append(rng.dirichlet([0.5] * 4), rng.uniform(300, 400))
        corners = np.append(rng.dirichlet([0.1] * 4, 12), rng.choice([280, 420], (12, 1)), axis=1)
        points = centre + reach * (corners - centre)
        ranges = np.column_stack([points.min(axis=0) - 1e-15, points.max(axis=0) + 1e-15])
        cells = np.vstack([ranges.clip(0), np.tile([-np.inf, np.inf], (4, 1))])
        pieces = new_pieces(remainder.tape, 4, 1, most)
        assert narrow_remainders(*remainder, pieces, cells, np.arange(9)[None], (0, 1), most)
        for *fractions, kelvin in points.tolist():
            found = function(*(f / mpmath.fsum(fractions) for f in fractions), mpmath.mpf(kelvin))
            assert all(low <= f <= high for f, (low, high) in zip(found, cells[5:], strict=True))
        assert reach > 1e-2 or np.diff(cells[5:]).max() < 50 * reach
