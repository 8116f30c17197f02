"""The thermodynamic model of a network, and warnings about it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy

from cascade._types import Floats
from cascade.guide import Values

from .._doubts import Contacts, boiling_doubts, feed_doubts, second_liquid, split_doubts
from .._estimates import would_split
from .nodes import Node
from .stages import ExtractionStage, LiquidStage, Stage
from .wiring import Wiring, value_of

Parts = Mapping[str, Sequence[Node]]


def model_lines(wiring: Wiring) -> list[str]:
    has_vapor = not all(isinstance(node, LiquidStage) for node in wiring.nodes)
    return wiring.scope.mixture._described(has_vapor)


def stage_doubts(parts: Parts, values: Values) -> list[str]:
    """About a state. `values` has its variables and the parameters."""
    return [
        (prefix and prefix[:-1] + ": ") + doubt
        for prefix, nodes in parts.items()
        for doubt in (*_of_boiling(nodes, values), *_of_liquids(nodes, values))
    ]


def doubts_without_state(wiring: Wiring, parameters: Values) -> list[str]:
    """Judged by all that is fed, at the conditions that are given."""
    mixture, fed = wiring.scope.mixture, wiring.fed(parameters).sum(axis=0)
    if mixture.relative_volatility or not fed.any():
        return []

    def given(quantity: sympy.Expr) -> float | None:
        is_given = all(symbol.name in parameters for symbol in quantity.free_symbols)
        return value_of(quantity, parameters) if is_given else None

    found = []
    for nodes in wiring.parts().values():
        conditions = [(given(n.T), given(n._pressure)) for n in nodes if isinstance(n, Stage)]
        if conditions:
            densest = max(conditions, key=lambda condition: condition[1] or 0.0)
            found += feed_doubts(mixture, fed / fed.sum(), *densest)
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
    yield from second_liquid(mixture, contacts.x, contacts.T, places)


def _of_liquids(nodes: Sequence[Node], values: Values) -> Iterator[str]:
    stages = [node for node in nodes if isinstance(node, LiquidStage)]
    if not stages:
        return
    mixture, kelvin = stages[0]._scope.mixture, value_of(stages[0].T, values)
    x = np.array([_fractions(stage, stage.phases[0], values) for stage in stages])
    if isinstance(stages[0], ExtractionStage):
        splitting = would_split(mixture, x, np.full(len(x), kelvin))
        if unstable := ", ".join(str(j + 1) for j in np.flatnonzero(splitting)):
            yield f"The liquids on stage {unstable} are not the stable ones."
    yield from split_doubts(mixture, x.sum(axis=0), kelvin, True)
