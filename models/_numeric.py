"""SymPy formulas as NumPy functions, for estimates."""

import functools
from collections.abc import Callable
from typing import Any

import sympy
from sympy.printing.numpy import NumPyPrinter

# Sorting the terms of a sum would take most of the time.
_SETTINGS = {"order": "none", "fully_qualified_modules": False, "allow_unknown_functions": True}


@functools.lru_cache(maxsize=256)
def numeric(arguments: tuple[sympy.Symbol, ...], *formulas: sympy.Expr) -> Callable[..., Any]:
    """A function that gives a list with a value for each formula."""
    printer = NumPyPrinter(_SETTINGS)
    return sympy.lambdify(arguments, list(formulas), "numpy", printer=printer, docstring_limit=0)
