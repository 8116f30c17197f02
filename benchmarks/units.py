"""What completes among column options."""

import functools
from typing import Any

import numpy as np

from cascade._tables import Table
from cascade.models import Column, Feed, SideDraw
from cascade.thermo import Mixture

from .timing import outcome, timed

_LIMIT = 30.0


def _options(mixture: Mixture, z: list[float]) -> dict[str, dict[str, Any]]:
    light, plain = mixture.names[0], {"reflux_ratio": 3, "distillate": 0.3}
    water = [0.0] * (len(z) - 1) + [1.0]
    return {
        "constant molar overflow": plain,
        "enthalpy balances": plain | {"energy": "enthalpy"},
        "a purity": {"reflux_ratio": 3, "distillate_purity": {light: 0.7}},
        "two purities": {"distillate_purity": {light: 0.7}, "bottoms_purity": {light: 0.02}},
        "an unreachable purity": {"reflux_ratio": 3, "distillate_purity": {light: 0.97}},
        "a duty and a temperature": {
            "energy": "enthalpy",
            "reboiler_duty": 5e4,
            "temperature": {20: 360},
        },
        "Murphree efficiency": plain | {"efficiency": 0.7},
        "two side draws": plain | {"side_draws": [SideDraw(4, 0.1), SideDraw(16, 0.05, "vapor")]},
        "a pressure profile": plain | {"pressure": np.linspace(1e5, 1.2e5, 20)},
        "an absorber": {
            "energy": "enthalpy",
            "condenser": None,
            "reboiler": None,
            "feeds": [Feed(1, water), Feed(20, z, vapor_fraction=1)],
        },
    }


def column_options() -> Table:
    cells: dict[str, list[str]] = {}
    for names, activity, z in (
        (["ethanol", "water"], "NRTL", [0.3, 0.7]),
        (["acetone", "methanol", "water"], "Wilson", [0.3, 0.3, 0.4]),
    ):
        mixture = Mixture.from_names(names, activity)
        for name, options in _options(mixture, z).items():
            build = functools.partial(Column, mixture, 20, **{"feeds": Feed(11, z), **options})
            states, _, seconds = outcome(*timed(build, time_limit=_LIMIT))
            cells.setdefault(name, []).extend([states, seconds])
    header = ["20 stages with", "binary: states", "seconds", "ternary: states", "seconds"]
    return Table(header, [[name, *row] for name, row in cells.items()])
