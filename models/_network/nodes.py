"""Streams, and the material and heat balances of whatever they pass through."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr

from .fluids import Fluid, PhaseModel
from .properties import Properties
from .reacting import Source
from .scope import Scope, indexed, total


@dataclass(eq=False, repr=False)
class Stream:
    """A connection between two parts. `flow` and the mole fractions `z` are SymPy expressions."""

    name: str
    flow: Expr
    z: list[Expr]
    _heat: Expr  # what a mole counts for in the energy balance
    _T: Expr | None = None  # if the equations know it
    _phase: str | None = None  # "liquid" or "vapor", if it is known to be one
    _departure: Expr = sympy.S.Zero  # the part of its heat that needs more than z and T
    _fluid: Fluid | None = None  # the phase that has it

    def _with(self, name: str, flow: Expr) -> "Stream":
        return replace(self, name=name, flow=flow)

    def __repr__(self) -> str:
        return f"Stream({self.name!r})"


def stream_from(name: str, flow: Expr, fluid: Fluid, properties: Properties) -> Stream:
    kind, T = fluid.model.kind, fluid.T
    heats = properties.heat_of(fluid), T, kind, properties.departure(fluid)
    return Stream(name, flow, list(fluid.z), *heats, fluid)


class Gain(NamedTuple):
    """What enters less what leaves: of each component, of heat, and in all."""

    amounts: Sequence[Expr]
    heat: Expr
    total: Expr


def gain(
    entering: Iterable[Stream],
    leaving: Iterable[Stream],
    components: int,
    sources: Sequence[Source] = (),
) -> Gain:
    signed = [(1, stream) for stream in entering] + [(-1, stream) for stream in leaving]
    everything = signed + [
        (1, Stream("", s.extent, list(s.stoichiometry), s.heat)) for s in sources
    ]
    moles = total(s.extent * total(s.stoichiometry) for s in sources)
    return Gain(
        [total(sign * (s.flow * s.z[i]) for sign, s in everything) for i in range(components)],
        total(sign * (s.flow * s._heat) for sign, s in everything),
        total(sign * s.flow for sign, s in signed) + moles,
    )


class Node:
    """A place where streams meet. Its equations are written once all its inlets are joined."""

    def __init__(self, scope: Scope, label: object = None) -> None:
        self._scope, self._label = scope, label
        self._inlets: list[Stream] = []
        self._outlets: list[Stream] = []
        self._flows: list[sympy.Symbol] = []  # the variables among the outlets' flows
        self._reported_duty: Expr | None = None  # the heat that it takes in, if a variable has it
        self._equations: list[str] = []
        self._beside: list[str] = []  # among those, what is not of its balances or its contact
        self._is_written = False
        self._holdups: dict[str, sympy.Symbol] = {}  # by balance, the fraction that it changes
        self._may_be_empty: list[sympy.Symbol] = []  # among its flows
        self._sources: list[Source] = []
        self._fluids: dict[str, Fluid] = {}  # by the letter before their variables
        self._contact: tuple[Fluid, Fluid | None] | None = None  # the phases at equilibrium

    def write(self) -> None:
        self._is_written = True
        self._write()
        for letter, fluid in self._fluids.items():
            first = len(self._equations)
            for name, expression in fluid.zero.items():
                title, *indices = f"{letter} {name}".split(",", 1)
                self._require(title, expression, *indices)
            for name, expression in fluid.at_least_zero.items():
                self._keep(f"{letter} {name}", sympy.Ge(expression, 0, evaluate=False))
            self._beside += [] if fluid in (self._contact or ()) else self._equations[first:]

    def _write(self) -> None:
        raise NotImplementedError

    def _fluid(
        self, model: PhaseModel, z: Sequence[Expr], T: Expr, pressure: Expr, letter: str
    ) -> Fluid:
        """A phase, with variables for what its model leaves unknown."""
        inner = []
        for symbol, span in model.formulas.inner.items():
            name, *indices = f"{letter}_{symbol}".split(",", 1)
            inner.append(self._scope.variable(indexed(name, self._label, *indices), *span))
        self._fluids[letter] = Fluid(model, z, T, pressure, inner)
        return self._fluids[letter]

    def _fractions(self) -> list[Sequence[Expr]]:
        """Each set of mole fractions that it has."""
        return [stream.z for stream in self._outlets] + [f.z for f in self._fluids.values()]

    def _keep(self, name: str, relation: sympy.Basic) -> None:
        self._equations.append(self._scope.prefix + indexed(name, self._label))
        self._scope.model.inequality(relation, self._equations[-1])

    def _keep_apart(self, liquid: Fluid, vapor: Fluid, least: tuple[None, Expr] | None) -> None:
        if least:
            gap = sympy.sympify(liquid.packing) - vapor.packing
            self._keep("two phases", sympy.Ge(gap, least[1], evaluate=False))

    def _new_flow(self, name: str, may_be_empty: bool = False) -> sympy.Symbol:
        self._flows.append(self._scope.variable(name, -math.inf if may_be_empty else 0))
        self._may_be_empty += self._flows[-1:] * may_be_empty
        return self._flows[-1]

    def _outlet(self, stream: Stream) -> Stream:
        self._outlets.append(stream)
        return stream

    def _name(self, outlet: str = "") -> str:
        """That of an outlet, as in "drum.vapor" or "liquid[3]"."""
        prefix = self._scope.prefix
        return prefix + indexed(outlet, self._label) if outlet else prefix.removesuffix(".")

    def _require(
        self, name: str, expression: Expr, *indices: object, redundant: bool = False
    ) -> str:
        name = indexed(name, self._label, *indices)
        self._equations.append(self._scope.equation(name, expression, redundant))
        return self._equations[-1]

    def _gain(self) -> Gain:
        return gain(self._inlets, self._outlets, len(self._scope.names), self._sources)

    def _write_balances(self, held: Sequence[sympy.Symbol], implied: int | None = None) -> Expr:
        """Returns the heat that the streams leave behind. The balance of the component `implied`
        follows from the others."""
        gained = self._gain()
        is_divided = not self._flows  # the outlets are shares of the inlet, and hold nothing up
        for i, (name, amount) in enumerate(zip(self._scope.names, gained.amounts, strict=True)):
            balance = self._require(
                "balance", -amount if is_divided else amount, name, redundant=i == implied
            )
            self._holdups |= {} if is_divided else {balance: held[i]}
        if not is_divided:
            self._require("total balance", gained.total, redundant=True)
        return gained.heat
