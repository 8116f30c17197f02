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
def uniquac_sizes() -> dict[str, tuple[float, float]]:
    """ChemSep's r and q by CAS number. Its UNIQUAC pairs were fitted with these, not UNIFAC's."""
    folder = Path(chemicals("identifiers").__file__).parent / "Misc"
    sizes = {}
    for path in sorted(folder.glob("ChemSep*.xml")):
        for compound in ElementTree.parse(path).getroot():
            entries = {entry.tag: entry.get("value", "") for entry in compound}
            if entries.keys() >= {"CAS", "UniquacR", "UniquacQ"}:
                sizes[entries["CAS"]] = float(entries["UniquacR"]), float(entries["UniquacQ"])
    return sizes


def unifac_groups(cas: str) -> dict[Hashable, float]:
    return chedl("unifac").UNIFAC_group_assignment_DDBST(cas, "UNIFAC") or {}


def unifac_subgroups() -> dict[Hashable, tuple[Hashable, float, float]]:
    return {key: (s.main_group_id, s.R, s.Q) for key, s in chedl("unifac").UFSG.items()}


def unifac_interactions() -> dict[Hashable, dict[Hashable, float]]:
    return chedl("unifac").UFIP
