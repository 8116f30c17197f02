"""Chooses the search space from what a model's guide says of its structure."""

import copy
from collections.abc import Callable, Sequence

import numpy as np

from .._chains.legs import DEEPEST
from .._chains.parts import Plant
from .._chains.setting import Setting
from .._chains.sites import Sites
from .._chains.sweeps import Sweeps, can_sweep
from .._compile.definition import Kind
from .._compile.system import System
from ..model import Model
from ..structure import LEAST_FRACTION, Chain
from . import classic
from .contractors import Contractor, Resting
from .general import GeneralSpace
from .space import Space
from .structured import StructuredSpace


def choose_space(
    model: Model, system: System, method: str, check: Callable[[], None]
) -> tuple[Space, list[str]]:
    """The space, and notes on the choice."""
    patterns = model.guide.structure()
    chains = [pattern for pattern in patterns if isinstance(pattern, Chain)]
    system = _below_the_floor(system, chains)
    if method in classic.METHODS:
        return classic.ClassicSpace(system, method), []
    plant, notes = Plant(patterns, system), []
    if plant.chains and method != "general":
        if (obstacle := _obstacle(plant)) is None:
            depth = f"Traces are followed down to a mole fraction of exp(-{DEEPEST:,.0f})."
            return StructuredSpace(plant, check), [] if plant.bounds_traces else [depth]
        notes = [f"The general search ran, because {obstacle}."]
    return GeneralSpace(system, _helpers(plant, method != "general", check)), notes


def _obstacle(plant: Plant) -> str | None:
    """What keeps the chains from leading the search."""
    system = plant.system
    if system.structure.fixed:
        return "variables of the column were fixed"
    if not np.isfinite(system.domain[plant.loose]).all():
        return "the model has unbounded variables beside those of its stages"
    return None


def _helpers(plant: Plant, has_sweeps: bool, check: Callable[[], None]) -> list[Contractor]:
    system, found = plant.system, list[Contractor]()
    laws = [(site.law, [site.tray]) for site in plant.sites]
    for chain in plant.chains:
        if has_sweeps and chain.last > 1 and can_sweep(chain):
            constraints = system.definition.constraints
            others = [
                c for c in constraints if c.name not in chain.equations and c.kind != Kind.REDUNDANT
            ]
            found.append(Resting(Sweeps(Setting(chain, plant, others), check), system.size))
        elif not chain.law.is_explicit:
            laws.append((chain.law, [chain.trays[j] for j in chain.stages]))
    return found + [Sites(law, trays, plant, check) for law, trays in laws]


def _below_the_floor(system: System, chains: Sequence[Chain]) -> System:
    """The floor under fractions is no user's choice, so what lies below it must stay undecided."""
    floored = {str(f) for c in chains for tray in c.trays.values() for f in (*tray.x, *tray.y)}
    is_lifted = np.isin(system.names, list(floored)) & (system.domain[:, 0] == LEAST_FRACTION)
    if not is_lifted.any():
        return system
    lifted = copy.copy(system)
    vars(lifted).update(vars(system), domain=system.domain.copy())
    lifted.domain[is_lifted, 0] = 0.0
    return lifted
