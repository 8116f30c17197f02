"""The block triangular form of a square system."""

from collections.abc import Sequence

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from .._kernels.interval import Indices
from .system import Pattern


def blocks_in_order(
    pattern: Pattern, size: int, joined: Sequence[Indices] = (), known: Indices | None = None
) -> "tuple[Indices, nx.DiGraph[int]]":
    """Of a square system: the block of each variable, and edges to the blocks that need each.

    Each group of variables that is `joined` shares a block, and those that are `known` tie nothing.
    """
    uses = csr_array((np.ones(len(pattern.column)), pattern.column, pattern.pointer), (size, size))
    solved_for = maximum_bipartite_matching(uses, perm_type="column")
    rings = [(group, np.roll(group, 1)) for group in joined]
    edges = np.hstack([(pattern.column, solved_for[pattern.row]), *rings])
    edges = edges if known is None else edges[:, ~np.isin(edges[0], known)]
    links = csr_array((np.ones(edges.shape[1]), tuple(edges)), (size, size))
    count, block = connected_components(links, connection="strong")
    needs: nx.DiGraph[int] = nx.empty_graph(count, nx.DiGraph)
    pairs = block[edges].T
    needs.add_edges_from(np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0).tolist())
    return block, needs


def block_numbers(pattern: Pattern, size: int) -> Indices | None:
    """By variable, the number of its block. A block's equations hold only its own variables and
    those of earlier blocks. None if there is one block, or the system is not square."""
    if len(pattern.pointer) != size + 1:
        return None
    block, needs = blocks_in_order(pattern, size)
    return np.argsort(list(nx.topological_sort(needs)))[block] if len(needs) > 1 else None
