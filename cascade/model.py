"""Variables, parameters and equations, written in SymPy."""

import math
from dataclasses import dataclass
from typing import Any

import sympy

from . import _checks
from ._compile.definition import Constraint, Definition, Kind
from ._compile.system import Structure, System
from ._compile.translate import Translator
from ._display import Equations
from ._kernels.interval import Interval
from ._latex import typeset
from ._limits import Check
from .errors import ModelError
from .expressions import written_out
from .guide import Guide

MOST_VARIABLES = 100_000
MOST_CONSTRAINTS = 200_000
_MOST_TYPESET = 40  # more equations than this would swamp a notebook


@dataclass(frozen=True)
class DagSize:
    """How much a model's equations have in common. Variables and constants are not counted."""

    nodes: int  # distinct operations
    shared: int  # those that are used more than once
    without_sharing: int  # operations if each equation were a tree of its own

    def __str__(self) -> str:
        return (
            f"{self.nodes} operations, {self.shared} of them shared "
            f"({self.without_sharing} without sharing)"
        )


class Model:
    """A square system of equations in bounded variables."""

    def __init__(self, guide: Guide | None = None) -> None:
        if not isinstance(guide, Guide | None):
            raise ModelError(f"guide must be a cascade.Guide, not a {type(guide).__name__}.")
        self.guide = guide or Guide()
        self._bounds: dict[str, Interval] = {}
        self._parameters: dict[str, float] = {}
        self._constraints: dict[str, Constraint] = {}
        self._translator: Translator | None = None
        self._structure: Structure | None = None
        self._compiled: System | None = None

    def variable(self, name: str, lower: Any = -math.inf, upper: Any = math.inf) -> sympy.Symbol:
        """Declare an unknown in [lower, upper]. With equal bounds it is a constant."""
        name = self._new_name(name, "a variable")
        if len(self._bounds) >= MOST_VARIABLES:
            raise ModelError(
                f"A model has at most {MOST_VARIABLES:,} variables. Solve it in parts."
            )
        bounds = _checks.bounds(repr(name), lower, upper)
        translator, symbol = self._reader(), sympy.Symbol(name)
        (translator.add_variable if bounds[0] < bounds[1] else translator.add_parameter)(symbol)
        self._bounds[name], self._structure = bounds, None
        return symbol

    def parameter(self, name: str, value: Any) -> sympy.Symbol:
        """Declare a constant that `set` can change. A value such as 1/3 or pi stays exact."""
        name = self._new_name(name, "a parameter")
        number = _checks.exact(value, f"The value of parameter {name!r}")
        symbol = sympy.Symbol(name)
        self._reader().add_parameter(symbol)
        self._parameters[name] = number
        return symbol

    def set(self, /, **values: Any) -> None:
        """Change parameters without recompiling. If one value is refused, none changes."""
        for name in values:
            if name not in self._parameters:
                raise ModelError(_checks.unknown(name, "parameter", self._parameters))
        changes = {n: _checks.exact(v, f"The value of parameter {n!r}") for n, v in values.items()}
        self._parameters = self.guide.revise(self._parameters | changes)

    def narrow(self, variable: str | sympy.Symbol, lower: Any = None, upper: Any = None) -> None:
        """Keep only the part of a variable's range that lies in [lower, upper]."""
        name, (old_lower, old_upper) = str(variable), self.bounds(variable)
        lower, upper = _checks.bounds(repr(name), lower, upper)
        if lower > old_upper or upper < old_lower:
            raise ModelError(
                f"[{lower:g}, {upper:g}] lies outside the range of {name!r}, which is "
                f"[{old_lower:g}, {old_upper:g}]. Give bounds that overlap it."
            )
        own_lower, own_upper = self._bounds[name]
        self._bounds[name] = max(lower, own_lower), min(upper, own_upper)
        if self._bounds[name][0] == self._bounds[name][1]:
            self._translator = self._structure = None

    def equation(self, equation: Any, name: str | None = None, redundant: bool = False) -> None:
        """Require `equation` = 0, or a `sympy.Eq`. A redundant equation only prunes the search."""
        kind = Kind.REDUNDANT if redundant else Kind.EQUATION
        name = self._constraint_name(name, "equation")
        if isinstance(equation, sympy.Equality):
            equation = _difference(equation.lhs, equation.rhs)
        elif isinstance(equation, sympy.logic.boolalg.BooleanAtom):
            equation = 0 if equation else 1
        if isinstance(equation, bool):
            raise ModelError(
                f"Equation {name!r} is just {equation}, as Python's == compares at once. "
                "Write a - b or sympy.Eq(a, b)."
            )
        if isinstance(equation, sympy.core.relational.Relational):
            raise ModelError(
                f"Equation {name!r} is no equality. Use Model.inequality for <= or >=."
            )
        try:
            expression = sympy.sympify(equation, strict=True)
        except sympy.SympifyError:
            expression = None
        if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
            raise ModelError(
                f"Equation {name!r} is a {type(equation).__name__}. Give one SymPy expression "
                "in the symbols that Model.variable returns."
            )
        self._constrain(Constraint(name, kind, expression))

    def inequality(self, relation: Any, name: str | None = None) -> None:
        """Keep only solutions for which `a <= b`, `a < b`, `a >= b` or `a > b` holds."""
        name = self._constraint_name(name, "inequality")
        if isinstance(relation, sympy.logic.boolalg.BooleanAtom):
            kind, margin = Kind.AT_LEAST_ZERO, sympy.Integer(0 if relation else -1)
        elif getattr(relation, "rel_op", None) in ("<", "<=", ">", ">="):
            kind = Kind.AT_LEAST_ZERO if "=" in relation.rel_op else Kind.ABOVE_ZERO
            margin = _difference(relation.gts, relation.lts)
        else:
            raise ModelError(
                f"Inequality {name!r} compares nothing. Write it with <=, <, >= or >, as in x >= 0."
            )
        self._constrain(Constraint(name, kind, margin))

    def compile(self) -> DagSize:
        """Check and compile the model now, which the solvers otherwise do, and size its DAG."""
        layout = self._system().structure.layout
        operations = [node for node in layout.graph if layout.place[node] >= layout.tape.variables]
        tree: dict[int, int] = {}
        for node in operations:
            tree[node] = 1 + sum(tree.get(operand, 0) for operand in layout.graph.pred[node])
        users = layout.graph.out_degree
        return DagSize(
            nodes=len(operations),
            shared=sum(users[node] > 1 for node in operations),
            without_sharing=sum(tree[node] for node in operations if users[node] == 0),
        )

    def __getitem__(self, name: str) -> sympy.Symbol:
        """The symbol of a variable or parameter."""
        if name not in self._bounds and name not in self._parameters:
            known = [*self._bounds, *self._parameters]
            raise KeyError(_checks.unknown(str(name), "variable or parameter", known))
        return sympy.Symbol(name)

    def bounds(self, variable: str | sympy.Symbol) -> Interval:
        """The range in which a variable is sought."""
        if str(variable) not in self._bounds:
            raise ModelError(_checks.unknown(str(variable), "variable", self._bounds))
        return self._domain()[str(variable)]

    @property
    def variables(self) -> list[str]:
        return list(self._bounds)

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._parameters)

    @property
    def equations(self) -> dict[str, sympy.Expr]:
        """The expressions that must be zero, by name, redundant ones included."""
        constraints = self._constraints.values()
        equations = (c for c in constraints if c.kind <= Kind.REDUNDANT)
        return Equations({c.name: written_out(c.expression) for c in equations})

    def latex(self) -> str:
        """The equations, inequalities and bounds as a LaTeX `aligned` environment."""
        return typeset(self._domain(), self._parameters, list(self._constraints.values()))

    def _repr_latex_(self) -> str | None:
        return f"$${self.latex()}$$" if len(self._constraints) <= _MOST_TYPESET else None

    def __repr__(self) -> str:
        equations = sum(c.kind == Kind.EQUATION for c in self._constraints.values())
        return f"<{type(self).__name__}: {len(self._bounds)} variables, {equations} equations>"

    def __getstate__(self) -> dict[str, Any]:
        # What was compiled is keyed by the identity of expressions, which a copy does not keep.
        return self.__dict__ | {"_translator": None, "_structure": None, "_compiled": None}

    def _new_name(self, name: Any, what: str) -> str:
        checked = _checks.label(name, what)
        if checked in self._bounds or checked in self._parameters:
            raise ModelError(f"The name {checked!r} is already in use. Choose another.")
        return checked

    def _constraint_name(self, name: str | None, what: str) -> str:
        if name is None:
            number = len(self._constraints) + 1
            while f"{what} {number}" in self._constraints:
                number += 1
            return f"{what} {number}"
        if _checks.label(name, f"an {what}") in self._constraints:
            raise ModelError(f"The name {name!r} is already in use. Choose another.")
        return name

    def _constrain(self, constraint: Constraint) -> None:
        if len(self._constraints) >= MOST_CONSTRAINTS:
            raise ModelError(
                f"A model has at most {MOST_CONSTRAINTS:,} equations and inequalities."
            )
        try:
            self._reader().term(constraint.expression)
        except ModelError as fault:
            raise ModelError(f"Cannot use {constraint.name!r}: {fault}") from None
        self._constraints[constraint.name], self._structure = constraint, None

    def _reader(self) -> Translator:
        if self._translator is None:
            self._translator = translator = Translator()
            for name, (lower, upper) in self._bounds.items():
                add = translator.add_variable if lower < upper else translator.add_parameter
                add(sympy.Symbol(name))
            for name in self._parameters:
                translator.add_parameter(sympy.Symbol(name))
        return self._translator

    def _system(self, check: Check = lambda: None) -> System:
        if not self._bounds:
            raise ModelError("The model has no variables. Declare them with Model.variable.")
        constraints = tuple(self._constraints.values())
        if self._structure is None:
            self._structure = Structure(self._reader(), self._bounds, constraints, check)
        check()
        domain, last = self._domain(), self._compiled
        if (
            last is None
            or last.structure is not self._structure
            or not last.definition.has_values(domain, self._parameters)
        ):
            last = System(self._structure, Definition(domain, self.parameters, constraints))
        self._compiled = last
        return last

    def _domain(self) -> dict[str, Interval]:
        """The bounds to search, which may depend on the parameters."""
        domain = dict(self._bounds)
        for name, (low, high) in self.guide.limits(self._parameters).items():
            own_low, own_high = domain[name]
            if own_low > high or own_high < low:
                raise ModelError(
                    f"{name!r} was narrowed to [{own_low:g}, {own_high:g}], outside its "
                    f"physical range [{low:g}, {high:g}] at these parameters."
                )
            domain[name] = float(max(own_low, low)), float(min(own_high, high))
        return domain


def _difference(left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
    """left - right, without letting SymPy round or cancel anything across the two sides."""
    if right == 0:
        return left
    return sympy.Add(left, sympy.Mul(-1, right, evaluate=False), evaluate=False)
