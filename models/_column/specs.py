"""What a user may specify about a column, and the equation for each."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import sympy

from cascade import _checks
from cascade.errors import ModelError
from cascade.guide import Values

from .._network.limits import UNTOLD
from .._network.nodes import Stream
from .._network.wiring import Hint, Rough
from .stack import Stack


class Quantity(NamedTuple):
    """The specified value is numerator / denominator."""

    numerator: sympy.Expr
    denominator: sympy.Expr = sympy.S.One


def _mass(stack: Stack, phase: Stream) -> Quantity:
    return Quantity(phase.flow * stack.properties.molar_mass(phase.z))


def _duty(stack: Stack, name: str) -> Quantity:
    if name not in stack.duties:
        raise ModelError(f"{name} needs energy='latent_heat' or energy='enthalpy'.")
    return Quantity(stack.duties[name])


def _recovery(stack: Stack, product: Stream, i: int) -> Quantity:
    if not stack.fed.amounts[i]:
        raise ModelError(f"{stack.scope.names[i]!r} is in no feed, so it has no recovery.")
    return Quantity(product.flow * product.z[i], stack.fed.amounts[i])


# Each with the end of the column that it needs, if any.
_FLOWS: dict[str, tuple[str | None, Callable[[Stack], Quantity]]] = {
    "reflux_ratio": ("condenser", lambda s: Quantity(s.reflux.flow, s.distillate.flow)),
    "boilup_ratio": ("reboiler", lambda s: Quantity(s.boilup.flow, s.bottoms.flow)),
    "distillate": (None, lambda s: Quantity(s.distillate.flow)),
    "bottoms": (None, lambda s: Quantity(s.bottoms.flow)),
    "reflux": ("condenser", lambda s: Quantity(s.reflux.flow)),
    "boilup": ("reboiler", lambda s: Quantity(s.boilup.flow)),
    "mass_distillate": (None, lambda s: _mass(s, s.distillate)),
    "mass_bottoms": (None, lambda s: _mass(s, s.bottoms)),
    "mass_reflux": ("condenser", lambda s: _mass(s, s.reflux)),
    "mass_boilup": ("reboiler", lambda s: _mass(s, s.boilup)),
    "condenser_duty": ("condenser", lambda s: _duty(s, "condenser_duty")),
    "reboiler_duty": ("reboiler", lambda s: _duty(s, "reboiler_duty")),
}
_SHARES = ["distillate_purity", "bottoms_purity", "distillate_recovery", "bottoms_recovery"]
KEYWORDS = [*_FLOWS, *_SHARES, "temperature", "specification"]
_FIRST_DRAW = 0.5  # a first guess at a free side draw, beside the flow that goes on
_SAME_THING = [
    {"distillate", "bottoms"},
    {"mass_distillate", "mass_bottoms"},
]


class Specifications:
    """Each specified number is a parameter, named after its keyword."""

    def __init__(self, stack: Stack, given: Mapping[str, Any]) -> None:
        self._stack = stack
        self.symbols: dict[str, sympy.Symbol] = {}
        self.equations: dict[str, sympy.Expr] = {}
        self.quantities: dict[str, Quantity] = {}
        self.own: list[Callable[[Any], sympy.Expr]] = []
        self._shares: dict[str, tuple[Stream, int]] = {}  # each with its product and component
        for keyword, value in given.items():
            if keyword not in KEYWORDS:
                raise ModelError(_checks.unknown(keyword, "column specification", KEYWORDS))
            if value is not None:
                self._add(keyword, value)
        for k, (draw, stream) in enumerate(
            zip(stack.design.side_draws, stack.draws, strict=True), 1
        ):
            for key, share in (draw.purity or {}).items():
                self._specify_share(f"side_draw_{k}_purity", stream, key, share)
        self._check_count()
        for name, expression in self.equations.items():
            stack.scope.equation(f"{name} specification", expression)
        stack.scope.watch(self._check_values)
        wiring = stack.graph._wiring
        wiring.hints[stack.scope.prefix], wiring.scales[stack.scope.prefix] = (
            self._hints,
            self._scales,
        )

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"own": [None] * len(self.own)}  # by now they are equations

    def _add(self, keyword: str, value: Any) -> None:
        stack = self._stack
        if keyword == "specification":
            self.own = list(value) if isinstance(value, list | tuple) else [value]
            if not all(callable(function) for function in self.own):
                raise ModelError(
                    "specification must be a function of the column that gives an equation."
                )
        elif keyword in _FLOWS:
            end, quantity = _FLOWS[keyword]
            if end and getattr(stack.design, end) is None:
                raise ModelError(f"{keyword} cannot be specified for a column without a {end}.")
            self._specify(keyword, quantity(stack), value)
        elif not isinstance(value, Mapping):
            example = (
                "{5: 350.0}" if keyword == "temperature" else f"{{{stack.scope.names[0]!r}: 0.95}}"
            )
            raise ModelError(f"{keyword} must be a dictionary, as in {keyword}={example}.")
        elif keyword in _SHARES:
            for key, share in value.items():
                self._specify_share(keyword, getattr(stack, keyword.split("_")[0]), key, share)
        else:
            if not stack.properties.has_temperature:
                raise ModelError("Constant relative volatilities know no temperature to specify.")
            for stage, kelvin in value.items():
                j = stack.design.check_stage(stage, "A specified temperature")
                self._specify(f"temperature[{j}]", Quantity(stack.stages[j].T), kelvin)

    def _specify(self, name: str, quantity: Quantity, value: Any) -> None:
        self.symbols[name] = symbol = self._stack.scope.parameter(name, _checks.real(value, name))
        self.quantities[name] = quantity
        self.equations[name] = quantity.numerator - symbol * quantity.denominator

    def _specify_share(self, keyword: str, product: Stream, component: Any, share: Any) -> None:
        stack, i = self._stack, self._stack.scope.place(component)
        name = f"{keyword}[{stack.scope.names[i]}]"
        self._shares[name] = product, i
        is_purity = keyword.endswith("purity")
        self._specify(
            name, Quantity(product.z[i]) if is_purity else _recovery(stack, product, i), share
        )

    def _check_count(self) -> None:
        design = self._stack.design
        needed = (design.condenser is not None) + (design.reboiler is not None)
        has_shares = bool(design.decanter and design.decanter.reflux is not None)
        needed, less = needed - has_shares, " (less one for the decanter's reflux)" * has_shares
        free = len(self._stack.free_draws)
        needed, more = needed + free, ", and one for each side draw without a flow" * bool(free)
        names = [*self.symbols, *["specification"] * len(self.own)]
        if len(names) != needed:
            raise ModelError(
                f"Too {'few' if len(names) < needed else 'many'} specifications: this column needs "
                f"{needed}, one for its condenser and one for its reboiler if it has them"
                f"{less}{more}, but got "
                f"{_checks.listing(names) or 'none'}. Choose from {', '.join(KEYWORDS)}."
            )
        if set(names) in _SAME_THING and not free:
            raise ModelError(
                f"{names[0]} and {names[1]} say the same, as the feeds fix their sum. "
                "Replace one, for instance by reflux_ratio."
            )

    def is_share(self, name: str) -> bool:
        return name in self._shares

    def values(self, parameters: Values) -> dict[str, float]:
        return {name: parameters[symbol.name] for name, symbol in self.symbols.items()}

    def _as_flows(self, parameters: Values, fed: Rough) -> Iterator[tuple[Stream, float]]:
        """The flow that each specification suggests for a stream, unless it is a ratio."""
        stack, feed = self._stack, float(fed.flows.sum())
        for name, value in self.values(parameters).items():
            keyword = name.partition("[")[0]
            if name in self._shares:
                product, i = self._shares[name]
                is_rich = keyword.endswith("recovery") or value > fed.flows[i] / feed
                yield product, fed.flows[i] if is_rich else feed - fed.flows[i]
            elif keyword == "condenser_duty":
                source = (
                    stack.stages[1].vapor if stack.design.condenser == "total" else stack.reflux
                )
                yield source, value / fed.latent_heat
            elif keyword == "reboiler_duty":
                yield stack.boilup, value / fed.latent_heat
            elif hasattr(stack, stream := keyword.removeprefix("mass_")):
                yield getattr(stack, stream), value / (fed.molar_mass if stream != keyword else 1.0)

    def _hints(self, parameters: Values, fed: Rough) -> list[Hint]:
        stack, suggested = self._stack, list(self._as_flows(parameters, fed))
        hints = [Hint([(1.0, s.flow)], flow) for s, flow in suggested]
        for draw, stream in zip(stack.design.side_draws, stack.draws, strict=True):
            if draw.flow is None and stream not in dict(suggested):
                going_on = getattr(stack.stages[draw.stage], draw.phase).flow
                hints.append(Hint([(1.0, stream.flow), (-_FIRST_DRAW, going_on)], 0.0))
        return hints

    def _scales(self, parameters: Values, fed: Rough) -> tuple[float, float]:
        stack, values, feed = self._stack, self.values(parameters), float(fed.flows.sum())
        masses = [c.molar_mass for c in stack.scope.mixture.components if c.molar_mass]
        lightest = fed._replace(molar_mass=min(masses, default=1.0))
        suggested = list(self._as_flows(parameters, lightest))
        ratios = [value for name, value in values.items() if name.endswith("_ratio")]
        inside = [flow for stream, flow in suggested if stream not in stack.products]
        inside += [ratio * feed for ratio in ratios]
        if not inside and (values or self.own):
            inside = [UNTOLD * feed]
        least = min([feed, *(part for _, f in suggested for part in (f, feed - f) if part > 0.0)])
        for name, value in values.items():
            least *= min(value, 1.0 - value) if "_recovery" in name else 1.0
        return least * math.prod(min(r, 1.0 / r) for r in ratios), max([feed, *inside])

    def _check_values(self, parameters: Values) -> None:
        values = self.values(parameters)
        for name, value in values.items():
            if not (name == "distillate" and value == 0.0 and self._stack.has_no_distillate):
                _checks.positive(value, name)
            if self.is_share(name) and value >= 1.0:
                raise ModelError(
                    f"{name} is {value:g}. Give a mole fraction below 1, not a percentage."
                )
        products = self._stack.fed.total - sympy.Add(*(draw.flow for draw in self._stack.draws))
        if self._stack.design.reactions or any(
            s.name not in parameters for s in products.free_symbols
        ):
            return  # the moles are unknowns
        left = float(products.xreplace({s: parameters[s.name] for s in products.free_symbols}))
        if left <= 0:
            raise ModelError("The side draws take all of the feed. Make them smaller.")
        for name in values.keys() & {"distillate", "bottoms"}:
            if values[name] >= left:
                raise ModelError(
                    f"The {name} of {values[name]:g} is not below the {left:g} that the "
                    f"feeds supply. Lower the {name} or raise the feed."
                )
