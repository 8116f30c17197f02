"""Reasons to doubt that a thermodynamic model describes the real mixture. All are estimates."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.thermo import Mixture
from cascade.thermo._real_vapor import ACETIC_DIMERIZATION, associates, virial_logs
from cascade.thermo.component import T

from ._estimates import flash_estimates, would_split
from ._numeric import numeric

_FAR_FROM_IDEAL = 0.1  # the mean of |ln phi|; at 1 atm it stays below about 0.07
_TOO_DENSE = -0.25  # Z - 1
_HIGH_PRESSURE = 10e5  # Pa; about where that is reached
_MANY_DIMERS = 0.05  # per single molecule
_NEAR_A_SPLIT = 2.0  # ln gamma at infinite dilution, at which a symmetric pair starts to split
_TRACE = 0.01  # of a component's highest fraction in any of the liquids


class Contacts(NamedTuple):
    """Places where a liquid x meets a vapour y, a row each."""

    x: Floats
    y: Floats
    T: Floats
    pressure: Floats

    @classmethod
    def of(cls, rows: Sequence[Sequence[object]]) -> "Contacts":
        return cls(*(np.array(column, float) for column in zip(*rows, strict=True)))


def as_lines(warnings: Sequence[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


@np.errstate(all="ignore")
def boiling_doubts(
    mixture: Mixture, contacts: Contacts, used: Sequence[str] = ("vapor_pressure",)
) -> list[str]:
    """`used` names the components' properties that the equations hold."""
    if mixture.relative_volatility or mixture._cubic:
        return []
    return [*_beyond_ranges(mixture, contacts, used), *vapor_doubts(mixture, contacts)]


def vapor_doubts(mixture: Mixture, contacts: Contacts) -> list[str]:
    if mixture._cubic or np.count_nonzero(contacts.y.any(axis=0)) == 1:
        return []  # a pure liquid boils at its vapour pressure, whatever its vapour is like
    return [*_dense_vapor(mixture, contacts), *_associating(mixture, contacts)]


def feed_doubts(
    mixture: Mixture,
    z: Floats,
    kelvin: float | None,
    pressure: float | None,
    has_one_liquid: bool = True,
) -> list[str]:
    """Where there is no state to judge by: the doubts where the feed boils and condenses."""
    if mixture._cubic:
        return []
    try:
        with np.errstate(all="ignore"):
            known = [kelvin, None] if kelvin else [None, pressure]
            ends = [flash_estimates(mixture, z, [*known, share])[0] for share in (0.0, 1.0)]
    except ModelError:
        return []
    if kelvin and pressure:
        bubble, dew = ends
        if pressure < 0.5 * dew.pressure:  # no error in a vapour pressure would bring a liquid
            return vapor_doubts(mixture, Contacts.of([(z, z, kelvin, pressure)]))
        nearest = bubble if pressure > math.sqrt(bubble.pressure * dew.pressure) else dew
        ends = [nearest._replace(pressure=min(pressure, nearest.pressure))]
    contacts = Contacts.of([end[:4] for end in ends])
    splits = second_liquid(mixture, contacts) if has_one_liquid else []
    return boiling_doubts(mixture, contacts) + splits


def second_liquid(mixture: Mixture, contacts: Contacts, places: Sequence[str] = ()) -> list[str]:
    """For equations that allow one liquid in each place."""
    if mixture.relative_volatility or not mixture._can_split:
        return []
    x, _, temperatures, pressures = contacts
    splitting = would_split(mixture, x, temperatures, pressures)
    if not splitting.any():
        return []
    where = ", ".join(place for place, splits in zip(places, splitting, strict=False) if splits)
    return [
        f"The liquid {'on stage ' + where + ' ' if where else ''}would split in two, "
        "which these equations leave out. "
        + ("liquids=2 allows for it." if places else "phase_equilibrium finds what forms."),
        *split_doubts(mixture, x[splitting].sum(axis=0), temperatures[splitting].mean(), True),
    ]


