"""What a search branches on, and how its boxes are narrowed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from .._compile.system import System
from .._kernels.interval import Floats, Indices
from ..results import Stats
from .contractors import Contractor

FINEST = 1e-11  # a range this narrow, relative to its size, is not split


class Space(ABC):
    """Boxes over coordinates that determine a model's variables. The coordinates come first."""

    name: str
    system: System
    cheap: list[Contractor]
    linear: Callable[[Floats, Indices, Stats], bool] | None

    @abstractmethod
    def whole(self) -> Floats | None:
        """A bounded box with all solutions, or None if there are plainly none."""

    @abstractmethod
    def variables(self, box: Floats) -> Floats | None:
        """The ranges of the model's variables in a box. None if they miss its domain."""

    @abstractmethod
    def locate(self, box: Floats) -> dict[str, Any]:
        """Plain data that `reopen` needs besides the ranges of the model's variables."""

    @abstractmethod
    def reopen(self, variables: Floats, place: Mapping[str, Any]) -> Floats:
        """A box that holds all solutions of one that was saved."""

    @abstractmethod
    def is_narrow(self, box: Floats) -> bool:
        """Whether the box probably surrounds a root."""

    @abstractmethod
    def rank(self, box: Floats, evenly: bool) -> Indices:
        """The coordinates that can still be split, best first, or widest first if `evenly`."""

    @abstractmethod
    def split_point(self, low: float, high: float) -> float:
        """Where to cut a range."""

    def is_ripe(self, box: Floats, stats: Stats) -> bool:
        """Whether proofs may be tried on the box."""
        return True

    def load_kernels(self) -> None:  # noqa: B027
        """Compile what only this kind of space needs, so that no limit or statistic counts it."""

    def split(self, box: Floats, coordinate: int) -> list[Floats]:
        other = box.copy()
        box[coordinate, 1] = other[coordinate, 0] = self.split_point(*box[coordinate].tolist())
        return [other, box]


def middle_cut(low: float, high: float, floor: float, ratio: float) -> float:
    """Near the middle. A range that reaches `ratio` times as far from zero as it starts, or
    as `floor`, is cut at zero or in the middle of its exponents."""
    if high <= 0.0:
        return -middle_cut(-high, -low, floor, ratio)
    near = max(low, floor)
    if max(high, -low) > ratio * near:
        return 0.0 if low < 0.0 else float(near**0.5 * high**0.5)
    return 0.51 * low + 0.49 * high  # off centre, as roots like round numbers
