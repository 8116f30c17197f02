"""The order in which a sparse system is a band with a border."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .._kernels.interval import Indices
from .._kernels.tape import Tape


def incidence(tape: Tape) -> csr_array:
    """By constraint, the noise symbols in its form. The variables are the first symbols."""
    starts, counts = tape.start[tape.rows], np.diff(tape.start)[tape.rows]
    pointer = np.append(0, np.cumsum(counts))
    symbols = tape.symbol[np.repeat(starts - pointer[:-1], counts) + np.arange(pointer[-1])]
    return csr_array((np.ones(len(symbols)), symbols, pointer), (len(tape.rows), tape.symbols))


def links_of(tape: Tape) -> csr_array:
    """The pairs of noise symbols that share a constraint."""
    uses = incidence(tape)
    return uses.T.tocsr() @ uses


def find_hubs(links: csr_array, known: Iterable[int] = ()) -> Indices:
    """The known symbols, and those with far more neighbours than is usual, as tears have."""
    neighbours = np.diff(links.indptr)
    is_hub = neighbours > 3.0 * np.median(neighbours) + 4.0
    is_hub[list(known)] = True
    return np.flatnonzero(is_hub)


def band_order(links: csr_array, hubs: Indices) -> Indices:
    """The symbols, such that linked ones are close together, and the hubs come last."""
    local = np.delete(np.arange(links.shape[0]), hubs)
    if len(local) == 0:
        return hubs
    among = links[local][:, local] if len(hubs) else links
    order = reverse_cuthill_mckee(among.sorted_indices(), symmetric_mode=True)
    return np.concatenate([local[order], hubs])
