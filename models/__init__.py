"""Units: liquid splits, flashes, columns and flowsheets, each a `Model` of SymPy equations."""

from ._column.state import ColumnState
from .column import Column
from .flash import BubblePoint, DewPoint, Flash, FlashState
from .streams import Feed, Product, SideDraw
