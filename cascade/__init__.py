"""Cascade finds every steady state of a separation cascade, with proof."""

import importlib as _importlib
from pathlib import Path as _Path
from types import ModuleType as _ModuleType

from ._nl.reader import read_nl
from ._search.run import solve_all
from ._solve import solve
from ._studies.bifurcation import bifurcation
from ._studies.branches import Branch, Fold, HopfPoint
from ._studies.diagram import Diagram
from ._studies.fold_map import FoldMap, trace_folds
from ._studies.sweep import sweep
from ._studies.table import Sweep
from .arithmetic import Affine, Interval
from .errors import (
    BoundsError,
    CascadeError,
    CascadeWarning,
    ConvergenceError,
    FileFormatError,
    ModelError,
)
from .guide import Guide
from .model import Model
from .results import Result
from .solution import Reason, Region, Solution

__version__ = "0.1.0"

__all__ = [
    "Affine",
    "BoundsError",
    "Branch",
    "CascadeError",
    "CascadeWarning",
    "ConvergenceError",
    "Diagram",
    "FileFormatError",
    "Fold",
    "FoldMap",
    "Guide",
    "HopfPoint",
    "Interval",
    "Model",
    "ModelError",
    "Reason",
    "Region",
    "Result",
    "Solution",
    "Sweep",
    "bifurcation",
    "read_nl",
    "solve",
    "solve_all",
    "sweep",
    "trace_folds",
]

# In a checkout, cascade.thermo and cascade.models stand beside this folder, not in it.
if not (_Path(__file__).parent / "models").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))


def __getattr__(name: str) -> _ModuleType:
    """Let `cascade.thermo` and the like work after a bare `import cascade`."""
    if name not in ("models", "plots", "scalar", "thermo"):
        raise AttributeError(f"module 'cascade' has no attribute {name!r}")
    return _importlib.import_module(f"cascade.{name}")
