"""A model in which some parameters have become variables."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from ... import _checks
from ..._compile.blocks import block_numbers
from ..._compile.definition import Definition, Kind
from ..._kernels.interval import Floats, Indices, Interval
from ..._limits import Check, Stop
from ..._local.newton import never_stop
from ...errors import CascadeError, ModelError
from ...expressions import Between, bottom_up
from ...guide import Guide
from ...model import Model
from ...structure import Chain, Signs
from ..space import Space
from ..spaces import choose_space
from .derived import fitted

_PROBES = (0.0, 0.382, 1.0, 0.146, 0.691, 0.854, 0.5)  # shares of a range, the best first


def checked_parameter(model: Model, parameter: Any) -> str:
    if not isinstance(model, Model):
        raise ModelError(f"A study needs a Model or a unit, not a {type(model).__name__}.")
    if str(parameter) not in model._parameters:
        raise ModelError(
            _checks.unknown(str(parameter), "parameter or specification", model._parameters)
        )
    return str(parameter)


def with_variables(definition: Definition, ranges: Mapping[str, Interval]) -> Model:
    """The model with these parameters as its last variables. It still lacks equations for them."""
    model = Model()
    for name, bounds in {**definition.bounds, **ranges}.items():
        model.variable(name, *bounds)
    for name, value in definition.parameters.items():
        if name not in ranges:
            model.parameter(name, value)
    for constraint in definition.constraints:
        model._constrain(constraint)
    return model


def stated(model: Model) -> Definition:
    return Definition(model._domain(), model.parameters, tuple(model._constraints.values()))


def without_redundant(definition: Definition) -> Definition:
    kept = tuple(c for c in definition.constraints if c.kind is not Kind.REDUNDANT)
    return dataclasses.replace(definition, constraints=kept)


@contextlib.contextmanager
def set_to(model: Model, values: Mapping[str, float]) -> Iterator[None]:
    original = model._parameters
    try:
        model.set(**values)
        yield
    finally:
        model._parameters = original


class _Patterns(Guide):
    def __init__(self, patterns: Sequence[Any]) -> None:
        self._patterns = patterns

    def structure(self) -> Sequence[Any]:
        return self._patterns


class Freed:
    """`definition` has the parameters in `ranges` still to be freed, a domain that covers the
    model's own over those ranges, and a variable for each parameter that follows from them."""

    def __init__(
        self, model: Model, ranges: Mapping[str, Interval], check: Check = never_stop
    ) -> None:
        self.model, self.ranges, self.notes = model, dict(ranges), list[str]()
        self.own = model._system()
        domains, derived = self._probe()
        self.domain = {n: _joined([domain[n] for domain in domains]) for n in model._bounds}
        self._common = {
            n: (max(d[n][0] for d in domains), min(d[n][1] for d in domains)) for n in self.domain
        }
        self.definition = dataclasses.replace(self.own.definition, bounds=self.domain)
        self.stopped_by: str | None = None  # if so, the definition is unfit for a proof
        try:
            if derived:
                self._follow(derived, check)
        except Stop as stop:
            self.stopped_by = str(stop)

    def _probe(self) -> tuple[list[dict[str, Interval]], list[str]]:
        """The domains at points all over the ranges, and the parameters that change with them."""
        model, domains, seen = self.model, [], list[dict[str, float]]()
        probes = _PROBES[: None if len(self.ranges) == 1 else 3]
        axes = [[(1 - s) * low + s * high for s in probes] for low, high in self.ranges.values()]
        for values in itertools.product(*axes):
            point = dict(zip(self.ranges, values, strict=True))
            with contextlib.suppress(CascadeError), set_to(model, point):
                domains.append(model._domain())
                seen.append(model.parameters)
        for name in self.ranges:
            if len(seen) > 1 and all(at[name] == model._parameters[name] for at in seen):
                raise ModelError(
                    f"{name!r} is worked out from other parameters. Vary one of those."
                )
        moved = [n for n, was in model.parameters.items() if any(at[n] != was for at in seen)]
        return domains or [model._domain()], [name for name in moved if name not in self.ranges]

    def _follow(self, derived: list[str], check: Check) -> None:
        formulas = fitted(self.model, self.ranges, derived, check)
        model = with_variables(self.definition, {n: f[1] for n, f in formulas.items()})
        for name, (formula, _, allowance) in formulas.items():
            model.equation(model[name] - formula, f"{name} as it follows")
            self.notes.append(
                f"{name} is worked out apart from the equations. It is taken to lie within "
                f"{allowance:.2g} of a polynomial in {_checks.listing(self.ranges)}, fitted to "
                "samples of it."
            )
        self.definition = stated(model)

    def parameters_at(self, point: Mapping[str, float]) -> dict[str, float]:
        """All of the model's. Where its guide calls them absurd, the equations still have sense."""
        with contextlib.suppress(CascadeError), set_to(self.model, point):
            return self.model.parameters
        return {**self.model.parameters, **point}

    def space(self, method: str, compiling: Check, check: Check) -> tuple[Space, list[str]]:
        """The space to search, and notes. Its last variables are the parameters. So that the
        system is square, its last equations say only that those lie in their ranges."""
        self._refuse_conditions()
        model = with_variables(self.definition, self.ranges)
        for name, (low, high) in self.ranges.items():
            anywhere = -Between(sympy.Rational(low), sympy.Rational(high))
            ties = (sympy.Mul(0, model[other], evaluate=False) for other in self._beside(name))
            model.equation(sympy.Add(model[name], anywhere, *ties, evaluate=False))
        system = model._system(compiling)
        patterns = [p for p in self.model.guide.structure() if not isinstance(p, Signs)]
        model.guide = _Patterns([*map(self._defining, patterns), self._lasting_signs()])
        try:
            space, notes = choose_space(model, system, method, check)
        except (KeyError, ModelError):  # a pattern needs a number where there is none now
            why = f"the stages' properties depend on {_checks.listing(self.ranges)}"
            space, notes = choose_space(Model(), system, "general", check)
            notes = [f"The general search ran, because {why}."]
        return space, [*notes, *self.notes, *self._exponent_notes()]

    def _lasting_signs(self) -> Signs:
        """Those that hold at every corner. A product vanishes with the holdup that makes it."""
        found = []
        for corner in itertools.product(*self.ranges.values()):
            try:
                with set_to(self.model, dict(zip(self.ranges, corner, strict=True))):
                    found += [p for p in self.model.guide.structure() if isinstance(p, Signs)]
            except CascadeError:
                return Signs(set(), set())
        if not found:
            return Signs(set(), set())
        above_zero = {sympy.Symbol(name) for name, (low, _) in self.ranges.items() if low > 0.0}
        return Signs(
            zero=set.intersection(*(set(signs.zero) for signs in found)),
            positive=set.intersection(*(set(signs.positive) for signs in found)) | above_zero,
        )

    def _beside(self, name: str) -> list[str]:
        """The variables of an equation through which a parameter acts. They join its own equation
        with a factor of 0, or a space would take it for a block to be settled before all others."""
        structure, pattern = self.own.structure, self.own.pattern
        derived = [own for own in self.definition.bounds if own not in self.domain]
        for wanted in ([name], derived):
            done = set[int]()
            for row, constraint in enumerate(structure.constraints[: self.own.size]):
                for part in bottom_up(constraint.expression, done):
                    done.add(id(part))
                    if part.is_Symbol and part.name in wanted:
                        return self._with_later(pattern.column[pattern.row == row]) + derived
        return []

    def _with_later(self, variables: Indices) -> list[str]:
        """With one of each later block, as no block settles while a parameter moves."""
        blocks = block_numbers(self.own.pattern, self.own.size)
        if blocks is not None:
            firsts = np.unique(blocks, return_index=True)[1]
            variables = np.union1d(variables, firsts[blocks[firsts] > blocks[variables].min()])
        return [self.own.names[k] for k in variables]

    def _refuse_conditions(self) -> None:
        """An equation in the parameters alone would allow solutions only at single values."""
        structure, symbols = self.own.structure, list(map(sympy.Symbol, self.ranges))
        equations = {c.name for c in self.definition.constraints if c.kind is Kind.EQUATION}
        for name, kind, expression in structure.constraints:
            if kind is Kind.REDUNDANT and name in equations and expression.has(*symbols):
                raise ModelError(
                    f"Equation {name!r} has no variable, so it ties {_checks.listing(self.ranges)} "
                    "down. Leave it out, or vary another parameter."
                )

    def _defining(self, pattern: Any) -> Any:
        """A specification a - p b = 0 gives its parameter in terms of a chain's variables."""
        if not isinstance(pattern, Chain):
            return pattern
        definitions, constraints = dict(pattern.definitions), self.definition.constraints
        others = [c for c in constraints if c.name not in pattern.equations]
        symbols = set(map(sympy.Symbol, self.ranges))
        for symbol in symbols - _held_by(pattern):
            for _, kind, expression in others:
                terms = sympy.Add.make_args(expression)
                own = [term for term in terms if term.has(*symbols)]
                if kind is not Kind.EQUATION or len(own) != 1:
                    continue
                factors = [f for f in sympy.Mul.make_args(own[0]) if f != symbol]
                if len(factors) < len(sympy.Mul.make_args(own[0])) and all(
                    map(self._is_never_zero, factors)
                ):
                    rest = sympy.Add(*(t for t in terms if t is not own[0]), evaluate=False)
                    inverses = (sympy.Pow(factor, -1, evaluate=False) for factor in factors)
                    definitions[symbol] = sympy.Mul(-1, rest, *inverses, evaluate=False)
        return dataclasses.replace(pattern, definitions=definitions)

    def _is_never_zero(self, factor: sympy.Expr) -> bool:
        if factor.is_Symbol and factor.name in self.definition.parameters:
            return factor.name not in self.ranges and self.definition.parameters[factor.name] != 0
        if factor.is_Symbol:
            return self.domain.get(factor.name, (0.0, 0.0))[0] > 0.0
        return bool(factor.is_Number and factor)

    def _exponent_notes(self) -> list[str]:
        names, done = set[str](), set[int]()
        for constraint in self.definition.constraints:
            for part in bottom_up(constraint.expression, done):
                done.add(id(part))
                if part.is_Pow and not part.exp.is_Number and not part.base.is_number:
                    names |= {s.name for s in part.exp.free_symbols} & self.ranges.keys()
        return [
            f"As {name} is an exponent, only solutions with a base above zero are counted."
            for name in sorted(names)
        ]

    def limit_notes(self, names: Sequence[str], tubes: Sequence[Floats]) -> list[str]:
        """Where it matters that the model's own limits move with the parameters."""
        if not len(tubes):
            return []
        low, high = np.min(tubes, axis=0)[:, 0], np.max(tubes, axis=0)[:, 1]
        beyond = [
            name
            for name, a, b in zip(names, low, high, strict=True)
            if name in self.domain and (a < self._common[name][0] or b > self._common[name][1])
        ]
        return [
            f"The limits on {_checks.listing(beyond)} change with {_checks.listing(self.ranges)}. "
            "Solutions are counted within the widest, which .domain has."
        ] * bool(beyond)


def _joined(ranges: Sequence[Interval]) -> Interval:
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def _held_by(chain: Chain) -> set[sympy.Symbol]:
    """The symbols in what a chain is fed and loses."""
    given = [q for tray in chain.trays.values() for q in (*tray.fed, tray.heat, tray.pressure) if q]
    given += [draw.phase.flow for draw in chain.draws]
    return set().union(*(quantity.free_symbols for quantity in given))
