"""Chooses the search space from what a model's guide says of its structure."""

import copy
from collections.abc import Callable, Sequence

import numpy as np

from .._chains.setting import Setting
from .._chains.sweeps import Sweeps
from .._compile.system import System
from ..model import Model
from ..structure import LEAST_FRACTION, Chain, Repeated
from . import classic
from .contractors import Contractor, Resting
from .general import GeneralSpace
from .paving import Paving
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
    settings = [Setting(chain, system) for chain in chains] if method != "general" else []
    obstacle = _obstacle(settings[0]) if len(settings) == 1 == len(patterns) else ""
    if obstacle is None:
        return StructuredSpace(settings[0], check), []
    extra: list[Contractor] = [
        Resting(Sweeps(setting, check), system.size)
        for setting in settings
        if setting.chain.last > 1
    ]
    for pattern in patterns:
        if isinstance(pattern, Repeated):
            extra += Paving.of(pattern, system)
    return GeneralSpace(system, extra), [f"The general search ran, because {obstacle}."] * bool(
        obstacle
    )


def _obstacle(setting: Setting) -> str | None:
    """What keeps a chain from standing for its whole model."""
    chain, system = setting.chain, setting.system
    if system.structure.fixed:
        return "variables of the column were fixed"
    phases = [*chain.liquid.values(), *chain.vapor.values(), chain.distillate, chain.bottoms]
    own = {q for tray in chain.trays.values() for q in (*tray.x, *tray.y, tray.T)}
    own |= {*(phase.flow for phase in phases), *chain.definitions}
    if {str(quantity) for quantity in own} >= set(system.names):
        return None
    return "the model has variables that are not those of one column"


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
