"""How the time and memory to build and compile a model grow with its size."""

import time
import tracemalloc
from collections.abc import Callable

from cascade import Model
from cascade._tables import Table

from .columns import azeotropic


def chain(size: int) -> Model:
    """3 x_i + x_i**3 = 1 + x_(i-1) + x_(i+1), which has one solution."""
    model = Model()
    x = [0, *(model.variable(f"x{i}", 0, 1) for i in range(size)), 0]
    for i in range(1, size + 1):
        model.equation(3 * x[i] + x[i] ** 3 - 1 - x[i - 1] - x[i + 1])
    return model


def report() -> Table:
    chain(2).compile()
    rows: list[list[str | float]] = []
    builders: dict[str, Callable[[], Model]] = {
        "1,000 equations": lambda: chain(1000),
        "10,000 equations": lambda: chain(10_000),
        "60-stage ternary column": lambda: azeotropic(60, 0.4342),
    }
    for name, build in builders.items():
        started = time.perf_counter()
        build().compile()
        seconds = time.perf_counter() - started
        tracemalloc.start()
        build().compile()
        rows.append([name, f"{seconds:.2f}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"])
        tracemalloc.stop()
    return Table(["build and compile", "seconds", "peak MB"], rows)
