"""Tools for a guide's starts: solve an easier model, and follow its solution to the real one."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import sympy

from ._compile.system import Structure, System
from ._kernels.interval import Floats
from ._limits import Check
from ._local.function import Function
from ._local.newton import newton
from ._local.transient import Pace, holdup_entries, settle
from .guide import Values
from .model import Model

_PACES = Pace(0.01, 300), Pace(0.002, 600)
_FIRST_STEP, _SHORTEST_STEP, _MOST_STEPS = 0.25, 2e-3, 80


class Reached(NamedTuple):
    point: Values
    share: float  # of the path


class Path:
    """Solutions of a model's equations, some of which may be `replaced`. Nothing is proved."""

    def __init__(self, model: Model, check: Check, replaced: Mapping[str, sympy.Expr] = {}) -> None:
        self._guide, self._check, system = model.guide, check, model._system(check)
        self._structure, self._definition, self._names = (
            system.structure,
            system.definition,
            system.names,
        )
        if replaced:
            constraints = tuple(
                c._replace(expression=replaced[c.name]) if c.name in replaced else c
                for c in system.definition.constraints
            )
            self._structure = Structure(model._reader(), model._bounds, constraints, check)

    def _function(self, changes: Values) -> Function:
        parameters = {**self._definition.parameters, **changes}
        return Function(
            System(self._structure, dataclasses.replace(self._definition, parameters=parameters))
        )

    def _newton(self, function: Function, x: Floats, iterations: int) -> Floats | None:
        x, _ = newton(function, x, function.system.domain, iterations, self._check)
        return x if function.misfit(x).max() < 1e-8 else None

    def _settled(self, function: Function, x: Floats, paces: tuple[Pace, ...]) -> Floats | None:
        holdups = holdup_entries(function.system, self._guide.holdups())
        for pace in paces:
            found = self._newton(function, settle(function, x, holdups, pace, self._check), 10)
            if found is not None:
                return found
        return None

    def _vector(self, point: Values, function: Function) -> Floats:
        return np.clip([point.get(name, 0.0) for name in self._names], *function.system.domain.T)

    def _named(self, x: Floats) -> Values:
        return dict(zip(self._names, x.tolist(), strict=True))

    def settle(self, start: Values, changes: Values) -> Values | None:
        """The solution at which a start comes to rest, with some parameters changed."""
        function = self._function(changes)
        found = self._settled(function, self._vector(start, function), _PACES)
        return None if found is None else self._named(found)

    def follow(self, start: Values, changes: Callable[[float], Values]) -> Reached:
        """From a solution at changes(0) as far as it goes towards changes(1). At a fold it lets
        the model fall to another branch."""
        x, done, step = self._vector(start, self._function({})), 0.0, _FIRST_STEP
        slope = np.zeros(len(x))  # of the logarithms, which keeps what is positive so
        for _ in range(_MOST_STEPS):
            step = min(step, 1.0 - done)
            function = self._function(changes(done + step))
            guess = np.clip(x * np.exp(slope * step), *function.system.domain.T)
            found = self._newton(function, guess, 8)
            if found is not None:
                slope = np.nan_to_num(np.log(found / x) / step, nan=0.0, posinf=0.0, neginf=0.0)
            elif step < _SHORTEST_STEP:
                step, slope = min(10.0 * step, 1.0 - done), np.zeros(len(x))
                found = self._settled(self._function(changes(done + step)), x, _PACES[:1])
                if found is None:
                    break
            if found is None:
                step /= 3.0
            else:
                x, done, step = found, done + step, 2.0 * step
            if done >= 1.0 - 1e-12:
                return Reached(self._named(x), 1.0)
        return Reached(self._named(x), done)
