"""Compiles or loads the kernels of a search up front, outside any time limit."""

import functools

import numpy as np

from ..model import Model
from .general import GeneralSpace
from .search import Search, Task


@functools.cache
def load_kernels() -> None:
    model = Model()
    x = model.variable("x", -2.0, 2.0)
    model.equation(x**2 - 2 ** model.parameter("a", 0.5))
    with np.errstate(all="ignore"):
        search = Search(GeneralSpace(model._system()), lambda: None)
        search.stack.append(Task(search.space.system.box(search.space.system.domain), 1.0))
    while search.stack:
        search.step()
