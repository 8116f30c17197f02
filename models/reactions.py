"""Reactions in the liquid."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import cloudpickle
import numpy as np
import sympy

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.thermo import Mixture, T
from cascade.thermo.component import Property, _in_temperature


@dataclass(frozen=True, eq=False)
class Reaction:
    """A reaction in the liquid, with a `rate` or at `equilibrium`.

    stoichiometry: a number for each component, or a dictionary by name. Reactants are negative.
    rate: a function of (x, T), written with SymPy, in mol/s per unit of holdup. x has an entry for
        each component of the mixture.
    equilibrium: the product of x ** stoichiometry, as a number or a function of T.
    activities: whether x stands for the activities, and not the mole fractions.
    heat: the heat of reaction in J/mol, negative if it is given off. It is that of the liquids at
        298.15 K, or of the ideal gases under an equation of state.
    rate_constant: a factor on the rate, and the parameter "reaction_1.rate_constant" and so on.
    stages: those on which it runs. By default it runs wherever there is a holdup.
    """

    stoichiometry: Sequence[float] | Mapping[str, float]
    rate: Callable[[Sequence[sympy.Expr], sympy.Expr], sympy.Expr] | None = None
    _: KW_ONLY
    equilibrium: Property | None = None
    activities: bool = False
    heat: float = 0.0
    rate_constant: float = 1.0
    stages: Iterable[int] | None = None

    def __post_init__(self) -> None:
        given = self.stoichiometry
        numbers = list(given.values()) if isinstance(given, Mapping) else given
        signs = np.sign(_checks.array(numbers, "A reaction's stoichiometry", [None]))
        if not {-1.0, 1.0} <= set(signs):
            raise ModelError(
                f"The stoichiometry {given} needs a reactant, which is negative, and a product."
            )
        if (self.rate is None) == (self.equilibrium is None):
            raise ModelError("A reaction needs either a rate or an equilibrium constant.")
        if self.rate is not None and not callable(self.rate):
            raise ModelError("A rate must be a function, as in rate=lambda x, T: 2 * x[0] * x[1].")
        _checks.real(self.heat, "The heat of reaction")
        if _checks.real(self.rate_constant, "rate_constant") < 0.0:
            raise ModelError(f"rate_constant must be zero or more, not {self.rate_constant:g}.")
        if self.stages is not None:
            if not isinstance(self.stages, Iterable):
                raise ModelError("A reaction's stages must be a list, as in stages=range(3, 8).")
            listed = [_checks.whole(stage, "A reaction's stage", 1) for stage in self.stages]
            object.__setattr__(self, "stages", listed)

    def __getstate__(self) -> dict[str, Any]:
        """A lambda would keep its column from being pickled."""
        return self.__dict__ | {
            "rate": self.rate and _Written(self.rate),
            "equilibrium": _in_temperature(self.equilibrium, "equilibrium"),
        }

    def _coefficients(self, mixture: Mixture) -> Floats:
        given, row = self.stoichiometry, np.zeros(len(mixture))
        if isinstance(given, Mapping):
            np.add.at(row, [mixture.index(name) for name in given], list(given.values()))
        elif len(given) == len(mixture):
            row += given
        else:
            raise ModelError(
                f"The stoichiometry {given} has {len(given)} numbers, but the mixture has "
                f"{len(mixture)} components. Give one for each, or a dictionary by name."
            )
        masses = np.array([c.molar_mass or np.nan for c in mixture.components])[row != 0.0]
        moved = row[row != 0.0] * masses
        if abs(moved.sum()) > 2e-3 * np.abs(moved).sum():
            raise ModelError(
                f"The stoichiometry {given} does not conserve mass: it makes {moved.sum():.3g} kg "
                "for each mole of extent. Check it against the order of the components."
            )
        return row

    def _driving_force(
        self, x: Sequence[sympy.Expr], coefficients: Sequence[sympy.Expr], what: str
    ) -> sympy.Expr:
        """The rate, or what is zero at equilibrium."""
        if self.rate is None:
            constant = _in_temperature(self.equilibrium, f"The equilibrium constant of {what}")
            if constant is not None and constant.is_number:
                _checks.positive(constant, f"The equilibrium constant of {what}")
            pairs = list(zip(x, coefficients, strict=True))
            left, right = (
                sympy.Mul(*(f ** abs(n) for f, n in pairs if s * n > 0)) for s in (-1, 1)
            )
            return constant * left - right
        try:
            rate = sympy.sympify(self.rate(list(x), T), strict=True)
        except Exception as error:
            raise ModelError(
                f"The rate of {what} cannot be evaluated with symbols ({error}). Write it as a "
                f"function of (x, T) with SymPy's functions, such as sympy.exp. "
                f"x has {len(x)} entries."
            ) from None
        if not isinstance(rate, sympy.Expr) or not rate.free_symbols <= {*x, T}:
            raise ModelError(f"The rate of {what} must be one expression in x and T, not {rate}.")
        return rate


class _Written:
    """Pickles a function by its code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return cloudpickle.loads, (cloudpickle.dumps(self._function),)
