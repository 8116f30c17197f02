"""The total balances that follow from component balances and from fractions that sum to one."""

from collections import defaultdict

from .._kernels import operations as ops
from .._kernels.interval import ZERO, Floats
from .dag import NO_NODE
from .draft import Draft, Sum, accumulate, add_to, quotient


def _is_summation(row: Sum, variables: int) -> bool:
    signs = {low > 0.0 for term, (low, high) in row.items() if term != NO_NODE and low * high > 0.0}
    return len(row) > 2 and NO_NODE in row and max(row) < variables and len(signs) == 1


def add_totals(draft: Draft, box: Floats) -> None:
    """Sum the equations that hold the same flows times fractions of the same sums. Add the result
    to the draft's equations if no such product is left. It holds at every solution in the box."""
    rows = [draft.terms(row) for row in draft.equations]
    planes = [row for row in rows if _is_summation(row, draft.variables)]
    if not planes:
        return
    plane_of = {v: k for k, plane in enumerate(planes) for v in plane}
    products: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)  # by flow and plane
    alike = defaultdict(list)
    for row in rows:
        streams = {}
        for term in row.keys() - {NO_NODE}:
            operands = draft.nodes[term].operands if draft.nodes[term].op == ops.PRODUCT else ()
            for flow, fraction in zip(operands, operands[::-1], strict=True):
                if fraction in plane_of:
                    products[flow, plane_of[fraction]][fraction] = term
                    streams[flow, plane_of[fraction]] = fraction
        alike[frozenset(streams)].append((row, streams))

    def is_complete(stream: tuple[int, int]) -> bool:
        return len(products[stream]) == len(planes[stream[1]]) - 1

    for members in alike.values():
        complete = sorted(filter(is_complete, members[0][1]))
        if not complete or len(members) != len(products[complete[0]]):
            continue
        total: Sum = {}
        for row, streams in members:
            fraction = streams[complete[0]]
            own = row[products[complete[0]][fraction]]
            accumulate(total, quotient(planes[complete[0][1]][fraction], own), row, box)
        for flow, k in complete:
            scaled: Sum = {term: planes[k][v] for v, term in products[flow, k].items()}
            term = next(iter(scaled))
            multiple = -quotient(total.get(term, ZERO), scaled[term])
            add_to(scaled, planes[k][NO_NODE], draft.terms(flow))  # flow times the plane
            accumulate(total, multiple, scaled, box)
        if 0 <= max(total, default=NO_NODE) < draft.variables:
            draft.equations.append(draft.linear(total))
