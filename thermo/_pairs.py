"""Activity models with parameters from the databank."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from cascade import _checks
from cascade.errors import ModelError

from . import _databank
from .activity import NRTL, UNIQUAC, ActivityModel, Ideal, Wilson
from .unifac import UNIFAC

Pairs = Mapping[tuple[int, int], Mapping[str, object]]
_MODELS = ["NRTL", "Wilson", "UNIQUAC", "UNIFAC", "ideal"]


def activity_model(
    model: str, names: Sequence[str], numbers: Sequence[str], given: Pairs
) -> tuple[ActivityModel, dict[str, str]]:
    """The model for compounds with these CAS numbers, and the sources of its parameters."""
    spelled = {option.lower(): option for option in _MODELS}
    model = _checks.choice(spelled.get(str(model).strip().lower(), model), "activity", _MODELS)
    if model in ("ideal", "UNIFAC") and given:
        raise ModelError(f"activity={model!r} takes no pairs.")
    if model == "ideal":
        return Ideal(), {}
    if model == "UNIFAC":
        groups = [_databank.unifac_groups(cas) for cas in numbers]
        _refuse_gaps(
            "UNIFAC groups", [n for n, found in zip(names, groups, strict=True) if not found]
        )
        return UNIFAC(groups), {
            "UNIFAC": "original UNIFAC tables, with the DDBST's group assignments"
        }

    matrices, sources = _matrices(model, names, numbers, given)
    if model == "UNIQUAC":
        sizes = _databank.uniquac_sizes()
        _refuse_gaps(
            "UNIQUAC r and q",
            [n for n, cas in zip(names, numbers, strict=True) if cas not in sizes],
        )
        r, q = zip(*(sizes[cas] for cas in numbers), strict=True)
        return UNIQUAC(r, q, **matrices), sources | {"UNIQUAC r and q": "ChemSep"}
    return (NRTL if model == "NRTL" else Wilson)(**matrices), sources


def _refuse_gaps(what: str, names: Sequence[str]) -> None:
    if names:
        raise ModelError(
            f"The databank has no {what} for {_checks.listing(names)}. "
            "Choose another model, or pass one with your own parameters as activity=."
        )


def _matrices(
    model: str, names: Sequence[str], numbers: Sequence[str], given: Pairs
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    keys = ["a", "b", "alpha"] if model == "NRTL" else ["a", "b"]
    matrices = {key: np.zeros((len(names), len(names))) for key in keys}
    sources, missing = {}, []
    for i, j in itertools.combinations(range(len(names)), 2):
        if (j, i) in given:
            i, j = j, i
        forward, backward = (
            _databank.pair(model, numbers[m], numbers[n]) for m, n in ((i, j), (j, i))
        )
        what = f"{model} {names[i]} / {names[j]}"
        if (i, j) in given:
            values, sources[what] = (
                {"alpha": 0.3, **_checked_keys(given[i, j], keys, what)},
                "given",
            )
        elif forward and backward:
            values = {
                key: (forward.get(f"{key}ij", 0.0), backward.get(f"{key}ij", 0.0)) for key in keys
            }
            sources[what] = "ChemSep"
        else:
            missing.append((names[i], names[j]))
            continue
        for key in keys:
            value = values.get(key, (0.0, 0.0))
            both = (value, value) if key == "alpha" and np.ndim(value) == 0 else value  # type: ignore[arg-type]
            matrices[key][i, j], matrices[key][j, i] = _checks.array(
                both, f"{what}: {key} (ij, ji)", [2]
            )
    if missing:
        raise ModelError(
            f"ChemSep has no {model} parameters for "
            f"{_checks.listing(' / '.join(p) for p in missing)}. "
            f'Estimate them with activity="UNIFAC", or give your own, as in '
            f"pairs={{{missing[0]!r}: {{'b': (b_ij, b_ji)}}}}."
        )
    return matrices, sources


def _checked_keys(
    values: Mapping[str, object], keys: Sequence[str], what: str
) -> Mapping[str, object]:
    if not isinstance(values, Mapping) or not values or not values.keys() <= set(keys):
        raise ModelError(
            f"The pair {what} needs a dictionary with some of {_checks.listing(keys)}."
        )
    return values
