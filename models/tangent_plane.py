"""Phase stability, from all stationary points of the tangent-plane distance.

The distance falls away from every face of the simplex, so its least value is at a stationary
point. The liquid is stable if no such point lies below the plane.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import sympy

from cascade import Model, _checks, solve_all
from cascade._boxes import middle, overlap, padded
from cascade._tables import Block, Displayed, Table
from cascade._types import Floats, Span
from cascade.enclosures import enclose
from cascade.expressions import Between
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition

from ._doubts import as_lines, split_doubts
from ._network.properties import Properties
from ._network.scope import Scope, checked_mixture, total


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    x: Floats
    tpd: float  # the tangent-plane distance, in units of RT
    tpd_bounds: Span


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


class _TangentPlane(Model):
    """The stationary points for the plane that touches at a liquid known to lie in `liquid`,
    or at such a vapour if its pressure `vapor_at` is given."""

    def __init__(
        self,
        mixture: Mixture,
        present: Sequence[int],
        liquid: Floats,
        temperature: Span,
        vapor_at: float | None,
    ) -> None:
        super().__init__()
        self.scope = scope = Scope(self, mixture, present)
        properties = Properties(scope)
        kelvin = Between(*map(sympy.Float, temperature))
        z = [Between(*map(sympy.Float, ends)) for ends in liquid]
        self.x = x = scope.fractions("x")

        def potentials(phase: str, fractions: Sequence[sympy.Expr]) -> list[sympy.Expr]:
            if vapor_at is None:
                logs = properties.log_gammas(fractions, kelvin)
            else:
                pressure = sympy.Rational(vapor_at)
                logs = properties.log_fugacity_coefficients(phase, fractions, kelvin, pressure)
            pairs = zip(fractions, logs, strict=True)
            return [sympy.log(f, evaluate=False) + log for f, log in pairs]

        plane = potentials("liquid" if vapor_at is None else "vapor", z)
        gaps = [here - there for here, there in zip(potentials("liquid", x), plane, strict=True)]
        main = int(np.argmax(liquid[:, 0]))
        self.distance = gaps[main]  # at a stationary point, all gaps equal the distance
        scope.equation("summation", total(x) - 1)
        for i, name in enumerate(scope.names):
            for k in range(i):
                both = f"stationary[{name},{scope.names[k]}]"
                scope.equation(both, gaps[i] - gaps[k], redundant=main not in (i, k))


def judge(
    mixture: Mixture,
    present: Sequence[int],
    phases: Sequence[Floats],
    temperature: Span,
    time_limit: float | None = None,
    vapor_at: float | None = None,
) -> Stability:
    """The stability of liquids that are known to share a tangent plane. Each is given by
    intervals for the fractions of the present components.

    With the pressure `vapor_at`, the one phase is a vapour, which is tested against all liquids.
    """
    plane = _TangentPlane(mixture, present, phases[0], temperature, vapor_at)
    result = solve_all(plane, time_limit=time_limit)
    boxes = np.array([[s.bounds(x) for x in plane.x] for s in result.solutions]).reshape(
        -1, len(present), 2
    )
    # Each given liquid is a stationary point on the plane. So if only one point can be it, it is.
    matches = [np.flatnonzero(overlap(boxes, phase)) for phase in phases if vapor_at is None]
    touching = {int(match[0]) for match in matches if len(match) == 1 and result.complete}
    points = []
    for k, solution in enumerate(result.solutions):
        distance = (
            np.zeros((1, 2)) if k in touching else enclose([plane.distance], solution._bounds, {})
        )
        x = np.array(plane.scope.spread([solution[fraction] for fraction in plane.x]), float)
        points.append(StationaryPoint(x, float(middle(distance)[0]), tuple(distance[0].tolist())))
    stable = None
    if any(point.tpd_bounds[1] < 0.0 for point in points):
        stable = False
    elif result.complete and all(point.tpd_bounds[0] >= 0.0 for point in points):
        stable = True
    return Stability(
        stable, sorted(points, key=lambda point: point.tpd), result.complete, mixture.names
    )


def normalised(amounts: Floats) -> Floats:
    """Intervals around the exact fractions."""
    fractions = amounts / amounts.sum()
    return padded(fractions[:, None], (len(amounts) + 2) * np.finfo(float).eps * fractions)


def stability(
    mixture: Mixture, T: float, x: Composition, *, time_limit: float | None = None
) -> Stability:
    """Prove whether a liquid of mole fractions x is stable at the temperature T."""
    fractions = checked_mixture(mixture)._fractions(x, "x")
    kelvin, present = _checks.positive(T, "T"), np.flatnonzero(fractions).tolist()
    found = judge(mixture, present, [normalised(fractions[present])], (kelvin, kelvin), time_limit)
    doubts = split_doubts(mixture, fractions, kelvin, found.stable is False)
    return replace(found, warnings=doubts, _model=mixture._described(False))
