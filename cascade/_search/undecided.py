"""Regions that no amount of splitting will decide.

Around a multiple root, a pole or a curve of solutions, boxes survive down to the finest
width, and there may be billions of them. So a region that has been given up takes in
neighbours of its own size that show the same trouble. That never loses a solution, as the
region is reported, and it lets the region grow geometrically.
"""

from dataclasses import dataclass

import numpy as np

from .._boxes import joined, middle, overlap, padded, widths
from .._kernels.boxes import has_tiny_top
from .._kernels.interval import Floats
from .._kernels.rounding import EPS, MAX
from .._local.function import Function
from ..solution import Reason
from .space import FINEST

_COARSEST = 1 / 32  # of a variable's scale; no larger box is given up, at first
_PATIENCE = 200  # boxes given up before that limit doubles
_EXTENDED = 0.05  # singular points that spread over this much of a scale seem not to be isolated
_BLUR = 50  # contractors round more than an evaluation does, and cannot exclude this close to zero
_UNDERFLOW = 1e-290  # below this, the allowance for underflow swamps a value
_POLE = 1e50
_NARROW = 1e-6  # of a scale; a box this narrow with such a value is not split any further
_MOST_DENSE = 300  # unknowns, for the least-squares steps towards a singular root
_BY_PRECEDENCE = [
    Reason.OVERFLOW,
    Reason.SINGULAR,
    Reason.NOT_ISOLATED,
    Reason.NOT_SMOOTH,
    Reason.UNDERFLOW,
]


@dataclass
class Trouble:
    box: Floats
    reason: Reason


class Undecided:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._extent = widths(function.system.domain)
        self.regions: list[Trouble] = []
        self._given_up = self._unsplittable = 0

    def _scale(self, box: Floats) -> Floats:
        return np.minimum(self._extent, np.maximum(np.abs(box).max(axis=1), 1.0))

    def _size(self, box: Floats) -> float:
        return float((widths(box) / self._scale(box)).max())

    def _halo(self, box: Floats) -> Floats:
        """The box with a margin of its own size, up to a limit."""
        margin = min(self._size(box), _COARSEST) * self._scale(box)
        return padded(box, margin + 4.0 * FINEST * np.abs(box).max(axis=1))

    def borders(self, box: Floats) -> bool:
        """Whether the box lies at a region and is of at most about its size, or starts one
        because it is narrow and holds a value that underflows."""
        has_tiny = has_tiny_top(np.ascontiguousarray(box), _UNDERFLOW)
        if not (self.regions or has_tiny):
            return False
        size = self._size(box)
        if has_tiny and size < _NARROW and self._underflows(box):
            return True
        return any(
            size <= 4.0 * self._size(region.box) and overlap(self._halo(region.box), box)
            for region in reversed(self.regions)
        )

    @property
    def is_extended(self) -> bool:
        return bool(self.regions) and self.regions[-1].reason is Reason.NOT_ISOLATED

    def absorbs(self, box: Floats) -> bool:
        """Give a bordering box up if it is small enough and troubled too."""
        if self._size(box) > _COARSEST * (1.0 + self._given_up / _PATIENCE):
            return False
        reason = self._diagnose(box)
        is_flooding = self._unsplittable > _PATIENCE  # then the search must end, whatever the cause
        if reason is Reason.SINGULAR and not is_flooding and not self._holds_singular_root(box):
            return False
        self.add(Trouble(box.copy(), reason))
        return True

    def give_up(self, box: Floats) -> None:
        self._unsplittable += 1
        self.add(Trouble(box.copy(), self._diagnose(box)))

    def add(self, new: Trouble) -> None:
        """Merge a region with all that it touches."""
        self._given_up += 1
        apart = self.regions
        while True:
            halo = self._halo(new.box)
            touching = [r for r in apart if overlap(self._halo(r.box), halo)]
            if not touching:
                break
            apart = [r for r in apart if not any(r is other for other in touching)]
            for region in touching:
                reason = max(region.reason, new.reason, key=_BY_PRECEDENCE.index)
                new = Trouble(joined(region.box, new.box), reason)
        # In one variable, a root of high multiplicity is far likelier than a continuum.
        extended = _EXTENDED if len(new.box) > 1 else 10 * _EXTENDED
        if new.reason is Reason.SINGULAR and self._size(new.box) > extended:
            new = Trouble(new.box, Reason.NOT_ISOLATED)
        self.regions = [*apart, new]

    def _diagnose(self, box: Floats) -> Reason:
        function = self._function
        if self._underflows(box):
            return Reason.UNDERFLOW
        if not function.at(padded(box, 0.0)):  # so that a jump at its very edge shows
            return Reason.NOT_SMOOTH
        low, high = function.nodes[function.size :].T
        overflows = (low > 0.5 * MAX) | (high < -0.5 * MAX)
        if overflows.any() and not np.isfinite(function.residuals()).all():
            return Reason.OVERFLOW
        return Reason.NOT_SMOOTH if function.jacobian() is None else Reason.SINGULAR

    def _underflows(self, box: Floats) -> bool:
        """Whether variables are confined to nearly zero, and yet cannot be zero."""
        function, is_tiny = self._function, np.abs(box).max(axis=1) < _UNDERFLOW
        if not is_tiny.any():
            return False
        if (box[is_tiny, 0] > 0.0).any() or (box[is_tiny, 1] < 0.0).any():
            return True
        if function.at(np.where(is_tiny[:, None], 0.0, box)):
            low, high = function.residuals().T
            return bool(((low > 0.0) | (high < 0.0)).any())
        # Undefined at zero. That is a pole if the residuals are huge just beside it.
        beside = np.where(box[:, 1] > 0.0, _UNDERFLOW, -_UNDERFLOW)
        is_defined = function.at(np.where(is_tiny, beside, middle(box)))
        return is_defined and bool(np.abs(function.residuals()).max() < _POLE)

    def _holds_singular_root(self, box: Floats) -> bool:
        """Whether least-squares steps end, in or at the box, where all residuals may be zero."""
        function = self._function
        if function.size > _MOST_DENSE:
            return True
        reach, x, scale = padded(box, 0.1 * widths(box)), middle(box), self._scale(box)
        for _ in range(12):
            if not function.at(padded(x[:, None], 4.0 * EPS * np.abs(x))):
                return False
            residuals = function.residuals()
            if not (np.abs(middle(residuals)) > _BLUR * widths(residuals)).any():
                return True
            slopes = function.jacobian()
            if slopes is None:
                return True
            rows = function.row_sizes(middle(slopes), scale)
            matrix = function.matrix(middle(slopes)).toarray() * scale / rows[:, None]
            target = -middle(function.residuals()) / rows
            if not (np.isfinite(matrix).all() and np.isfinite(target).all()):
                return False
            x = np.clip(x + scale * np.linalg.lstsq(matrix, target, rcond=1e-10)[0], *reach.T)
        return False
