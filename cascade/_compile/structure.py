"""Checks that equations determine their variables, and names the part that does not."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from .._checks import listing
from .._kernels.interval import Indices
from ..errors import ModelError


def check_square(
    pointer: Indices,
    column: Indices,
    equations: Sequence[str],
    variables: Sequence[str],
    fixed: Sequence[str],
) -> None:
    """Raise unless every equation can be paired with a variable of its own, and none is left.

    Equation i uses the variables column[pointer[i]:pointer[i + 1]].
    """
    # SciPy's matching, because networkx's recurses and fails on long chains.
    shape = len(equations), len(variables)
    uses = csr_array((np.ones(len(column)), column, pointer), shape=shape)
    partner = maximum_bipartite_matching(uses, perm_type="column")
    if shape[0] == shape[1] and np.all(partner >= 0):
        return

    # Dulmage and Mendelsohn: the faulty parts are what alternating paths reach from the unpaired.
    paths: nx.DiGraph[tuple[str, int]] = nx.DiGraph()
    for row in range(len(equations)):
        for used in column[pointer[row] : pointer[row + 1]]:
            paths.add_edge(("equation", row), ("variable", used))
        if partner[row] >= 0:
            paths.add_edge(("variable", partner[row]), ("equation", row))
    spare = [("equation", int(row)) for row in np.flatnonzero(partner < 0)]
    free = [("variable", i) for i in sorted(set(range(len(variables))) - set(partner))]
    paths.add_nodes_from(spare + free)

    def part(graph: "nx.DiGraph[tuple[str, int]]", sources: list[tuple[str, int]]) -> list[str]:
        reached = sorted(node for layer in nx.bfs_layers(graph, sources) for node in layer)
        described = []
        for kind, names in (("equation", equations), ("variable", variables)):
            found = [names[i] for has, i in reached if has == kind]
            plural = "s" if len(found) > 1 else ""
            described.append(
                f"{len(found)} {kind}{plural} ({listing(found)})" if found else f"no {kind}"
            )
        return described

    faults = []
    if free:
        rows, columns = part(paths.reverse(copy=False), free)
        faults.append(
            f"The model is under-determined: it has {rows} for {columns}. "
            f"Add {len(free)} more, or turn as many variables into parameters."
        )
    if spare:
        rows, columns = part(paths, spare)
        constant = (
            f" Variables with equal bounds ({listing(fixed)}) are constants." if fixed else ""
        )
        faults.append(
            f"The model is over-determined: it has {rows} for {columns}. Remove {len(spare)}, "
            f"or pass redundant=True for each that follows from the others.{constant}"
        )
    raise ModelError(" ".join(faults))
