"""Writes files whole or not at all, and reads versioned JSON."""

import json
import os
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from .errors import FileFormatError, ModelError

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
    if typed(data["version"], int) != version:
        raise FileFormatError(
            f"it has format version {data['version']!r}, and this Cascade reads version "
            f"{version}. Upgrade Cascade."
        )


def typed(value: Any, kind: type) -> Any:
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind:
        raise ValueError(f"found {str(value)[:40]!r} where the format has {kind.__name__}")
    return value
