"""Sizes of boxes whose last variables are parameters."""

import numpy as np

from ..._boxes import widths
from ..._kernels.interval import Floats

_NARROWEST = 1e-3  # a range counts as this much of its ends, so that fine cuts stay above rounding


class Ruler:
    def __init__(self, domain: Floats, parameters: int) -> None:
        least = _NARROWEST * np.abs(domain).min(axis=1, initial=1e300) + 1e-300
        self.parameters, self._extent = parameters, np.maximum(widths(domain), least)

    def scale(self, box: Floats) -> Floats:
        """A parameter is measured by its range, and a variable by its size if that is less."""
        scale = np.minimum(self._extent, np.maximum(np.abs(box).max(axis=1), 1.0))
        scale[-self.parameters :] = self._extent[-self.parameters :]
        return scale

    def widths(self, box: Floats) -> Floats:
        return np.fmin(widths(box) / self.scale(box), np.inf)

    def natural(self, box: Floats) -> Floats:
        """Widths for which a narrow range does not make a parameter seem to move fast."""
        scale, own = self.scale(box), slice(-self.parameters, None)
        scale[own] = np.maximum(scale[own], np.abs(box[own]).max(axis=1))
        return widths(box) / scale

    def leader(self, x: Floats, tangent: Floats) -> int:
        """The variable, and not the parameter, that moves most along a tangent."""
        return int((np.abs(tangent) / self.scale(x[:, None]))[:-1].argmax())

    def size(self, box: Floats) -> float:
        return float(self.widths(box).max())

    def share(self, box: Floats) -> float:
        """The largest share that it has of a parameter's range."""
        return float(self.widths(box)[-self.parameters :].max())
