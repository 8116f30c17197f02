"""How kernels are compiled, cached and announced."""

import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from .cache import CheckedCache
from .callees import CALLEE_OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])

# Callees inherit fastmath and the error model, so every kernel states both. Kernels
# allocate nothing, which lets them run without Numba's reference counting.
_OPTIONS = {"fastmath": False, "error_model": "numpy", "_nrt": False}
_CALLEE = _OPTIONS | CALLEE_OPTIONS | {"no_cfunc_wrapper": True}


@functools.cache
def _cache_root() -> Path | None:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in (numba.config.CACHE_DIR, user_cache, Path(__file__).parent / "__pycache__"):
        if not parent:
            continue
        folder = Path(parent, "cascade")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@functools.cache
def _sources(module: str) -> dict[str, str]:
    """The text of a kernel module, and of all that it imports from this folder."""
    text = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    found = {module: text}
    for names in re.findall(r"^from \.(?:(\w+) import| import (\w+))", text, re.MULTILINE):
        found |= _sources("".join(names))
    return found


def _cache_folder(module: str) -> str | None:
    """A folder named after all sources that a module uses, since Numba misses edits to a callee."""
    root = _cache_root()
    stamp = repr([numba.__version__, numba.config.BOUNDSCHECK, sorted(_sources(module).items())])
    return str(root / hashlib.sha256(stamp.encode()).hexdigest()[:16]) if root else None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk where that is possible."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    if folder := _cache_folder(function.__module__.rpartition(".")[2]):
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            compiled._cache = CheckedCache(function, folder)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def compile_for(function: Any, *arguments: Any) -> None:
    """Compile or load a kernel now, as a call with these arguments would."""
    if not numba.config.DISABLE_JIT and not function.signatures:
        function.compile(tuple(map(numba.typeof, arguments)))


def inner(function: Function) -> Function:
    """Compile a function that kernels call. Called from Python, it runs uncompiled."""
    return cast(Function, register_jitable(**_CALLEE)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a function called once a node with a whole tape, too big to pass."""
    options = _CALLEE | {"forceinline": True}
    return cast(Function, register_jitable(**options)(function))


def spliced(function: Function) -> Function:
    """Like `inner`, for a short function that calls large ones. Numba optimises a function anew
    with all its callees, so each level that is pasted into its caller saves seconds."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def approximate(function: Function) -> Function:
    """Like `inner`, with sums free to be reordered. Only for code that proposes, or whose
    error bound holds in any order."""
    options = _CALLEE | {"fastmath": {"reassoc", "contract", "nsz"}}
    return cast(Function, register_jitable(**options)(function))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once that kernels are being compiled. A load from the cache raises no event."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith(__package__):
            return
        self.announced = True
        later = (
            "Later runs start at once."
            if _cache_root()
            else "Set NUMBA_CACHE_DIR to a writable folder to keep them."
        )
        print(f"Cascade is compiling its kernels (a few minutes). {later}", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
