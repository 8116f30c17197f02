"""`solve`: one solution, by Newton's method on SciPy's LU, or by its least squares."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .. import _checks
from .._compile.system import System
from .._kernels.interval import Floats
from .._kernels.rounding import EPS
from ..errors import ConvergenceError, ModelError
from ..model import Model
from ..solution import Solution
from .function import Function, middle
from .newton import Checkpoint, never_stop, newton
from .proof import Krawczyk
from .roots import Judge, Root
from .transient import holdup_entries, settle

_RANDOM_STARTS = 12
_SETTLING = ((0.01, 500), (0.002, 1500))  # the tolerance of each try, and its most steps


def solve(model: Model, guess: Mapping[Any, float] | Solution | None = None) -> Solution:
    """Find one solution. `guess` gives starting values for some or all of the variables.

    Raises a ConvergenceError that names the worst equations if no attempt converges.
    """
    if not isinstance(model, Model):
        raise ModelError(f"solve needs a Model or a unit, not a {type(model).__name__}.")
    system = model._system()
    with np.errstate(all="ignore"):
        attempts = _Attempts(system, model.guide.holdups())
        for start in _starts(model, system, _checked_guess(system, guess)):
            root = attempts.converge(start)
            if root is not None:
                return model.guide.present([root.solution(system)])[0]
    raise ConvergenceError(attempts.complaint())


def first_attempts(model: Model, system: System, check: Checkpoint) -> Root | None:
    """A solution from the model's first starting point, for a search to report early."""
    return _Attempts(system, model.guide.holdups(), check).converge(
        next(_starts(model, system, {}))
    )


def _checked_guess(system: System, guess: Any) -> dict[str, float]:
    if guess is None:
        return {}
    if not hasattr(guess, "keys"):
        raise ModelError('guess must map variables to numbers, as in guess={"x": 1.0}.')
    bounds, checked = system.definition.bounds, {}
    for variable, value in dict(guess).items():
        name = str(variable)
        if name not in bounds:
            raise ModelError(_checks.unknown(name, "variable", bounds))
        checked[name] = _checks.real(value, f"The guess for {name!r}")
        low, high = bounds[name]
        # A neighbouring solution is a fine guess even where the domain has moved.
        if not (low <= checked[name] <= high or isinstance(guess, Solution)):
            raise ModelError(
                f"The guess for {name!r}, {checked[name]:g}, is outside its bounds "
                f"[{low:g}, {high:g}]. Move it inside."
            )
    return checked


