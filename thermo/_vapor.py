"""Rough measures of how far a vapour is from an ideal gas, to warn by."""

import re
from collections.abc import Sequence

import numpy as np

from cascade._types import Floats

from .component import Component

_ASSOCIATING = re.compile(
    r"(formic|(?<!per)acetic|propionic|butyric|valeric|caproic|pivalic|acrylic|crotonic|oic"
    r"|carboxylic|hydrofluoric)[ _-]?acid(,|$)|hydrogen[ _-]?fluoride",
    re.IGNORECASE,
)


def _second_virial(component: Component, kelvins: Floats) -> Floats:
    """B / RT in 1/Pa, by Abbott's form of Pitzer's correlation. Zero without the constants."""
    if not (component.Tc and component.Pc):
        return np.zeros_like(kelvins)
    reduced = kelvins / component.Tc
    simple, acentric = 0.083 - 0.422 / reduced**1.6, 0.139 - 0.172 / reduced**4.2
    return (simple + (component.omega or 0.0) * acentric) / (reduced * component.Pc)


def log_fugacity_coefficients(
    components: Sequence[Component], y: Floats, kelvins: Floats, pressures: Floats
) -> Floats:
    """For a vapour a row. Unlike molecules attract as the geometric mean of like ones."""
    own = np.column_stack([_second_virial(component, kelvins) for component in components])
    attraction = np.sqrt(np.maximum(-own, 0.0))
    mean = (y * attraction).sum(axis=1, keepdims=True)
    return mean * (mean - 2.0 * attraction) * pressures[:, None]


def dimers_per_molecule(component: Component, kelvins: Floats, partial_pressures: Floats) -> Floats:
    """While they are few. All carboxylic acids pair up much as acetic acid does."""
    names = component.name, component.sources.get("identity", "")
    if not any(map(_ASSOCIATING.search, names)):
        return np.zeros_like(kelvins)
    return np.exp(7290.0 / kelvins - 17.37) * partial_pressures / 1e5
