"""Results as versioned JSON. Python writes each double with the digits that give it back."""

import importlib
import json
import math
import os
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from ._compile.definition import Fingerprint
from ._kernels.interval import Interval
from .errors import FileFormatError, ModelError
from .results import Result, Stats
from .solution import Reason, Region, Solution

VERSION = 1
Loaded = TypeVar("Loaded")


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    target = _path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"Expected the path of a file, not a {type(path).__name__}.")
    return Path(path)


def write_json(path: str | os.PathLike[str], data: Mapping[str, Any]) -> None:
    write_atomically(path, json.dumps(data, allow_nan=False) + "\n")


def read_json(path: str | os.PathLike[str], decoder: Callable[[Any], Loaded]) -> Loaded:
    content = _path(path).read_bytes()  # json detects UTF-8, -16 and -32 and a byte-order mark
    try:
        return decoder(json.loads(content))
    except FileFormatError as error:
        raise FileFormatError(f"Cannot load {path}: {error}") from None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as e:
        fault = f"it lacks {e}" if isinstance(e, KeyError) else e
        raise FileFormatError(
            f"Cannot load {path}: it is damaged ({fault}). Use a file as `save` wrote it."
        ) from None


def check_header(data: Any, kind: str, version: int) -> None:
    if not isinstance(data, dict) or data.get("format") != f"cascade-{kind}":
        raise FileFormatError(
            f"it is not a saved {kind}. Use a file that {kind.title()}.save wrote."
        )
    if _typed(data["version"], int) != version:
        raise FileFormatError(
            f"it has format version {data['version']!r}, and this Cascade reads version "
            f"{version}. Upgrade Cascade."
        )


def encode(result: Result) -> dict[str, Any]:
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


def decode(data: Any) -> Result:
    check_header(data, "result", VERSION)
    names = [_typed(name, str) for name in _typed(data["variables"], list)]

    def each(key: str) -> list[Any]:
        return _typed(data[key], list)

    def ranges(pairs: Sequence[Any]) -> dict[str, Interval]:
        return {name: _interval(pair) for name, pair in zip(names, pairs, strict=True)}

    def solution(entry: Mapping[str, Any]) -> Solution:
        values = {name: _number(entry["values"][name]) for name in names}
        on_boundary, unit = _typed(entry["on_boundary"], bool), _typed(entry["unit"], dict)
        return _state(entry["kind"])(values, ranges(entry["bounds"]), True, on_boundary, unit)

    def place(entry: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: _number(value) if key == "share" else [_interval(pair) for pair in value]
            for key, value in entry.items()
        }

    stats: dict[str, Any] = {
        k: _number(v) if k == "seconds" else _typed(v, int) for k, v in data["stats"].items()
    }
    result = Result(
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
        search=_typed(data["search"], str),
        stopped_by=data["stopped_by"] and _typed(data["stopped_by"], str),
        notes=[_typed(note, str) for note in each("notes")],
        _fingerprint=Fingerprint(_typed(data["model"], str)),
    )
    if result.complete is not data["complete"]:
        raise ValueError("'complete' disagrees with the undecided and pending regions")
    return result


def _typed(value: Any, kind: type) -> Any:
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind:
        raise ValueError(f"found {str(value)[:40]!r} where the format has {kind.__name__}")
    return value


def _number(value: Any) -> float:
    number = float(
        value if value in ("inf", "-inf") or type(value) is int else _typed(value, float)
    )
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
    if _typed(kind, str) not in Solution._kinds:
        raise FileFormatError(f"it holds states of the unknown kind {kind!r}. Upgrade Cascade.")
    return Solution._kinds[kind]
