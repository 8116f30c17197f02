"""Amounts of components as users type them: in order or by name, in moles or by mass."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError

from .component import Component


@dataclass(frozen=True, eq=False)
class ByMass:
    """Flows in kg/s, or mass fractions, wherever mole flows or mole fractions are asked for."""

    amounts: ArrayLike | Mapping[str, float]


Composition: TypeAlias = ArrayLike | Mapping[str, float] | ByMass


def typed_numbers(given: Composition, what: str) -> Floats:
    """The numbers alone, as far as they can be checked without a mixture."""
    plain = given.amounts if isinstance(given, ByMass) else given
    if isinstance(plain, Mapping):
        return np.array([_checks.real(value, f"{what}[{key!r}]") for key, value in plain.items()])
    return _checks.array(plain, what, [None])


def in_moles(
    given: Composition, what: str, components: Sequence[Component], index: Callable[[str], int]
) -> Floats:
    """An amount for each component. One that a dictionary leaves out has none."""
    plain = given.amounts if isinstance(given, ByMass) else given
    if isinstance(plain, Mapping):
        places, amounts = [index(key) for key in plain], np.zeros(len(components))
        if twice := {components[i].name for i in places if places.count(i) > 1}:
            raise ModelError(f"{what} names {_checks.listing(twice)} twice. Give one amount each.")
        amounts[places] = typed_numbers(plain, what)
    else:
        amounts = _checks.array(plain, what, [len(components)])
    if (amounts < 0.0).any():
        name = components[int(np.argmin(amounts))].name
        raise ModelError(f"{what} is negative for {name!r}. Give amounts of zero or more.")
    if isinstance(given, ByMass):
        for i in np.flatnonzero(amounts).tolist():
            amounts[i] /= components[i]._needs("molar_mass", "molar_mass", "an amount by mass")
    return amounts
