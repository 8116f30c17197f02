"""Units, each a `Model` of SymPy equations, and the phase-equilibrium questions built on them."""

from ._column.state import ColumnState
from ._network.nodes import Stream
from ._plant_state import FlowsheetState
from .azeotrope import Azeotrope, azeotropes
from .column import Column
from .equilibrium import LiquidEquilibrium, LiquidPhase, liquid_equilibrium
from .extractor import Extractor, ExtractorState
from .flash import BubblePoint, DewPoint, Flash, FlashState
from .flowsheet import Flowsheet
from .network import Network
from .phases import Phase, PhaseEquilibrium, phase_equilibrium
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
    "Flowsheet",
    "FlowsheetState",
    "LiquidEquilibrium",
    "LiquidPhase",
    "LiquidSplit",
    "Network",
    "Phase",
    "PhaseEquilibrium",
    "Product",
    "SideDraw",
    "SplitState",
    "Stability",
    "StationaryPoint",
    "Stream",
    "azeotropes",
    "liquid_equilibrium",
    "phase_equilibrium",
    "stability",
]
