"""Activity models. Each is one formula for the excess Gibbs energy, and the rest is derived."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from cascade import _checks
from cascade.errors import ModelError

from .constants import GAS_CONSTANT

Amounts = Sequence[sympy.Expr]
Matrix = NDArray[np.float64]
_NAMES = {"Ideal": "ideal", "ExcessGibbs": "user-defined", "DortmundUNIFAC": "Dortmund UNIFAC"}


class ActivityModel:
    size: int | None = None  # the number of components, if the parameters fix it
    can_split = True  # whether the model can give two liquids

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        """G_E / RT of the amounts n, whose sum is `total`.

        With the total as an argument of its own, derivatives hold no sums that equal 1.
        """
        raise NotImplementedError

    def log_gammas(self, x: Sequence[sympy.Symbol], T: sympy.Expr) -> list[sympy.Expr]:
        total = sympy.Dummy("n")
        energy = sympy.sympify(self.gibbs(x, total, T))
        common = energy.diff(total)
        return [(energy.diff(fraction) + common).xreplace({total: sympy.S.One}) for fraction in x]

    @property
    def _name(self) -> str:
        """As a printed result has it."""
        name = type(self).__name__
        return _NAMES.get(name, name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} activity model>"


def _matrices(model: str, **given: ArrayLike | None) -> list[Matrix]:
    """Square matrices of one size with zeros on the diagonal. One left out is all zeros."""
    present = {name: matrix for name, matrix in given.items() if matrix is not None}
    if not present:
        raise ModelError(f"{model} needs at least one of the matrices {' and '.join(given)}.")
    name, first = next(iter(present.items()))
    size = len(_checks.array(first, f"{model}'s {name}", [None, None]))
    checked = {n: _checks.array(m, f"{model}'s {n}", [size, size]) for n, m in present.items()}
    for name, matrix in checked.items():
        if matrix.diagonal().any():
            raise ModelError(
                f"{model}'s {name} must have zeros on its diagonal. See help({model})."
            )
    return [checked.get(name, np.zeros((size, size))) for name in given]


def _filled(value: ArrayLike, what: str, size: int) -> Matrix:
    is_number = not isinstance(value, Sequence) and np.ndim(value) == 0
    full = np.full((size, size), _checks.real(value, what)) if is_number else value
    return _checks.array(full, what, [size, size])


def _linear_in_coldness(a: Matrix, b: Matrix, T: sympy.Expr) -> list[list[sympy.Expr]]:
    """The matrix a + b / T, in which a zero is SymPy's exact zero."""
    rows = zip(a.tolist(), b.tolist(), strict=True)
    return [
        [(p or 0) + (q or 0) / T for p, q in zip(row_a, row_b, strict=True)]
        for row_a, row_b in rows
    ]


def weighted(weights: Sequence[Any], n: Amounts) -> sympy.Expr:
    return sympy.Add(*(weight * amount for weight, amount in zip(weights, n, strict=True)))


class Ideal(ActivityModel):
    """Raoult's law: every activity coefficient is 1."""

    can_split = False

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        return sympy.S.Zero


class ExcessGibbs(ActivityModel):
    """A model of your own: `formula(x, T)` gives g_E / RT in SymPy, from the mole fractions x."""

    def __init__(self, formula: Callable[[Amounts, sympy.Expr], sympy.Expr]) -> None:
        if not callable(formula):
            raise ModelError("ExcessGibbs needs a function, as in lambda x, T: 2 * x[0] * x[1].")
        self._formula = formula

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        try:
            return total * self._formula([amount / total for amount in n], T)
        except (TypeError, IndexError) as error:
            raise ModelError(
                f"The excess Gibbs formula failed on {len(n)} symbolic mole fractions ({error}). "
                "Write it with SymPy's functions, for as many components as the mixture has."
            ) from None


class Margules(ActivityModel):
    """Two parameters a pair: A_ij = a_ij + b_ij / T is ln gamma of i at infinite dilution in j.

    g_E / RT sums x_i x_j (A_ij + A_ji + (A_ji - A_ij)(x_i - x_j)) / 2 over all pairs.
    """

    def __init__(self, a: ArrayLike | None = None, b: ArrayLike | None = None) -> None:
        self.a, self.b = _matrices("Margules", a=a, b=b)
        self.size = len(self.a)

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        A = _linear_in_coldness(self.a, self.b, T)
        pairs = [(i, j) for j in range(len(n)) for i in range(j)]
        return sympy.Add(
            *(
                n[i]
                * n[j]
                / total
                * (A[i][j] + A[j][i] + (A[j][i] - A[i][j]) * (n[i] - n[j]) / total)
                / 2
                for i, j in pairs
            )
        )


