"""How one chain of a route is marched."""

import math
from collections.abc import Collection

import sympy
from sympy import Expr

from .._kernels.cells import FARTHEST
from ..expressions import Call
from ..structure import LEAST_FRACTION, LIQUID, VAPOR
from .equilibrium import Equilibrium, Heats
from .parts import Part
from .setting import Setting, kept

_MOST_FRACTIONS = 900  # the forms of a march take the square of this in memory
DEEPEST = 1e6  # where nothing bounds a fraction from below, a march follows it to exp(-this)


class Leg:
    def __init__(self, setting: Setting, positive: Collection[sympy.Symbol]) -> None:
        self.setting, self.chain = setting, (chain := setting.chain)
        fed = set().union(*(setting.unknowns(a) for t in chain.trays.values() for a in t.fed))
        # Side draws, efficiencies, reactions and a second liquid make the step downward implicit.
        self.is_one_sided = bool(
            chain.draws
            or chain.has_bypass
            or chain.is_reactive
            or chain.law.switches
            or not fed <= set(positive)
        )
        # Where the feeds may hang on the chain's own products, its tears are the bottoms' flows.
        self.is_open = self.is_one_sided and (setting.has_unknown_feeds or chain.is_reactive)
        is_uneven = len(set(chain.weights or ())) > 1
        self.weights = chain.weights if is_uneven and not self.is_one_sided else None
        self.has_implicit_flows = chain.weights is None or (is_uneven and self.is_one_sided)
        self.latent_heat = chain.weights[0] if chain.weights and not is_uneven else sympy.S.One

    def equilibrium(self, heats: Heats) -> Equilibrium:
        setting, chain = self.setting, self.chain
        used = sorted(s.name for _, formula, _ in heats for s in formula.free_symbols)
        numbers = [setting.values[name] for name in used], setting.law_numbers
        key = "atlas", chain.trays[1].x[0], heats, self.weights is None
        conditions = setting.pressures, setting.temperatures, numbers
        return kept(
            setting.system, key, conditions, lambda: Equilibrium(setting, self.weights, heats)
        )

    def needed_heats(self, j: int) -> list[tuple[int, Call, Expr]]:
        """With their sides, and their departures if the law gives those.

        An efficiency puts a stage's vapour off the equilibrium, so no lookup gives its heat.
        """
        found, chain = [], self.chain
        for side in [LIQUID, VAPOR] if chain.trays[j].efficiency == 1.0 else [LIQUID]:
            if isinstance(heat := chain.needed_heat(side, j), Call):
                phase = (chain.vapor if side == VAPOR else chain.liquid)[j]
                found.append((side, heat, phase.departure if phase.is_saturated else sympy.S.Zero))
        return found

    def is_marchable(self, positive: Collection[sympy.Symbol]) -> bool:
        """It needs given draws and duties, heat balances on all but the ends, and no zeros."""
        chain, setting = self.chain, self.setting
        given = [*(t.pressure for t in chain.trays.values()), *(d.phase.flow for d in chain.draws)]
        free = {j for j in chain.stages if chain.trays[j].is_heat_free}
        ends = {
            j for j, beyond in ((1, 0), (chain.last, chain.last + 1)) if beyond not in chain.trays
        }
        return (
            chain.components > 1
            and set(chain.trays[1].x) <= set(positive)
            and free <= ends
            and not (
                chain.has_temperature and setting.temperatures[1] < 1.001 * setting.temperatures[0]
            )
            and bool(chain.cuts or not self.is_open or not free)
            and not any(map(setting.unknowns, given))
        )


def legs_of(part: Part) -> tuple[list[Leg], float] | None:
    """With a bound on -ln of every mole fraction. None if the part cannot be marched."""
    plant = part.plant
    legs = [Leg(setting, plant.positive) for setting in part.settings]
    size = sum(leg.chain.components * leg.chain.last for leg in legs)
    if not (0 < size <= _MOST_FRACTIONS and all(leg.is_marchable(plant.positive) for leg in legs)):
        return None
    depth = _depth(legs[0]) if part.is_plain else _depth_in_a_plant(part)
    return (legs, depth) if depth < 0.1 * FARTHEST else None


def _thinning(leg: Leg) -> float:
    """Of a component that enters a stage, each outlet gets a share that the bounds on K and on the
    flows keep above zero. This bounds -ln of that share."""
    (least, most), weights = leg.setting.flows, [float(weight) for weight in leg.weights or [1]]
    if not least > 0.0:
        return math.inf
    span = math.log(most / least) + 2.0 * math.log(max(weights) / min(weights))
    return leg.equilibrium(()).steepest() + span + 2.0


def _depth(leg: Leg) -> float:
    setting, chain = leg.setting, leg.chain
    feeds = (amount for j in setting.feed_stages() for amount in chain.trays[j].fed if amount)
    least = min(
        float(a.xreplace({s: setting.values[s.name] for s in a.free_symbols})) for a in feeds
    )
    if not least > 0.0:
        return math.inf
    bound = (chain.last + 4) * _thinning(leg) + abs(math.log(setting.flows[1]) - math.log(least))
    return bound - (math.log(LEAST_FRACTION) if chain.has_bypass else 0.0)


def _depth_in_a_plant(part: Part) -> float:
    """No path from a feed passes more nodes than there are variables, and no feed is below the
    least double."""
    plant = part.plant
    legs = [Leg(Setting(chain, plant, []), plant.positive) for chain in plant.chains]
    bound = plant.system.size * max(map(_thinning, legs)) - 3.0 * math.log(LEAST_FRACTION)
    return bound if plant.bounds_traces else max(bound, DEEPEST)
