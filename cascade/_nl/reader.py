"""`read_nl`: the segments of an .nl file as a model."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import sympy

from .._checks import listing
from .._compile.definition import Constraint, Kind
from .._kernels.interval import Interval
from ..errors import ModelError, warn
from ..guide import Guide
from ..model import Model
from .constant_rows import forgive_rounding
from .expressions import read_expression
from .header import read_header
from .lines import Lines
from .names import contradict, read_names
from .operators import multiplied
from .sums import Flattener, added

_SETS, _PENALTIES = "special ordered sets", "penalties that relax its bounds or constraints"
_REFUSED_SUFFIXES = {
    **dict.fromkeys(["sos", "sosno"], _SETS),
    **dict.fromkeys(["lbpen", "ubpen", "rhspen"], _PENALTIES),
}
_HARMLESS_SUFFIXES = {
    "direction", "dual", "ipopt_zL_in", "ipopt_zL_out", "ipopt_zU_in", "ipopt_zU_out", "priority",
    "rc", "ref", "scaling_factor", "slack", "sosref", "sstatus",
}  # fmt: skip


class _FileGuide(Guide):
    def __init__(self, start: Mapping[str, float], notes: Sequence[str]) -> None:
        self._start, self._notes = start, notes

    def starts(self, check: Callable[[], None]) -> Iterator[Mapping[str, float]]:
        return iter([self._start] if self._start else [])

    def notes(self, is_empty: bool) -> list[str]:
        return list(self._notes)


def read_nl(path: str | os.PathLike[str]) -> Model:
    """Read a model from AMPL's text .nl format, with names from .col and .row files beside it.

    The file's initial values become the starting point of `solve`.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"read_nl needs the path of a file, not a {type(path).__name__}.")
    reader = _Reader(Path(path), ignored=[])
    if stale := reader.contradicted_names():
        reader = _Reader(Path(path), ignored=stale)
    if reader.header.objectives:
        warn(f"The objective in {path} is ignored: Cascade solves the constraints.")
    if reader.unknown_suffixes:
        warn(
            f"The suffixes {listing(reader.unknown_suffixes)} in {path} are ignored. "
            "If one of them stands for a constraint, write that constraint out."
        )
    return reader.model()