class Wilson(ActivityModel):
    """g_E / RT = -sum_i x_i ln(sum_j Lambda_ij x_j), with Lambda = exp(a + b / T)."""

    can_split = False

    def __init__(self, a: ArrayLike | None = None, b: ArrayLike | None = None) -> None:
        self.a, self.b = _matrices("Wilson", a=a, b=b)
        self.size = len(self.a)

    @classmethod
    def from_energies(
        cls, volumes: ArrayLike, energies: ArrayLike, gas_constant: float = GAS_CONSTANT
    ) -> "Wilson":
        """Lambda_ij = (V_j / V_i) exp(-energy_ij / RT). For cal/mol, give gas_constant=1.9872."""
        (energy,) = _matrices("Wilson", energies=energies)
        sizes = _checks.array(volumes, "Wilson's volumes", [len(energy)])
        logs = np.log([_checks.positive(size, "A molar volume") for size in sizes])
        return cls(logs - logs[:, None], -energy / _checks.positive(gas_constant, "gas_constant"))

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        rows = _linear_in_coldness(self.a, self.b, T)
        local = [sympy.log(weighted([sympy.exp(entry) for entry in row], n)) for row in rows]
        return total * sympy.log(total) - weighted(local, n)


class NRTL(ActivityModel):
    """g_E / RT = sum_i x_i (sum_j tau_ji G_ji x_j) / (sum_j G_ji x_j).

    tau = a + b / T and G = exp(-alpha tau). `alpha` is a matrix, or one number for all pairs.
    """

    def __init__(
        self, a: ArrayLike | None = None, b: ArrayLike | None = None, alpha: ArrayLike = 0.3
    ) -> None:
        self.a, self.b = _matrices("NRTL", a=a, b=b)
        self.size = len(self.a)
        self.alpha = _filled(alpha, "NRTL's alpha", self.size)

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        columns = _linear_in_coldness(self.a.T, self.b.T, T)
        local = []
        for taus, alphas in zip(columns, self.alpha.T.tolist(), strict=True):
            G = [
                sympy.exp(-alpha * tau) if alpha and tau else 1
                for alpha, tau in zip(alphas, taus, strict=True)
            ]
            tau_G = [tau * factor for tau, factor in zip(taus, G, strict=True)]
            local.append(weighted(tau_G, n) / weighted(G, n))
        return weighted(local, n)


def combinatorial(
    r: Sequence[float], q: Sequence[float], n: Amounts, total: sympy.Expr, power: float = 1
) -> sympy.Expr:
    """The Guggenheim-Staverman term, with a coordination number of 10, and with the volumes
    raised to a `power` in its Flory-Huggins part."""
    volume, area = weighted(r, n), weighted(q, n)
    pure = [
        float(power * np.log(ri) + 5.0 * qi * np.log(qi / ri)) for ri, qi in zip(r, q, strict=True)
    ]
    flory = total * (sympy.log(total) - sympy.log(weighted([ri**power for ri in r], n)))
    return weighted(pure, n) + flory + 5 * area * (sympy.log(volume) - sympy.log(area))


def residual(areas: Amounts, tau: Sequence[Sequence[sympy.Expr]]) -> sympy.Expr:
    """-sum_i area_i ln(sum_j theta_j tau_ji), where theta is the share of the area."""
    whole = sympy.Add(*areas)
    local = [sympy.log(weighted(column, areas)) for column in zip(*tau, strict=True)]
    return whole * sympy.log(whole) - weighted(local, areas)


class UNIQUAC(ActivityModel):
    """Abrams and Prausnitz's model, with volumes r, areas q and tau = exp(a + b / T).

    The residual part is -sum_i q_i x_i ln(sum_j theta_j tau_ji).
    """

    def __init__(
        self, r: ArrayLike, q: ArrayLike, a: ArrayLike | None = None, b: ArrayLike | None = None
    ) -> None:
        self.a, self.b = _matrices("UNIQUAC", a=a, b=b)
        self.size = len(self.a)
        self.r, self.q = (
            [
                _checks.positive(v, f"UNIQUAC's {name}")
                for v in _checks.array(values, f"UNIQUAC's {name}", [self.size])
            ]
            for name, values in (("r", r), ("q", q))
        )

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        tau = [
            [sympy.exp(entry) for entry in row] for row in _linear_in_coldness(self.a, self.b, T)
        ]
        areas = [area * amount for area, amount in zip(self.q, n, strict=True)]
        return combinatorial(self.r, self.q, n, total) + residual(areas, tau)
