"""One pair of compounds in numbers: ChemSep's rows, their screening, and fits to other models."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import _databank
from ._compounds import Compound
from ._curves import Array
from ._fits import numeric
from .constants import ROOM_TEMPERATURE

PAIR_MODELS = ["NRTL", "Wilson", "UNIQUAC"]
Parameters = dict[str, tuple[float, float]]  # each as (ij, ji)
LogGammas = Callable[[float], Array]  # from a temperature, with a row for each of `_X`

_X = np.array([1e-6, 0.02, *np.linspace(0.05, 0.95, 13), 0.98, 1 - 1e-6])
_FAR, _CLOSE = 0.5, 0.2  # mean differences in the logarithm of the relative volatility


class Estimate(NamedTuple):
    parameters: Parameters
    source: str
    splits: bool  # whether what it was fitted to has two liquids


def _azeotropes(log_volatility: Array) -> int:
    """Its changes of sign, but for those so slight that any two fits would differ on them."""
    return int(np.count_nonzero(np.diff(np.sign(log_volatility[np.abs(log_volatility) > 0.02]))))


def _has_sound_alpha(row: Parameters) -> bool:
    return all(0.0 < alpha <= 1.0 for alpha in row.get("alpha", ()))


def _apart(one: Array, other: Array) -> float:
    return float(np.abs(one - other)[2:-2].mean())


def _splits(log_gammas: Array) -> bool:
    return bool((np.diff(np.log(_X) + log_gammas[:, 0]) < 0.0).any())


def uniquac_size(cas: str) -> tuple[float, float] | None:
    """r and q from ChemSep, or else as the sums over UNIFAC's groups."""
    if size := _databank.uniquac_size(cas):
        return size
    groups, table = _databank.unifac_groups(cas, False), _databank.unifac_subgroups(False)
    if not groups or not groups.keys() <= table.keys():
        return None
    r, q = np.dot(list(groups.values()), [table[group][1:] for group in groups]).round(4).tolist()
    return r, q


def _predicted(unifac: Any, kelvin: float) -> Array:
    return np.log([unifac.to_T_xs(kelvin, [x, 1.0 - x]).gammas() for x in _X.tolist()])


