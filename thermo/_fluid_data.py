"""The databank's parameters for equations of state, dissolved gases and dimers."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError

from . import _databank
from ._compounds import Compound
from ._names import identify
from ._pairs import Liquid
from ._real_vapor import ACETIC_DIMERIZATION, associates
from .component import T

_ACETIC_ACID, _HYDROGEN_FLUORIDE, _WATER = "64-19-7", "7664-39-3", "7732-18-5"
_HENRY_TABLES = {"ChemSep Henry": "ChemSep", "Sander T dep": "Sander's compilation"}
_IONISING = {"7664-41-7", "7783-06-4", "124-38-9", "7446-09-5", "7647-01-0", "7782-50-5"}


def interactions(eos: str, compounds: Sequence[Compound], known: Liquid) -> Floats:
    """ChemSep's kij. Sources and remarks go to `known`."""
    kij, unlike = np.zeros((len(compounds),) * 2), []
    for (i, one), (j, other) in itertools.combinations(enumerate(compounds), 2):
        row = _databank.pair("PR", one.cas, other.cas) or _databank.pair("PR", other.cas, one.cas)
        pair = f"{one.name} / {other.name}"
        kij[i, j] = kij[j, i] = row["kij"] if row else 0.0
        fitted = "ChemSep" + ", for Peng-Robinson" * (eos != "PR")
        known.sources[f"kij {pair}"] = fitted if row else "taken as 0"
        unlike += [] if row or (_is_hydrocarbon(one) and _is_hydrocarbon(other)) else [pair]
    if unlike:
        known.remarks.append(
            f"ChemSep has no kij for {_checks.listing(unlike)}, so it is taken as 0. Give kij=."
        )
    return kij


def _is_hydrocarbon(compound: Compound) -> bool:
    formula = _databank.chemicals("identifiers").search_chemical(compound.cas).formula
    return _databank.chemicals("elements").simple_formula_parser(formula).keys() == {"C", "H"}


def henry_constants(henry: Any, compounds: Sequence[Compound], known: Liquid) -> dict[int, Any]:
    """For a list of gases, or a dictionary in which None stands for the databank's constant."""
    if isinstance(henry, str) or not isinstance(henry, Iterable):
        raise ModelError("henry must list the dissolved gases, as in henry=['carbon dioxide'].")
    numbers = [compound.cas for compound in compounds]

    def place(name: str) -> int:
        if (cas := identify(name).cas) not in numbers:
            raise ModelError(f"{name!r} in henry is not one of the mixture's components.")
        return numbers.index(cas)

    given = henry if isinstance(henry, Mapping) else dict.fromkeys(henry)
    found = {place(gas): constant for gas, constant in given.items()}
    solvents = {i: compound for i, compound in enumerate(compounds) if i not in found}
    for gas, constant in found.items():
        if isinstance(constant, Mapping):
            found[gas] = {place(solvent): value for solvent, value in constant.items()}
        elif constant is None and solvents:
            found[gas] = _looked_up(compounds[gas], solvents, known)
    ionising = [compounds[gas].name for gas in found if numbers[gas] in _IONISING]
    if ionising and _WATER in numbers:
        known.remarks.append(
            f"Henry's law counts only the molecules of {_checks.listing(ionising)}, not their ions "
            "in water. Where an acid meets a base, both are held back far more."
        )
    return found


def _looked_up(gas: Compound, solvents: Mapping[int, Compound], known: Liquid) -> dict[int, Any]:
    tables, found = _databank.chedl("interaction_parameters").IPDB.tables, {}
    terms = dict(zip("ABCDEF", (1, 1 / T, sympy.log(T), T, T**-2, T**2), strict=True))
    for i, solvent in solvents.items():
        rows = {
            s: tables[name].get(f"{gas.cas} {solvent.cas}") for name, s in _HENRY_TABLES.items()
        }
        for source, row in [(source, row) for source, row in rows.items() if row][:1]:
            log = sympy.Add(*(row[key] * term for key, term in terms.items() if row[key]))
            found[i] = sympy.exp(log, evaluate=False)
            known.sources[f"Henry {gas.name} / {solvent.name}"] = source
    lacking = _checks.listing(solvent.name for i, solvent in solvents.items() if i not in found)
    if not found:
        raise ModelError(
            f"The databank has no Henry's constant of {gas.name} in {lacking}. Give your own "
            f"in Pa, as in henry={{{gas.name!r}: 1e8}}, or use eos='PR'."
        )
    if lacking:
        known.remarks.append(
            f"The databank has no Henry's constant of {gas.name} in {lacking}, so the highest of "
            "its others stands in."
        )
    return found


def add_dimers(compounds: Sequence[Compound], known: Liquid) -> None:
    """All carboxylic acids pair up much as acetic acid does."""
    for compound in compounds:
        component = compound.component
        if associates(component) and compound.cas != _HYDROGEN_FLUORIDE:
            component.dimerization = ACETIC_DIMERIZATION
            component.sources["dimerization"] = "that of acetic acid"
            if compound.cas != _ACETIC_ACID:
                known.remarks.append(f"{compound.name} is taken to pair up as acetic acid does.")
