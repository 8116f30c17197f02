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
_SHARES: dict[str, Callable[[Stack, int], Quantity]] = {
    "distillate_purity": lambda s, i: Quantity(s.distillate.z[i]),
    "bottoms_purity": lambda s, i: Quantity(s.bottoms.z[i]),
    "distillate_recovery": lambda s, i: _recovery(s, s.distillate, i),
    "bottoms_recovery": lambda s, i: _recovery(s, s.bottoms, i),
}
KEYWORDS = [*_FLOWS, *_SHARES, "temperature", "specification"]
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
        for keyword, value in given.items():
            if keyword not in KEYWORDS:
                raise ModelError(_checks.unknown(keyword, "column specification", KEYWORDS))
            if value is not None:
                self._add(keyword, value)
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
                i = stack.scope.place(key)
                self._specify(
                    f"{keyword}[{stack.scope.names[i]}]", _SHARES[keyword](stack, i), share
                )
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

    def _check_count(self) -> None:
        design = self._stack.design
        needed = (design.condenser is not None) + (design.reboiler is not None)
        has_shares = bool(design.decanter and design.decanter.reflux is not None)
        needed, less = needed - has_shares, " (less one for the decanter's reflux)" * has_shares
        names = [*self.symbols, *["specification"] * len(self.own)]
        if len(names) != needed:
            raise ModelError(
                f"Too {'few' if len(names) < needed else 'many'} specifications: this column needs "
                f"{needed}, one for its condenser and one for its reboiler if it has them"
                f"{less}, but got "
                f"{_checks.listing(names) or 'none'}. Choose from {', '.join(KEYWORDS)}."
            )
        if set(names) in _SAME_THING:
            raise ModelError(
                f"{names[0]} and {names[1]} say the same, as the feeds fix their sum. "
                "Replace one, for instance by reflux_ratio."
            )

    @staticmethod
    def is_share(name: str) -> bool:
        return name.split("[")[0] in _SHARES

    def values(self, parameters: Values) -> dict[str, float]:
        return {name: parameters[symbol.name] for name, symbol in self.symbols.items()}

    def _as_flows(self, parameters: Values, fed: Rough) -> Iterator[tuple[Stream, float]]:
        """The flow that each specification suggests for a stream, unless it is a ratio."""
        stack, feed = self._stack, float(fed.flows.sum())
        for name, value in self.values(parameters).items():
            keyword, _, component = name.removesuffix("]").partition("[")
            if keyword.endswith(("purity", "recovery")):
                amount, (product, kind) = (
                    fed.flows[stack.scope.place(component)],
                    keyword.split("_"),
                )
                is_rich = kind == "recovery" or value > amount / feed
                yield getattr(stack, product), amount if is_rich else feed - amount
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
        return [Hint([(1.0, s.flow)], flow) for s, flow in self._as_flows(parameters, fed)]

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
