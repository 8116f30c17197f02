"""The flows and temperatures that are searched, and what a reader must know about them."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from cascade import _checks
from cascade._types import Span
from cascade.guide import Values
from cascade.thermo import T

from .._estimates import estimate_flash
from .._numeric import numeric
from .doubts import cut_offs
from .junctions import Exchanger
from .nodes import Node
from .stages import Stage
from .wiring import Wiring, value_of

_LEAST_FLOW = 1e-9  # of the feed
_MARGIN = 1e3  # beyond the flows that specifications bring about
UNTOLD = 1e3  # the flow, per feed, that is taken to be brought about where none of them tells


class Limits:
    def __init__(self, wiring: Wiring, temperatures: Any, flows: Any) -> None:
        self._wiring = wiring
        self._temperatures, self._flows = (
            None if given is None else _checks.span(given, f"{name}_range")
            for name, given in (("temperature", temperatures), ("flow", flows))
        )
        for name, given in (("temperature", self._temperatures), ("flow", self._flows)):
            if given:
                _checks.positive(given[0], f"The lower end of {name}_range")
        self._last: tuple[object, dict[str, Span]] = None, {}

    def at(self, values: Values) -> dict[str, Span]:
        state = dict(values), len(self._wiring.nodes)
        if state != self._last[0]:
            self._last = state, dict(self._ranges(values))
        return self._last[1]

    def _ranges(self, values: Values) -> Iterator[tuple[str, Span]]:
        variables = self._wiring.scope.model._bounds
        if flows := [flow.name for node in self._wiring.nodes for flow in node._flows]:
            low, high = self.flows(values)
            yield from dict.fromkeys(flows, (low, high)).items()
            # An equation keeps these at zero or more, and their bound stays clear of that.
            yield from ((f.name, (-low, high)) for n in self._wiring.nodes for f in n._may_be_empty)
            for source in self._wiring.reactions():
                yield from [(source.extent.name, (-_MARGIN * high, _MARGIN * high))] * (
                    not source.rate
                )
        for nodes in self._wiring.parts().values():
            hot = [n for n in _boiling(nodes) if n.T.is_Symbol and n.T.name in variables]
            if hot:
                span = self.temperatures([value_of(node._pressure, values) for node in hot])
                yield from ((node.T.name, span) for node in hot)

    def temperatures(self, pressures: Sequence[float]) -> Span:
        scope = self._wiring.scope
        return self._temperatures or scope.mixture._liquid_range(scope.present, pressures)

    def flows(self, values: Values) -> Span:
        wiring = self._wiring
        fed = wiring.fed(values).sum(axis=0)
        feed = float(fed.sum())
        if self._flows or not feed:
            return self._flows or (0.0, math.inf)
        if len(wiring.nodes) == 1 and not set(wiring.nodes[0]._inlets) - set(wiring.feeds):
            alone = not (wiring.nodes[0]._scope.prefix or wiring.scales or wiring.reactions())
            if alone:  # no outlet can be more than all that is fed
                return _LEAST_FLOW * feed, 1.001 * feed
        stages = [node for node in wiring.nodes if isinstance(node, Stage)]
        scales = [feed, *(abs(value_of(s.flow, values)) for s in _given_outlets(wiring, values))]
        if stages:
            known = [None, value_of(stages[0]._pressure, values), 0.0]
            rough = wiring.rough(
                fed, estimate_flash(wiring.scope.mixture._rough, fed / feed, known).T
            )
            scales += [flow for rule in wiring.scales.values() for flow in rule(values, rough)]
            duties = [s._duty for s in stages if s._duty and _is_given(s._duty, values)]
            scales += [feed + abs(value_of(duty, values)) / rough.latent_heat for duty in duties]
        if "" not in wiring.scales and any(not n._scope.prefix for n in stages):
            scales.append(UNTOLD * feed)  # a user's own unit, whose specifications are unknown
        return min(_LEAST_FLOW * feed, min(scales) / _MARGIN), _MARGIN * max(scales)

    def notes(self, is_empty: bool) -> list[str]:
        wiring, model = self._wiring, self._wiring.scope.model
        limits = self.at(model._parameters)
        flows = {limits[flow.name] for flow in wiring.sure_flows()}
        kelvins = {limits[n.T.name] for n in _boiling(wiring.nodes) if str(n.T) in limits}
        searched, widen = ["all compositions"], []
        if flows:
            searched.append("flows from {:.3g} to {:.3g} mol/s".format(*min(flows)))
            widen += ["flow_range"] * (not self._flows)
        if kelvins:
            searched.append("{:g} to {:g} K".format(*min(kelvins)))
            searched[-1] = searched[-1] if len(kelvins) == 1 else "the temperatures in .domain"
            widen += ["temperature_range"] * (not self._temperatures)
        joint = ", and " if len(searched) > 2 else " and "
        notes = [f"Searched: {', '.join(searched[:-1])}{joint * bool(searched[1:])}{searched[-1]}."]
        notes += cut_offs(wiring)
        if is_empty and widen:
            keywords = " or ".join(f"{keyword}=(lowest, highest)" for keyword in widen)
            notes.append(f"Those limits are defaults. To look beyond them, give {keywords}.")
        if kelvins:
            notes += self._gaps((min(kelvins)[0], max(high for _, high in kelvins)), is_empty)
        return notes

    def _gaps(self, searched: Span, is_empty: bool) -> list[str]:
        """Where a correlation is undefined, there is no solution for that reason alone."""
        scope, properties = self._wiring.scope, self._wiring.properties
        used = ["vapor_pressure"]
        if properties.energy == "enthalpy" and any(node._flows for node in self._wiring.nodes):
            used += ["liquid_enthalpy", "vapor_enthalpy"]
        if scope.mixture._cubic:
            used = used[2:]
        components = scope.pick(scope.mixture.components)
        formulas = {f"{name} of {c.name}": getattr(c, name) for c in components for name in used}
        for phase, own in scope.mixture._enthalpies.items():
            if own and "vapor_enthalpy" in used:
                even = [1 / len(components)] * len(components)
                formulas = {k: f for k, f in formulas.items() if not k.startswith(f"{phase}_e")}
                formulas[f"{phase}_enthalpy"] = properties.enthalpies[phase](*even, T, 1)
        # The default range reaches from half to twice the boiling points.
        likely = (
            searched if is_empty or self._temperatures else (1.8 * searched[0], searched[1] / 1.8)
        )
        return [
            f"The {name} is undefined {gap}, so no state was sought where it is needed there. "
            "Give a correlation that holds over a wider range."
            for name, formula in formulas.items()
            if formula is not None and (gap := _undefined_part(formula, searched, likely))
        ]


def _boiling(nodes: Sequence[Node]) -> list[Stage | Exchanger]:
    return [node for node in nodes if isinstance(node, Stage | Exchanger)]


def _is_given(quantity: sympy.Expr, values: Values) -> bool:
    return all(symbol.name in values for symbol in quantity.free_symbols)


def _given_outlets(wiring: Wiring, values: Values) -> list[Any]:
    outlets = (outlet for node in wiring.nodes for outlet in node._outlets[2:])
    return [outlet for outlet in outlets if outlet.flow and _is_given(outlet.flow, values)]


def _can_be_undefined(formula: sympy.Expr) -> bool:
    """Most correlations plainly cannot, which saves evaluating them."""
    plain = (sympy.Add, sympy.Mul, sympy.exp)
    return any(
        not (
            part.is_Atom
            or isinstance(part, plain)
            or (part.args[0] == T and part.func is sympy.log)
        )
        and not (part.is_Pow and (part.exp.is_integer or part.base == T))
        for part in sympy.preorder_traversal(formula)
    )


@functools.lru_cache(maxsize=1024)
def _undefined_part(formula: sympy.Expr, searched: Span, likely: Span) -> str | None:
    """In words, the first stretch of the searched temperatures that reaches the likely ones."""
    if not _can_be_undefined(formula):
        return None
    function = numeric((T,), formula)

    def is_undefined(kelvin: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.isnan(function(kelvin)[0] + 0.0 * kelvin)

    grid = np.linspace(*searched, 2001)
    undefined = is_undefined(grid)
    found = np.flatnonzero(undefined & (likely[0] <= grid) & (grid <= likely[1]))
    if not len(found):
        return None
    defined = np.flatnonzero(~undefined)
    before, after = defined[defined < found[0]], defined[defined > found[0]]
    words = [f"above {_edge(is_undefined, *grid[[k, k + 1]]):.1f} K" for k in before[-1:]]
    words += [f"below {_edge(is_undefined, *grid[[k, k - 1]]):.1f} K" for k in after[:1]]
    return " and ".join(words) or "at all temperatures searched"


def _edge(is_undefined: Callable[[Any], Any], defined: float, undefined: float) -> float:
    for _ in range(20):
        centre = 0.5 * (defined + undefined)
        defined, undefined = (defined, centre) if is_undefined(centre) else (centre, undefined)
    return defined
