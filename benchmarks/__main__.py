"""python -m benchmarks [SECTION ...] prints the tables of docs/benchmarks.md."""

import sys
from collections.abc import Callable

from cascade import solve_all

from . import (
    columns,
    compiling,
    fluids,
    general,
    local,
    many,
    networks,
    ranges,
    startup,
    tall,
    units,
)

SECTIONS: dict[str, Callable[[], object]] = {
    "plain": general.plain,
    "nl": general.nl,
    "classical": general.classical_systems,
    "by-hand": general.by_hand,
    "contractors": general.contractors,
    "tall": tall.published,
    "components": many.components,
    "random": many.random_columns,
    "peer": many.peer,
    "growth": tall.growth,
    "workers": tall.workers,
    "options": units.column_options,
    "diagrams": ranges.diagrams,
    "uncertain": ranges.uncertain,
    "fluids": fluids.report,
    "fluid_peer": fluids.peer,
    "extractors": networks.extractors,
    "plants": networks.flowsheets,
    "random_plants": networks.local,
    "families": networks.families,
    "local": local.report,
    "compiling": compiling.report,
    "startup": startup.report,
}

wanted = sys.argv[1:] or list(SECTIONS)
if not SECTIONS.keys() >= set(wanted):
    sys.exit(f"The sections are: {', '.join(SECTIONS)}.")
for column in (columns.azeotropic(14, 0.45), many.ideal(4, 12), columns.mass_reflux(96, 3)):
    solve_all(column)  # loads the kernels
solve_all(networks.washing(2), max_boxes=1)
for section in wanted:
    print(f"{section}\n{SECTIONS[section]()}\n", flush=True)
