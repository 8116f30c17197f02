"""Equations that follow from sums of others in which most terms cancel.

Balances around single stages say little in a wide box, as every term is unknown. Their sums from
either end tie each cut to the products, so that a narrow range can travel along the cascade.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from .._kernels import operations as ops
from .._kernels.interval import ONE, Floats
from .dag import NO_NODE, Node
from .draft import Draft, Sum, accumulate, add_to, quotient

_MOST_USES = 4  # a term in more equations than this does not pass between two of them
_FEWEST_STAGES = 4  # of a cascade
_SPARE_TERMS = 3  # that a sum may have over the longest equation, for feeds and draws


class _Run(NamedTuple):
    """The sums from one end of a chain of equations."""

    sums: list[int]
    staying: frozenset[int]  # the variables that are in all of them
    widest: int  # the most variables in one equation


def add_envelopes(draft: Draft, box: Floats) -> set[int]:
    """Add the sums to the draft's equations. They hold at every solution in the box.

    Returns the variables that stay in all sums from one end: those of a cascade's products.
    """
    products: set[int] = set()
    for run in sorted(_runs(draft, box), key=lambda run: len(run.staying)):
        # An end with as many variables as a cut has is no end: its balance was left out.
        if 2 * len(run.staying) < run.widest or len(run.staying - products) <= 1:
            draft.equations += run.sums
            products |= run.staying
    return products


def _runs(draft: Draft, box: Floats) -> Iterator[_Run]:
    rows = [draft.terms(row) for row in draft.equations]
    uses, links = Counter(term for row in rows for term in row), _links(rows)
    for chain in nx.connected_components(links):
        factored = {k: _factored(draft, rows[k], uses) for k in chain}
        longest = max(len(rows[k]) for k in chain) + _SPARE_TERMS
        widest = max(len(draft.support(draft.equations[k])) for k in chain)
        first = list(nx.bfs_layers(links, min(chain)))[-1][0]
        layers, whole = list(nx.bfs_layers(links, first)), list[int]()
        # The sum of all is needed once.
        for end, stop in (first, len(chain)), (layers[-1][0], len(chain) - 1):
            total: Sum = {}
            sums = []
            for k, multiple in itertools.islice(_multiples(links, end), stop):
                accumulate(total, multiple, factored[k], box)
                if k != end and 0 < len(total.keys() - {NO_NODE}) <= longest:
                    sums.append(draft.linear(total))
            supports = [draft.support(row) for row in sums + whole]
            if len(layers) < _FEWEST_STAGES or len(supports) < 2:
                yield _Run(sums[-1:], frozenset(), widest)
                break
            yield _Run(sums, frozenset.intersection(*supports), widest)
            whole = sums[-1:]


def _links(rows: Sequence[Sum]) -> "nx.Graph[int]":
    """Pairs of equations whose sum, with the `ratio` of the later to the earlier, is no longer
    than they are."""
    users = defaultdict(list)
    for k, row in enumerate(rows):
        for term in row.keys() - {NO_NODE}:
            users[term].append(k)
    shared = defaultdict(list)
    for term, found in users.items():
        for pair in itertools.combinations(found if len(found) <= _MOST_USES else (), 2):
            shared[pair].append(term)
    links: nx.Graph[int] = nx.Graph()
    for (a, b), terms in shared.items():
        ratios = [-quotient(rows[a][term], rows[b][term]) for term in terms]
        ratio, cancelled = Counter(ratios).most_common(1)[0]
        left = len((rows[a].keys() | rows[b].keys()) - {NO_NODE}) - cancelled
        lengths = [len(rows[k].keys() - {NO_NODE}) for k in (a, b)]
        is_private = all(len(users[term]) == 2 for term in terms)
        if ratio and (cancelled > 1 or is_private) and left <= max(lengths) + (cancelled > 1):
            links.add_edge(a, b, ratio=ratio)
    return links


def _multiples(links: "nx.Graph[int]", start: int) -> Iterator[tuple[int, float]]:
    """The equations outward from one, each with the multiple that cancels what it shares."""
    multiples = {start: 1.0}
    yield start, 1.0
    for known, new in nx.bfs_edges(links, start):
        ratio = links.edges[known, new]["ratio"]
        multiples[new] = multiples[known] * (ratio if known < new else 1.0 / ratio)
        if not 1e-100 < abs(multiples[new]) < 1e100:
            return
        yield new, multiples[new]


def _factored(draft: Draft, row: Sum, uses: Counter[int]) -> Sum:
    """With a x - b x as (a - b) x where no other equation has these products.

    At an end of a cascade, that is the product's flow, which the two terms bound poorly.
    """
    row = dict(row)
    products = [
        term
        for term in row.keys() - {NO_NODE}
        if uses[term] == 1 and draft.nodes[term].op == ops.PRODUCT
    ]
    for factor in sorted({factor for term in products for factor in draft.nodes[term].operands}):
        group = [term for term in products if term in row and factor in draft.nodes[term].operands]
        if len(group) > 1:
            others: Sum = {}
            for term in group:
                other = sum(draft.nodes[term].operands) - factor
                add_to(others, row.pop(term), draft.terms(other))
            row[draft.append(Node(ops.PRODUCT, (factor, draft.linear(others))))] = ONE
    return row
