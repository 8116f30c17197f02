"""Entries of an activity model's matrices that units take as parameters."""

import copy
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from cascade import _checks
from cascade.errors import ModelError

from .activity import NRTL, UNIQUAC, ActivityModel, Margules, Wilson

Entry = tuple[str, int, int]  # the matrix, the row and the column


def entries(
    activity: ActivityModel, components: Sequence[str], names: Sequence[Any]
) -> dict[str, Entry]:
    if not isinstance(activity, Margules | NRTL | UNIQUAC | Wilson):
        raise ModelError(
            "Only the matrices of Margules, Wilson, NRTL and UNIQUAC can be parameters, and only "
            "without Henry's law. To vary anything else, write the equations in a Model."
        )
    pairs = itertools.permutations(enumerate(components), 2)
    known = {f"{m}[{one},{other}]": (m, i, j) for (i, one), (j, other) in pairs for m in "ab"}
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise ModelError(_checks.unknown(str(name), "entry of the activity model", known))
    return {name: known[name] for name in names}


def replaced(activity: ActivityModel, values: Mapping[Entry, Any]) -> ActivityModel:
    """A copy, with numbers or symbols in these entries."""
    other = copy.copy(activity)
    for (name, i, j), value in values.items():
        matrix = getattr(other, name).astype(float if isinstance(value, float) else object)
        matrix[i, j] = value
        setattr(other, name, matrix)
    return other
