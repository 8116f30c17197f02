"""The results of a sweep, as a sequence, a table and a file."""

import csv
import io
import itertools
import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import _files, _storage
from .._extras import require
from .._tables import Block, Displayed, Table
from ..results import Result

VERSION = 1


class Sweep(Displayed, Sequence[Result]):
    """One result a point. Over a grid, the last parameter varies fastest, and `[i, j]` works too.

    A point that failed or timed out has a result that is not `complete`.
    """

    def __init__(self, axes: dict[str, list[float]], results: list[Result], model: str) -> None:
        self.axes = axes
        """The values of each parameter."""
        self._results, self._model = results, model

    def __len__(self) -> int:
        return len(self._results)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple):
            shape = [len(values) for values in self.axes.values()]
            index = np.arange(len(self)).reshape(shape)[index]
        return self._results[index]

    @property
    def points(self) -> list[dict[str, float]]:
        """The values of the parameters for each result."""
        return [
            dict(zip(self.axes, row, strict=True)) for row in itertools.product(*self.axes.values())
        ]

    @property
    def complete(self) -> bool:
        return all(result.complete for result in self)

    @property
    def statuses(self) -> list[str]:
        """For each point: "complete", "undecided", "error", or the limit that stopped it."""
        return ["complete" if r.complete else r.stopped_by or "undecided" for r in self]

    def _summaries(self) -> Iterator[tuple[list[Any], Result]]:
        for point, status, result in zip(self.points, self.statuses, self, strict=True):
            message = result.notes[-1] if status == "error" else ""
            yield [*point.values(), status, len(result.solutions), message], result

    def _rows(self) -> tuple[list[str], list[list[Any]]]:
        """A row a solution, and one for each point without any."""
        names = list(self[0].domain)
        rows = []
        for summary, result in self._summaries():
            for k, solution in enumerate(result.solutions, 1):
                rows.append([*summary, k, *(solution[name] for name in names)])
            rows += [] if result.solutions else [summary + [None] * (len(names) + 1)]
        own = ["status", "solutions", "message", "solution"]
        own = [f"sweep {label}" if label in (*names, *self.axes) else label for label in own]
        return [*self.axes, *own, *names], rows

    def to_pandas(self) -> Any:
        """A DataFrame with a row a solution, and one for each point without any."""
        header, rows = self._rows()
        return require("pandas", "tables").DataFrame(rows, columns=header)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """The same table. Text that a spreadsheet would run as a formula gets a leading '."""
        header, rows = self._rows()
        text = io.StringIO()
        csv.writer(text).writerows([_inert(cell) for cell in row] for row in [header, *rows])
        _files.write_atomically(path, text.getvalue())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the sweep as JSON. The file is replaced whole or not at all."""
        _files.write_json(path, encode_sweep(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Sweep":
        return _files.read_json(path, decode_sweep)

    def _blocks(self) -> list[Block]:
        done = self.statuses.count("complete")
        verdict = (
            "Complete: all solutions at"
            if self.complete
            else f"INCOMPLETE: all solutions at {done} of"
        )
        rows = [summary for summary, _ in self._summaries()]
        header = [*self.axes, "status", "solutions", "message"][
            : None if "error" in self.statuses else -1
        ]
        return [
            f"{verdict} {len(self)} points.",
            Table(header, [row[: len(header)] for row in rows]),
        ]


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + cell if is_formula else cell


def encode_sweep(sweep: Sweep) -> dict[str, Any]:
    data = {"format": "cascade-sweep", "version": VERSION, "model": sweep._model}
    return data | {"axes": list(sweep.axes.items()), "results": list(map(_storage.encode, sweep))}


def decode_sweep(data: Any) -> Sweep:
    _files.check_header(data, "sweep", VERSION)
    axes = {str(name): [float(value) for value in values] for name, values in data["axes"]}
    found = Sweep(
        axes, [_storage.decode(Result, entry) for entry in data["results"]], str(data["model"])
    )
    if len(found) != np.prod([len(values) for values in axes.values()]):
        raise ValueError("it has not one result a point")
    return found
