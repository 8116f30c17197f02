"""A part's reactions as if in one stirred tank, for a start at which their rates are sane."""

from collections.abc import Sequence

import numpy as np

from cascade._types import Floats
from cascade.guide import Values

from .._estimates import estimate_flash
from .._numeric import numeric
from .reacting import Source
from .scope import Scope
from .wiring import value_of


def reacted(
    scope: Scope, sources: Sequence[Source], fed: Floats, pressure: float, values: Values
) -> tuple[Floats, dict[str, float]]:
    """The component flows that leave, and the extents. Activities are taken as mole fractions."""
    reactions: dict[int, list[Source]] = {}
    for source in sources:
        reactions.setdefault(source.number, []).append(source)
    flows, totals = fed[scope.present] + 1e-4 * fed.sum(), dict.fromkeys(reactions, 0.0)
    for _ in range(4):
        z = np.array(scope.spread((flows / flows.sum()).tolist()), float)
        kelvin = estimate_flash(scope.mixture._rough, z, [None, pressure, 0.0]).T
        for number, own in reactions.items():
            nu, holdup = (
                np.array(own[0].stoichiometry, float),
                sum(value_of(s.factor, values) for s in own),
            )
            before = flows - totals[number] * nu
            totals[number] = _extent(own[0], before, nu, holdup, kelvin)
            flows = before + totals[number] * nu
    extents: dict[str, float] = {}
    for number, own in reactions.items():
        sizes = np.array([value_of(source.factor, values) for source in own]) + 1e-300
        extents |= zip(
            (s.extent.name for s in own), totals[number] * sizes / sizes.sum(), strict=True
        )
    return np.array(scope.spread(flows.tolist()), float), extents


def _extent(source: Source, flows: Floats, nu: Floats, holdup: float, kelvin: float) -> float:
    """By bisection, between the extents at which a product and a reactant run out."""
    force = numeric(source.formula.signature, source.formula.expr)
    low, high = (-flows[nu > 0] / nu[nu > 0]).max(), (-flows[nu < 0] / nu[nu < 0]).min()
    for _ in range(40):
        extent = 0.5 * (low + high)
        left = flows + extent * nu
        drive = holdup * force(*left / left.sum(), np.float64(kelvin))[0]
        low, high = (
            (extent, high)
            if drive > (extent if source.rate is not None else 0.0)
            else (low, extent)
        )
    return float(extent)
