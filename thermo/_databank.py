"""Access to the `chemicals` and ChEDL `thermo` packages. No table of theirs is copied here."""

import functools
import importlib
import importlib.machinery
import importlib.util
import sys
from collections.abc import Hashable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from cascade._extras import require

_HERE = Path(__file__).resolve().parent


def chemicals(module: str) -> Any:
    return require(f"chemicals.{module}", "databank")


def chedl(module: str) -> Any:
    """A module of ChEDL's `thermo`, which this folder hides when Python starts in a checkout."""
    found = importlib.util.find_spec("thermo")
    if found and found.origin and Path(found.origin).resolve().parent == _HERE:
        elsewhere = [entry for entry in sys.path if Path(entry).resolve() != _HERE.parent]
        real = importlib.machinery.PathFinder.find_spec("thermo", elsewhere)
        if real and real.loader:
            for name in [name for name in sys.modules if name.startswith("thermo.")]:
                del sys.modules[name]
            sys.modules["thermo"] = importlib.util.module_from_spec(real)
            real.loader.exec_module(sys.modules["thermo"])
    return require(f"thermo.{module}", "databank")


def row(module: str, table: str, cas: str) -> Any:
    """A compound's row in one of the tables of `chemicals`, or None if it has no full one."""
    frame = getattr(chemicals(module), table)
    if cas not in frame.index:
        return None
    found = frame.loc[[cas]].iloc[0]
    return None if found.drop(["Cpg", "Cpl"], errors="ignore").isna().any() else found


def pair(model: str, first: str, second: str) -> dict[str, float] | None:
    """ChemSep's parameters for an ordered pair. The package's own getters give zeros for a gap."""
    return chedl("interaction_parameters").IPDB.tables[f"ChemSep {model}"].get(f"{first} {second}")


@functools.cache
def chemsep() -> dict[str, ElementTree.Element]:
    """ChemSep's pure compounds by CAS number. Each child has a `value`, or children that do."""
    folder = Path(chemicals("identifiers").__file__).parent / "Misc"
    return {
        number.get("value", ""): compound
        for path in sorted(folder.glob("ChemSep*.xml"))
        for compound in ElementTree.parse(path).getroot()
        if (number := compound.find("CAS")) is not None
    }


def chemsep_values(cas: str, part: str = ".") -> dict[str, str]:
    """The entries of a compound, or of one of its correlations. Empty if ChemSep has none."""
    found = chemsep()[cas].find(part) if cas in chemsep() else None
    return {} if found is None else {entry.tag: entry.get("value", "") for entry in found}


def uniquac_size(cas: str) -> tuple[float, float] | None:
    """ChemSep's r and q. Its UNIQUAC pairs were fitted with these, not UNIFAC's."""
    values = chemsep_values(cas)
    has_both = values.keys() >= {"UniquacR", "UniquacQ"}
    return (float(values["UniquacR"]), float(values["UniquacQ"])) if has_both else None


def unifac_groups(cas: str, dortmund: bool) -> dict[Hashable, float]:
    version = "MODIFIED_UNIFAC" if dortmund else "UNIFAC"
    return chedl("unifac").UNIFAC_group_assignment_DDBST(cas, version) or {}


def unifac_subgroups(dortmund: bool) -> dict[Hashable, tuple[Hashable, float, float]]:
    table = getattr(chedl("unifac"), "DOUFSG" if dortmund else "UFSG")
    return {key: (s.main_group_id, s.R, s.Q) for key, s in table.items()}


def unifac_interactions(dortmund: bool) -> dict[Hashable, dict[Hashable, Any]]:
    return getattr(chedl("unifac"), "DOUFIP2016" if dortmund else "UFIP")