class Binary:
    def __init__(self, first: Compound, second: Compound) -> None:
        self._compounds, self._numbers = (first, second), (first.cas, second.cas)
        points = [compound.boiling_point or ROOM_TEMPERATURE for compound in self._compounds]
        # Mixtures boil nearer to the lighter compound, and data seldom reach far from the room.
        self._typical = float(np.clip(0.7 * min(points) + 0.3 * max(points), 250.0, 450.0))

    def row(self, model: str) -> Parameters | None:
        forward, backward = (_databank.pair(model, *self._numbers[::way]) for way in (1, -1))
        if not (forward and backward):
            return None
        if model == "UNIQUAC" and not all(map(_databank.uniquac_size, self._numbers)):
            return None  # it was fitted with sizes that are not known
        keys = ["a", "b", "alpha"] if model == "NRTL" else ["a", "b"]
        return {key: (forward.get(f"{key}ij", 0.0), backward.get(f"{key}ij", 0.0)) for key in keys}

    def _log_gammas(self, model: str, parameters: Parameters, kelvin: float) -> Array:
        ij, ji = np.add(parameters["a"], np.divide(parameters["b"], kelvin)).tolist()
        if model == "NRTL":
            alphas = [[0.0, parameters["alpha"][0]], [parameters["alpha"][1], 0.0]]
            at = functools.partial(
                _databank.chedl("nrtl").NRTL_gammas, taus=[[0.0, ij], [ji, 0.0]], alphas=alphas
            )
        elif model == "Wilson":
            matrix = [[1.0, math.exp(ij)], [math.exp(ji), 1.0]]
            at = functools.partial(_databank.chedl("wilson").Wilson_gammas, params=matrix)
        else:
            r, q = zip(*map(uniquac_size, self._numbers), strict=True)
            matrix = [[1.0, math.exp(ij)], [math.exp(ji), 1.0]]
            at = functools.partial(
                _databank.chedl("uniquac").UNIQUAC_gammas, rs=r, qs=q, taus=matrix
            )
        return np.log([at([x, 1.0 - x]) for x in _X.tolist()])

    def _measured(self, model: str) -> LogGammas | None:
        row = self.row(model)
        if row is None or not _has_sound_alpha(row):
            return None
        return functools.partial(self._log_gammas, model, row)

    @functools.cached_property
    def prediction(self) -> tuple[str, LogGammas] | None:
        """The better UNIFAC that has the groups of both compounds, and all their interactions."""
        for name, dortmund in (("Dortmund UNIFAC", True), ("original UNIFAC", False)):
            groups = [_databank.unifac_groups(cas, dortmund) for cas in self._numbers]
            subgroups = _databank.unifac_subgroups(dortmund)
            table = _databank.unifac_interactions(dortmund)
            if not all(counts and counts.keys() <= subgroups.keys() for counts in groups):
                continue
            mains = {subgroups[key][0] for counts in groups for key in counts}
            if all(n in table.get(m, {}) for m, n in itertools.permutations(mains, 2)):
                peer = _databank.chedl("unifac").UNIFAC.from_subgroups(
                    300.0, [0.5, 0.5], groups, interaction_data=table, version=int(dortmund)
                )
                return name, functools.partial(_predicted, peer)
        return None

    @functools.cached_property
    def _volatilities(self) -> dict[str, Array]:
        """ln(K1 / K2) across the compositions, by each of ChemSep's models and by UNIFAC."""
        models = {model: self._measured(model) for model in PAIR_MODELS}
        models["UNIFAC"] = self.prediction and self.prediction[1]
        logs = [compound.component._log_pressure for compound in self._compounds]
        ideal = 0.0
        if None not in logs:
            (ideal,) = np.subtract(*(numeric(log, np.array([self._typical])) for log in logs))
        return {name: ideal + at(self._typical) @ [1, -1] for name, at in models.items() if at}

    def fault(self, model: str) -> str | None:
        """Why ChemSep's row for this model is not to be believed, if it is not."""
        row = self.row(model)
        if row and not _has_sound_alpha(row):
            return f"has alpha = {row['alpha'][0]:.3g}, which is not between 0 and 1"
        others = dict(self._volatilities)
        own = others.pop(model, None)
        if own is None or not others:
            return None
        if _azeotropes(own) > max(1, *map(_azeotropes, others.values())):
            return "gives a second azeotrope that the other models lack"
        pairs = itertools.combinations(others.values(), 2)
        others_agree = any(_apart(one, other) < _CLOSE for one, other in pairs)
        if others_agree and all(_apart(own, other) > _FAR for other in others.values()):
            return "is far from the other models, which agree"
        return None

    def is_doubtful(self, model: str) -> bool:
        """Whether every other model is very far from a row, without a majority to overrule it."""
        others = dict(self._volatilities)
        own = others.pop(model)
        return bool(others) and all(_apart(own, other) > 2 * _FAR for other in others.values())

    def from_other_row(self, model: str) -> Estimate | None:
        """A fit to what ChemSep has for this pair in another model."""
        for other in PAIR_MODELS:
            if other != model and (target := self._measured(other)) and not self.fault(other):
                return self._fit(model, target, f"fitted to ChemSep's {other}")
        return None

    def from_unifac(self, model: str) -> Estimate | None:
        if self.prediction is None:
            return None
        name, target = self.prediction
        return self._fit(model, target, f"estimated from {name}")

    def _fit(self, model: str, target: LogGammas, source: str) -> Estimate:
        """a and b, from 30 K above the pair's usual boiling temperature down to the room's."""
        from scipy.optimize import least_squares  # slow to import

        typical = self._typical
        kelvins = [typical, typical + 30.0, min(ROOM_TEMPERATURE, typical - 30.0)]
        wanted = np.array([target(kelvin) for kelvin in kelvins])
        splits = np.array([_splits(logs) for logs in wanted])
        # Between two liquids no mixture exists, and the ends decide the solubilities.
        ends = np.where(np.abs(_X - 0.5) > 0.49, 1.0, 0.1)
        weights = np.where(splits[:, None], ends, 1.0) * np.array([[1.0], [0.5], [0.5]])

        def parameters(v: Array, alpha: float) -> Parameters:
            """From a + b / T at the typical temperature, and a."""
            ij, ji, a_ij, a_ji = v.tolist()
            found = {"a": (a_ij, a_ji), "b": ((ij - a_ij) * typical, (ji - a_ji) * typical)}
            return found | ({"alpha": (alpha, alpha)} if model == "NRTL" else {})

        def errors(v: Array, alpha: float) -> Array:
            got = np.array([self._log_gammas(model, parameters(v, alpha), k) for k in kelvins])
            return np.r_[((got - wanted) * weights[..., None]).ravel(), 0.005 * v]

        # The customary values, of which the lower ones suit two liquids.
        alphas = [0.3] if model != "NRTL" else [0.2, 0.3] if splits.any() else [0.3, 0.47]
        fits = [
            (least_squares(errors, np.zeros(4), bounds=(-25, 25), args=(alpha,), xtol=1e-12), alpha)
            for alpha in alphas
        ]
        best, alpha = min(fits, key=lambda fit: fit[0].cost)
        found = parameters(best.x.round(3), alpha)  # further digits differ between machines
        return Estimate(found, source, bool(splits.any()))
