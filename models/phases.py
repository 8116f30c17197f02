"""What a feed really forms: a vapour, liquids, or both."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import sympy

from cascade import Model, _checks
from cascade._limits import Limits, Stop
from cascade._tables import Block, Displayed, Table, count
from cascade._types import Floats, Span
from cascade.enclosures import enclose
from cascade.errors import ConvergenceError, ModelError
from cascade.thermo import Mixture
from cascade.thermo._amounts import Composition

from ._coexistence import Coexistence
from ._doubts import Contacts, as_lines, boiling_doubts, feed_doubts, split_doubts
from ._estimates import warn_if_frozen
from ._gibbs import Phases
from ._network.properties import Properties
from ._network.scope import Scope, checked_mixture, total
from ._proposals import Conditions, Proposals


@dataclass(frozen=True, eq=False)
class Phase:
    kind: str  # "vapor" or "liquid"
    x: Floats  # mole fractions
    fraction: float  # its share of the feed's moles


@dataclass(frozen=True, repr=False)
class PhaseEquilibrium(Displayed):
    """Phases proved to exist and to be stable: the vapour, and then the liquids, the richest in
    the first component first. A first bubble or drop is a phase with a fraction of 0."""

    phases: list[Phase]
    components: list[str]
    T: float
    pressure: float
    warnings: list[str] = field(default_factory=list)
    _model: list[str] = field(default_factory=list)

    @property
    def vapor_fraction(self) -> float:
        return float(sum(phase.fraction for phase in self.phases if phase.kind == "vapor"))

    def _blocks(self) -> list[Block]:
        rows = [[phase.kind, phase.fraction, *phase.x] for phase in self.phases]
        conditions = f"{self.T:.7g} K and {self.pressure:.7g} Pa"
        heading = f"{count(len(rows), 'phase')} at {conditions}, proved stable"
        listed = Table(["phase", "fraction", *self.components], rows)
        return [heading, listed, *as_lines(self.warnings), *self._model]


def phase_equilibrium(
    mixture: Mixture,
    feed: Composition,
    *,
    T: float | None = None,
    pressure: float | None = None,
    vapor_fraction: float | None = None,
    duty: float | None = None,
    feed_T: float | None = None,
    feed_pressure: float | None = None,
    time_limit: float | None = None,
) -> PhaseEquilibrium:
    """The stable phases of a feed, given two of T, pressure and vapor_fraction, or a pressure
    and a duty.

    feed: mole fractions, or flows by name or `ByMass`.
    duty: the heat supplied, in W for a feed of flows and in J/mol for one of fractions. It counts
        from the stable state at `feed_T` and `feed_pressure`, which is `pressure` if not given.
    """
    z = checked_mixture(mixture)._fractions(feed, "feed")
    if mixture.relative_volatility:
        raise ModelError(
            "phase_equilibrium needs vapour pressures. For constant volatilities, use Flash."
        )
    given = Conditions(
        _positive(T, "T"),
        _positive(pressure, "pressure"),
        None if vapor_fraction is None else _checks.share(vapor_fraction, "vapor_fraction"),
    )
    fed = Conditions(_positive(feed_T, "feed_T"), _positive(feed_pressure, "feed_pressure"))
    _check_conditions(given, duty, fed)
    if kelvin := given.T or fed.T:
        warn_if_frozen(mixture, z, kelvin, "the feed")
    limits = Limits(_checks.seconds(time_limit))
    try:
        with np.errstate(all="ignore"):
            if duty is not None:
                heat, amounts = _checks.real(duty, "duty"), mixture._amounts(feed, "feed")
                fed = fed._replace(pressure=fed.pressure or given.pressure)
                before = _stable(mixture, z, fed, limits).enthalpy()
                given = given._replace(enthalpy=_heated(before, heat, amounts))
            return _presented(_stable(mixture, z, given, limits), z, duty is not None)
    except Stop:
        limits.check_outer()
        raise ConvergenceError(
            "No stable state was proved within the time_limit. Allow more time."
        ) from None


def _positive(value: float | None, what: str) -> float | None:
    return None if value is None else _checks.positive(value, what)


def _check_conditions(given: Conditions, duty: float | None, fed: Conditions) -> None:
    known = sum(value is not None for value in given)
    if duty is None and any(fed):
        raise ModelError("feed_T and feed_pressure only say where a duty counts from. Give duty.")
    if duty is None and known != 2:
        raise ModelError(
            "Give exactly two of T, pressure and vapor_fraction, or pressure and duty."
        )
    if duty is not None and not (known == 1 and given.pressure and fed.T):
        raise ModelError(
            "A duty needs pressure, and feed_T to count it from, and neither T nor vapor_fraction."
        )


def _heated(before: Span, duty: float, amounts: Floats) -> Span:
    after = sympy.Symbol("h") + sympy.Rational(duty) / total(map(sympy.Rational, amounts))
    low, high = enclose([after], {"h": before}, {})[0].tolist()
    return low, high


def _stable(mixture: Mixture, z: Floats, given: Conditions, limits: Limits) -> Coexistence:
    properties = Properties(Scope(Model(), mixture, np.flatnonzero(z).tolist()))
    proposals = Proposals(mixture, properties, z, given, limits.check)
    for _ in range(3):
        known = len(proposals.hints)
        for estimate in proposals:
            if found := _stable_near(estimate, proposals, limits):
                return found
        if len(proposals.hints) == known:
            break
    limits.check()
    raise ConvergenceError(
        f"No state of the feed {z.tolist()} could be proved stable. It seems to lie just where a "
        "phase appears, or at a plait point. Move a condition slightly, or ask for a bubble or dew "
        "point by its vapor_fraction."
    )


def _stable_near(estimate: Phases, proposals: Proposals, limits: Limits) -> Coexistence | None:
    """A phase that is proved to form joins the others for a second try."""
    for _ in range(2):
        for choice in _choices(estimate, proposals.z, proposals.given):
            limits.check()
            state = Coexistence(choice, proposals.z, proposals.given)
            if not state.prove(limits.seconds_left):
                continue
            stable, kind, trial = state.verdict(limits.seconds_left)
            if stable:
                return state
            if trial is not None:
                proposals.hints += [trial] * (kind == "liquid")
                is_second = kind == "vapor" and state.phases.has_vapor
                estimate = state.phases.joined("liquid" if is_second else kind, trial, 1e-9)
                break
        else:
            break
    return None


def _choices(estimate: Phases, z: Floats, given: Conditions) -> Iterator[Phases]:
    """The estimate, and then without each phase from the smallest, if the phase rule allows."""
    most = int(np.count_nonzero(z)) + (not (given.T and given.pressure))
    most = 2 if given.vapor_fraction == 1.0 else most
    fewer = map(estimate.without, np.argsort(estimate.shares).tolist() if len(estimate) > 1 else [])
    for choice in (estimate, *fewer):
        boils = choice.has_vapor and len(choice) > 1
        if len(choice) <= most and (boils or given.vapor_fraction is None):
            yield choice


def _presented(state: Coexistence, z: Floats, has_heats: bool) -> PhaseEquilibrium:
    found, mixture = state.phases, state.phases.mixture
    phases = [Phase(*row) for row in zip(found.kinds, state.x, state.shares, strict=True)]
    phases.sort(key=lambda phase: (phase.kind == "liquid", (-phase.x).tolist()))
    liquids = state.x[found.has_vapor :]
    if found.has_vapor and len(liquids):
        contacts = Contacts.of([(x, state.x[0], found.T, found.pressure) for x in liquids])
        used = state._properties.used if has_heats else ["vapor_pressure"]
        doubts = boiling_doubts(mixture, contacts, used)
    else:
        doubts = feed_doubts(mixture, z, found.T, found.pressure, has_one_liquid=False)
    if len(liquids):
        doubts += split_doubts(mixture, z, found.T, len(liquids) > 1)
    model = mixture._described(True)
    return PhaseEquilibrium(phases, mixture.names, found.T, found.pressure, doubts, model)
