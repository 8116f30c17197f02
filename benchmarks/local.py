"""How often and how fast `solve` converges with no guess."""

import math
import random
import statistics
import time
from typing import Any

from cascade import ConvergenceError, solve
from cascade._tables import Table
from cascade.models import Column, Feed
from examples.mixtures import acetone_methanol_water, methanol_butyrate_toluene


def random_column(seed: int, most_stages: int = 60, least_stages: int = 3) -> Column:
    """A ternary column with one or two feeds. Its flows are positive, so it has a steady state."""
    rng = random.Random(seed)
    mixture = rng.choice([acetone_methanol_water, methanol_butyrate_toluene])
    stages = rng.randint(least_stages, most_stages)
    flows = [[rng.uniform(0.02, 1.0) for _ in range(3)] for _ in range(rng.choice([1, 1, 2]))]
    feeds = [Feed(rng.randint(2, stages), each) for each in flows]
    ratio, distillate = 10 ** rng.uniform(-0.5, 1.3), rng.uniform(0.1, 0.9) * sum(map(sum, flows))
    options: dict[str, Any] = rng.choice(
        [
            {"reflux_ratio": ratio, "distillate": distillate},
            {"boilup_ratio": ratio, "reflux_ratio": rng.uniform(0.5, 8)},
            {"boilup": (1.5 + ratio) * distillate, "distillate": distillate},
        ]
    )
    if mixture is acetone_methanol_water and rng.random() < 0.5:
        options["energy"] = "latent_heat"
    return Column(
        mixture, stages, 101325, feeds, reboiler=rng.choice(["partial", "total"]), **options
    )


def _times(columns: list[Column]) -> list[float]:
    times = []
    for column in columns:
        column.compile()
        started = time.perf_counter()
        try:
            solve(column, time_limit=60)
        except ConvergenceError:
            continue
        times.append(1e3 * (time.perf_counter() - started))
    return times


def report() -> Table:
    solve(random_column(0, 20, 20))  # large enough to load the kernels of the sparse proof
    rows = []
    for name, count, stages in (
        ("3 to 60 stages", 300, (60, 3)),
        ("20 stages", 100, (20, 20)),
        ("100 stages", 20, (100, 100)),
        ("1,000 stages", 5, (1000, 1000)),
    ):
        times = [t for seed in range(count) for t in _times([random_column(seed, *stages)])]
        rows.append(
            [
                name,
                f"{len(times)} of {count}",
                f"{statistics.median(times or [math.nan]):.0f}",
                f"{max(times, default=math.nan):.0f}",
            ]
        )
    return Table(["random columns", "converged", "median ms", "slowest ms"], rows)
