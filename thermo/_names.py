"""From what a user typed to one compound, or to an error that lists the candidates.

PubChem's synonyms hold wrong names, blends and every meaning of an abbreviation. So the names in
the property tables come first, and a synonym counts only if nothing speaks against it.
"""

import collections
import difflib
import functools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from cascade import _checks
from cascade.errors import ModelError

from ._aliases import ALIASES, AMBIGUOUS, BLEND_WORDS, BLENDS
from ._databank import chemicals, chemsep, chemsep_values

_POSITION = r"(\d+(,\d+)*|[omp]|cis|trans|alpha|beta)-"


class Identity(NamedTuple):
    cas: str
    name: str  # the databank's
    label: str  # the component's
    molar_mass: float
    formula: str
    is_obvious: bool  # from what was typed, or from the label


def _key(name: str) -> str:
    """So that "MethylAcetate", "methyl-acetate" and "Methyl acetate" are one name."""
    return re.sub(r"[\s_-]", "", name.lower())


@functools.cache
def _records() -> Any:
    """The few thousand compounds that load quickly. The package's own index of them changes
    once a look-up has loaded the rest."""
    return chemicals("identifiers").ChemicalMetadataDB(main_db=None)


def _search(text: str) -> Any:
    try:
        return chemicals("identifiers").search_chemical(text)
    except (ValueError, KeyError, IndexError):
        return None


def _record(cas: str) -> Any:
    return _records().search_CAS(cas) or _search(cas)


@functools.cache
def _handbook_names() -> dict[str, str]:
    """The CAS numbers of the compounds in Perry's and Poling's tables, by name."""
    tables = chemicals("vapor_pressure")
    frames = tables.Psat_data_Perrys2_8, tables.Psat_data_AntoinePoling
    return {name.strip().lower(): cas for frame in frames for cas, name in frame.Chemical.items()}


@functools.cache
def _common_names() -> dict[str, str]:
    """With ChemSep's too, which take longer to read."""
    names = {chemsep_values(cas)["CompoundID"].lower(): cas for cas in chemsep()}
    return {n: cas for n, cas in names.items() if _records().search_CAS(cas)} | _handbook_names()


@functools.cache
def _synonyms() -> dict[str, set[str]]:
    found = collections.defaultdict(set)
    for record in _records():
        for name in record.synonyms:
            found[_key(name)].add(record.CASs)
    return dict(found)


def _spelled(names: dict[str, str], text: str) -> str | None:
    key = _key(text)
    return names.get(text.lower()) or next(
        (cas for n, cas in names.items() if _key(n) == key), None
    )


def _is_own_name(text: str, record: Any) -> bool:
    spellings = {_key(re.sub("^n-", prefix, text.lower())) for prefix in ("n-", "1-", "")}
    return not spellings.isdisjoint({_key(record.common_name), _key(record.iupac_name)})


def _names_of(numbers: Iterable[str]) -> list[str]:
    common = {cas: name for name, cas in reversed(_common_names().items())}
    return sorted(common.get(cas) or _record(cas).common_name for cas in numbers)


def _ambiguous(text: str, candidates: Iterable[str]) -> ModelError:
    return ModelError(
        f"{text!r} could be {_checks.listing(candidates)}. "
        "Give the full name of the one that you mean, or its CAS number."
    )


def _blend(text: str, parts: Iterable[str]) -> ModelError:
    example = f", such as {listed}" if (listed := _checks.listing(parts)) else ""
    return ModelError(f"{text!r} is a blend, not one compound. List its components{example}.")


def _only(text: str, numbers: set[str]) -> str | None:
    """The one compound among these, or the one common compound."""
    likely = numbers & set(_common_names().values()) or numbers
    if len(likely) > 1:
        raise _ambiguous(text, _names_of(likely))
    return next(iter(likely), None)


