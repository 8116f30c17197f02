"""Units, each a `Model` of SymPy equations, and the phase-equilibrium questions built on them."""

from ._column.state import ColumnState
from ._network.nodes import Stream
from ._network.tangent_plane import Stability, StationaryPoint
from ._plant_state import FlowsheetState
from .azeotrope import Azeotrope, azeotropes
from .column import Column
from .decanter import Decanter
from .equilibrium import LiquidEquilibrium, liquid_equilibrium, stability
from .extractor import Extractor, ExtractorState
from .flash import BubblePoint, DewPoint, Flash, FlashState
from .flowsheet import Flowsheet
from .network import Network
from .phases import Phase, PhaseEquilibrium, phase_equilibrium
from .reactions import Reaction
from .split import LiquidSplit, SplitState
from .streams import Feed, LiquidPhase, Product, SideDraw

__all__ = [
    "Azeotrope",
    "BubblePoint",
    "Column",
    "ColumnState",
    "Decanter",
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
    "Reaction",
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
