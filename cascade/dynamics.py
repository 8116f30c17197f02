"""Whether a steady state survives small upsets, by the holdups of its model's guide."""

import functools
from collections.abc import Callable, Mapping

import numpy as np

from ._compile.system import System
from ._local.function import Function
from ._local.transient import holdup_entries, is_stable
from .model import Model
from .solution import Solution


def stability_test(model: Model) -> Callable[[Solution], bool | None]:
    """A test for solutions at the present parameters. It is in floating point, and no proof."""
    return functools.partial(_settles, model._system(), model.guide.holdups())


def _settles(
    system: System, holdups: Mapping[str, tuple[str, float]], state: Solution
) -> bool | None:
    point = np.array([state[name] for name in system.names])
    return is_stable(Function(system), point, holdup_entries(system, holdups))
