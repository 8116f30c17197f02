"""The one way in which a model tells the solvers what it knows beyond its equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from .solution import Solution
from .structure import Pattern

Values = Mapping[str, float]


class Guide:
    """Give `Model(guide=...)` a subclass. Each method has a default that says nothing."""

    def revise(self, parameters: dict[str, float]) -> dict[str, float]:
        """The parameters with those that follow from others redone. Raises if they are absurd."""
        return parameters

    def limits(self, parameters: Values) -> Mapping[str, tuple[float, float]]:
        """Ranges in which to search, for variables whose own bounds are wider."""
        return {}

    def structure(self) -> Sequence[Pattern]:
        """Patterns that the equations imply, which choose and speed up the search."""
        return ()

    def starts(self, check: Callable[[], None]) -> Iterator[Values]:
        """Starting points for `solve`, best first. Call `check` often: it raises at a limit."""
        return iter(())

    @property
    def has_side_condition(self) -> bool:
        """Whether `admits` can refuse a root."""
        return False

    def admits(self, solution: Solution) -> bool | None:
        """Whether a root meets what no equation states, such as the stability of its phases.

        True and False must be proved. None leaves the root undecided.
        """
        return True

    def amend(self, root: Values) -> Values | None:
        """A better start for `solve`, if a root seems to be one that `admits` would refuse."""
        return None

    def failure_notes(self) -> list[str]:
        """What a reader should know when `solve` has failed from those starts."""
        return []

    def holdups(self) -> Mapping[str, tuple[str, float]]:
        """For equations that are the rate of change of a variable: that variable and its holdup."""
        return {}

    def present(self, solutions: list[Solution]) -> list[Solution]:
        """The solutions as users should get them."""
        return solutions

    def headline(self) -> str | None:
        """The variable that tells solutions apart best, for a bifurcation diagram."""
        return None

    def notes(self, is_empty: bool) -> list[str]:
        """What a reader of a result should know. `is_empty` if it is proved to have no solution."""
        return []
