"""The tears of a chain whose feeds are not known until it has been marched upward.

They are the logarithms of the bottoms' component flows. Each cut is balanced around the bottom.
"""

import functools
from collections.abc import Callable

import sympy
from sympy import Expr

from ..expressions import LogSum
from .tears import Tears


class _Flows(dict[int, Expr]):
    """Those of a cut follow from the stages below it, so they are worked out when it is reached."""

    def __init__(self, find: Callable[[int], Expr]) -> None:
        self._find = find

    def __missing__(self, cut: int) -> Expr:
        self[cut] = self._find(cut)
        return self[cut]


class OpenTears(Tears):
    def _split_products(self) -> None:
        route, self.bottoms = self._route, self._chain.bottoms.flow
        most = sympy.log(self._setting.flows[1]) + 1e-9
        self.log_bottoms = [route.tear(-route.depth, float(most)) for _ in self.weights]
        whole = route.let(route.logarithms.of(self.bottoms))
        route.require(functools.reduce(LogSum, self.log_bottoms) - whole)
        self.log_shares = [route.let(own - whole) for own in self.log_bottoms]
        for share in self.log_shares:
            route.limit(share, high=0.0)

    @property
    def distillate(self) -> Expr:
        return self.net(0)

    @property
    def top(self) -> Expr:
        return self.net(0)

    def net(self, cut: int) -> Expr:
        below = range(cut + 1, self._chain.last + 1)
        return self._route.let(self._setting.inflow(below) - self._drawn(below) - self.bottoms)

    def _choose_flows(self) -> None:
        last = self._chain.last
        self.anchor = last if last in self.open_cuts else self._chain.cuts[-1]
        self._anchored = (
            self._chain.vapor[self.anchor + 1].flow
            if self.anchor in self._chain.cuts
            else sympy.S.Zero
        )
        self.rising, self.falling = _Flows(self._rising), _Flows(self._falling)
