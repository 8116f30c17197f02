"""Pure components from the databank, each property from the first table that has it."""

import difflib
import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import sympy

from cascade import _checks
from cascade.errors import ModelError

from ._databank import chemicals, row
from .component import Antoine, Component, T
from .constants import GAS_CONSTANT, ROOM_TEMPERATURE

_PERRY = "Perry's Chemical Engineers' Handbook, 8th ed., table"
_POLING = "Poling et al., The Properties of Gases and Liquids, 5th ed."


def _dippr_pressure(r: Any) -> sympy.Expr:
    return sympy.exp(r.C1 + r.C2 / T + r.C3 * sympy.log(T) + r.C4 * T**r.C5, evaluate=False)


def _dippr_latent_heat(r: Any) -> sympy.Expr:
    reduced = T / r.Tc
    # A smooth max(1 - Tr, 0), so that a gas above its critical point has an enthalpy too.
    # Up to Tr = 0.95 it moves the heat by less than a millionth.
    below = (1 - reduced + sympy.sqrt((1 - reduced) ** 2 + 1e-8)) / 2
    return r.C1 * below ** (r.C2 + r.C3 * reduced + r.C4 * reduced**2)


def _integral(coefficients: Sequence[float], factor: float) -> sympy.Expr:
    """The integral from room temperature of a polynomial in T."""
    terms = enumerate(coefficients, 1)
    return sympy.Add(*(factor * c / n * (T**n - ROOM_TEMPERATURE**n) for n, c in terms if c))


# Each choice: (module, table, the Component's keyword, source, the property from a row).
Choice = tuple[str, str, str, str, Callable[[Any], Any]]
_VAPOR_PRESSURES: list[Choice] = [
    ("vapor_pressure", "Psat_data_Perrys2_8", "vapor_pressure", f"{_PERRY} 2-8", _dippr_pressure),
    ("vapor_pressure", "Psat_data_AntoinePoling", "vapor_pressure", _POLING,
     lambda r: Antoine(r.A, r.B, r.C, log="log10")),
    ("vapor_pressure", "Psat_data_Landolt_Antoine", "vapor_pressure", "Landolt-Börnstein",
     lambda r: Antoine(r.A, r.B, r.C)),
]  # fmt: skip
_LATENT_HEATS: list[Choice] = [
    ("phase_change", "phase_change_data_Perrys2_150", "heat_of_vaporization", f"{_PERRY} 2-150",
     _dippr_latent_heat),
    ("phase_change", "Hvap_data_CRC", "heat_of_vaporization",
     "CRC Handbook, at the normal boiling point", lambda r: r.HvapTb),
]  # fmt: skip
_ENTHALPIES: list[Choice] = [
    ("heat_capacity", "Cp_data_Poling", "vapor_enthalpy", f"ideal-gas heat capacity from {_POLING}",
     lambda r: _integral([r.a0, r.a1, r.a2, r.a3, r.a4], GAS_CONSTANT)),
    ("heat_capacity", "Cp_data_Perry_Table_153_100", "liquid_enthalpy",
     f"liquid heat capacity from {_PERRY} 2-153",
     lambda r: _integral([r.A, r.B, r.C, r.D, r.E], 1e-3)),  # the table is per kmol
]  # fmt: skip


@functools.cache
def _common_names() -> dict[str, str]:
    """The CAS numbers of the compounds that have the better vapour pressures, by name."""
    frames = (getattr(chemicals(module), table) for module, table, *_ in _VAPOR_PRESSURES[:2])
    return {name.strip().lower(): cas for frame in frames for cas, name in frame.Chemical.items()}


def _search(text: str) -> Any:
    try:
        return chemicals("identifiers").search_chemical(text)
    except ValueError:
        return None


def _refuse_ambiguity(name: str, found: Any) -> None:
    """The databank resolves "xylene" or "C2H6O" to one isomer without a word."""
    folded, known = name.lower(), _common_names()
    if folded == found.formula.lower():
        others = {
            cas: n
            for n, cas in known.items()
            if getattr(_search(cas), "formula", 0) == found.formula
        }
    elif folded not in known:
        position = re.compile(r"(\d(,\d)*|[omp]|cis|trans)-" + re.escape(folded))
        others = {cas: n for n, cas in known.items() if position.fullmatch(n)}
    else:
        return
    if len(others) > 1:
        raise ModelError(
            f"{name!r} could be {_checks.listing(sorted(others.values()))}. "
            "Name the isomer, or give its CAS number."
        )


def look_up(name: str) -> tuple[str, Component]:
    """The CAS number and the properties of a compound. It keeps the name that it was asked by."""
    text = " ".join(_checks.label(name, "a component").split())
    found = (
        _search(_common_names().get(text.lower(), text))
        or _search(text.lower())
        or _search(text.upper())
    )
    if found is None:
        close = difflib.get_close_matches(text.lower(), _common_names(), n=3)
        hint = f"Did you mean {_checks.listing(close)}?" if close else "Try its CAS number."
        raise ModelError(f"The databank does not know {text!r}. {hint}")
    _refuse_ambiguity(text, found)
    cas = found.CASs
    properties: dict[str, Any] = {"molar_mass": found.MW / 1000.0}
    sources = {"identity": f"{found.common_name}, CAS {cas}", "molar_mass": "PubChem"}
    valid = {}
    for choices in (_VAPOR_PRESSURES, _LATENT_HEATS, _ENTHALPIES):
        for module, table, keyword, source, formula in choices:
            entry = row(module, table, cas)
            if entry is not None:
                properties[keyword], sources[keyword] = formula(entry), source
                if "Tmin" in entry and entry.Tmin < entry.Tmax:
                    valid[keyword] = entry.Tmin, entry.Tmax
                break
    is_word = text != cas and text.lower() != found.formula.lower()
    label = text.lower() if is_word else found.common_name
    return cas, Component(label, **properties, valid=valid, sources=sources)
