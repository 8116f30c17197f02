"""Results as versioned JSON. Python writes each double with the digits that give it back."""

import importlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np

from ._compile.definition import Fingerprint
from ._files import check_header, typed
from ._kernels.interval import Interval
from ._record import Cover, Record, Stats
from .errors import FileFormatError
from .solution import Reason, Region, Solution

VERSION, UNCERTAIN_VERSION = 1, 2  # a result without uncertain parameters is still of the first
Whole = TypeVar("Whole", bound=Record)


def encode(result: Record) -> dict[str, Any]:
    def ranges(bounds: Mapping[str, Interval], more: Iterable[str] = ()) -> list[list[float | str]]:
        return _ends(bounds[name] for name in [*result.domain, *more])

    data = {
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
            {
                "bounds": ranges(region._bounds, result.uncertain),
                "reason": region.reason.name.lower(),
            }
            for region in result.undecided
        ],
        "pending": [
            {"bounds": ranges(region._bounds, result.uncertain), "place": _place(region)}
            for region in result.pending
        ],
    }
    if result.uncertain:
        data["version"] = UNCERTAIN_VERSION
        data["uncertain"] = list(result.uncertain.items())
        data["cover"] = result._cover and encode_cover(result._cover)
    return data


def _ends(intervals: Iterable[Sequence[float]]) -> list[list[float | str]]:
    return [[end if math.isfinite(end) else str(end) for end in ends] for ends in intervals]


def _place(region: Region) -> dict[str, Any] | None:
    if region._place is None:
        return None
    return {key: _ends(v) if isinstance(v, list) else v for key, v in region._place.items()}


def encode_cover(cover: Cover) -> dict[str, Any]:
    return {"search": encode(cover.record), "tubes": [_ends(t.tolist()) for t in cover.tubes]}


def decode_cover(data: Any) -> Cover:
    record = decode(Record, data["search"])
    tubes = [np.array(list(map(interval, tube))) for tube in typed(data["tubes"], list)]
    if any(len(tube) != len(record.domain) for tube in tubes):
        raise ValueError("a tube has not one range a variable")
    return Cover(record, tubes)


def decode(kind: type[Whole], data: Any) -> Whole:
    is_uncertain = isinstance(data, dict) and data.get("version") == UNCERTAIN_VERSION
    check_header(data, "result", UNCERTAIN_VERSION if is_uncertain else VERSION)
    uncertain = {typed(n, str): interval(r) for n, r in data["uncertain"]} if is_uncertain else {}
    names = [typed(name, str) for name in typed(data["variables"], list)]

    def each(key: str) -> list[Any]:
        return typed(data[key], list)

    def ranges(pairs: Sequence[Any], more: Iterable[str] = ()) -> dict[str, Interval]:
        return {name: interval(pair) for name, pair in zip([*names, *more], pairs, strict=True)}

    def solution(entry: Mapping[str, Any]) -> Solution:
        values = {name: number(entry["values"][name]) for name in names}
        on_boundary, unit = typed(entry["on_boundary"], bool), typed(entry["unit"], dict)
        return _state(entry["kind"])(values, ranges(entry["bounds"]), True, on_boundary, unit)

    def ordinal(value: Any) -> int:
        if typed(value, int) < 0:
            raise ValueError(f"{value} is no number of a part")
        return value

    def place(entry: Mapping[str, Any]) -> dict[str, Any]:
        readers: dict[str, Any] = {"share": number, "flat": number, "part": ordinal}
        return {
            key: readers[key](value) if key in readers else [interval(pair) for pair in value]
            for key, value in entry.items()
        }

    stats: dict[str, Any] = {
        k: number(v) if k == "seconds" else typed(v, int) for k, v in data["stats"].items()
    }
    if math.isinf(stats.get("seconds", 0.0)):
        raise ValueError("its time is infinite")
    result = kind(
        solutions=[solution(entry) for entry in each("solutions")],
        undecided=[
            Region(ranges(e["bounds"], uncertain), Reason[e["reason"].upper()])
            for e in each("undecided")
        ],
        pending=[
            Region(ranges(e["bounds"], uncertain), Reason.NOT_SEARCHED, place(e["place"]))
            for e in each("pending")
        ],
        stats=Stats(**stats),
        domain=ranges(data["domain"]),
        search=typed(data["search"], str),
        stopped_by=data["stopped_by"] and typed(data["stopped_by"], str),
        notes=[typed(note, str) for note in each("notes")],
        _fingerprint=Fingerprint(typed(data["model"], str)),
        uncertain=uncertain,
        _cover=decode_cover(data["cover"]) if is_uncertain and data["cover"] is not None else None,
    )
    if result.complete is not data["complete"]:
        raise ValueError("'complete' disagrees with the undecided and pending regions")
    return result


def number(value: Any) -> float:
    read = float(value if value in ("inf", "-inf") or type(value) is int else typed(value, float))
    if math.isnan(read):
        raise ValueError("a number is NaN")
    return read


def interval(pair: Any) -> Interval:
    low, high = map(number, pair)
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
