"""The first ten lines of an .nl file, which say whether the rest is worth reading."""

from typing import NamedTuple

from .._compile.dag import MOST_NODES
from .._compile.layout import MOST_ENTRIES
from ..model import MOST_CONSTRAINTS, MOST_VARIABLES
from .lines import Lines


class Header(NamedTuple):
    variables: int
    constraints: int
    objectives: int
    nonzeros: int
    longest_row_name: int  # these are zero if the export wrote no names
    longest_column_name: int


def read_header(lines: Lines) -> Header:
    first = lines.next()
    if first[0] == "b" and first[1:2].isdigit():
        raise lines.error(
            "it is in the binary .nl format. Write it as text; in AMPL, 'write gNAME;'."
        )
    if first[0] != "g":
        raise lines.error("it is not an .nl file, which starts with the letter g.")
    sizes = lines.integers(least=3)
    nonlinear, _, _, functions, discrete, nonzeros, names, defined = (
        lines.integers(least=2) for _ in range(8)
    )
    limited = {
        "variables": (sizes[0], MOST_VARIABLES),
        "constraints": (sizes[1], MOST_CONSTRAINTS),
        "nonzeros": (nonzeros[0], MOST_ENTRIES),
        "defined variables": (sum(defined), MOST_NODES),
    }
    for what, (count, most) in limited.items():
        if count > most:
            raise lines.error(
                f"the model has {count:,} {what}, and Cascade takes at most {most:,}. "
                "Solve it in parts."
            )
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
    lines.promise(sizes[0] + sizes[1], "lines for all its variables and constraints")
    return Header(sizes[0], sizes[1], sizes[2], nonzeros[0], names[0], names[1])
