"""Descent of the Gibbs energy of phases, in plain floats. It proposes, and proves nothing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cascade._types import Floats
from cascade.thermo import Mixture
from cascade.thermo.constants import ATMOSPHERE

from ._estimates import bubble_temperature, trial_phases, trials_under, volatilities

SAME_PHASE = 1e-4
_CLEARLY_BELOW = -1e-7  # a tangent-plane distance


@dataclass(frozen=True, eq=False)
class Phases:
    """`amounts` has a row a phase. If there is a vapour, it is the first."""

    mixture: Mixture
    amounts: Floats
    T: float
    pressure: float = math.nan
    has_vapor: bool = False

    def __len__(self) -> int:
        return len(self.amounts)

    @property
    def x(self) -> Floats:
        return self.amounts / self.amounts.sum(axis=1, keepdims=True)

    @property
    def shares(self) -> Floats:
        return self.amounts.sum(axis=1) / self.amounts.sum()

    @property
    def kinds(self) -> list[str]:
        return ["vapor"] * self.has_vapor + ["liquid"] * (len(self) - self.has_vapor)

    @property
    def energy(self) -> float:
        """G / RT, from the pure liquids."""
        return float((self.amounts * self._potentials(self.amounts)).sum())

    def _log_coefficients(self, x: Floats) -> Floats:
        logs = self.mixture._liquid_logs(x.T, self.T, self.pressure).T
        if self.has_vapor:
            logs[0] = self.mixture._vapor_logs(x[0], self.T, self.pressure)
        return logs

    def _potentials(self, amounts: Floats) -> Floats:
        """ln(x gamma), and 0 for absent components."""
        x = amounts / amounts.sum(axis=1, keepdims=True)
        logs = np.log(x, out=np.zeros_like(x), where=x > 0.0)
        return np.where(x > 0.0, logs + self._log_coefficients(x), 0.0)

    def without(self, phase: int) -> "Phases":
        has_vapor = self.has_vapor and phase != 0
        return replace(self, amounts=np.delete(self.amounts, phase, axis=0), has_vapor=has_vapor)

    def joined(self, kind: str, trial: Floats, part: float) -> "Phases":
        """With a new phase, drawn from the others up to a `part` of the scarcest component."""
        z = self.amounts.sum(axis=0)
        taken = np.divide(trial, z, out=np.zeros_like(z), where=z > 0.0)
        taken *= part / taken.max()
        rows = [self.amounts * (1.0 - taken), taken * z]
        if kind == "vapor":
            return replace(self, amounts=np.vstack(rows[::-1]), has_vapor=True)
        return replace(self, amounts=np.vstack(rows))

    def with_new_phase(self, kind: str, trial: Floats) -> "Phases":
        """With as much of it as helps most."""
        options = (self.joined(kind, trial, part) for part in 0.8 * 0.5 ** np.arange(24))
        return min(options, key=lambda option: option.energy)

    def descended(self) -> "Phases":
        """Move material between the phases to a local minimum."""
        from scipy.optimize import minimize  # slow to import

        z = self.amounts.sum(axis=0)

        def dealt(logits: Floats) -> Floats:
            shares = np.exp(np.clip(logits.reshape(self.amounts.shape), -300.0, 300.0))
            return z * shares / shares.sum(axis=0)

        def energy(logits: Floats) -> tuple[float, Floats]:
            held = dealt(logits)
            potentials = self._potentials(held)
            mean = (held * potentials).sum(axis=0) / np.where(z > 0.0, z, 1.0)
            return float((held * potentials).sum()), (held * (potentials - mean)).ravel()

        start = np.log((self.amounts + 1e-300) / (z + 1e-300)).ravel()
        with np.errstate(all="ignore"):
            found = minimize(energy, start, jac=True, method="BFGS", options={"gtol": 1e-11}).x
        return replace(self, amounts=dealt(found)).merged()

    def merged(self, within: float = SAME_PHASE) -> "Phases":
        """Equal liquids become one. The largest comes first."""
        liquids: list[Floats] = []
        for liquid in sorted(self.amounts[self.has_vapor :].copy(), key=lambda row: -row.sum()):
            for other in liquids:
                if np.abs(other / other.sum() - liquid / liquid.sum()).max() < within:
                    other += liquid
                    break
            else:
                liquids.append(liquid)
        return replace(self, amounts=np.array([*self.amounts[: self.has_vapor], *liquids]))

    def settled(self, hints: Sequence[Floats] = ()) -> "Phases":
        """Add phases while one is found that lowers the energy. `hints` are liquids to try."""
        current = self
        if self.mixture._cubic and len(self) == 1:  # a descent from the worse root can lose its way
            current = min(self, replace(self, has_vapor=not self.has_vapor), key=lambda p: p.energy)
        current = current._named()
        for _ in range(len(self.mixture) + 3):
            distance, kind, trial = current._lowest_trial(hints)
            if not distance < _CLEARLY_BELOW:
                break
            current = current.with_new_phase(kind, trial).descended()._polished()._named()
        return current

    def _named(self) -> "Phases":
        """Under an equation of state, the thinnest phase is the vapour, unless it is a liquid."""
        cubic = self.mixture._cubic
        if not cubic:
            return self
        rows = zip(self.kinds, self.x, strict=True)
        found = [cubic.root(kind, x, self.T, self.pressure) for kind, x in rows]
        marks = np.column_stack([self.x, [root.packing for root in found]])
        order = np.argsort(marks[:, -1])
        amounts, has_vapor = self.amounts[order], not found[order[0]].is_liquid
        if len(self) > 1 and np.abs(marks[order[0]] - marks[order[1]]).max() < SAME_PHASE:
            amounts = np.vstack([amounts[0] + amounts[1], amounts[2:]])
        return replace(self, amounts=amounts, has_vapor=has_vapor)

    def _polished(self) -> "Phases":
        """Traces hardly count in the energy, so substitution puts them right. It also shows
        which small phases are on their way out."""
        current, z = self, self.amounts.sum(axis=0)
        for _ in range(4):
            before = current.shares
            held = before[:, None] * np.exp(-current._log_coefficients(current.x))
            current = replace(current, amounts=z * held / held.sum(axis=0))
        stays = (before > 1e-4) | (current.shares > (1.0 - 1e-6) * before)
        has_vapor = self.has_vapor and bool(stays[0])
        return replace(self, amounts=z * held[stays] / held[stays].sum(axis=0), has_vapor=has_vapor)

    def _lowest_trial(self, hints: Sequence[Floats]) -> tuple[float, str, Floats]:
        """The new phase that lies lowest under the tangent plane, after its distance and kind."""
        largest = self._potentials(self.amounts)[np.argmax(self.shares)]
        level = np.where(self.amounts.any(axis=0), largest, -np.inf)
        mixture, z, state = self.mixture, self.amounts.sum(axis=0), (self.T, self.pressure)
        K = volatilities(mixture._rough, z / z.sum(), *state)
        heavy = [np.divide(z, K, out=np.zeros_like(z), where=K > 0.0)] * bool(mixture._cubic)
        starts = np.vstack([np.eye(len(level)) + 1e-3, *hints, *heavy])
        trials, distances = trials_under(
            mixture, level[None], np.array(state[:1]), state[1], starts
        )
        found = [
            (float(distance), "liquid", trial)
            for distance, trial in zip(distances[0], trials[0], strict=True)
            if (np.abs(self.x[self.has_vapor :] - trial).max(axis=1) > 10 * SAME_PHASE).all()
        ]
        if not self.has_vapor:
            vapor = K * z + 1e-300 * z
            for _ in range(30 if mixture._fluid else 1):
                vapor = np.exp(level - mixture._vapor_logs(vapor / vapor.sum(), *state))
            found.append((-float(np.log(vapor.sum())), "vapor", vapor / vapor.sum()))
        return min(found, key=lambda entry: entry[0], default=(0.0, "liquid", level))


def split_estimates(
    mixture: Mixture, z: Floats, kelvin: float, pascal: float = ATMOSPHERE
) -> Iterator[tuple[Floats, Floats]]:
    """Two liquids from each direction in which the feed is unstable, lowest energy first."""
    trials, distances = (
        found[0] for found in trial_phases(mixture, z[None], np.array([kelvin]), pascal)
    )
    distinct = {tuple(trial.round(3)): trial for trial in trials[distances < -1e-12]}
    feed = Phases(mixture, z[None], kelvin, pascal)
    splits = [feed.with_new_phase("liquid", trial).descended() for trial in distinct.values()]
    for split in sorted(splits, key=lambda split: split.energy):
        if len(split) == 2:
            yield split.x, split.shares


def boiling_together(mixture: Mixture, z: Floats, pascal: float, near: float) -> float | None:
    """The bubble temperature of a liquid that may split."""
    kelvin: float | None = near
    for _ in range(5):
        if kelvin is not None:
            liquids, _ = next(split_estimates(mixture, z, kelvin, pascal), (z[None], None))
            kelvin = bubble_temperature(mixture, liquids[0], pascal, kelvin)
    return kelvin