def _starts(model: Model, system: System, guess: Mapping[str, float]) -> Iterator[Floats]:
    """The guess, the unit's own starting points, and then points spread over the bounds."""
    low, high = system.domain.T
    centre = np.clip(0.0, low, high)
    reach = np.where(high - low < 1e6 * (1.0 + np.abs(centre)), np.inf, 2.0 + np.abs(centre))
    near_low, near_high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    default = 0.47 * near_low + 0.53 * near_high

    def filled(values: Mapping[str, float], others: Floats) -> Floats:
        point = [values.get(name, other) for name, other in zip(system.names, others, strict=True)]
        return np.clip(point, low, high)

    own = (filled(values, default) for values in model.guide.starts(never_stop))
    if guess.keys() >= set(system.names):
        yield filled(guess, default)
    elif guess:
        first = list(itertools.islice(own, 1))
        yield filled(guess, first[0] if first else default)
        yield from first
    yield from own
    yield default
    random = np.random.default_rng(0)
    for attempt in range(_RANDOM_STARTS if system.size <= 100 else 1):
        spread = 10.0 ** (attempt // 2) * reach
        yield random.uniform(np.maximum(low, centre - spread), np.minimum(high, centre + spread))


class _Attempts:
    def __init__(
        self,
        system: System,
        holdups: Mapping[str, tuple[str, float]],
        check: Checkpoint = never_stop,
    ) -> None:
        self._system, self._function, self._check = system, Function(system), check
        self._judge = Judge(self._function)
        self._holdups = holdup_entries(system, holdups) if holdups else None
        self._closest: tuple[float, Floats, Floats] | None = None
        self._rejected: list[str] = []

    def converge(self, start: Floats) -> Root | None:
        if self._system.size == 0:
            return self._accepted(
                Root(self._system.domain, self._judge.standing(self._system.domain))
            )
        for prepared in self._prepared(start):
            x, converged = newton(self._function, prepared, self._system.domain, 100, self._check)
            root = self._verified(x, converged)
            if root is not None:
                return self._accepted(root)
            self._note_failure(x)
        return None

    def _prepared(self, start: Floats) -> Iterator[Floats]:
        if self._holdups is None:
            yield start
            yield self._least_squares(start)
        else:
            for tolerance, steps in _SETTLING:
                yield settle(self._function, start, self._holdups, tolerance, steps, self._check)

    def _least_squares(self, start: Floats) -> Floats:
        from scipy.optimize import least_squares  # slow to import, and seldom needed

        function = self._function
        slopes = function.jacobian() if function.at(start) else None
        if slopes is None or not np.isfinite(function.residuals()).all():
            return start
        scale = np.abs(start) + function.typical
        rows = function.row_sizes(middle(slopes), scale)

        def residuals(x: Floats) -> Floats:
            self._check()
            defined = function.at(x) and function.jacobian() is not None
            return middle(function.residuals()) / rows if defined else np.full(len(x), np.inf)

        def jacobian(x: Floats) -> Any:
            found = function.jacobian() if function.at(x) else None
            nonzeros = middle(slopes if found is None else found)
            matrix = function.matrix(nonzeros / rows[self._system.pattern.row])
            return matrix if len(x) > 200 else matrix.toarray()

        bounds = tuple(self._system.domain.T)
        try:
            return least_squares(residuals, start, jacobian, bounds, x_scale=scale, max_nfev=60).x
        except (ValueError, np.linalg.LinAlgError):
            return start

    def _verified(self, x: Floats, converged: bool) -> Root | None:
        """The root at x: a proved one, or else one whose residuals are only rounding errors."""
        function = self._function
        box = Krawczyk(function, x, self._check).enclose_root()
        if box is not None and (converged or np.allclose(box.T, x, rtol=1e-9, atol=0)):
            return Root(box, self._judge.standing(box))
        # Newton's method nears a multiple root at zero without ever arriving.
        snapped = np.where(np.abs(x) < 1e-7 * function.typical, 0.0, x)
        for point in (snapped, x) if converged else (snapped,):
            box = point[:, None] + np.outer(np.abs(point), (-64.0 * EPS, 64.0 * EPS))
            if function.at(box):
                low, high = function.residuals().T
                if ((low <= 0.0) & (high >= 0.0) & np.isfinite(high - low)).all():
                    return Root(box, self._judge.standing(box), proved=False)
        return None

    def _accepted(self, root: Root) -> Root | None:
        if root.is_solution:
            return root
        if self._function.at(root.box):
            low, high = self._function.nodes[self._system.tape.rows].T
            is_equation = np.arange(len(low)) < self._system.tape.equations
            broken = np.flatnonzero((high < 0.0) | (is_equation & (low > 0.0)))
            self._rejected += [self._system.structure.constraints[row].name for row in broken]
        return None

    def _note_failure(self, x: Floats) -> None:
        function = self._function
        if not function.at(x):
            return
        residuals, slopes = middle(function.residuals()), function.jacobian()
        scale = np.abs(x) + function.typical
        rows = 1.0 if slopes is None else function.row_sizes(middle(slopes), scale)
        misfit = np.nan_to_num(np.abs(residuals) / (rows + np.abs(residuals)), nan=1.0)
        if self._closest is None or misfit.sum() < self._closest[0]:
            self._closest = float(misfit.sum()), misfit, residuals

    def complaint(self) -> str:
        parts = ["solve did not converge to a solution."]
        if self._closest is not None:
            _, misfit, residuals = self._closest
            names = [constraint.name for constraint in self._system.structure.constraints]
            worst = [f"{names[i]!r} (off by {residuals[i]:.3g})" for i in np.argsort(-misfit)[:3]]
            parts.append(f"At its best point, the worst equations were {', '.join(worst)}.")
        if self._rejected:
            parts.append(
                f"It found only roots that break {_checks.listing(dict.fromkeys(self._rejected))}."
            )
        if len(parts) == 1:
            parts.append("The equations were undefined or had no root in bounds wherever it tried.")
        return " ".join(
            [*parts, "Give a guess, or use solve_all to learn whether a solution exists."]
        )
