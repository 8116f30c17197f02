"""Whether the liquids of a root are the stable ones, where a node may hold two."""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cascade.solution import Solution

from .._estimates import would_split
from .fluids import Fluid
from .signs import signs
from .stages import ExtractionStage
from .tangent_plane import Known, TangentPlane
from .two_liquids import TwoLiquids
from .wiring import Wiring

_MOST_SECONDS = 120.0  # for one node; a root is undecided if that is not enough


def settling_fluids(wiring: Wiring) -> Iterator[tuple[TwoLiquids, Fluid]]:
    for node in wiring.nodes:
        yield from ((f.model, f) for f in node._fluids.values() if isinstance(f.model, TwoLiquids))


def are_stable(wiring: Wiring, solution: Solution) -> bool | None:
    """Each node's liquids against all others. The likeliest to fail is tried first."""
    groups = []
    for model, fluid in settling_fluids(wiring):
        split, _, *liquids = model.parts(fluid)
        groups.append(liquids[: 1 + (solution[split] > 0.5)])
    return _judge(wiring, groups, solution, wiring.scope.model._parameters)


def extraction_test(wiring: Wiring, prefix: str, solution: Solution) -> Callable[[], bool | None]:
    """Whether no stage of an extractor would form other liquids, at the present parameters."""
    groups = [node.fluids for node in wiring.parts()[prefix] if isinstance(node, ExtractionStage)]
    return functools.partial(_judge, wiring, groups, solution, wiring.scope.model.parameters)


def _judge(
    wiring: Wiring, groups: Sequence[Sequence[Fluid]], solution: Solution, values: dict[str, float]
) -> bool | None:
    if not solution.proved:
        return None
    scope, absent = wiring.scope, signs(wiring).zero
    mixture = scope.mixture_at(values)
    planes: dict[tuple[int, ...], TangentPlane] = {}
    tests = []
    for group in groups:
        held = [i for i, fraction in enumerate(group[0].z) if fraction not in absent]
        phases = [Known.of(fluid, solution._bounds, values) for fluid in group]
        x = np.array(scope.spread(phases[0].z.mean(axis=1).clip(0.0).tolist()), float)
        conditions = phases[0].T[:1], float(phases[0].pressure[0])
        is_likely = not would_split(mixture, x[None], *conditions).any()
        present = tuple(scope.present[i] for i in held)
        tests.append((is_likely, present, [phase._replace(z=phase.z[held]) for phase in phases]))
    verdict: bool | None = True
    for _, present, phases in sorted(tests, key=lambda test: test[0]):
        if present not in planes:
            planes[present] = TangentPlane(mixture, present)
        stable = len(present) == 1 or planes[present].judge(phases, _MOST_SECONDS).stable
        if stable is False:
            return False
        verdict = verdict and stable
    return verdict
