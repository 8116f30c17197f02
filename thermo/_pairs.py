"""Activity models with parameters from the databank."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cascade import _checks
from cascade.errors import ModelError

from . import _databank
from ._binaries import PAIR_MODELS, Binary, uniquac_size
from ._compounds import Compound
from ._names import identify
from .activity import NRTL, UNIQUAC, ActivityModel, Ideal, Wilson
from .unifac import UNIFAC, DortmundUNIFAC

Pairs = Mapping[tuple[int, int], Mapping[str, object]]
_GAS = 310.0  # K; a critical temperature below it marks a gas
_MODELS = [*PAIR_MODELS, "UNIFAC", "Dortmund", "ideal"]
_SPELLINGS = {model.lower(): model for model in _MODELS} | dict.fromkeys(
    ["dortmundunifac", "unifacdortmund", "modifiedunifac"], "Dortmund"
)


@dataclass
class Liquid:
    """An activity model, and what is known of its parameters."""

    model: ActivityModel
    sources: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    fitted_to_boiling: set[tuple[int, int]] = field(default_factory=set)

    def take(self, other: "Liquid") -> None:
        self.model, self.fitted_to_boiling = other.model, other.fitted_to_boiling
        self.sources |= other.sources
        self.remarks += other.remarks


@dataclass
class _Gap(Exception):
    """The databank lacks something."""

    message: str
    pair: tuple[str, str] | None = None  # one that could be typed in
    can_estimate: bool = False


def checked_pairs(pairs: object, compounds: Sequence[Compound]) -> Pairs:
    if not isinstance(pairs, Mapping | None):
        raise ModelError("pairs must be a dictionary, as in {(name, name): {'b': (1, 2)}}.")
    numbers, given = [compound.cas for compound in compounds], {}
    for pair, values in (pairs or {}).items():
        both = [identify(name).cas for name in pair] if isinstance(pair, tuple) else []
        if len(set(both)) != 2 or not set(both) <= set(numbers):
            raise ModelError(f"{pair!r} in pairs is not two of the mixture's components.")
        given[numbers.index(both[0]), numbers.index(both[1])] = values
    return given


def activity_model(
    model: str, everyone: Sequence[Compound], solvents: Sequence[int], given: Pairs, estimate: bool
) -> Liquid:
    """A model of the `solvents` alone."""
    if not {i for pair in given for i in pair} <= set(solvents):
        raise ModelError("A gas in henry takes no pairs. Give its Henry's constants instead.")
    compounds = [everyone[i] for i in solvents]
    given = {(solvents.index(i), solvents.index(j)): row for (i, j), row in given.items()}
    spelling = re.sub(r"[^a-z]", "", str(model).lower())
    model = _checks.choice(_SPELLINGS.get(spelling, model), "activity", _MODELS)
    if model not in PAIR_MODELS and given:
        raise ModelError(f"activity={model!r} takes no pairs.")
    try:
        liquid = _build(model, compounds, given, estimate) if compounds else Liquid(Ideal())
    except _Gap as gap:
        raise ModelError(f"{gap.message} {_ways_out(model, compounds, given, gap)}") from None
    liquid.fitted_to_boiling = {(solvents[i], solvents[j]) for i, j in liquid.fitted_to_boiling}
    return liquid


def _ways_out(model: str, compounds: Sequence[Compound], given: Pairs, gap: _Gap) -> str:
    """Advice that has been tried on the whole mixture."""

    def gap_in(model: str) -> _Gap | None:
        try:
            _build(model, compounds, {}, False)
        except _Gap as found:
            return found
        return None

    gaps = {other: gap_in(other) for other in _MODELS if other not in (model, "ideal")}
    ways = ["add estimate_missing=True to fill the gaps from UNIFAC"] if gap.can_estimate else []
    others = [f'activity="{other}"' for other, found in gaps.items() if found is None]
    if not (ways or others):
        fillable = [other for other, found in gaps.items() if found and found.can_estimate]
        others = [f'activity="{other}" with estimate_missing=True' for other in fillable[:1]]
    if others:
        ways.append(f"use {' or '.join(others)}{' without pairs' if given else ''}")
    if not ways:
        ways.append('use activity="ideal" if the compounds are alike')
    if any((compound.component.Tc or np.inf) < _GAS for compound in compounds):
        ways.append('treat the gases by eos="PR" or henry=[...]')
    if gap.pair:
        ways.append(f"give your own, as in pairs={{{gap.pair!r}: {{'b': (b_ij, b_ji)}}}}")
    else:
        ways.append("pass a model with your own parameters as activity=")
    return f"You can {', or '.join(ways)}."


def _build(model: str, compounds: Sequence[Compound], given: Pairs, estimate: bool) -> Liquid:
    if model == "ideal":
        return Liquid(Ideal())
    if model not in PAIR_MODELS:
        return _by_groups(compounds, model == "Dortmund")
    sizes = [uniquac_size(c.cas) for c in compounds] if model == "UNIQUAC" else []
    _refuse_gaps("UNIQUAC r and q", compounds, sizes)
    liquid = Liquid(Ideal())
    matrices = _matrices(model, compounds, given, estimate, liquid)
    if model == "UNIQUAC":
        r, q = zip(*sizes, strict=True)
        summed = _checks.listing(c.name for c in compounds if not _databank.uniquac_size(c.cas))
        source = f"ChemSep, and UNIFAC's groups for {summed}" if summed else "ChemSep"
        liquid.model, liquid.sources["UNIQUAC r and q"] = UNIQUAC(r, q, **matrices), source
    else:
        liquid.model = (NRTL if model == "NRTL" else Wilson)(**matrices)
    return liquid


def _by_groups(compounds: Sequence[Compound], dortmund: bool) -> Liquid:
    name = "Dortmund UNIFAC" if dortmund else "original UNIFAC"
    groups = [_databank.unifac_groups(compound.cas, dortmund) for compound in compounds]
    _refuse_gaps(f"{name} groups", compounds, groups)
    kind = DortmundUNIFAC if dortmund else UNIFAC
    for i, j in itertools.combinations_with_replacement(range(len(groups)), 2):
        try:
            kind([groups[i], groups[j]])
        except ModelError:
            names = _checks.listing(dict.fromkeys([compounds[i].name, compounds[j].name]))
            raise _Gap(f"The {name} tables lack a parameter for the groups of {names}.") from None
    return Liquid(kind(groups), {"UNIFAC": f"{name} tables, with the DDBST's group assignments"})


def _refuse_gaps(what: str, compounds: Sequence[Compound], found: Sequence[object]) -> None:
    if names := [c.name for c, entry in zip(compounds, found, strict=False) if not entry]:
        raise _Gap(f"The databank has no {what} for {_checks.listing(names)}.")


def _matrices(
    model: str, compounds: Sequence[Compound], given: Pairs, estimate: bool, liquid: Liquid
) -> dict[str, np.ndarray]:
    """The model's parameters. Their sources, and remarks on them, go to `liquid`."""
    keys = ["a", "b", "alpha"] if model == "NRTL" else ["a", "b"]
    matrices = {key: np.zeros((len(compounds), len(compounds))) for key in keys}
    missing, estimated, unknown, faults = [], [], [], ""
    for i, j in itertools.combinations(range(len(compounds)), 2):
        if (j, i) in given:
            i, j = j, i
        names = compounds[i].name, compounds[j].name
        pair, binary = " / ".join(names), Binary(compounds[i], compounds[j])
        what, row = f"{model} {pair}", binary.row(model)
        fault = binary.fault(model) if row and (i, j) not in given else None
        values: Mapping[str, object]
        if (i, j) in given:
            values, source = {"alpha": 0.3, **_checked_keys(given[i, j], keys, what)}, "given"
        elif row and not fault:
            values, source = row, "ChemSep"
            liquid.fitted_to_boiling.add((i, j))
            if binary.is_doubtful(model):
                liquid.remarks.append(f"ChemSep's {what} is far from the other models. Check it.")
        elif fault and (fit := binary.from_other_row(model)):
            values, source = fit.parameters, fit.source
            liquid.fitted_to_boiling.add((i, j))
            liquid.remarks.append(f"ChemSep's {what} {fault}, so the pair was {source}.")
        elif estimate and (fit := binary.from_unifac(model)):
            values, source = fit.parameters, fit.source
            estimated.append(pair)
            if fit.splits and model == "Wilson":
                liquid.remarks.append(f"UNIFAC gives {pair} two liquids, which Wilson cannot.")
        else:
            missing.append(names)
            unknown += [] if binary.prediction else [pair]
            faults += f" Its row for {pair} {fault}." if fault else ""
            continue
        liquid.sources[what] = source
        for key in keys:
            value = values.get(key, (0.0, 0.0))
            both = (value, value) if key == "alpha" and np.ndim(value) == 0 else value  # type: ignore[arg-type]
            matrices[key][i, j], matrices[key][j, i] = _checks.array(
                both, f"{what}: {key} (ij, ji)", [2]
            )
    if missing:
        listed = _checks.listing(" / ".join(names) for names in missing)
        beyond = f" Group methods do not cover {_checks.listing(unknown)}." if unknown else ""
        message = f"ChemSep has no {model} parameters for {listed}.{faults}{beyond}"
        raise _Gap(message, missing[0], can_estimate=not unknown)
    if estimated:
        liquid.remarks.append(
            f"The {model} parameters of {_checks.listing(estimated)} are estimated from UNIFAC."
        )
    return matrices


def _checked_keys(
    values: Mapping[str, object], keys: Sequence[str], what: str
) -> Mapping[str, object]:
    if not isinstance(values, Mapping) or not values or not values.keys() <= set(keys):
        raise ModelError(
            f"The pair {what} needs a dictionary with some of {_checks.listing(keys)}."
        )
    return values
