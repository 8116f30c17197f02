"""Whole processes, with and without compiled kernels, and the Z chart."""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

from cascade._tables import Table
from cascade.thermo import z_factor

_EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def report() -> Table:
    rows = []
    with tempfile.TemporaryDirectory() as empty:
        for name, script in (
            ("binary split, compiling the kernels", "binary_split.py"),
            ("binary split, again", "binary_split.py"),
            ("first column, compiling the march", "one_stage_column.py"),
            ("that column, again", "one_stage_column.py"),
        ):
            started = time.perf_counter()
            environment = os.environ | {"NUMBA_CACHE_DIR": empty}
            subprocess.run(
                [sys.executable, _EXAMPLES / script],
                env=environment,
                check=True,
                capture_output=True,
            )
            rows.append([name, f"{time.perf_counter() - started:.3g}"])
    chart = np.linspace(0, 15, 501)[:, None], np.linspace(1.05, 3, 20)
    slowest = max(
        min(timeit.repeat(lambda method=method: z_factor(*chart, method), number=1, repeat=3))  # type: ignore[misc]
        for method in ("dpr", "dak", "hall_yarbrough")
    )
    return Table(
        ["run", "seconds"],
        [*rows, ["Z chart of 501 by 20, warm, slowest method", f"{slowest:.2g}"]],
    )
