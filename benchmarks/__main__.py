"""python -m benchmarks [SECTION ...] prints the tables of docs/benchmarks.md."""

import sys

from cascade import solve_all

from . import columns, compiling, general, local, many, ranges, startup, tall, units

SECTIONS = {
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
    "cascades": units.cascades,
    "diagrams": ranges.diagrams,
    "uncertain": ranges.uncertain,
    "local": local.report,
    "compiling": compiling.report,
    "startup": startup.report,
}

wanted = sys.argv[1:] or list(SECTIONS)
if not SECTIONS.keys() >= set(wanted):
    sys.exit(f"The sections are: {', '.join(SECTIONS)}.")
for column in (columns.azeotropic(14, 0.45), many.ideal(4, 12), columns.mass_reflux(96, 3)):
    solve_all(column)  # loads the kernels
for section in wanted:
    print(f"{section}\n{SECTIONS[section]()}\n", flush=True)
