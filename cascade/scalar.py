"""Classical root finders for one equation. They prove nothing; `solve_all` does."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy

from . import _checks
from ._scalar import bracketing, checks, stepping
from ._scalar.probe import Probe, SmallEnough
from ._tables import Block, Displayed, Table, count
from .errors import ConvergenceError, ModelError

__all__ = ["Iteration", "Root", "find_root"]


class Iteration(NamedTuple):
    x: float
    f: float


@dataclass(frozen=True, repr=False)
class Root(Displayed):
    """Prints as its table of iterations."""

    root: float
    method: str
    history: list[Iteration]
    evaluations: int  # of f, with those that sought a bracket, and without the final check

    @property
    def iterations(self) -> int:
        return len(self.history)

    def __float__(self) -> float:
        return self.root

    def _blocks(self) -> list[Block]:
        rows = [[str(k), f"{x:.16g}", f"{f:.3e}"] for k, (x, f) in enumerate(self.history, 1)]
        work = f"{count(self.iterations, 'iteration')}, {count(self.evaluations, 'evaluation')}"
        return [
            f"Root {self.root!r} by {self.method}: {work}",
            Table(["iteration", "x", "f(x)"], rows),
        ]


def find_root(
    f: Callable[[float], float] | sympy.Expr,
    bracket: Sequence[float] | None = None,
    x0: float | None = None,
    method: str = "brent",
    *,
    derivative: Callable[[float], float] | sympy.Expr | None = None,
    xtol: float | None = None,
    ftol: float = 0.0,
    max_iterations: int = 500,
) -> Root:
    """Find an x with f(x) = 0, for a function or a SymPy expression in one symbol.

    "brent", "bisection", "regula_falsi" and "cubic" (Ohirhian's inverse interpolation) keep a
    bracket. Given only `x0`, they first search outward from it for a sign change.

    "newton" and "fixed_point" step from `x0`, or from the middle of the bracket. Newton's
    derivative is the one given, or SymPy's, or a difference. A fixed-point step is
    x - f(x), so to iterate x = g(x), pass x - g(x).

    It stops when x is known to `xtol`, by default nearly all digits, or when |f| <= `ftol`.
    """
    method = _checks.choice(method, "method", [*bracketing.METHODS, *stepping.METHODS])
    if derivative is not None and method != "newton":
        raise ModelError(f"Only method='newton' uses a derivative, and this is {method!r}.")
    if bracket is None and x0 is None:
        raise ModelError("Give a bracket=(a, b) with a sign change, or a guess x0.")
    ends = (
        None
        if bracket is None
        else _checks.span(sorted(_checks.array(bracket, "bracket", [None])), "bracket")
    )
    start = sum(ends or ()) / 2 if x0 is None else _checks.real(x0, "x0")
    scale = ends[1] - ends[0] if ends else abs(start) or 1.0
    tolerance = 1e-16 * min(scale, 1.0) if xtol is None else _checks.positive(xtol, "xtol")
    most = _checks.whole(max_iterations, "max_iterations", 1)
    if isinstance(f, sympy.Equality):
        f = f.lhs - f.rhs
    if derivative is None and isinstance(f, sympy.Expr) and method == "newton":
        real = sympy.Dummy(real=True)
        formula = f.xreplace(dict.fromkeys(f.free_symbols, real)).diff(real)
        derivative = formula.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)  # off the jumps
    probe = Probe(_as_function(f, "f"), _checks.positive(ftol, "ftol") if ftol else 0.0)

    if method in stepping.METHODS:
        slope = None if derivative is None else _as_function(derivative, "derivative")
        root = _until_small(stepping.METHODS[method], probe, slope, start, tolerance, most)
        evaluations = probe.evaluations
        checks.confirm_touch(probe, root, tolerance)
        if ends and not ends[0] <= root <= ends[1]:
            raise ConvergenceError(f"{method} left the bracket for the root {root:g}. Try 'brent'.")
        return Root(root, method, [Iteration(*row) for row in probe.history], evaluations)

    failure = ConvergenceError(
        f"f does not change sign anywhere tried from x0 = {start:g}. "
        "Give a bracket, or use solve_all."
    )
    for low, high in (
        [checks.sign_change(probe, *ends)] if ends else bracketing.search_outward(probe, start)
    ):
        try:
            probe.history.clear()
            root = _until_small(bracketing.METHODS[method], probe, low, high, tolerance, most)
            evaluations = probe.evaluations
            checks.confirm_crossing(probe, root, low, high)
            return Root(root, method, [Iteration(*row) for row in probe.history], evaluations)
        except ConvergenceError as error:
            failure = error  # perhaps a pole, with a root further out
    raise failure


def _until_small(method: Callable[..., float], *arguments: Any) -> float:
    try:
        return float(method(*arguments))
    except SmallEnough as stop:
        return stop.x


def _as_function(given: Any, what: str) -> Callable[[float], Any]:
    if isinstance(given, sympy.Expr) and not isinstance(given, sympy.Lambda):
        if len(given.free_symbols) > 1:
            names = _checks.listing(sorted(map(str, given.free_symbols)))
            raise ModelError(f"{what} has the symbols {names}. Substitute numbers for all but one.")
        exact = given.xreplace({n: sympy.Float(n, 17) for n in given.atoms(sympy.Float)})
        variable = next(iter(given.free_symbols), sympy.Dummy())
        function = sympy.lambdify(variable, exact, ["math", "mpmath"])
        # A Piecewise gives None where none of its conditions holds.
        return lambda x: math.nan if (value := function(x)) is None else value
    if not callable(given):
        raise ModelError(
            f"{what} must be a function or a SymPy expression, not a {type(given).__name__}."
        )
    return given
