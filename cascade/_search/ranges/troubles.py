"""The places where the number of solutions changes, or may."""

from ..._boxes import joined, overlap, padded
from ..._kernels.interval import Floats
from ...solution import Reason
from ..undecided import Trouble
from .ruler import Ruler

_FINEST, _COARSEST = 1e-9, 1 / 32
_NEAR = 1 / 8  # in the variables, which move fast at a change
_BY_PRECEDENCE = [Reason.DOMAIN_EDGE, Reason.SINGULAR, Reason.FOLD, Reason.NOT_SMOOTH]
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
        if self._ruler.share(box) < self._least_share() and self._ruler.size(box) < _NEAR:
            return True
        is_small = size < min(_FINEST * 2.0 ** min(self.flood, 99.0), _COARSEST)
        return is_small and any(overlap(self._halo(box), r.box) for r in reversed(self.regions))

    def lagging(self, box: Floats) -> int | None:
        """A parameter that alone keeps a box from being fine, as another is narrow already."""
        shares = self._ruler.widths(box)[-self._ruler.parameters :]
        is_uneven = self.regions and shares.min() < self._least_share() <= shares.max()
        return int(shares.argmax()) - len(shares) if is_uneven else None

    def _least_share(self) -> float:
        """With several parameters, ever smaller boxes towards a change are ever more along it."""
        return self.resolution / (2 if self.regions else 1024)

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
