"""Phase stability, from all stationary points of the tangent-plane distance.

The distance falls away from every face of the simplex, so its least value is at a stationary
point. Phases are stable if no such point lies below their plane.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import sympy

from cascade import Model, Solution, solve_all
from cascade._boxes import middle, overlap, padded
from cascade._tables import Block, Displayed, Table
from cascade._types import Floats, Span
from cascade.enclosures import enclose
from cascade.expressions import Between
from cascade.thermo import Mixture

from .._doubts import as_lines
from .fluids import Fluid
from .nodes import Node
from .properties import Properties
from .scope import Scope, total


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    x: Floats
    tpd: float  # the tangent-plane distance, in units of RT
    tpd_bounds: Span
    kind: str = "liquid"


@dataclass(frozen=True, repr=False)
class Stability(Displayed):
    """`stable` is a proved verdict, or None if none was reached. If `complete`, the
    `stationary_points`, lowest first, are all there are."""

    stable: bool | None
    stationary_points: list[StationaryPoint]
    complete: bool
    components: list[str]
    warnings: list[str] = field(default_factory=list)
    _model: list[str] = field(default_factory=list)

    def _blocks(self) -> list[Block]:
        verdict = {
            True: "Stable: it is proved that the liquid does not split.",
            False: "Unstable: it is proved that the liquid splits.",
            None: "Undecided: the search was cut short, or the liquid is at a limit of stability.",
        }[self.stable]
        listed = "All stationary points:" if self.complete else "Stationary points (INCOMPLETE):"
        rows = [[str(k), point.tpd, *point.x] for k, point in enumerate(self.stationary_points, 1)]
        points = Table(["point", "tpd", *self.components], rows)
        return [verdict, listed, points, *as_lines(self.warnings), *self._model]


class Known(NamedTuple):
    """A phase, by intervals."""

    kind: str
    z: Floats
    T: Floats
    pressure: Floats
    inner: Floats

    @classmethod
    def of(cls, fluid: Fluid, bounds: Mapping[str, Span], values: Mapping[str, float]) -> "Known":
        quantities, count = [*fluid.z, fluid.T, fluid.pressure, *fluid.inner], len(fluid.z)
        used = {s.name for quantity in quantities for s in sympy.sympify(quantity).free_symbols}
        found = enclose(quantities, {name: bounds[name] for name in used & bounds.keys()}, values)
        T, pressure = found[count : count + 2]
        return cls(fluid.model.kind, found[:count], T, pressure, found[count + 2 :])


def _between(ends: Floats) -> sympy.Expr:
    return Between(*map(sympy.Float, ends))


class _Trial(Node):
    """The stationary points of one kind of phase. Its parameters enclose the plane."""

    def __init__(self, mixture: Mixture, present: Sequence[int], kind: str, main: int) -> None:
        super().__init__(scope := Scope(Model(), mixture, present))
        self.model, self._main = scope.model, main
        names = [*(f"level {i}" for i in present), "T", "pressure"]
        self._ends = [f"{name} {end}" for name in names for end in ("low", "high")]
        ends = [scope.parameter(name, 1.0) for name in self._ends]
        *levels, T, pressure = (Between(*ends[k : k + 2]) for k in range(0, len(ends), 2))
        x = scope.fractions("x")
        self.fluid = self._fluid(getattr(Properties(scope), kind), x, T, pressure, "x")
        self._gaps = [
            own - level for own, level in zip(_potentials(self.fluid), levels, strict=True)
        ]
        self.distance = self._gaps[main]  # at a stationary point, all gaps equal the distance
        self.write()

    def _write(self) -> None:
        scope, gaps, cubic = self._scope, self._gaps, self._scope.mixture._cubic
        scope.equation("summation", total(self.fluid.z) - 1)
        for i, name in enumerate(scope.names):
            for k in range(i):
                both = f"stationary[{name},{scope.names[k]}]"
                scope.equation(both, gaps[i] - gaps[k], redundant=self._main not in (i, k))
        if cubic:  # so that no root is of both kinds
            side = sympy.Ge if self.fluid.model.kind == "liquid" else sympy.Le
            self._keep("side", side(self.fluid.packing, cubic.critical_packing, evaluate=False))

    def place(self, ends: Floats) -> None:
        self.model.set(**dict(zip(self._ends, ends.ravel().tolist(), strict=True)))


def _potentials(fluid: Fluid) -> list[sympy.Expr]:
    pairs = zip(fluid.z, fluid.log_coefficients, strict=True)
    return [sympy.log(fraction, evaluate=False) + log for fraction, log in pairs]


class TangentPlane:
    """Tests phases of the `present` components."""

    def __init__(self, mixture: Mixture, present: Sequence[int]) -> None:
        self._scope = Scope(Model(), mixture._settled(mixture._varied_values), present)
        self._properties = Properties(self._scope)
        self._trials: dict[tuple[str, int], _Trial] = {}

    def judge(
        self, phases: Sequence[Known], time_limit: float | None = None, against: str = "liquid"
    ) -> Stability:
        """The stability of phases that are known to share a plane, `against` one kind of phase.
        Under an equation of state, it is against every kind."""
        mixture, first = self._scope.mixture, phases[0]
        kinds, own = ["liquid", "vapor"] if mixture._cubic else [against], first.kind
        if kinds == [own] == ["liquid"]:
            kinds, own = ["solution"], "solution"
        levels = enclose(_potentials(self._fluid(own, first)), {}, {})
        if not np.isfinite(levels).all():
            return Stability(None, [], False, mixture.names)
        deadline, complete = time.monotonic() + (np.inf if time_limit is None else time_limit), True
        found: list[tuple[_Trial, Solution]] = []
        for kind in kinds:
            trial = self._trial(kind, int(np.argmax(first.z[:, 0])))
            trial.place(np.vstack([levels, first.T, first.pressure]))
            seconds = max(deadline - time.monotonic(), 0.0)
            result = solve_all(trial.model, time_limit=seconds, progress=False)
            found += [(trial, solution) for solution in result.solutions]
            complete &= result.complete
        points = self._points(found, phases if complete else [])
        stable = None
        if any(point.tpd_bounds[1] < 0.0 for point in points):
            stable = False
        elif complete and all(point.tpd_bounds[0] >= 0.0 for point in points):
            stable = True
        return Stability(stable, sorted(points, key=lambda p: p.tpd), complete, mixture.names)

    def _trial(self, kind: str, main: int) -> _Trial:
        if (kind, main) not in self._trials:
            scope = self._scope
            self._trials[kind, main] = _Trial(scope.mixture, scope.present, kind, main)
        return self._trials[kind, main]

    def _fluid(self, kind: str, phase: Known) -> Fluid:
        z, inner = ([*map(_between, rows)] for rows in (phase.z, phase.inner))
        model = getattr(self._properties, kind)
        return Fluid(model, z, _between(phase.T), _between(phase.pressure), inner)

    def _mark(self, phase: Known) -> Floats:
        """What tells one phase from another."""
        if self._scope.mixture._cubic:
            return np.vstack([phase.z, enclose([self._fluid(phase.kind, phase).packing], {}, {})])
        return np.vstack([phase.z, np.full((1, 2), phase.kind == "liquid")])

    def _points(
        self, found: Sequence[tuple[_Trial, Solution]], phases: Sequence[Known]
    ) -> list[StationaryPoint]:
        """Each phase is a stationary point on the plane. So if only one point can be it, it is."""
        reached = [Known.of(t.fluid, s._bounds, t.model._parameters) for t, s in found]
        marks = [self._mark(phase) for phase in reached]
        matches = [
            [k for k, m in enumerate(marks) if overlap(m, own)] for own in map(self._mark, phases)
        ]
        points = []
        for k, (trial, solution) in enumerate(found):
            distance = np.zeros((1, 2))
            if [k] not in matches:
                distance = enclose([trial.distance], solution._bounds, trial.model._parameters)
            x = np.array(self._scope.spread([solution[f] for f in trial.fluid.z]), float)
            ends = float(middle(distance)[0]), tuple(distance[0].tolist())
            points.append(StationaryPoint(x, *ends, reached[k].kind))
        return points


def exact_liquid(amounts: Floats, kelvin: float) -> Known:
    """Of an activity model, with intervals around the exact fractions."""
    fractions = amounts / amounts.sum()
    z = padded(fractions[:, None], (len(amounts) + 2) * np.finfo(float).eps * fractions)
    return Known("liquid", z, np.full(2, kelvin), np.ones(2), np.zeros((0, 2)))
