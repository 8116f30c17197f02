"""The decanter of a column."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from cascade import _checks
from cascade.errors import ModelError


@dataclass(frozen=True)
class Decanter:
    """The top vapour is condensed wholly, and settles at T into one liquid or two.

    draw: a component. The distillate is first the liquid that is richer in it. The rest returns.
    reflux: in place of that and of one specification, the shares of that liquid and of the other
        one that return. A single liquid counts as the one on whose side of the gap it lies.
    """

    T: float
    draw: str | int
    _: KW_ONLY
    reflux: Sequence[float] | None = None

    def __post_init__(self) -> None:
        _checks.positive(self.T, "A decanter's T")
        if self.reflux is not None:
            shares = _checks.array(
                self.reflux, "A decanter's reflux, a share for each liquid,", [2]
            )
            if not 0.0 < sum(_checks.share(share, "A refluxed share") for share in shares) < 2.0:
                raise ModelError("A decanter must return some of its liquids, and not all of them.")
