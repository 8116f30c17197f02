"""Proofs over ranges of parameters: whole diagrams, and uncertain feeds."""

import time
from collections.abc import Callable

import sympy

from cascade import Model, bifurcation
from cascade._tables import Table
from cascade.models import Column, Feed
from cascade.thermo import Mixture
from examples.mixtures import acetone_methanol_water

from . import columns
from .general import unit_seconds
from .timing import outcome, timed

_LIMIT = 600.0


def planted_isola(size: int = 10, centre: float = 0.34375, radius: float = 5e-5) -> Model:
    """The mean of the variables lies on a line, or on a circle around (centre, 1/2).

    The other equations are a strictly monotone ring, which has one solution for each mean.
    """
    model = Model()
    x, a = [model.variable(f"x{i}", -3, 3) for i in range(size)], model.parameter("a", 0)
    mean = sympy.Add(*x) / size
    half, place, reach = sympy.S.Half, sympy.Rational(centre), sympy.Rational(radius)
    model.equation(((mean - half) ** 2 + (a - place) ** 2 - reach**2) * (mean + 1 - a / 2))
    for i in range(1, size):
        model.equation(x[i] + sympy.sin(x[i]) / 4 - x[i - 1] - sympy.tanh(x[0] + i) / 10)
    return model


def diagrams() -> Table:
    t, rows = unit_seconds(), []
    problems: dict[str, tuple[Model, str, float, float]] = {
        "azeotropic_20": (columns.azeotropic(20, 0.455), "distillate", 0.44, 0.47),
        "mass reflux": (columns.mass_reflux(96, 3), "mass_reflux", 90, 105),
        "an isola 1e-4 wide, 10 variables": (planted_isola(), "a", 0, 1),
    }
    for name, problem in problems.items():
        started = time.perf_counter()
        diagram = bifurcation(*problem, prove=True, time_limit=_LIMIT, progress=False)
        seconds = time.perf_counter() - started
        states = " ".join(str(stretch.states) for stretch in diagram.multiplicity)
        states += "" if diagram.complete else ", incomplete"
        work = f"{diagram.stats.boxes:,}", f"{seconds:.3g}", f"{seconds / t:.2g}"
        rows.append([name, states, len(diagram.folds), *work])
    return Table([f"t = {t:.3g} s", "states", "folds", "boxes", "seconds", "times t"], rows)


def within(model: Model, names: list[str], share: float) -> dict[str, tuple[float, float]]:
    values = model.parameters
    return {name: ((1 - share) * values[name], (1 + share) * values[name]) for name in names}


def uncertain() -> Table:
    volatile = Mixture(["a", "b", "c"], relative_volatility=[4, 2, 1])
    feeds, rows = [Feed(3, [0.3, 0.3, 0.4])], []
    problems: dict[str, Callable[[], Model]] = {
        "constant volatilities, 10 stages": lambda: Column(
            volatile, 10, feeds=feeds, reflux_ratio=3, distillate=0.25
        ),
        "acetone, methanol, water, 6 stages": lambda: Column(
            acetone_methanol_water, 6, feeds=feeds, reflux_ratio=3, distillate=0.25
        ),
    }
    for name, build in problems.items():
        flows = [parameter for parameter in build().parameters if parameter.startswith("feed_1[")]
        for varied in (["reflux_ratio"], flows[:1], flows):
            found = timed(build, uncertain=within(build(), varied, 0.05), time_limit=_LIMIT)
            rows.append([name, ", ".join(varied), *outcome(*found)])
    return Table(["column", "within 5%", "states", "boxes", "seconds"], rows)
