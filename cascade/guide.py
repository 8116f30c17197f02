"""The one way in which a model tells the solvers what it knows beyond its equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from .solution import Solution
from .structure import Chain, Repeated

Values = Mapping[str, float]


class Guide:
    """Give `Model(guide=...)` a subclass. Each method has a default that says nothing."""

    def revise(self, parameters: dict[str, float]) -> dict[str, float]:
        """The parameters with those that follow from others redone. Raises if they are absurd."""
        return parameters

    def limits(self, parameters: Values) -> Mapping[str, tuple[float, float]]:
        """Ranges in which to search, for variables whose own bounds are wider."""
        return {}

    def structure(self) -> Sequence[Chain | Repeated]:
        """Patterns that the equations imply, which choose and speed up the search."""
        return ()

    def starts(self, check: Callable[[], None]) -> Iterator[Values]:
        """Starting points for `solve`, best first. Call `check` often: it raises at a limit."""
        return iter(())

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
