"""Diagrams as versioned JSON."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from .._files import check_header, typed
from .._search.ranges.census import Stretch
from .._storage import decode_cover, encode_cover, interval, number
from .branches import Branch, Fold, HopfPoint
from .table import decode_sweep, encode_sweep

VERSION = 1
Whole = TypeVar("Whole")


def encode_diagram(diagram: Any) -> dict[str, Any]:
    return {
        "format": "cascade-diagram",
        "version": VERSION,
        "parameter": diagram.parameter,
        "span": diagram.span,
        "headline": diagram._variable,
        "complete": diagram.complete,
        "notes": diagram.notes,
        "multiplicity": diagram._stretches,
        "folds": [
            {"values": fold._values, "bounds": fold.bounds, "proved": fold.proved}
            for fold in diagram.folds
        ],
        "hopf_points": [{"values": h._values, "period": h.period} for h in diagram.hopf_points],
        "branches": [
            {
                "values": {name: values.tolist() for name, values in branch._values.items()},
                "proved": branch.proved.tolist(),
                "stable": None if branch.stable is None else branch.stable.tolist(),
                "closed": branch.closed,
            }
            for branch in diagram.branches
        ],
        "samples": encode_sweep(diagram.samples),
        "cover": diagram._cover and encode_cover(diagram._cover),
    }


def decode_diagram(kind: Callable[..., Whole], data: Any) -> Whole:
    check_header(data, "diagram", VERSION)
    name = typed(data["parameter"], str)

    def each(key: str) -> list[Any]:
        return typed(data[key], list)

    def point(entry: Mapping[str, Any]) -> dict[str, float]:
        return {variable: number(value) for variable, value in entry["values"].items()}

    def flags(values: Any) -> Any:
        return np.array([typed(value, bool) for value in values], np.bool_)

    def branch(entry: Mapping[str, Any]) -> Branch:
        values = {n: np.array(list(map(number, own))) for n, own in entry["values"].items()}
        proved, stable = flags(entry["proved"]), entry["stable"] and flags(entry["stable"])
        if {len(own) for own in (*values.values(), proved if stable is None else stable)} != {
            len(proved)
        }:
            raise ValueError("the lists of a branch differ in length")
        return Branch(values[name], proved, stable, typed(entry["closed"], bool), values)

    diagram: Any = kind(
        parameter=name,
        span=interval(data["span"]),
        branches=list(map(branch, each("branches"))),
        folds=[
            Fold(point(e)[name], interval(e["bounds"]), typed(e["proved"], bool), point(e))
            for e in each("folds")
        ],
        hopf_points=[
            HopfPoint(point(e)[name], number(e["period"]), point(e)) for e in each("hopf_points")
        ],
        samples=decode_sweep(data["samples"]),
        notes=[typed(note, str) for note in each("notes")],
        _variable=typed(data["headline"], str),
        _cover=None if data["cover"] is None else decode_cover(data["cover"]),
        _stretches=[Stretch(*interval(ends), typed(n, int)) for *ends, n in each("multiplicity")],
    )
    if diagram.complete is not data["complete"]:
        raise ValueError("'complete' disagrees with the undecided and pending regions")
    return diagram
