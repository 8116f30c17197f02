"""Cascade finds every steady state of a separation cascade, with proof."""

from pathlib import Path as _Path

from ._local.solve import solve
from ._search.run import solve_all
from .errors import BoundsError, CascadeError, ConvergenceError, FileFormatError, ModelError
from .model import Model
from .results import Result
from .solution import Reason, Region, Solution

__version__ = "0.1.0"

__all__ = [
    "BoundsError",
    "CascadeError",
    "ConvergenceError",
    "FileFormatError",
    "Model",
    "ModelError",
    "Reason",
    "Region",
    "Result",
    "Solution",
    "solve",
    "solve_all",
]

# In a checkout, cascade.thermo and cascade.models stand beside this folder, not in it.
if not (_Path(__file__).parent / "models").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))
