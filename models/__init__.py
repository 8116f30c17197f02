"""Units, each a `Model` of SymPy equations, and the phase-equilibrium questions built on them."""

from ._column.state import ColumnState
from .azeotrope import Azeotrope, azeotropes
from .column import Column
from .equilibrium import LiquidEquilibrium, LiquidPhase, liquid_equilibrium
from .extractor import Extractor, ExtractorState
from .flash import BubblePoint, DewPoint, Flash, FlashState
from .split import LiquidSplit, SplitState
from .streams import Feed, Product, SideDraw
from .tangent_plane import Stability, StationaryPoint, stability

__all__ = [
    "Azeotrope",
    "BubblePoint",
    "Column",
    "ColumnState",
    "DewPoint",
    "Extractor",
    "ExtractorState",
    "Feed",
    "Flash",
    "FlashState",
    "LiquidEquilibrium",
    "LiquidPhase",
    "LiquidSplit",
    "Product",
    "SideDraw",
    "SplitState",
    "Stability",
    "StationaryPoint",
    "azeotropes",
    "liquid_equilibrium",
    "stability",
]
