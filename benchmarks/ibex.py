"""Runs IBEX's `ibexsolve` on a model's equations, if it is on PATH."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import sympy

from cascade import Model
from cascade._compile.definition import Kind


class Timing(NamedTuple):
    seconds: float  # the search time that ibexsolve reports, without start-up and parsing
    solutions: int | None  # None if it reached its time limit
    options: str


def available() -> bool:
    return shutil.which("ibexsolve") is not None


def minibex(model: Model, with_redundant: bool) -> str:
    names = {model[name]: sympy.Symbol(f"v{i}") for i, name in enumerate(model.variables)}
    lines = ["Variables"]
    lines += ["{} in [{!r}, {!r}];".format(alias, *model.bounds(s)) for s, alias in names.items()]
    lines.append("Constraints")
    for name, equation in model.equations.items():
        renamed = equation.xreplace(names)
        renamed = renamed.xreplace({f: sympy.Float(f, 17) for f in renamed.atoms(sympy.Float)})
        text = str(renamed).replace("**", "^").replace("log(", "ln(")
        if model._constraints[name].kind is Kind.EQUATION:
            lines.append(f"{text} = 0;")
        elif with_redundant:  # it takes no more equations than variables
            lines += [f"{text} <= 1e-10;", f"{text} >= -1e-10;"]
    return "\n".join([*lines, "end", ""])


def _run(text: str, options: list[str], seconds: float) -> tuple[float, int | None] | None:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.bch")
        problem.write_text(text)
        command = ["ibexsolve", *options, f"--timeout={seconds}", str(problem)]
        output = subprocess.run(command, capture_output=True, text=True, cwd=folder).stdout
    spent = re.search(r"cpu time used:\s*([\d.e+-]+)", output)
    found = re.search(r"number of solution boxes:\s*(\d+)", output)
    if spent and "time limit" in output:
        return seconds, None
    if not spent or "solving successful" not in output:
        return None
    return float(spent[1]), int(found[1]) if found else 0


def time_model(model: Model, seconds: float = 300.0) -> Timing | None:
    """The better of two runs, with and without the redundant equations. None if both fail."""
    best = None
    for text in dict.fromkeys(minibex(model, flag) for flag in (False, True)):
        for options in ([], ["--simpl=0"]):  # its simplifier crashes on some models
            outcome = _run(text, options, best.seconds if best else seconds)
            if outcome and (best is None or outcome[0] < best.seconds):
                best = Timing(*outcome, " ".join(options))
            if outcome or best:
                break
    return best
