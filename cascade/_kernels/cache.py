"""Numba's disk cache, made to pass over a damaged file and write it anew.

Numba raises on a file that does not unpickle, and runs whatever machine code is in one that
does. So each file here ends in a checksum, which Numba's reader ignores.
"""

import contextlib
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_CHECKSUM_BYTES = 32


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return _checksum(content[:-_CHECKSUM_BYTES]) == content[-_CHECKSUM_BYTES:]


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextlib.contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _checksum(content.getvalue()))


class CheckedCache(FunctionCache):  # type: ignore[misc]
    """The folder is named after the sources, so their path and their dates do not matter."""

    def __init__(self, function: Any, folder: str) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(folder, self._impl.filename_base, None)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the next run time, and no more
            super().save_overload(signature, compiled)
