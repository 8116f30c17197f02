"""The tears of a chain whose feeds are not known until it has been marched upward.

They are the logarithms of the bottoms' component flows. Each cut is balanced around the bottom.
"""

import functools

import sympy
from sympy import Expr

from ..expressions import LogSum
from .tears import Tears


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

    def _anchor(self) -> tuple[int, Expr]:
        chain = self._chain
        if chain.last in self.open_cuts:
            return chain.last, sympy.S.Zero
        return chain.cuts[-1], chain.vapor[chain.cuts[-1] + 1].flow
