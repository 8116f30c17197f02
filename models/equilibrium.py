"""The one stable state of a liquid feed."""

import time
from dataclasses import dataclass, field

import numpy as np

from cascade import Model, _checks, solve
from cascade._tables import Block, Displayed, Table, count
from cascade._types import Floats
from cascade.errors import ConvergenceError
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition

from ._doubts import as_lines, split_doubts
from ._gibbs import as_phases, descend, gibbs_energy, with_new_phase
from ._network.scope import checked_mixture
from .split import Liquids
from .tangent_plane import Stability, judge, normalised

_MOST_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class LiquidPhase:
    x: Floats
    fraction: float  # its share of the feed


@dataclass(frozen=True, repr=False)
class LiquidEquilibrium(Displayed):
    """Liquids proved to exist and to be stable, the richest in the first component first."""

    phases: list[LiquidPhase]
    components: list[str]
    T: float
    warnings: list[str] = field(default_factory=list)
    _model: list[str] = field(default_factory=list)

    def _blocks(self) -> list[Block]:
        rows = [[str(k), phase.fraction, *phase.x] for k, phase in enumerate(self.phases, 1)]
        heading = f"{count(len(rows), 'liquid')} at {self.T:g} K, proved stable"
        listed = Table(["phase", "fraction", *self.components], rows)
        return [heading, listed, *as_lines(self.warnings), *self._model]


def _proved(
    mixture: Mixture, kelvin: float, feed: Floats, amounts: Floats
) -> tuple[Floats, list[Floats]] | None:
    """The equilibrium near an estimate: its amounts, and proved boxes around its compositions."""
    if len(amounts) == 1:
        return feed[None] / feed.sum(), [normalised(feed[feed > 0.0])]
    if len(amounts) > np.count_nonzero(feed):
        return None  # the phase rule
    liquids = Liquids(
        model := Model(), mixture, kelvin, feed, [f"x{k}" for k in range(len(amounts))]
    )
    try:
        solution = solve(model, liquids.point(*as_phases(amounts)))
    except ConvergenceError:
        return None
    free, phases = liquids.settler.shares[:-1], liquids.settler.phases
    shares = [solution[share] for share in free]
    edges = [solution.bounds(share)[0] for share in free]
    edges.append(1.0 - 1e-15 - sum(solution.bounds(share)[1] for share in free))
    if not solution.proved or min(edges) <= 0.0:
        return None
    x = np.array([liquids._scope.spread([solution[f] for f in phase]) for phase in phases], float)
    return x * np.array([*shares, 1.0 - sum(shares)])[:, None], liquids.boxes(solution)


def liquid_equilibrium(
    mixture: Mixture, T: float, feed: Composition, *, time_limit: float | None = None
) -> LiquidEquilibrium:
    """The liquids, however many, that a feed of these mole fractions settles into.

    Each round proves an equilibrium and tests its stability. If it is unstable, the lowest
    stationary point joins as a new liquid, and the Gibbs energy descends further.
    """
    z = checked_mixture(mixture)._fractions(feed, "feed")
    kelvin, present = _checks.positive(T, "T"), np.flatnonzero(z).tolist()
    deadline = time.monotonic() + _checks.seconds(time_limit)
    estimate, ceiling = z[None], np.inf
    verdict: Stability | None = None
    for _ in range(_MOST_ROUNDS):
        # The smallest liquids of an estimate may be on their way out.
        attempts = (
            _proved(mixture, kelvin, z, estimate[:kept]) for kept in range(len(estimate), 0, -1)
        )
        better = (
            a for a in attempts if a and gibbs_energy(mixture, a[0], kelvin) <= ceiling + 1e-14
        )
        amounts, boxes = next(better, (estimate, []))
        if not boxes:
            break
        verdict = judge(
            mixture, present, boxes, (kelvin, kelvin), max(deadline - time.monotonic(), 0.0)
        )
        if verdict.stable:
            phases = [
                LiquidPhase(x, float(share)) for x, share in zip(*as_phases(amounts), strict=True)
            ]
            phases.sort(key=lambda phase: (-phase.x).tolist())
            doubts = split_doubts(mixture, z, kelvin, len(phases) > 1)
            return LiquidEquilibrium(
                phases, mixture.names, kelvin, doubts, mixture._described(False)
            )
        if verdict.stable is None:
            break
        ceiling = gibbs_energy(mixture, amounts, kelvin)
        estimate = descend(
            mixture,
            with_new_phase(mixture, amounts, verdict.stationary_points[0].x, kelvin),
            kelvin,
        )
    if time.monotonic() >= deadline:
        raise ConvergenceError("No stable state was proved within the time_limit. Allow more time.")
    raise ConvergenceError(
        f"No state of the feed {z.tolist()} at {kelvin:g} K could be proved stable. It seems to "
        "lie at a plait point or on the edge of a split. Move the feed or T slightly."
    )
