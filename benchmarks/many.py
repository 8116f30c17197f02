"""Columns of many components and of UNIFAC mixtures, and a peer's one unproved solve."""

import functools
import statistics
import time
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

from cascade import Model, solve, solve_all
from cascade._tables import Table
from cascade.models import Column, Feed
from cascade.thermo import Antoine, Component, Mixture

from .general import unit_seconds
from .targets import within_multiples
from .timing import timed
from .zeotropic import zeotropic

# log10(p / Pa) = A - B / (T + C), from Poling, Prausnitz and O'Connell (5th edition).
_ALKANES = {
    "isobutane": (9.00272, 947.54, -24.28),
    "butane": (8.93266, 935.773, -34.361),
    "isopentane": (8.92023, 1022.88, -39.69),
    "pentane": (8.97786, 1064.84, -41.136),
    "hexane": (9.00139, 1170.875, -48.833),
    "heptane": (9.02023, 1263.909, -56.718),
    "octane": (9.05075, 1356.36, -63.515),
    "nonane": (9.07356, 1438.03, -70.456),
}
_ALKANE_FEED = [5.0, 10.0, 15.0, 20.0, 20.0, 15.0, 10.0, 5.0]


def alkanes_8() -> Column:
    mixture = Mixture(Component(n, Antoine(*row, log="log10")) for n, row in _ALKANES.items())
    return Column(mixture, 30, 2e5, Feed(15, _ALKANE_FEED), reflux_ratio=2.5, distillate=32)


def _even(mixture: Mixture, stages: int, reflux_ratio: float = 3) -> Column:
    """An even feed on the middle stage, of which 40% is distilled."""
    feed = Feed((stages + 1) // 2, [1 / len(mixture)] * len(mixture))
    return Column(mixture, stages, feeds=feed, reflux_ratio=reflux_ratio, distillate=0.4)


def by_name(names: list[str], stages: int, activity: str = "Wilson", reflux: float = 3) -> Column:
    return _even(Mixture.from_names(names, activity), stages, reflux)


def ideal(count: int, stages: int) -> Column:
    """Boiling points 6 K apart, with Trouton's entropy of vaporization."""
    points = 300 + 6.0 * np.arange(count)
    curves = (Antoine(np.log(101325) + 10.5, 10.5 * point, 0) for point in points)
    return _even(Mixture(Component(f"c{i}", curve) for i, curve in enumerate(curves)), stages)


def _glycol_extractive() -> Column:
    mixture = Mixture.from_names(["ethanol", "water", "ethylene glycol"], "UNIFAC")
    feeds = [Feed(4, [0, 0, 80], T=353), Feed(30, [85, 15, 0])]
    return Column(mixture, 42, feeds=feeds, energy="enthalpy", reflux_ratio=0.6, distillate=85)


def _named(names: str, *rest: Any) -> tuple[str, Callable[[], Model]]:
    title = f"{names}; {rest[1]}, {rest[0]} stages" + "".join(f", R = {r}" for r in rest[2:])
    return title, functools.partial(by_name, names.split(", "), *rest)


def components() -> Table:
    problems: list[tuple[str, Callable[[], Model]]] = [
        ("alkanes_8", alkanes_8),
        ("20 ideal components, 100 stages", functools.partial(ideal, 20, 100)),
        _named("pentane, hexane, heptane, toluene, nonane", 20, "UNIFAC"),
        _named("pentane, cyclohexane, toluene, p-xylene, decane", 20, "UNIFAC"),
        _named("pentane, hexane, benzene, heptane, toluene", 20, "UNIFAC"),
        _named("acetone, methanol, ethanol, water", 20, "Wilson"),
        _named("acetone, methanol, water", 45, "UNIFAC", 10),
        ("glycol_extractive", _glycol_extractive),
    ]
    return within_multiples({name: (build, 1) for name, build in problems})


def random_columns(count: int = 200) -> Table:
    """Each search is stopped at t / 4."""
    t, kinds = unit_seconds(), dict[str, list[float]]()
    for seed in range(count):
        build, _ = zeotropic(seed)
        seconds, result = timed(build, time_limit=t / 4)
        kind = build.keywords["energy"] if build.keywords["condenser"] else "absorbers"
        for each in (kind, "all"):
            kinds.setdefault(each, []).append(seconds / t if result.complete else np.inf)
    rows = [
        [kind, f"{np.isfinite(times).sum()} of {len(times)}", f"{statistics.median(times):.2g}"]
        for kind, times in sorted(kinds.items())
    ]
    return Table([f"t = {t:.3g} s", "complete in t / 4", "median, times t"], rows)


def _peer_solver() -> Callable[[], Any]:
    """With one latent heat and no sensible heat, its overflow is constant too."""
    import stages

    heats = {"cp_liquid": 0.0, "cp_vapor": 0.0, "latent_heat": 3e4}
    thermo = stages.IdealProvider(
        [
            {"name": name, "antoine_a": (a - 3) * np.log(10), "antoine_b": b * np.log(10)}
            | {"antoine_c": c, **heats}
            for name, (a, b, c) in _ALKANES.items()
        ]
    )
    column = stages.Column.simple(31, 8, pressure=200.0).with_feed(15, _ALKANE_FEED)
    z = [flow / 100 for flow in _ALKANE_FEED]
    given = [stages.Spec.reflux_ratio(2.5), stages.Spec.product_rate("distillate", 32.0)]
    return lambda: stages.inside_out(
        column, thermo, given, stages.seed_profiles(column, thermo, 310, 360, 2.5, 32.0, z, z)
    )


def peer() -> Table:
    column, theirs = alkanes_8(), _peer_solver()
    assert abs(theirs().profiles.t[1] - solve(column)["T[1]"]) < 1e-3, "the peer's column differs"
    runs: dict[str, Callable[[], Any]] = {
        "stages-thermo, inside-out": theirs,
        "solve": lambda: solve(column),
        "solve_all": lambda: solve_all(column, progress=False),
    }
    best = {
        name: min(timeit.repeat(run, timer=time.perf_counter, number=1, repeat=10))
        for name, run in runs.items()
    }
    rows = [[name, f"{1e3 * s:.3g}", f"{s / min(best.values()):.3g}"] for name, s in best.items()]
    return Table(["alkanes_8, compiled", "ms", "ratio"], rows)
