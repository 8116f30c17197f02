"""Streams, and the material and heat balances of whatever they pass through."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr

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

    def _with(self, name: str, flow: Expr) -> "Stream":
        return replace(self, name=name, flow=flow)

    def __repr__(self) -> str:
        return f"Stream({self.name!r})"


class Gain(NamedTuple):
    """What enters less what leaves: of each component, of heat, and in all."""

    amounts: Sequence[Expr]
    heat: Expr
    total: Expr


def gain(entering: Iterable[Stream], leaving: Iterable[Stream], components: int) -> Gain:
    signed = [(1, stream) for stream in entering] + [(-1, stream) for stream in leaving]
    return Gain(
        [total(sign * (s.flow * s.z[i]) for sign, s in signed) for i in range(components)],
        total(sign * (s.flow * s._heat) for sign, s in signed),
        total(sign * s.flow for sign, s in signed),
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
        self._holdups: dict[str, sympy.Symbol] = {}  # by balance, the fraction that it changes

    def _write(self) -> None:
        raise NotImplementedError

    def _new_flow(self, name: str) -> sympy.Symbol:
        self._flows.append(self._scope.variable(name, 0))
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
        return gain(self._inlets, self._outlets, len(self._scope.names))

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
