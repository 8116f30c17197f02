"""The order in which a sparse system is a band with a border."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .._kernels.interval import Indices
from .._kernels.tape import Tape


def incidence(tape: Tape) -> csr_array:
    """By constraint, the noise symbols in its form. The variables are the first symbols."""
    shape = len(tape.op), tape.symbols
    return csr_array((np.ones(len(tape.symbol)), tape.symbol, tape.start), shape)[tape.rows]


def find_hubs(uses: csr_array, known: Iterable[int] = ()) -> Indices:
    """The known columns, and those with far more neighbours than is usual, as tears have."""
    neighbours = np.diff((uses.T @ uses).tocsr().indptr)
    is_hub = neighbours > 3.0 * np.median(neighbours) + 4.0
    is_hub[list(known)] = True
    return np.flatnonzero(is_hub)


def band_order(uses: csr_array, hubs: Indices) -> Indices:
    """The columns, such that those of one row are close together, and the hubs come last."""
    local = np.setdiff1d(np.arange(uses.shape[1]), hubs)
    if len(local) == 0:
        return hubs
    links = (uses[:, local].T @ uses[:, local]).tocsr()
    order = local[reverse_cuthill_mckee(links, symmetric_mode=True)]
    return np.concatenate([order, hubs])
