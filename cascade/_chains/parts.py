"""A model's chains in the order in which they determine each other.

The order comes from the block triangular form of the equations, so a specification that looks
downstream joins two chains as a recycle does.
"""

import functools
from collections.abc import Sequence

import networkx as nx
import numpy as np
import sympy
from sympy import Expr

from .._compile.blocks import blocks_in_order
from .._compile.definition import Constraint, Kind
from .._compile.system import System
from .._kernels.interval import Indices
from ..structure import Chain, Pattern, Signs, Site
from .absent import reduced_chain, reduced_site
from .couplings import Coupling, couplings
from .setting import Setting, Signed
from .sweeps import can_sweep


class Plant(Signed):
    """The patterns of a compiled model."""

    def __init__(self, patterns: Sequence[Pattern], system: System) -> None:
        super().__init__(system, [pattern for pattern in patterns if isinstance(pattern, Signs)])
        chains = [reduced_chain(p, self.zero) for p in patterns if isinstance(p, Chain)]
        self.chains = [chain for chain in chains if chain.components]
        self.sites = [reduced_site(p, self.zero) for p in patterns if isinstance(p, Site)]
        self.definitions: dict[sympy.Symbol, Expr] = {}
        for chain in self.chains:
            self.definitions |= chain.definitions
        made = (amount for c in self.chains for tray in c.trays.values() for amount in tray.made)
        self.extents = {symbol for amount in made for symbol in amount.free_symbols}
        self.couplings: list[Coupling] = []
        self.bounds_traces = not (self.extents or self.sites)  # or a rate or a share may be tiny

    def couple(self) -> None:
        """Add coordinates for the net flows beside the couplings of chains that are swept."""
        swept = [chain for chain in self.chains if can_sweep(chain) and chain.law.is_explicit]
        self.couplings = [coupling for coupling in couplings(swept) if coupling.crossings]
        self.crossings = [crossing for own in self.couplings for crossing in own.crossings]
        nets = [symbol for own in self.crossings for symbol in (*own.amounts, own.heat)]
        self.places |= {symbol: k for k, symbol in enumerate(nets, self.system.size)}

    def numbers(self, quantities: Sequence[Expr] | set[Expr]) -> Indices:
        return np.array(sorted({self.column[q] for q in quantities if q in self.column}), np.int64)

    @functools.cached_property
    def loose(self) -> Indices:
        """The variables that no chain has, nor defines."""
        own = self.zero.union(self.definitions, *(chain.variables for chain in self.chains))
        return self.numbers(self.column.keys() - own)

    def parts(self) -> list["Part"]:
        system, tape = self.system, self.system.tape
        levels, own = self._levels(), set().union(*(chain.equations for chain in self.chains))
        rows: dict[int, list[tuple[Constraint, Indices]]] = {}
        for constraint, node in zip(system.structure.constraints, tape.rows, strict=True):
            if constraint.name not in own:
                used = tape.symbol[tape.start[node] : tape.start[node + 1]]
                used = used[used < system.size]
                rows.setdefault(levels[used].max(initial=levels.min()), []).append(
                    (constraint, used)
                )
        return [Part(self, levels == k, rows.get(k, [])) for k in np.unique(levels).tolist()]

    def _levels(self) -> Indices:
        """By variable. A chain's is odd, and differs from those of chains outside its recycles."""
        system, pattern = self.system, self.system.pattern
        owned = [self.numbers(chain.variables) for chain in self.chains]
        if (len(owned) == 1 and not len(self.loose)) or len(pattern.pointer) != system.size + 1:
            return np.ones(system.size, np.int64)
        block, order = blocks_in_order(pattern, system.size, owned, self.numbers(self.zero))
        chained, loose = {block[own[0]] for own in owned}, set(block[self.loose])
        level, last = np.zeros(len(order), np.int64), -1
        for k in nx.topological_sort(order):
            level[k] = max((level[before] for before in order.pred[k]), default=0)
            if k in chained:
                level[k] = last = last + 2
            elif k in loose:
                level[k] += level[k] % 2
        levels = level[block]
        levels[levels == 0] = 0 if (levels[self.loose] == 0).any() else 1
        return levels


class Part:
    """Chains that recycles join, with the equations beside them; or equations between chains."""

    def __init__(
        self, plant: Plant, is_own: Indices, rows: Sequence[tuple[Constraint, Indices]]
    ) -> None:
        self.plant, self.system, self.is_own = plant, plant.system, is_own
        self.loose = plant.loose[is_own[plant.loose]]
        self.sites = [
            s for s in plant.sites if is_own[plant.numbers(s.tray.inner or s.tray.y)].any()
        ]
        self.settings: list[Setting] = []
        for chain in plant.chains:
            if is_own[own := plant.numbers(chain.variables)].any():
                near = [
                    c for c, used in rows if c.kind != Kind.REDUNDANT and np.isin(used, own).any()
                ]
                self.settings.append(Setting(chain, plant, near))
        chains = [setting.chain for setting in self.settings]
        self.couplings = [own for own in plant.couplings if own.crossings[0].chain in chains]
        # A lone chain with given feeds has no use for balances around it.
        self.is_plain = (
            len(self.settings) == 1
            and not (len(self.loose) or self.settings[0].has_unknown_feeds)
            and not self.settings[0].chain.is_reactive
        )
        self.others = [c for c, _ in rows if not (self.is_plain and c.kind == Kind.REDUNDANT)]
        if self.is_plain:
            self.settings[0].others = self.others
