"""The order in which a sparse system is a band with a border."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .._kernels.interval import Indices
from .._kernels.tape import Tape


def incidence(tape: Tape) -> csr_array:
    """By constraint, the noise symbols in its form. The variables are the first symbols."""
    shape = len(tape.op), tape.symbols
    return csr_array((np.ones(len(tape.symbol)), tape.symbol, tape.start), shape)[tape.rows]


def find_hubs(uses: csr_array) -> Indices:
    """By column, whether it has far more neighbours than is usual, as a tear has in a cascade."""
    neighbours = np.diff((uses.T @ uses).tocsr().indptr)
    return np.asarray(neighbours > 3.0 * np.median(neighbours) + 4.0)


def band_order(uses: csr_array) -> Indices:
    """The columns, such that those of one row are close together, and the hubs come last."""
    is_hub = find_hubs(uses)
    local = np.flatnonzero(~is_hub)
    links = (uses[:, local].T @ uses[:, local]).tocsr()
    order = local[reverse_cuthill_mckee(links, symmetric_mode=True)]
    return np.concatenate([order, np.flatnonzero(is_hub)])
