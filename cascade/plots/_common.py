"""What all pictures share."""

from collections.abc import Iterable
from typing import Any

from ..errors import ModelError
from ..results import Result
from ..solution import Solution

LINE_STYLES = ["-", "--", ":", "-."]


def states_of(given: Any, *attributes: str) -> list[Any]:
    """A result's solutions, one state, or several states or results, as a list of states."""
    if isinstance(given, Result):
        states = given.solutions
    elif isinstance(given, Iterable) and not isinstance(given, Solution | str):
        states = [state for part in given for state in states_of(part, *attributes)]
    else:
        states = [given]
    for state in states:
        if not all(hasattr(state, attribute) for attribute in attributes):
            raise ModelError(
                f"This picture needs states with {' and '.join(attributes)}, "
                f"not a {type(state).__name__}."
            )
    return states


def state_label(k: int, state: Any) -> str:
    is_unstable = getattr(state, "dynamically_stable", None) is False
    return f"state {k + 1}" + (" (unstable)" if is_unstable else "")
