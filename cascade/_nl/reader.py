"""`read_nl`: the segments of an .nl file as a model."""

import math
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import sympy

from .._compile.definition import Constraint, Kind
from .._kernels.interval import Interval
from ..errors import CascadeWarning, FileFormatError, ModelError
from ..guide import Guide
from ..model import Model
from .expressions import added, multiplied, read_expression
from .lines import Lines, read_lines


class _InitialValues(Guide):
    def __init__(self, start: Mapping[str, float]) -> None:
        self._start = start

    def starts(self, check: Callable[[], None]) -> Iterator[Mapping[str, float]]:
        return iter([self._start] if self._start else [])


def read_nl(path: str | os.PathLike[str]) -> Model:
    """Read a model from AMPL's text .nl format, with names from .col and .row files beside it.

    The file's initial values become the starting point of `solve`.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"read_nl needs the path of a file, not a {type(path).__name__}.")
    reader = _Reader(Path(path))
    if reader.objectives:
        message = f"The objective in {path} is ignored: Cascade solves the constraints."
        warnings.warn(message, CascadeWarning, stacklevel=2)
    return reader.model()


def _names(path: Path, count: int, spare: int, letter: str) -> list[str]:
    if not path.is_file():
        return [f"{letter}{k}" for k in range(count)]
    names = [line.strip() for line in read_lines(path) if line.strip()]
    if not count <= len(names) <= count + spare or len(set(names[:count])) < count:
        raise FileFormatError(
            f"{path} has {len(set(names))} different names where the model needs {count}. "
            "Write it again with the .nl file, or remove it."
        )
    return names[:count]


class _Reader:
    def __init__(self, path: Path) -> None:
        self._lines = lines = Lines(path)
        self._read_header()
        self._columns = _names(path.with_suffix(".col"), self._size, 0, "v")
        self._rows = _names(path.with_suffix(".row"), self._count, self.objectives, "c")
        self._variables: dict[int, sympy.Expr] = dict(enumerate(map(sympy.Symbol, self._columns)))
        self._bodies: dict[int, sympy.Expr] = {}
        self._linear: dict[int, list[sympy.Expr]] = {}
        self._limits: dict[str, list[Interval]] = {"r": [], "b": []}
        self._start: dict[str, float] = {}
        while lines:
            self._read_segment(lines.next())
        lacks = {
            "some constraints": self._bodies.keys() != set(range(self._count)),
            "the constraints' right-hand sides": len(self._limits["r"]) != self._count,
            "the variables' bounds": len(self._limits["b"]) != self._size,
            "some linear terms": self._nonzeros != 0,
        }
        for part, is_missing in lacks.items():
            if is_missing:
                raise lines.truncated(part)

    def _read_header(self) -> None:
        lines = self._lines
        first = lines.next()
        if first[0] == "b" and first[1:2].isdigit():
            raise lines.error(
                "it is in the binary .nl format. Write it as text; in AMPL, 'write gNAME;'."
            )
        if first[0] != "g":
            raise lines.error("it is not an .nl file, which starts with the letter g.")
        sizes, nonlinear, _, _, functions, discrete, nonzeros, _, _ = (
            lines.integers(least=2) for _ in range(9)
        )
        if len(sizes) < 3 or sizes[0] + sizes[1] > len(lines):
            raise lines.truncated("lines for all its variables and constraints")
        self._size, self._count, self.objectives = sizes[:3]
        self._nonzeros = nonzeros[0]
        refused = {
            "integer or binary variables": discrete,
            "imported functions": functions[1:2],
            "complementarity conditions": nonlinear[2:4],
            "logical constraints": sizes[5:6],
        }
        for feature, counts in refused.items():
            if any(counts):
                raise lines.error(
                    f"the model has {feature}. Cascade needs real variables and plain equations."
                )

    def _read_segment(self, line: str) -> None:
        lines, key = self._lines, line[0]
        if key in self._limits:
            self._limits[key] = [
                self._range() for _ in range(self._count if key == "r" else self._size)
            ]
        elif key in "CO":
            index, body = lines.integers(line[1:])[0], read_expression(lines, self._variables)
            self._bodies |= {index: body} if key == "C" else {}
        elif key == "V":
            index, terms, *_ = lines.integers(line[1:], 2)
            self._variables[index] = added(
                *self._terms(terms), read_expression(lines, self._variables)
            )
        elif key == "J":
            index, terms, *_ = lines.integers(line[1:], 2)
            self._linear[index] = self._terms(terms)
            self._nonzeros -= terms
        elif key == "x":
            pairs = [self._pair() for _ in range(lines.integers(line[1:])[0])]
            self._start |= {str(variable): value for variable, value in pairs}
        elif key in "dkGS":  # duals, column counts, gradients and suffixes
            words = line[1:].split()
            for _ in range(lines.integers(" ".join(words[key in "GS" :][:1]))[0]):
                lines.next()
        else:
            raise lines.error(f"{line[:40]!r} starts no known segment. The file is damaged.")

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
        model = Model(_InitialValues(self._start))
        for name, bounds in zip(self._columns, self._limits["b"], strict=True):
            model.variable(name, *bounds)
        for k, (name, (low, high)) in enumerate(zip(self._rows, self._limits["r"], strict=True)):
            body = added(self._bodies[k], *self._linear.get(k, []))
            if low == high:
                model.equation(added(body, sympy.Float(-low)), name)
                continue
            for side, sign, limit in (("lower", 1, low), ("upper", -1, high)):
                if math.isfinite(limit):
                    margin = multiplied(sign, added(body, sympy.Float(-limit)))
                    model._constrain(Constraint(f"{name} ({side})", Kind.AT_LEAST_ZERO, margin))
        return model