@np.errstate(all="ignore")
def split_doubts(mixture: Mixture, z: Floats, kelvin: float, splits: bool) -> list[str]:
    """About the verdict that a liquid of the components in z `splits`, or that it does not."""
    if mixture._cubic:
        return []
    dilute = mixture._log_gamma_values(np.eye(len(mixture)), kelvin)
    pairs = list(itertools.combinations(np.flatnonzero(z).tolist(), 2))
    unlike = [(i, j) for i, j in pairs if max(dilute[i, j], dilute[j, i]) > _NEAR_A_SPLIT]

    def named(chosen: list[tuple[int, int]]) -> str:
        return _checks.listing(f"{mixture.names[i]} / {mixture.names[j]}" for i, j in chosen)

    if unlike and not mixture.activity.can_split:
        return [
            f"The {mixture.activity._name} model never gives two liquids, though "
            f"{named(unlike)} may well form them. Use NRTL, UNIQUAC or UNIFAC to find out."
        ]
    fitted = [pair for pair in (pairs if splits else unlike) if pair in mixture._fitted_to_boiling]
    if not fitted:
        return []
    return [
        f"The parameters of {named(fitted)} were fitted to boiling data, which says little of "
        f"{'the compositions of two liquids' if splits else 'whether a liquid splits'}. "
        "Give Mixture.from_names pairs= that were fitted to liquid-liquid data."
    ]


def _beyond_ranges(mixture: Mixture, contacts: Contacts, used: Sequence[str]) -> Iterator[str]:
    for i, (component, fractions) in enumerate(zip(mixture.components, contacts.x.T, strict=True)):
        kelvins = contacts.T[fractions > _TRACE * fractions.max()]
        if not len(kelvins) or i in mixture._gases:
            continue
        if component.Tc and kelvins.max() > component.Tc:
            yield (
                f"The vapour pressure of {component.name} is used at {kelvins.max():.1f} K, above "
                f"its critical temperature of {component.Tc:.1f} K, where it has none. How much "
                "of it dissolves is an extrapolation. Give the mixture henry= or eos='PR'."
            )
            continue
        for name in (name for name in used if name in component.valid):
            low, high = component.valid[name]
            worst = max(kelvins, key=lambda kelvin: max(low - kelvin, kelvin - high))
            if not low <= worst <= high:
                yield (
                    f"The {name} of {component.name} is used at {worst:.1f} K, outside its "
                    f"range of {low:.1f} to {high:.1f} K."
                )


def _dense_vapor(mixture: Mixture, contacts: Contacts) -> Iterator[str]:
    x, y, kelvins, pressures = contacts
    has_data = [bool(c.Tc and c.Pc) for c in mixture.components]
    known = list(itertools.compress(mixture.components, has_data))
    *logs, excess = virial_logs(known, y.T[has_data], kelvins, pressures)
    errors = (np.abs(np.reshape(logs, (-1, len(y))).T) * (x + y)[:, has_data] / 2).sum(axis=1)
    worst = int(np.argmax(errors))
    unknown = [
        c.name for c in itertools.compress(mixture.components, y.sum(axis=0)) if c not in known
    ]
    if mixture._real_vapor and mixture._real_vapor.has_virial:
        if excess.min() < _TOO_DENSE:
            yield (
                f"At Z = {1 + excess.min():.2f} the vapour is too dense for second virial "
                "coefficients. If the liquid is not polar, give the mixture eos='PR'."
            )
    elif errors[worst] > _FAR_FROM_IDEAL:
        size = f"some {-math.expm1(-errors[worst]):.0%}" if errors[worst] < 0.5 else "40% or more"
        yield (
            f"The vapour is taken as an ideal gas, but at {pressures[worst] / 1e5:.3g} bar its "
            f"fugacities are off by {size}. The real separation is likely to be less sharp. "
            "Give the mixture eos='PR', or vapor='real' if its liquid is polar."
        )
    elif unknown and pressures.max() >= _HIGH_PRESSURE:
        yield (
            f"The vapour is taken as an ideal gas, which few are at {pressures.max() / 1e5:.3g} "
            f"bar. For an estimate of the error, give {_checks.listing(unknown)} Tc, Pc and omega."
        )


def _associating(mixture: Mixture, contacts: Contacts) -> Iterator[str]:
    for component, fractions in zip(mixture.components, contacts.y.T, strict=True):
        if not associates(component) or (mixture._real_vapor and component.dimerization):
            continue
        constants = numeric((T,), component.dimerization or ACETIC_DIMERIZATION)(contacts.T)[0]
        if (constants * fractions * contacts.pressure).max() > _MANY_DIMERS:
            yield (
                f"The vapour of {component.name} associates, as into dimers, which an ideal vapour "
                "leaves out. Volatilities and heats may be far off, and an azeotrope false. For a "
                "carboxylic acid, give the mixture vapor='dimers'."
            )
