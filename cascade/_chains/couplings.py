"""Two chains that exchange a vapour for a liquid, as in a Petlyuk column or a side stripper.

What goes there and back again hides what passes on balance. So the net flows through the cuts
beside such a coupling are coordinates of the search, and a balance around it leaves both out.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Add, Expr

from ..expressions import substituted
from ..structure import Chain, Phase

Key = tuple[Expr, ...]  # a stream's flow and fractions


class Crossing(NamedTuple):
    chain: Chain
    cut: int
    sign: int  # 1 if what rises through it enters the coupling
    amounts: Sequence[sympy.Symbol]  # the net flows upward
    heat: sympy.Symbol  # counted from the chain's origins


class Coupling(NamedTuple):
    crossings: Sequence[Crossing]
    others: Sequence[tuple[int, Phase]]  # further streams, with 1 if they enter
    added_heat: Expr | None  # None if a stage has no heat balance

    def balances(self, origins: Mapping[Chain, Sequence[float]]) -> Iterator[Expr]:
        shared = [sympy.Rational(origin) for origin in origins[self.crossings[0].chain]]
        for i in range(len(shared)):
            crossing = Add(*(c.sign * c.amounts[i] for c in self.crossings))
            yield crossing + Add(*(sign * s.flow * s.fractions[i] for sign, s in self.others))
        if self.added_heat is None:
            return
        heats = [self.added_heat]
        for chain, _, sign, amounts, heat in self.crossings:
            rows = zip(origins[chain], shared, amounts, strict=True)
            heats += [sign * heat, *(sign * (sympy.Rational(a) - b) * n for a, b, n in rows)]
        for sign, stream in self.others:
            counted = Add(*(origin * z for origin, z in zip(shared, stream.fractions, strict=True)))
            molar = Add(stream.molar_heat, stream.departure, -counted, evaluate=False)
            heats.append(sign * stream.flow * molar)
        yield Add(*heats, evaluate=False)


def couplings(chains: Sequence[Chain]) -> Iterator[Coupling]:
    for one, other in itertools.combinations(chains, 2):
        back = _passing(other, one) if list(one.law.x) == list(other.law.x) else []
        for key, (j, k) in _passing(one, other) if back else ():
            returned, (m, n) = min(back, key=lambda s: abs(s[1][1] - j) + abs(s[1][0] - k))
            parts = [
                _around(c, ends, {key, returned}) for c, ends in ((one, (j, n)), (other, (k, m)))
            ]
            heats = [part.added_heat for part in parts]
            yield Coupling(
                [crossing for part in parts for crossing in part.crossings],
                [stream for part in parts for stream in part.others],
                None if None in heats else Add(*heats),
            )


def _key(chain: Chain, stream: Phase) -> Key:
    return tuple(substituted(own, chain.definitions) for own in (stream.flow, *stream.fractions))


def _leaving(chain: Chain) -> list[tuple[int, Phase]]:
    """What leaves a stage as it is, with that stage."""
    return chain.open_ends + [(draw.stage, draw.phase) for draw in chain.draws]


def _passing(source: Chain, target: Chain) -> list[tuple[Key, tuple[int, int]]]:
    """Streams from the one to the other, with the stages that they leave and enter."""
    entering = {_key(target, s): j for j, tray in target.trays.items() for s in tray.inlets}
    leaving = ((_key(source, stream), j) for j, stream in _leaving(source))
    return [(key, (j, entering[key])) for key, j in leaving if key in entering]


def _around(chain: Chain, ends: tuple[int, int], linking: set[Key]) -> Coupling:
    """One chain's side of a coupling."""
    stages = range(min(ends), max(ends) + 1)
    streams = [(1, inlet) for j in stages for inlet in chain.trays[j].inlets]
    streams += [(-1, stream) for j, stream in _leaving(chain) if j in stages]
    crossings = [
        Crossing(chain, cut, sign, [sympy.Dummy() for _ in chain.law.x], sympy.Dummy())
        for cut, sign in ((stages[0] - 1, -1), (stages[-1], 1))
        if cut in chain.cuts
    ]
    has_heat = all(map(chain.has_heat_balance, stages))
    return Coupling(
        crossings,
        [(sign, stream) for sign, stream in streams if _key(chain, stream) not in linking],
        Add(*(chain.trays[j].added_heat for j in stages)) if has_heat else None,
    )
