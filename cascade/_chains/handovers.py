"""What the sweeps of one chain know of a stream's heat, for those of the chain that it enters.

They bound a molar heat far better than its formula does on wide ranges of T and the fractions.
"""

from collections.abc import Sequence

import numpy as np

from .._kernels.chain import cell_numbers
from .._kernels.interval import ENTIRE, Interval, add, hull, point, sub
from ..expressions import substituted
from ..structure import LIQUID, VAPOR, Chain
from .sweeps import Sweeps


class Handovers:
    def __init__(self, swept: Sequence[tuple[Chain, Sweeps]]) -> None:
        self._sweeps = [sweeps for _, sweeps in swept]
        sources = {
            phase.molar_heat + phase.departure: (chain, sweeps, side, j)
            for chain, sweeps in swept
            for side, phases in ((LIQUID, chain.liquid), (VAPOR, chain.vapor))
            for j, phase in phases.items()
            if phase.molar_heat.free_symbols & chain.variables
        }
        self._routes: list[tuple[Sweeps, int, Interval, Sweeps, int]] = []
        for chain, target in swept:
            for k, inlet in enumerate(chain.inlets):
                heat = substituted(inlet.molar_heat, chain.definitions)
                if heat in sources:
                    other, source, side, j = sources[heat]
                    cell = int(cell_numbers(source.profile, source.profile.molar)[side, j])
                    shift = _shift((other, source), (chain, target))
                    self._routes.append((source, cell, shift, target, k))

    def forget(self) -> None:
        """For a new box."""
        for sweeps in self._sweeps:
            sweeps.inlet_heats[:] = ENTIRE

    def pass_on(self, swept: Sweeps) -> None:
        for source, cell, shift, target, inlet in self._routes:
            if source is swept:
                target.inlet_heats[inlet] = add(source.profile.cells[cell].tolist(), shift)


def _shift(source: tuple[Chain, Sweeps], target: tuple[Chain, Sweeps]) -> Interval:
    """Each chain counts a component's heat from an origin of its own."""
    old, new = (
        dict(zip(chain.law.x, sweeps.profile.origin[:, 0].tolist(), strict=True))
        for chain, sweeps in (source, target)
    )
    found = np.inf, -np.inf
    for component, origin in old.items():
        found = hull(found, sub(point(origin), point(new.get(component, 0.0))))
    return found
