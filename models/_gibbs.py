"""Descent of the Gibbs energy of liquids, in plain floats. It proposes, and proves nothing."""

from collections.abc import Iterator

import numpy as np

from cascade._types import Floats
from cascade.thermo import Mixture

from ._estimates import trial_phases

_SAME_PHASE = 1e-4


def _potentials(mixture: Mixture, amounts: Floats, kelvin: float) -> Floats:
    """ln(x gamma) for amounts with a row a liquid, and 0 for absent components."""
    x = amounts / amounts.sum(axis=1, keepdims=True)
    logs = np.log(x, out=np.zeros_like(x), where=x > 0.0)
    return np.where(x > 0.0, logs + mixture._log_gamma_values(x.T, kelvin).T, 0.0)


def gibbs_energy(mixture: Mixture, amounts: Floats, kelvin: float) -> float:
    return float((amounts * _potentials(mixture, amounts, kelvin)).sum())


def with_new_phase(mixture: Mixture, amounts: Floats, trial: Floats, kelvin: float) -> Floats:
    """Draw a liquid of the trial composition from the others, as much as helps most."""
    z = amounts.sum(axis=0)
    taken = np.divide(trial, z, out=np.zeros_like(z), where=z > 0.0)
    taken /= taken.max()
    options = [
        np.vstack([amounts * (1.0 - part * taken), part * taken * z])
        for part in 0.8 * 0.5 ** np.arange(24)
    ]
    return min(options, key=lambda option: gibbs_energy(mixture, option, kelvin))


def descend(mixture: Mixture, amounts: Floats, kelvin: float) -> Floats:
    """Move material between liquids to a local minimum. Equal ones merge. Largest first."""
    from scipy.optimize import minimize  # slow to import

    z = amounts.sum(axis=0)

    def dealt(logits: Floats) -> Floats:
        shares = np.exp(np.clip(logits.reshape(amounts.shape), -300.0, 300.0))
        return z * shares / shares.sum(axis=0)

    def energy(logits: Floats) -> tuple[float, Floats]:
        held = dealt(logits)
        potentials = _potentials(mixture, held, kelvin)
        mean = (held * potentials).sum(axis=0) / np.where(z > 0.0, z, 1.0)
        return float((held * potentials).sum()), (held * (potentials - mean)).ravel()

    start = np.log((amounts + 1e-300) / (z + 1e-300)).ravel()
    with np.errstate(all="ignore"):
        found = dealt(minimize(energy, start, jac=True, method="BFGS", options={"gtol": 1e-11}).x)
    merged: list[Floats] = []
    for liquid in sorted(found, key=lambda liquid: -liquid.sum()):
        for other in merged:
            if np.abs(other / other.sum() - liquid / liquid.sum()).max() < _SAME_PHASE:
                other += liquid
                break
        else:
            merged.append(liquid)
    return np.array(merged)


def as_phases(amounts: Floats) -> tuple[Floats, Floats]:
    """The mole fractions of each liquid, and their shares."""
    totals = amounts.sum(axis=1)
    return amounts / totals[:, None], totals / totals.sum()


def split_estimates(mixture: Mixture, z: Floats, kelvin: float) -> Iterator[tuple[Floats, Floats]]:
    """Two liquids from each direction in which the feed is unstable, lowest energy first."""
    trials, distances = (found[0] for found in trial_phases(mixture, z[None], np.array([kelvin])))
    distinct = {tuple(trial.round(3)): trial for trial in trials[distances < -1e-12]}
    starts = [with_new_phase(mixture, z[None], trial, kelvin) for trial in distinct.values()]
    splits = [descend(mixture, start, kelvin) for start in starts]
    for split in sorted(splits, key=lambda amounts: gibbs_energy(mixture, amounts, kelvin)):
        if len(split) == 2:
            yield as_phases(split)
