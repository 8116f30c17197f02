"""The one stable state of a liquid feed, and the stability of one liquid."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from cascade import Model, _checks, solve
from cascade._tables import Block, Displayed, Table, count
from cascade._types import Floats
from cascade.errors import ConvergenceError, ModelError
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition
from cascade.thermo.constants import ATMOSPHERE

from ._coexistence import Coexistence
from ._doubts import as_lines, split_doubts
from ._gibbs import Phases
from ._network.scope import checked_mixture
from ._network.tangent_plane import Known, Stability, TangentPlane, exact_liquid
from ._proposals import Conditions
from .phases import PhaseEquilibrium, phase_equilibrium
from .split import Liquids
from .streams import LiquidPhase

_MOST_ROUNDS = 12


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


def _proved(estimate: Phases, feed: Floats, kept: int) -> tuple[Phases, list[Known]] | None:
    """The equilibrium near the first liquids of an estimate, and proved boxes around them."""
    mixture, kelvin, amounts = estimate.mixture, estimate.T, estimate.amounts[:kept]
    if kept == 1:
        return Phases(mixture, feed[None] / feed.sum(), kelvin), [
            exact_liquid(feed[feed > 0.0], kelvin)
        ]
    if kept > np.count_nonzero(feed):
        return None  # the phase rule
    start = Phases(mixture, amounts, kelvin)
    liquids = Liquids(model := Model(), mixture, kelvin, feed, [f"x{k}" for k in range(kept)])
    try:
        solution = solve(model, liquids.settler.point(start.x, start.shares))
    except ConvergenceError:
        return None
    free, phases = liquids.settler.shares[:-1], liquids.settler.phases
    shares = [solution[share] for share in free]
    edges = [solution.bounds(share)[0] for share in free]
    edges.append(1.0 - 1e-15 - sum(solution.bounds(share)[1] for share in free))
    if not solution.proved or min(edges) <= 0.0:
        return None
    x = np.array([liquids._scope.spread([solution[f] for f in phase]) for phase in phases], float)
    amounts = x * np.array([*shares, 1.0 - sum(shares)])[:, None]
    return Phases(mixture, amounts, kelvin), liquids.known(solution, model._parameters)


def liquid_equilibrium(
    mixture: Mixture,
    T: float,
    feed: Composition,
    *,
    pressure: float = ATMOSPHERE,
    time_limit: float | None = None,
) -> LiquidEquilibrium:
    """The liquids, however many, that a feed of these mole fractions settles into.

    Each round proves an equilibrium and tests its stability. If it is unstable, the lowest
    stationary point joins as a new liquid, and the Gibbs energy descends further.
    Only an equation of state heeds the `pressure`.
    """
    z = checked_mixture(mixture)._fractions(feed, "feed")
    kelvin, present = _checks.positive(T, "T"), np.flatnonzero(z).tolist()
    if mixture._cubic:
        return _liquids_of(
            phase_equilibrium(mixture, z, T=T, pressure=pressure, time_limit=time_limit)
        )
    plane = TangentPlane(mixture, present)
    deadline = time.monotonic() + _checks.seconds(time_limit)
    estimate, ceiling = Phases(mixture, z[None], kelvin), np.inf
    verdict: Stability | None = None
    for _ in range(_MOST_ROUNDS):
        # The smallest liquids of an estimate may be on their way out.
        attempts = (_proved(estimate, z, kept) for kept in range(len(estimate), 0, -1))
        better = (a for a in attempts if a and a[0].energy <= ceiling + 1e-14)
        found, boxes = next(better, (estimate, []))
        if not boxes:
            break
        verdict = plane.judge(boxes, max(deadline - time.monotonic(), 0.0))
        if verdict.stable:
            phases = [
                LiquidPhase(x, float(share)) for x, share in zip(found.x, found.shares, strict=True)
            ]
            phases.sort(key=lambda phase: (-phase.x).tolist())
            doubts = split_doubts(mixture, z, kelvin, len(phases) > 1)
            return LiquidEquilibrium(
                phases, mixture.names, kelvin, doubts, mixture._described(False)
            )
        if verdict.stable is None:
            break
        ceiling = found.energy
        estimate = found.with_new_phase("liquid", verdict.stationary_points[0].x).descended()
    if time.monotonic() >= deadline:
        raise ConvergenceError("No stable state was proved within the time_limit. Allow more time.")
    raise ConvergenceError(
        f"No state of the feed {z.tolist()} at {kelvin:g} K could be proved stable. It seems to "
        "lie at a plait point or on the edge of a split. Move the feed or T slightly."
    )


def _liquids_of(found: PhaseEquilibrium) -> LiquidEquilibrium:
    if found.vapor_fraction:
        raise _boils(found.T, found.pressure)
    phases = [LiquidPhase(phase.x, phase.fraction) for phase in found.phases]
    return LiquidEquilibrium(phases, found.components, found.T, found.warnings, found._model)


def _boils(kelvin: float, pascal: float) -> ModelError:
    return ModelError(
        f"At {kelvin:g} K and {pascal:g} Pa this is not all liquid. Give a higher pressure=, or "
        "use phase_equilibrium."
    )


def stability(
    mixture: Mixture,
    T: float,
    x: Composition,
    *,
    pressure: float = ATMOSPHERE,
    time_limit: float | None = None,
) -> Stability:
    """Prove whether a liquid of mole fractions x is stable at the temperature T.

    Under an equation of state that is at a `pressure`, and against a vapour too.
    """
    z = checked_mixture(mixture)._fractions(x, "x")
    state = _checks.positive(T, "T"), _checks.positive(pressure, "pressure")
    present, seconds = np.flatnonzero(z).tolist(), _checks.seconds(time_limit)
    if mixture._cubic:
        liquid = Coexistence(Phases(mixture, z[None], *state), z, Conditions(*state))
        if not liquid.prove(np.inf):
            raise _boils(*state)
        found = liquid.stability(seconds)
    else:
        found = TangentPlane(mixture, present).judge([exact_liquid(z[present], state[0])], seconds)
    doubts = split_doubts(mixture, z, state[0], found.stable is False)
    return replace(found, warnings=doubts, _model=mixture._described(False))
