"""The UNIFAC group-contribution models."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from cascade import _checks
from cascade.errors import ModelError

from . import _databank
from .activity import ActivityModel, Amounts, combinatorial, residual, weighted


class Subgroup(NamedTuple):
    main_group: Hashable
    volume: float
    area: float


class UNIFAC(ActivityModel):
    """Fredenslund, Jones and Prausnitz's model.

    groups: for each component, how many it has of each subgroup.
    subgroups: for each subgroup, (main group, volume R, area Q).
    interactions: interactions[m][n] is a_mn in K, between main groups.

    The last two default to the original tables in the `thermo` package, numbered as there.
    """

    _is_dortmund = False

    def __init__(
        self,
        groups: Sequence[Mapping[Hashable, float]],
        subgroups: Mapping[Hashable, tuple[Hashable, float, float]] | None = None,
        interactions: Mapping[Hashable, Mapping[Hashable, Any]] | None = None,
    ) -> None:
        dortmund = self._is_dortmund
        subgroups = _databank.unifac_subgroups(dortmund) if subgroups is None else subgroups
        table = _databank.unifac_interactions(dortmund) if interactions is None else interactions
        self.size = len(groups)
        self._r = [0.0] * self.size
        # Subgroups of one main group interact alike, so only their total area matters.
        self._areas: dict[Hashable, list[float]] = {}
        for i, counts in enumerate(groups):
            if not isinstance(counts, Mapping) or not counts:
                raise ModelError("UNIFAC needs a dictionary of subgroup counts for each component.")
            for name, number in counts.items():
                if name not in subgroups:
                    raise ModelError(
                        _checks.unknown(str(name), "UNIFAC subgroup", map(str, subgroups))
                    )
                subgroup, times = (
                    Subgroup(*subgroups[name]),
                    _checks.positive(number, "A subgroup count"),
                )
                self._r[i] += times * subgroup.volume
                self._areas.setdefault(subgroup.main_group, [0.0] * self.size)[i] += (
                    times * subgroup.area
                )
        self._q = [sum(areas) for areas in zip(*self._areas.values(), strict=True)]
        missing = [
            (m, n) for m in self._areas for n in self._areas if m != n and n not in table.get(m, {})
        ]
        if missing:
            raise ModelError(
                f"UNIFAC has no parameter between the main groups {missing[0][0]} and "
                f"{missing[0][1]}. Give your own interactions=, or use another activity model."
            )
        self._energies = [
            [self._terms(table[m][n]) if m != n else (0, 0, 0) for n in self._areas]
            for m in self._areas
        ]

    def _terms(self, interaction: Any) -> tuple[float, ...]:
        """a, b and c of the energy a + b T + c T^2."""
        _checks.real(interaction, "A UNIFAC interaction")
        return interaction, 0, 0

    def gibbs(self, n: Amounts, total: sympy.Expr, T: sympy.Expr) -> sympy.Expr:
        psi = [[sympy.exp(-a / T - b - c * T) for a, b, c in row] for row in self._energies]
        by_group = [[area or 0 for area in areas] for areas in self._areas.values()]
        pure = [
            residual([sympy.sympify(a) for a in areas], psi)
            for areas in zip(*by_group, strict=True)
        ]
        mixed = residual([weighted(areas, n) for areas in by_group], psi)
        power = 0.75 if self._is_dortmund else 1
        return combinatorial(self._r, self._q, n, total, power) + mixed - weighted(pure, n)


class DortmundUNIFAC(UNIFAC):
    """Modified UNIFAC, which does better at infinite dilution and for heats of mixing.

    It takes what `UNIFAC` takes, but has its own subgroups, and interactions[m][n] is (a, b, c)
    of the energy a + b T + c T^2 in K. The defaults are the 2016 tables in the `thermo` package.
    """

    _is_dortmund = True

    def _terms(self, interaction: Any) -> tuple[float, ...]:
        terms = _checks.array(interaction, "A Dortmund UNIFAC interaction (a, b, c)", [3])
        return tuple(term or 0 for term in terms.tolist())