class _Reader:
    def __init__(self, path: Path, ignored: Sequence[str]) -> None:
        """`ignored` has the endings of the files of names that are not to be used."""
        self._lines = lines = Lines(path)
        self.header = header = read_header(lines)
        self.unknown_suffixes: dict[str, None] = {}
        self._path, self._ignored, self._nonzeros = path, ignored, header.nonzeros
        self._notes: list[str] = []
        self._from_files: dict[str, list[str]] = {}
        self._columns = self._names(".col", "v", header.variables, 0, header.longest_column_name)
        self._rows = self._names(
            ".row", "c", header.constraints, header.objectives, header.longest_row_name
        )
        self._variables: dict[int, sympy.Expr] = dict(enumerate(map(sympy.Symbol, self._columns)))
        self._flatten = Flattener(allowance=10_000 + 10 * lines.total)
        self._bodies: dict[int, sympy.Expr] = {}
        self._linear: dict[int, list[sympy.Expr]] = {}
        self._limits: dict[str, list[tuple[Interval, str]]] = {"r": [], "b": []}  # with comments
        self._start: dict[str, float] = {}
        while lines:
            self._read_segment(lines.next())
        lacks = {
            "some constraints": len(self._bodies) != header.constraints,
            "the constraints' right-hand sides": len(self._limits["r"]) != header.constraints,
            "the variables' bounds": len(self._limits["b"]) != header.variables,
            "some linear terms": self._nonzeros != 0,
        }
        for part, is_missing in lacks.items():
            if is_missing:
                raise lines.truncated(part)
        lines.check_end()

    def _names(self, ending: str, letter: str, count: int, spare: int, longest: int) -> list[str]:
        path = self._path.with_suffix(ending)
        if path.is_file():
            names = None if ending in self._ignored else read_names(path, count, spare, longest)
            if names is not None:
                self._from_files[ending] = names
                return names
            self._notes.append(f"{path.name} was ignored: it is not from the same export.")
        return [f"{letter}{k}" for k in range(count)]

    def contradicted_names(self) -> list[str]:
        """The endings of the files whose names turned out not to be those of this model."""
        limits = {".col": self._limits["b"], ".row": self._limits["r"]}
        return [
            ending
            for ending, names in self._from_files.items()
            if contradict(names, [comment for _, comment in limits[ending]])
        ]

    def _read_segment(self, line: str) -> None:
        lines, key = self._lines, line[0]
        if key in self._limits:
            count = self.header.constraints if key == "r" else self.header.variables
            self._limits[key] = [(self._range(), lines.comment) for _ in range(count)]
        elif key == "C":
            index = self._new_row(lines.integers(line[1:])[0], self._bodies)
            self._bodies[index] = self._expression()
        elif key == "O":
            self._expression()
        elif key == "V":
            index, terms, *_ = lines.integers(line[1:], 2)
            if index in self._variables:
                raise lines.error(f"variable {index} is defined twice. The file is damaged.")
            self._variables[index] = added(*self._terms(terms), self._expression())
        elif key == "J":
            index, terms, *_ = lines.integers(line[1:], 2)
            self._new_row(index, self._linear)
            self._linear[index] = self._terms(terms)
            self._nonzeros -= terms
        elif key == "x":
            pairs = [self._pair() for _ in range(lines.integers(line[1:])[0])]
            self._start |= {v.name: value for v, value in pairs if v.is_Symbol}
        elif key == "S":
            self._read_suffix(line[1:].split())
        elif key in "dkG":  # duals, column counts and gradients
            for _ in range(lines.integers(line[1:], 1 + (key == "G"))[key == "G"]):
                lines.next()
        else:
            raise lines.error(f"{line[:40]!r} starts no known segment. The file is damaged.")

    def _expression(self) -> sympy.Expr:
        return read_expression(self._lines, self._variables, self._flatten)

    def _new_row(self, index: int, known: Mapping[int, object]) -> int:
        if index in known or index >= self.header.constraints:
            raise self._lines.error(f"there is no further constraint {index}. The file is damaged.")
        return index

    def _read_suffix(self, words: Sequence[str]) -> None:
        lines, name = self._lines, " ".join(words[2:])
        for _ in range(lines.integers(" ".join(words[:2]), 2)[1]):
            if lines.numbers(least=2)[1] == 0.0:  # zero is the default
                continue
            if name in _REFUSED_SUFFIXES:
                raise lines.error(
                    f"the model has {_REFUSED_SUFFIXES[name]} (the suffix {name!r}), which change "
                    "its solutions. Write them as equations and inequalities."
                )
            if name not in _HARMLESS_SUFFIXES:
                self.unknown_suffixes[name] = None

    def _pair(self) -> tuple[sympy.Expr, float]:
        index, value, *_ = self._lines.numbers(least=2)
        if index not in self._variables:
            raise self._lines.error(f"there is no variable {index:g}. The file is damaged.")
        return self._variables[int(index)], value

    def _terms(self, count: int) -> list[sympy.Expr]:
        pairs = [self._pair() for _ in range(count)]
        return [multiplied(coefficient, variable) for variable, coefficient in pairs if coefficient]

    def _range(self) -> Interval:
        match self._lines.numbers():
            case [0, low, high]:
                return low, high
            case [1, high]:
                return -math.inf, high
            case [2, low]:
                return low, math.inf
            case [3]:
                return -math.inf, math.inf
            case [4, value]:
                return value, value
        raise self._lines.error("this is no bound or range. The file is damaged or truncated.")

    def model(self) -> Model:
        model = Model(_FileGuide(self._start, self._notes))
        for name, (bounds, _) in zip(self._columns, self._limits["b"], strict=True):
            model.variable(name, *bounds)
        for k, name in enumerate(self._rows):
            (low, high), terms = (
                self._limits["r"][k][0],
                [self._bodies[k], *self._linear.get(k, [])],
            )
            if low == high:
                model.equation(self._flatten(added(*terms, sympy.Float(-low))), name)
                continue
            for side, sign, limit in (("lower", 1, low), ("upper", -1, high)):
                if math.isfinite(limit):
                    margin = multiplied(sign, self._flatten(added(*terms, sympy.Float(-limit))))
                    model._constrain(Constraint(f"{name} ({side})", Kind.AT_LEAST_ZERO, margin))
        if forgiven := forgive_rounding(model):
            self._notes.append(
                f"{listing(forgiven)} has no free variable and misses only by a rounding error, "
                "so it counts as true."
            )
        return model
