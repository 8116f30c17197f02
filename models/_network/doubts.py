"""The thermodynamic model of a network, and warnings about it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy

from cascade._types import Floats
from cascade.guide import Values

from .._doubts import Contacts, boiling_doubts, feed_doubts, second_liquid, split_doubts
from .._estimates import would_split
from .._gibbs import Phases
from .junctions import Exchanger, Heater
from .nodes import Node
from .stages import ExtractionStage, LiquidStage, Stage
from .two_liquids import CUTOFF, TwoLiquids
from .wiring import Wiring, value_of

Parts = Mapping[str, Sequence[Node]]


def model_lines(wiring: Wiring) -> list[str]:
    has_vapor = not all(isinstance(node, LiquidStage) for node in wiring.nodes)
    return wiring.scope.mixture._described(has_vapor)


def cut_offs(wiring: Wiring) -> Iterator[str]:
    """How equal phases are left out."""
    cubic = wiring.scope.mixture._cubic
    if cubic and any(isinstance(node, Stage | Exchanger) for node in wiring.nodes):
        yield (
            f"Each liquid fills at least {cubic.cutoff:g} more of its volume (b / v) than its "
            "vapour. That leaves out the trivial solution x = y, and states very near a critical "
            "point, which a lower cutoff= in the Mixture admits."
        )
    if any(isinstance(f.model, TwoLiquids) for n in wiring.nodes for f in n._fluids.values()):
        yield (
            "Where two liquids may form, a state has the stable one or two. Two differ by at least "
            f"{float(CUTOFF):g} in their mole fractions, as a distance."
        )


def stage_doubts(parts: Parts, values: Values) -> list[str]:
    """About a state. `values` has its variables and the parameters."""
    return [
        (prefix and prefix[:-1] + ": ") + doubt
        for prefix, nodes in parts.items()
        for doubt in (
            *_of_boiling(nodes, values),
            *_of_liquids(nodes, values),
            *_of_heaters(nodes, values),
        )
    ]


def doubts_without_state(wiring: Wiring, parameters: Values) -> list[str]:
    """Judged by all that is fed, at the conditions that are given."""
    mixture, fed = wiring.scope.mixture, wiring.fed(parameters).sum(axis=0)
    if mixture.relative_volatility or mixture._cubic or not fed.any():
        return []

    def given(quantity: sympy.Expr) -> float | None:
        is_given = all(symbol.name in parameters for symbol in quantity.free_symbols)
        return value_of(quantity, parameters) if is_given else None

    found = []
    for nodes in wiring.parts().values():
        conditions = [(given(n.T), given(n._pressure)) for n in nodes if isinstance(n, Stage)]
        if conditions:
            has_one = not any(
                isinstance(f.model, TwoLiquids) for n in nodes for f in n._fluids.values()
            )
            densest = max(conditions, key=lambda condition: condition[1] or 0.0)
            found += feed_doubts(mixture, fed / fed.sum(), *densest, has_one)
        for stage in [node for node in nodes if isinstance(node, LiquidStage)][:1]:
            found += split_doubts(mixture, fed, value_of(stage.T, parameters), False)
    return list(dict.fromkeys(found))


def _fractions(node: Node, symbols: Sequence[sympy.Symbol], values: Values) -> Floats:
    return np.array(node._scope.spread([values[symbol.name] for symbol in symbols]), float)


def _of_boiling(nodes: Sequence[Node], values: Values) -> Iterator[str]:
    stages = [node for node in nodes if isinstance(node, Stage) and node.T.is_Symbol]
    if not stages:
        return
    contacts = Contacts(
        np.array([_fractions(stage, stage.x, values) for stage in stages]),
        np.array([_fractions(stage, stage.y, values) for stage in stages]),
        np.array([value_of(stage.T, values) for stage in stages]),
        np.array([value_of(stage._pressure, values) for stage in stages]),
    )
    mixture, has_heats = stages[0]._scope.mixture, any(stage._flows for stage in stages)
    used = stages[0]._properties.used if has_heats else ["vapor_pressure"]
    places = [str(stage._label) for stage in stages if stage._label is not None]
    yield from boiling_doubts(mixture, contacts, used)
    if not isinstance(stages[0]._fluids["x"].model, TwoLiquids):
        yield from second_liquid(mixture, contacts, places)
    elif split := [k for k, s in enumerate(stages) if values[s._fluids["x"].inner[0].name] > 0.5]:
        yield from split_doubts(
            mixture, contacts.x[split].sum(axis=0), contacts.T[split].mean(), True
        )


def _of_heaters(nodes: Sequence[Node], values: Values) -> Iterator[str]:
    for node in nodes:
        for fluid in node._fluids.values() if isinstance(node, Heater) else ():
            z = np.array(node._scope.spread([value_of(f, values) for f in fluid.z]), float)
            conditions = value_of(fluid.T, values), value_of(fluid.pressure, values)
            with np.errstate(all="ignore"):
                kinds = Phases(node._scope.mixture, z[None], *conditions).settled().kinds
            if set(kinds) != {fluid.model.kind}:
                yield (
                    f"The outlet is taken as a {fluid.model.kind}, but would be "
                    f"{' and '.join(kinds)}. Give another phase=, or use a stage with T= for both."
                )


def _of_liquids(nodes: Sequence[Node], values: Values) -> Iterator[str]:
    stages = [node for node in nodes if isinstance(node, LiquidStage)]
    if not stages:
        return
    mixture, kelvin = stages[0]._scope.mixture, value_of(stages[0].T, values)
    x = np.array([_fractions(stage, stage.phases[0], values) for stage in stages])
    if isinstance(stages[0], ExtractionStage):
        pascal = value_of(stages[0]._pressure, values)
        splitting = would_split(mixture, x, np.full(len(x), kelvin), pascal)
        if unstable := ", ".join(str(j + 1) for j in np.flatnonzero(splitting)):
            yield f"The liquids on stage {unstable} are not the stable ones."
    yield from split_doubts(mixture, x.sum(axis=0), kelvin, True)
