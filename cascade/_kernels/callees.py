"""Compiles functions that only kernels call no further than to LLVM's intermediate form.

Numba would optimise each of them together with all that it calls, and generate machine code that
never runs, as every kernel links in its own copy. That is about half of the time to compile.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _ForLinkingOnly(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Once the library is finished, this is asked only to set an address in its code."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _ForLinkingOnly(self.state.targetctx.codegen(), "callee")
        return super().define_pipelines()


# This rests on Numba's insides, so other releases than the tested one compile in the usual way.
CALLEE_OPTIONS = {"pipeline_class": _CalleeCompiler} if numba.version_info.short == (0, 68) else {}
