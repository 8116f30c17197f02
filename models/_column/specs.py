"""What a user may specify about a column, and the equation for each."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import sympy

from cascade import _checks
from cascade.errors import ModelError

from ..streams import Phase
from .mesh import Mesh


class Quantity(NamedTuple):
    """The specified value is numerator / denominator."""

    numerator: sympy.Expr
    denominator: sympy.Expr = sympy.S.One


def _mass(mesh: Mesh, phase: Phase) -> Quantity:
    return Quantity(phase.flow * mesh.properties.molar_mass(phase.fractions))


def _duty(mesh: Mesh, name: str) -> Quantity:
    if name not in mesh.duties:
        raise ModelError(f"{name} needs energy='latent_heat' or energy='enthalpy'.")
    return Quantity(mesh.duties[name])


def _component(mesh: Mesh, key: Any) -> int:
    name = mesh.scope.mixture.names[mesh.scope.mixture.index(key)]
    if name not in mesh.scope.names:
        raise ModelError(f"{name!r} is in no feed, so it cannot be specified.")
    return mesh.scope.names.index(name)


def _recovery(mesh: Mesh, product: Phase, i: int) -> Quantity:
    return Quantity(product.flow * product.fractions[i], mesh.fed(mesh.stages).amounts[i])


# Each with the end of the column that it needs, if any.
_FLOWS: dict[str, tuple[str | None, Callable[[Mesh], Quantity]]] = {
    "reflux_ratio": ("condenser", lambda m: Quantity(m.reflux.flow, m.distillate.flow)),
    "boilup_ratio": ("reboiler", lambda m: Quantity(m.boilup.flow, m.bottoms.flow)),
    "distillate": (None, lambda m: Quantity(m.distillate.flow)),
    "bottoms": (None, lambda m: Quantity(m.bottoms.flow)),
    "reflux": ("condenser", lambda m: Quantity(m.reflux.flow)),
    "boilup": ("reboiler", lambda m: Quantity(m.boilup.flow)),
    "mass_distillate": (None, lambda m: _mass(m, m.distillate)),
    "mass_bottoms": (None, lambda m: _mass(m, m.bottoms)),
    "mass_reflux": ("condenser", lambda m: _mass(m, m.reflux)),
    "mass_boilup": ("reboiler", lambda m: _mass(m, m.boilup)),
    "condenser_duty": ("condenser", lambda m: _duty(m, "condenser_duty")),
    "reboiler_duty": ("reboiler", lambda m: _duty(m, "reboiler_duty")),
}
_SHARES: dict[str, Callable[[Mesh, int], Quantity]] = {
    "distillate_purity": lambda m, i: Quantity(m.distillate.fractions[i]),
    "bottoms_purity": lambda m, i: Quantity(m.bottoms.fractions[i]),
    "distillate_recovery": lambda m, i: _recovery(m, m.distillate, i),
    "bottoms_recovery": lambda m, i: _recovery(m, m.bottoms, i),
}
KEYWORDS = [*_FLOWS, *_SHARES, "temperature", "specification"]
_SAME_THING = [
    {"distillate", "bottoms"},
    {"mass_distillate", "mass_bottoms"},
]


class Specifications:
    """Each specified number is a parameter, named after its keyword."""

    def __init__(self, mesh: Mesh, given: Mapping[str, Any]) -> None:
        self._mesh = mesh
        self.symbols: dict[str, sympy.Symbol] = {}
        self.equations: dict[str, sympy.Expr] = {}
        self.own: list[Callable[[Any], sympy.Expr]] = []
        for keyword, value in given.items():
            if keyword not in KEYWORDS:
                raise ModelError(_checks.unknown(keyword, "column specification", KEYWORDS))
            if value is not None:
                self._add(keyword, value)
        self._check_count()
        for name, expression in self.equations.items():
            mesh.scope.equation(f"{name} specification", expression)
        mesh.scope.unit._watch(self._check_values)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"own": [None] * len(self.own)}  # by now they are equations

    def _add(self, keyword: str, value: Any) -> None:
        mesh = self._mesh
        if keyword == "specification":
            self.own = list(value) if isinstance(value, list | tuple) else [value]
            if not all(callable(function) for function in self.own):
                raise ModelError(
                    "specification must be a function of the column that gives an equation."
                )
        elif keyword in _FLOWS:
            end, quantity = _FLOWS[keyword]
            if end and getattr(mesh.design, end) is None:
                raise ModelError(f"{keyword} cannot be specified for a column without a {end}.")
            self._specify(keyword, quantity(mesh), value)
        elif not isinstance(value, Mapping):
            example = (
                "{5: 350.0}" if keyword == "temperature" else f"{{{mesh.scope.names[0]!r}: 0.95}}"
            )
            raise ModelError(f"{keyword} must be a dictionary, as in {keyword}={example}.")
        elif keyword in _SHARES:
            for key, share in value.items():
                i = _component(mesh, key)
                self._specify(f"{keyword}[{mesh.scope.names[i]}]", _SHARES[keyword](mesh, i), share)
        else:
            if not mesh.properties.has_temperature:
                raise ModelError("Constant relative volatilities know no temperature to specify.")
            for stage, kelvin in value.items():
                j = mesh.design.check_stage(stage, "A specified temperature")
                self._specify(f"temperature[{j}]", Quantity(mesh.T[j]), kelvin)

    def _specify(self, name: str, quantity: Quantity, value: Any) -> None:
        self.symbols[name] = symbol = self._mesh.scope.parameter(name, _checks.real(value, name))
        self.equations[name] = quantity.numerator - symbol * quantity.denominator

    def _check_count(self) -> None:
        design = self._mesh.design
        needed = (design.condenser is not None) + (design.reboiler is not None)
        names = [*self.symbols, *["specification"] * len(self.own)]
        if len(names) != needed:
            raise ModelError(
                f"Too {'few' if len(names) < needed else 'many'} specifications: this column needs "
                f"{needed}, one for its condenser and one for its reboiler if it has them, but got "
                f"{_checks.listing(names) or 'none'}. Choose from {', '.join(KEYWORDS)}."
            )
        if set(names) in _SAME_THING:
            raise ModelError(
                f"{names[0]} and {names[1]} say the same, as the feeds fix their sum. "
                "Replace one, for instance by reflux_ratio."
            )

    def values(self, parameters: Mapping[str, float]) -> dict[str, float]:
        return {name: parameters[symbol.name] for name, symbol in self.symbols.items()}

    def largest_flow(self, parameters: Mapping[str, float], feed: float) -> float:
        """The feed, or an internal flow that a molar or mass specification allows, if larger."""
        masses = [c.molar_mass for c in self._mesh.scope.mixture.components if c.molar_mass]
        per_unit = {"reflux": 1.0, "boilup": 1.0, "reflux_ratio": feed, "boilup_ratio": feed}
        per_unit |= dict.fromkeys(["mass_reflux", "mass_boilup"], 1.0 / min(masses, default=1.0))
        return max([feed, *(v * per_unit.get(n, 0.0) for n, v in self.values(parameters).items())])

    def _check_values(self, parameters: Mapping[str, float]) -> None:
        values = self.values(parameters)
        for name, value in values.items():
            _checks.positive(value, name)
            if name.split("[")[0] in _SHARES and value >= 1.0:
                raise ModelError(
                    f"{name} is {value:g}. Give a mole fraction below 1, not a percentage."
                )
        mesh = self._mesh
        left = mesh.fed(mesh.stages).total - sympy.Add(*(draw.flow for _, draw in mesh.draws))
        left = left.xreplace(
            {s: parameters[s.name] for s in left.free_symbols if s.name in parameters}
        )
        if not sympy.sympify(left).is_number:
            return  # in a flowsheet, the feeds are unknowns
        if left <= 0:
            raise ModelError("The side draws take all of the feed. Make them smaller.")
        for name in values.keys() & {"distillate", "bottoms"}:
            if values[name] >= left:
                raise ModelError(
                    f"The {name} of {values[name]:g} is not below the {float(left):g} that the "
                    f"feeds supply. Lower the {name} or raise the feed."
                )
