"""One liquid or two, as a single phase of their overall composition.

`split` is 0 or 1. The second liquid has a `share` of the whole, and differs from the first only if
the liquid is split. That the choice is the stable one is no equation, and is proved afterwards.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy
from sympy import Expr

from cascade._types import Floats
from cascade.thermo import T
from cascade.thermo._formulas import Formulas, P

from .._gibbs import split_estimates
from .fluids import Fluid, PhaseModel
from .scope import Scope, total

CUTOFF = sympy.Rational(1, 100)  # the least distance between two liquids' mole fractions
SPLIT, SHARE = sympy.symbols("split share")


class Liquids(NamedTuple):
    split: Expr
    share: Expr
    first: Fluid
    second: Fluid


class TwoLiquids(PhaseModel):
    """The second liquid is the one with the larger sum of its fractions times `order`."""

    def __init__(self, scope: Scope, single: PhaseModel, order: Sequence[int]) -> None:
        self.single, self._order = single, order
        inner = {SPLIT: (-0.5, 1.5), SHARE: (-1.0, 2.0)}  # both can be 0, and are not at a bound
        for which in ("first", "second"):
            inner |= {sympy.Symbol(f"{which},{name}"): (0.0, 1.0) for name in scope.names}
            inner |= {sympy.Symbol(f"{which}_{s}"): r for s, r in single.formulas.inner.items()}
        estimate = functools.partial(_estimate, scope, single, order)
        super().__init__(
            "liquid", single.z, Formulas([], inner=inner), estimate, single.has_pressure
        )
        self.formulas = self._written(scope.names)

    def parts(self, fluid: Fluid) -> Liquids:
        (split, share, *rest), count = fluid.inner, len(self.z)
        halves = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        liquids = (
            Fluid(self.single, h[:count], fluid.T, fluid.pressure, h[count:]) for h in halves
        )
        return Liquids(split, share, *liquids)

    def _written(self, names: Sequence[str]) -> Formulas:
        inner = self.formulas.inner
        split, share, first, second = self.parts(Fluid(self, self.z, T, P, list(inner)))
        pairs = zip(first.log_coefficients, second.log_coefficients, strict=True)
        ratios = [sympy.exp(split * (own - other), evaluate=False) for own, other in pairs]
        gaps = [b - a for a, b in zip(first.z, second.z, strict=True)]
        zero = {"split": split * (1 - split), "share": split * total(gaps) + (1 - split) * share}
        for name, x, a, b, ratio in zip(names, self.z, first.z, second.z, ratios, strict=True):
            zero[f"balance,{name}"] = (1 - share) * a + share * b - x
            zero[f"activity,{name}"] = ratio * a - b
        valid = {
            "second share": share + 1 - split,
            "first share": 2 - split - share,
            "distance": total(gap**2 for gap in gaps) - (2 * split - 1) * CUTOFF**2,
            "order": total(k * gap for k, gap in zip(self._order, gaps, strict=True)) + 1 - split,
        }
        for which, liquid in (("first", first), ("second", second)):
            zero |= {f"{which} {name}": row for name, row in liquid.zero.items()}
            valid |= {f"{which} {name}": row for name, row in liquid.at_least_zero.items()}
        thinned = [sympy.log(1 - share + share * ratio) for ratio in ratios]
        logs = [own - less for own, less in zip(first.log_coefficients, thinned, strict=True)]
        departure = (1 - share) * first.departure + share * second.departure
        packing = (
            None
            if first.packing is None
            else sympy.Min(first.packing, second.packing, evaluate=False)
        )
        return Formulas(logs, departure, inner, zero, valid, packing)


def _estimate(
    scope: Scope, single: PhaseModel, order: Sequence[int], z: Floats, kelvin: float, pascal: float
) -> list[float]:
    feed = np.array(scope.spread(z.tolist()), float)
    found = next(split_estimates(scope.mixture, feed, kelvin, pascal), None)
    values, liquids = [0.0, 0.0], np.array([z, z])
    if found:
        ranks = np.argsort(found[0][:, scope.present] @ order)
        values, liquids = [1.0, found[1][ranks[1]]], found[0][ranks][:, scope.present]
    return values + [v for x in liquids for v in (*x, *single.estimate(x, kelvin, pascal))]
