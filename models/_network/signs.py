"""Which components surely reach each node, and which cannot."""

import functools
from collections.abc import Sequence

import sympy

from cascade.structure import Signs

from .nodes import Node, Stream
from .reacting import Source
from .wiring import Wiring, value_of

Reach = dict[Node, set[int]]


def signs(wiring: Wiring) -> Signs:
    possible, sure = _Spread(wiring, is_sure=False).reach(), _Spread(wiring, is_sure=True).reach()
    zero, positive = set[sympy.Symbol](), wiring.sure_flows()
    for node in wiring.nodes:
        for fractions in node._fractions():
            for i, fraction in enumerate(fractions):
                if fraction.is_Symbol and i not in possible[node]:
                    zero.add(fraction)
                elif fraction.is_Symbol and i in sure[node]:
                    positive.add(fraction)
    return Signs(zero, positive)


class _Spread:
    """Follows the components from the feeds. A node passes on to each outlet all that it holds."""

    def __init__(self, wiring: Wiring, is_sure: bool) -> None:
        self._wiring, self._is_sure, self._sources = wiring, is_sure, wiring.sources()
        self._values = wiring.scope.model._parameters
        self._sure_flows = wiring.sure_flows()
        self._reach: Reach = {node: set() for node in wiring.nodes}

    def reach(self) -> Reach:
        nodes, size = list(self._wiring.nodes), -1
        while size != (size := sum(map(len, self._reach.values()))):
            for part in self._wiring.parts().values():
                common = self._in_every_inlet(part)
                for node in part:
                    self._reach[node] |= self._kept(node, common)
            for node in nodes + nodes[::-1]:
                flowing = [self._held(s) for s in node._inlets if self._flows(s)]
                self._reach[node] |= self._kept(node, set().union(*flowing))
        return self._reach

    def _held(self, stream: Stream) -> set[int]:
        if stream in self._sources:
            return self._reach[self._sources[stream]]
        return {i for i, fraction in enumerate(stream.z) if fraction != 0}

    def _flows(self, stream: Stream) -> bool:
        node, flow = self._sources.get(stream), stream.flow
        if not self._is_sure or node is None:
            return True
        if all(symbol.name in self._values for symbol in flow.free_symbols):
            return value_of(flow, self._values) > 0.0
        return flow in self._sure_flows

    def _in_every_inlet(self, part: Sequence[Node]) -> set[int]:
        """Something leaves each stage, so one of the part's inlets has a flow."""
        own = set(part)
        inlets = [s for node in part for s in node._inlets if self._sources.get(s) not in own]
        return (
            set.intersection(*map(self._held, inlets))
            if inlets and part[0]._scope.prefix
            else set()
        )

    def _kept(self, node: Node, entering: set[int]) -> set[int]:
        held, everyone = entering | self._reach[node], range(len(node._scope.names))
        if not node._sources:
            return entering
        if not self._is_sure:
            return entering | {i for s in node._sources for i in everyone if s.stoichiometry[i]}
        made = [[self._made(s, i, held - {i}) for s in node._sources] for i in everyone]
        unspent = {i for i in everyone if None not in made[i]}
        return {i for i in unspent if i in entering or any(made[i])}

    def _made(self, source: Source, i: int, others: set[int]) -> int | None:
        """What a reaction would make of a component that its stage lacked: 1 if surely some, 0 if
        none or some, and None if it might use some up."""
        nu = source.stoichiometry[i]
        if not nu:
            return 0
        if source.rate is None:  # its equilibrium rules that out, if the other side is there
            needed = {k for k, other in enumerate(source.stoichiometry) if other * nu < 0}
            return 1 if needed <= others else None
        if not value_of(source.factor, self._values):
            return 0
        return _sign_without(source.formula, bool(nu > 0), i, frozenset(others))


@functools.lru_cache(maxsize=1024)
def _sign_without(rate: sympy.Lambda, is_made: bool, i: int, others: frozenset[int]) -> int | None:
    count = len(rate.signature) - 1
    x = [sympy.Dummy(**{"positive" if k in others else "nonnegative": True}) for k in range(count)]
    x[i] = sympy.S.Zero
    made = rate(*x, sympy.Dummy(positive=True)) * (1 if is_made else -1)
    return 1 if made.is_positive else 0 if made.is_nonnegative else None
