"""The play of a redundant equation.

Mole fractions typed as decimals sum to 1 only roughly, so an equation that follows from the
others on paper can miss their solution by a rounding error. Wherever digits can cancel in it,
its terms are taken as known only to `PLAY`. That makes new nodes, and loosens no other equation.
"""

from collections.abc import Sequence
from fractions import Fraction

from .._kernels import operations as ops
from .constants import HULL
from .dag import Dag, Term

PLAY = Fraction(1, 2**40)
_ZERO_AWAY_FROM_ZERO = (ops.SIN, ops.COS, ops.TAN, ops.ACOS)


def _around(dag: Dag, centre: int) -> Term:
    return dag.function(HULL, dag.number(centre - PLAY), dag.number(centre + PLAY).constant)


def loose_sum(dag: Dag, terms: Sequence[Term]) -> Term:
    nearly_one = _around(dag, 1)
    return dag.sum(dag.product([nearly_one, term]) for term in terms)


def loose_function(dag: Dag, op: int, argument: Term) -> Term:
    """Near a zero of the function, play in its value does not cover play in its argument."""
    if op == ops.LOG:  # outside the logarithm, which then stays shared
        return dag.sum([dag.function(op, argument), _around(dag, 0)])
    return dag.function(op, loose_sum(dag, [argument]) if op in _ZERO_AWAY_FROM_ZERO else argument)
