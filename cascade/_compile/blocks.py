"""The block triangular form of a square system."""

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from .._kernels.interval import Indices
from .system import Pattern


def block_numbers(pattern: Pattern, size: int) -> Indices | None:
    """By variable, the number of its block. A block's equations hold only its own variables and
    those of earlier blocks. None if there is one block, or the system is not square."""
    if len(pattern.pointer) != size + 1:
        return None
    uses = csr_array((np.ones(len(pattern.column)), pattern.column, pattern.pointer), (size, size))
    solved_for = maximum_bipartite_matching(uses, perm_type="column")
    count, block = connected_components(uses[np.argsort(solved_for)], connection="strong")
    if count < 2:
        return None
    needs: nx.DiGraph[int] = nx.empty_graph(count, nx.DiGraph)
    pairs = np.column_stack([block[pattern.column], block[solved_for[pattern.row]]])
    needs.add_edges_from(np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0).tolist())
    return np.asarray(np.argsort(list(nx.topological_sort(needs)))[block])
