"""Warnings about the stages of a solved network."""

from collections.abc import Mapping, Sequence

import numpy as np

from cascade.solution import Solution

from .._estimates import doubts
from .nodes import Node
from .stages import Stage


def stage_doubts(parts: Mapping[str, Sequence[Node]], solution: Solution) -> list[str]:
    found = []
    for prefix, nodes in parts.items():
        stages = [node for node in nodes if isinstance(node, Stage) and node.T.is_Symbol]
        if not stages:
            continue
        scope, used = stages[0]._scope, stages[0]._properties.used
        x = np.array([scope.spread([solution[f] for f in stage.x]) for stage in stages], float)
        kelvins = np.array([solution[stage.T] for stage in stages])
        places = [str(stage._label) for stage in stages if stage._label is not None]
        part = prefix and prefix[:-1] + ": "
        found += [part + doubt for doubt in doubts(scope.mixture, x, kelvins, used, places)]
    return found