def _by_formula(text: str) -> str | None:
    """For "H2O", "h2o" and "CH3OH". "C2H6O" is ambiguous, but "C2H5OH" is a known spelling."""
    elements = chemicals("elements")
    # Capitals are supplied only where no word could be read as a formula.
    is_code = re.search(r"\d", text) or len(text) <= 3
    capitals = text.upper().replace("CL", "Cl").replace("BR", "Br")
    for spelling in [text, capitals] if is_code else [text]:
        symbols = re.findall(r"[A-Z][a-z]?", spelling)
        is_formula = re.fullmatch(r"(\(?[A-Z][a-z]?\d*(\)\d*)?)+", spelling)
        if not is_formula or not all(symbol in elements.periodic_table for symbol in symbols):
            continue
        try:
            formula = elements.serialize_formula(spelling)
        except (ValueError, IndexError):
            continue
        isomers = {record.CASs for record in _records() if record.formula == formula}
        if isomers:
            spelled = isomers & _synonyms().get(_key(text), set())
            return _only(text, spelled if spelled and formula != spelling else isomers)
    return None


def _isomers(name: str) -> set[str]:
    """The common compounds that have this name after a position, as 2-butanol has "butanol"."""
    pattern, common = re.compile(_POSITION + re.escape(name)), _common_names()
    names = list(common.items())
    for cas in set(common.values()):
        names += [(n, cas) for n in getattr(_records().search_CAS(cas), "synonyms", ())]
    return {cas for n, cas in names if name in n and pattern.fullmatch(n)}


def _by_synonym(text: str) -> Any:
    folded, numbers = text.lower(), _synonyms().get(_key(text), set())
    formulas = {_record(cas).formula for cas in numbers}
    isomers = {cas for cas in _isomers(folded) if not numbers or _record(cas).formula in formulas}
    if isomers and len(isomers | numbers) > 1:
        raise _ambiguous(text, _names_of(isomers | numbers))
    if own := {cas for cas in numbers if _is_own_name(text, _record(cas))}:
        exact = _records().search_name(folded)
        return exact if exact and exact.CASs in own else _record(min(own))
    if re.search(BLEND_WORDS, folded):
        raise _blend(text, [])
    if folded.endswith("s"):  # a plural, such as "hexanes", is a mix of isomers
        singular = folded[:-1]
        parts = _names_of(_isomers(singular)) or ([singular] if singular in _common_names() else [])
        if parts:
            raise _blend(text, parts)
    found = _record(cas) if (cas := _only(text, numbers)) else _search(text) or _search(folded)
    is_abbreviation = text.isalpha() and len(text) <= (5 if text.isupper() else 4)
    if found and is_abbreviation and text != found.smiles and not _is_own_name(text, found):
        raise ModelError(
            f"{text!r} is too short to be sure of. The databank takes it for "
            f"{found.common_name!r}. Give the full name that you mean, or the CAS number."
        )
    return found


def _resolve(text: str) -> tuple[Any, bool]:
    """A compound's record, or None, and whether it is plainly the one that was meant."""
    key = _key(text)
    if key in BLENDS:
        raise _blend(text, BLENDS[key])
    if key in AMBIGUOUS:
        raise _ambiguous(text, AMBIGUOUS[key])
    if key in ALIASES:
        return _resolve(ALIASES[key])[0], False
    if re.fullmatch(r"\d+-\d\d-\d", text):
        return _record(text), True
    if not re.search("[a-z]", key):
        return None, False
    if cas := _spelled(_handbook_names(), text) or _spelled(_common_names(), text):
        return _record(cas), True
    if alkane := re.fullmatch(r"nc([1-9]\d?)", key):
        return _records().search_smiles("C" * int(alkane[1])), False
    if cas := _by_formula(text):
        return _record(cas), True
    found = _by_synonym(text)
    return found, bool(found) and _is_own_name(text, found)


def identify(name: str) -> Identity:
    return _identify(" ".join(_checks.label(name, "a component").split()))


@functools.cache
def _identify(text: str) -> Identity:
    found, is_obvious = _resolve(text)
    if not found:
        known = [name for name in _common_names() if _key(name) not in BLENDS]
        close = difflib.get_close_matches(text.lower(), known, n=3, cutoff=0.7)
        hint = f"Did you mean {_checks.listing(close)}?" if close else "Try its CAS number."
        raise ModelError(f"The databank does not know {text!r}. {hint}")
    is_word = text != found.CASs and text.lower() != found.formula.lower()
    label = text.lower() if is_word else found.common_name
    name = next((n for n, cas in _handbook_names().items() if cas == found.CASs), found.common_name)
    return Identity(found.CASs, name, label, found.MW / 1000, found.formula, is_obvious)
