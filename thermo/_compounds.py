"""Pure components from the databank."""

import functools
from typing import Any, NamedTuple

import numpy as np

from . import _correlations
from ._curves import Curves
from ._names import Identity, identify
from .component import Component

_IN_WORDS = {
    "vapor_pressure": "vapour pressure",
    "heat_of_vaporization": "heat of vaporization",
    "vapor_enthalpy": "heat capacity",
    "Tc": "critical temperature",
    "Pc": "critical pressure",
}


class Compound(NamedTuple):
    cas: str
    component: Component
    boiling_point: float | None
    remarks: list[str]

    @property
    def name(self) -> str:
        return self.component.name


@functools.cache
@np.errstate(all="ignore")
def _properties(identity: Identity) -> tuple[dict[str, Any], float | None]:
    """The keywords for a `Component`, and its normal boiling point."""
    curves = Curves(identity)
    pressure, gas = _correlations.vapor_pressure(curves), _correlations.gas_enthalpy(curves)
    boiling = _correlations.boiling_point(pressure) if pressure else curves.Tb
    latent = _correlations.latent_heat(curves, gas, boiling or 0.0)
    chosen = {"vapor_pressure": pressure, "heat_of_vaporization": latent, "vapor_enthalpy": gas}
    found = {keyword: choice for keyword, choice in chosen.items() if choice}
    constants = {name: getattr(curves, name) for name in ("Tc", "Pc", "omega")}
    sources = {"identity": f"{identity.name}, CAS {identity.cas}", "molar_mass": "PubChem"}
    sources |= {keyword: choice.source for keyword, choice in found.items()}
    sources |= {name: curves.sources[name] for name in constants if constants[name] is not None}
    return {
        **{keyword: choice.expression for keyword, choice in found.items()},
        **constants,
        "molar_mass": identity.molar_mass,
        "valid": {keyword: c.valid for keyword, c in found.items() if c.valid[0] < c.valid[1]},
        "sources": sources,
    }, boiling


def look_up(name: str) -> Compound:
    """A compound, which keeps the name that it was asked by."""
    identity = identify(name)
    keywords, boiling = _properties(identity)
    component, remarks = Component(identity.label, **keywords), []
    if not identity.is_obvious:
        remarks.append(f"{name.strip()!r} was taken as {identity.name} (CAS {identity.cas}).")
    sources = component.sources
    estimated = [words for key, words in _IN_WORDS.items() if "estimated" in sources.get(key, "")]
    if estimated:
        *others, last = estimated
        listed, verb = (f"{', '.join(others)} and {last}", "are") if others else (last, "is")
        remarks.append(f"The {listed} of {identity.label} {verb} estimated, not measured.")
    return Compound(identity.cas, component, boiling, remarks)
