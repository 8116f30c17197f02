"""Columns of real fluids, and a peer's one unproved solve."""

import functools
import time
import timeit
from collections.abc import Callable
from typing import Any

from cascade import Model, solve
from cascade._tables import Table
from cascade.models import Column, Feed
from cascade.thermo import Component, Mixture, T

from .targets import within_multiples

# Tc, Pc and omega from `chemicals`, and the ideal gas's heat capacity at 298 K from Poling et al.
_LIGHT_ENDS = {
    "ethane": (305.322, 4872200.0, 0.0995, 52.47),
    "propane": (369.89, 4251200.0, 0.1521, 73.6),
    "isobutane": (407.81, 3629000.0, 0.184, 96.65),
    "butane": (425.125, 3796000.0, 0.201, 98.49),
    "pentane": (469.7, 3367500.0, 0.251, 120.04),
}
_KIJ = [  # ChemSep's
    [0.0, 0.0011, -0.0067, 0.0089, 0.0078],
    [0.0011, 0.0, -0.0078, 0.0033, 0.0267],
    [-0.0067, -0.0078, 0.0, -0.0004, 0.0],
    [0.0089, 0.0033, -0.0004, 0.0, 0.0174],
    [0.0078, 0.0267, 0.0, 0.0174, 0.0],
]
_LPG = {"propane": 40.0, "isobutane": 20.0, "n-butane": 25.0, "n-pentane": 15.0}


def light_ends(eos: str = "PR") -> Mixture:
    components = [
        Component(name, Tc=Tc, Pc=Pc, omega=omega, vapor_enthalpy=capacity * (T - 298.15))
        for name, (Tc, Pc, omega, capacity) in _LIGHT_ENDS.items()
    ]
    return Mixture(components, eos=eos, kij=_KIJ)


def peng_robinson_5(energy: str = "constant_molar_overflow") -> Column:
    feed = Feed(6, [5, 40, 20, 25, 10])
    return Column(light_ends(), 12, 15e5, feed, energy=energy, reflux_ratio=3, distillate=44)


def _cubic(fed: dict[str, float], stages: int, bar: float, **more: Any) -> Column:
    feed = Feed(more.pop("stage", stages // 2), fed, vapor_fraction=more.pop("vapor", None))
    mixture = Mixture.from_names(fed, eos="PR", kij=more.pop("kij", None))
    return Column(mixture, stages, 1e5 * bar, feed, energy=more.pop("energy", "enthalpy"), **more)


depropanizer = functools.partial(_cubic, _LPG, 30, 17, reflux_ratio=3, distillate=40)


def deethanizer(energy: str = "enthalpy") -> Column:
    fed = {"methane": 5.0, "ethane": 35.0, "propane": 30.0, "butane": 20.0, "pentane": 10.0}
    return _cubic(fed, 20, 25, condenser="partial", energy=energy, reflux_ratio=2, distillate=40)


def propylene_splitter() -> Column:
    fed = {"propylene": 60.0, "propane": 40.0}
    return _cubic(fed, 150, 18, stage=100, reflux_ratio=15, distillate=59)


def air_column() -> Column:
    fed = {"nitrogen": 78.1, "argon": 0.9, "oxygen": 21.0}
    return _cubic(fed, 30, 6, stage=20, vapor=0.5, reflux_ratio=2, distillate=70)


def absorber() -> Column:
    mixture = Mixture.from_names(["methane", "ethane", "propane", "butane", "decane"], eos="PR")
    feeds = [Feed(1, {"decane": 30}, T=305), Feed(6, [70, 15, 10, 5, 0], T=305)]
    return Column(mixture, 6, 28e5, feeds, condenser=None, reboiler=None, energy="enthalpy")


def sour_water() -> Column:
    gases = ["ammonia", "hydrogen sulfide"]
    mixture, feed = (
        Mixture.from_names(["water", *gases], henry=gases),
        Feed(1, [98, 1.2, 0.8], T=360),
    )
    return Column(mixture, 10, 2e5, feed, condenser=None, energy="enthalpy", boilup_ratio=0.15)


def acetic_acid() -> Column:
    mixture = Mixture.from_names(["water", "acetic acid"], "UNIQUAC", vapor="dimers")
    feed = Feed(10, [50, 50])
    return Column(mixture, 20, feeds=feed, energy="enthalpy", reflux_ratio=4, distillate=50)


PROBLEMS: dict[str, tuple[Callable[[], Model], float]] = {
    "peng_robinson_5": (peng_robinson_5, 1),
    "the same with enthalpy balances": (functools.partial(peng_robinson_5, "enthalpy"), 1),
    "depropanizer, 4 components": (depropanizer, 3),
    "de-ethaniser, 5 components": (deethanizer, 3),
    "the same with constant molar overflow": (lambda: deethanizer("constant_molar_overflow"), 3),
    "absorber at 28 bar, 5 components": (absorber, 3),
    "propylene splitter, 150 stages": (propylene_splitter, 3),
    "air column, 30 stages": (air_column, 3),
    "sour-water stripper": (sour_water, 3),
    "water and acetic acid": (acetic_acid, 3),
}


def report() -> Table:
    return within_multiples(PROBLEMS)


def peer() -> Table:
    """The peer has its own constants and no kij."""
    import stages

    column, flows = depropanizer(kij=[[0.0] * 4] * 4), list(_LPG.values())
    thermo = stages.ThermoSystem.peng_robinson(list(_LPG))
    own = stages.Column.simple(31, 4, pressure=1700.0).with_feed(15, flows)
    given = [stages.Spec.reflux_ratio(3.0), stages.Spec.product_rate("distillate", 40.0)]
    ends = [0.95, 0.03, 0.015, 0.005], [0.03, 0.32, 0.4, 0.25]

    def theirs() -> Any:
        start = stages.seed_profiles(own, thermo, 323, 380, 3.0, 40.0, *ends)
        return stages.inside_out(own, thermo, given, start)

    state, profile = solve(column), theirs().profiles.t
    apart = max(abs(state[f"T[{j}]"] - profile[j]) for j in range(1, 31))
    runs = {"stages-thermo, inside-out": theirs, "solve": lambda: solve(column)}
    best = {
        name: min(timeit.repeat(run, timer=time.perf_counter, number=1, repeat=10))
        for name, run in runs.items()
    }
    rows = [[name, f"{1e3 * s:.3g}", f"{s / min(best.values()):.3g}"] for name, s in best.items()]
    return Table([f"depropanizer, within {apart:.2g} K", "ms", "ratio"], rows)
