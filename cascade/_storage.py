"""Results as versioned JSON. Python writes each double with the digits that give it back."""

import importlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from ._compile.definition import Fingerprint
from ._files import check_header, typed
from ._kernels.interval import Interval
from ._record import Record, Stats
from .errors import FileFormatError
from .solution import Reason, Region, Solution

VERSION = 1
Whole = TypeVar("Whole", bound=Record)


def encode(result: Record) -> dict[str, Any]:
    def ranges(bounds: Mapping[str, Interval]) -> list[list[float | str]]:
        return [[e if math.isfinite(e) else str(e) for e in bounds[name]] for name in result.domain]

    return {
        "format": "cascade-result",
        "version": VERSION,
        "model": str(result._fingerprint),
        "complete": result.complete,
        "search": result.search,
        "stopped_by": result.stopped_by,
        "stats": asdict(result.stats),
        "notes": result.notes,
        "variables": list(result.domain),
        "domain": ranges(result.domain),
        "solutions": [
            {
                "values": {name: solution[name] for name in result.domain},
                "bounds": ranges(solution._bounds),
                "on_boundary": solution.on_boundary,
                "kind": solution._kind,
                "unit": solution._facts(),
            }
            for solution in result.solutions
        ],
        "undecided": [
            {"bounds": ranges(region._bounds), "reason": region.reason.name.lower()}
            for region in result.undecided
        ],
        "pending": [
            {"bounds": ranges(region._bounds), "place": region._place} for region in result.pending
        ],
    }


def decode(kind: type[Whole], data: Any) -> Whole:
    check_header(data, "result", VERSION)
    names = [typed(name, str) for name in typed(data["variables"], list)]

    def each(key: str) -> list[Any]:
        return typed(data[key], list)

    def ranges(pairs: Sequence[Any]) -> dict[str, Interval]:
        return {name: _interval(pair) for name, pair in zip(names, pairs, strict=True)}

    def solution(entry: Mapping[str, Any]) -> Solution:
        values = {name: _number(entry["values"][name]) for name in names}
        on_boundary, unit = typed(entry["on_boundary"], bool), typed(entry["unit"], dict)
        return _state(entry["kind"])(values, ranges(entry["bounds"]), True, on_boundary, unit)

    def place(entry: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: _number(value) if key == "share" else [_interval(pair) for pair in value]
            for key, value in entry.items()
        }

    stats: dict[str, Any] = {
        k: _number(v) if k == "seconds" else typed(v, int) for k, v in data["stats"].items()
    }
    result = kind(
        solutions=[solution(entry) for entry in each("solutions")],
        undecided=[
            Region(ranges(e["bounds"]), Reason[e["reason"].upper()]) for e in each("undecided")
        ],
        pending=[
            Region(ranges(e["bounds"]), Reason.NOT_SEARCHED, place(e["place"]))
            for e in each("pending")
        ],
        stats=Stats(**stats),
        domain=ranges(data["domain"]),
        search=typed(data["search"], str),
        stopped_by=data["stopped_by"] and typed(data["stopped_by"], str),
        notes=[typed(note, str) for note in each("notes")],
        _fingerprint=Fingerprint(typed(data["model"], str)),
    )
    if result.complete is not data["complete"]:
        raise ValueError("'complete' disagrees with the undecided and pending regions")
    return result


def _number(value: Any) -> float:
    number = float(value if value in ("inf", "-inf") or type(value) is int else typed(value, float))
    if math.isnan(number):
        raise ValueError("a number is NaN")
    return number


def _interval(pair: Any) -> Interval:
    low, high = map(_number, pair)
    if low > high:
        raise ValueError(f"the bounds {pair} are reversed")
    return low, high


def _state(kind: str) -> type[Solution]:
    if kind == Solution._kind:
        return Solution
    importlib.import_module("cascade.models")  # its states register themselves
    if typed(kind, str) not in Solution._kinds:
        raise FileFormatError(f"it holds states of the unknown kind {kind!r}. Upgrade Cascade.")
    return Solution._kinds[kind]
