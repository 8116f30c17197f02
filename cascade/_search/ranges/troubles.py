"""The places where the number of solutions changes, or may."""

from ..._boxes import joined, overlap, padded
from ..._kernels.interval import Floats
from ...solution import Reason
from ..undecided import Trouble
from .ruler import Ruler

_FINEST, _COARSEST = 1e-9, 1 / 32
_BY_PRECEDENCE = [Reason.DOMAIN_EDGE, Reason.FOLD, Reason.SINGULAR, Reason.NOT_SMOOTH]
_RESOLUTION = {2: 1 / 32, 3: 1 / 8}  # of the ranges; a change is a curve or a surface in them


class Troubles:
    """Along a singular branch, boxes survive down to the finest size. So the size at which boxes
    beside a region are given up doubles with each unit of `flood`, which falls as others pass."""

    def __init__(self, ruler: Ruler) -> None:
        self._ruler, self.resolution = ruler, _RESOLUTION.get(ruler.parameters, 0.0)
        self.regions: list[Trouble] = []
        self.flood = 0.0

    def is_fine(self, box: Floats, size: float) -> bool:
        """Whether a box that has this size is not worth splitting."""
        if size < _FINEST:
            return True
        is_small = size < min(_FINEST * 2.0 ** min(self.flood, 99.0), _COARSEST)
        return is_small and any(overlap(self._halo(box), r.box) for r in reversed(self.regions))

    def _halo(self, box: Floats) -> Floats:
        return padded(box, min(self._ruler.size(box), _COARSEST) * self._ruler.scale(box))

    def add(self, new: Trouble) -> None:
        """Merge a region with those beside it, as long as it still tells where they are."""
        is_proved = new.reason is Reason.FOLD and not self.resolution
        halo, apart = new.box if is_proved else self._halo(new.box), []
        for region in self.regions:
            if overlap(halo, region.box) and self._go_together(new, region):
                reason = max(region.reason, new.reason, key=_BY_PRECEDENCE.index)
                new = Trouble(joined(region.box, new.box), reason)
            else:
                apart.append(region)
        self.regions = [*apart, new]

    def _go_together(self, one: Trouble, other: Trouble) -> bool:
        if self.resolution:
            return self._ruler.share(joined(one.box, other.box)) <= 2.0 * self.resolution
        return (one.reason is Reason.FOLD) == (other.reason is Reason.FOLD)
