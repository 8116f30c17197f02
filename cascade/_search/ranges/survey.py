"""The search over variables and parameters together.

It covers all solutions with tubes: boxes in which each solution is regular and inside the domain.
By the implicit function theorem, and as the tubes are compact, the number of solutions is then
constant on each connected set of parameters that no other box reaches.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._boxes import joined, middle, overlap, padded
from ..._kernels.interval import Floats, Indices
from ..._limits import Check
from ...solution import Reason
from ..search import DepthFirst
from ..space import Space
from ..undecided import Trouble
from .edges import Edges
from .folds import Folds, corners, turns_within
from .freed import Freed
from .plane import Flattener, Plane
from .ruler import Ruler
from .slopes import Slopes
from .troubles import Troubles

_WORTH_FLATTENING = 0.5  # the relative width of the variables
_FLAT, _STILL_FLAT = 0.3, 0.5  # the share of that width which a plane may leave unexplained
_SWEPT = 0.1  # the share of their size that variables keep at one value of the parameters
_NARROWEST_SWEPT = 1 / 16
_MOST_SLICES = 4
_HOPELESS = 1e4  # an excess that says that a box is singular all over, and not just ill-conditioned
_MOST_MERGED = 16
_AT, _BESIDE = 1.02, 6.0  # radii of a box within which a change is looked for

Parts = tuple[list[Floats], bool]  # and whether they are flat


class Piece(NamedTuple):
    box: Floats  # one of the space, or just the variables if it `is_flat`
    share: float
    is_flat: bool = False


class Tools:
    """All that stays the same during a search. Each worker has its own."""

    def __init__(self, freed: Freed, space: Space, longest: float, check: Check) -> None:
        self.longest = longest  # the share of a parameter's range that a tube may have
        system, count = space.system, len(freed.ranges)
        self.space, self.ruler = space, Ruler(system.domain, count)
        self.flattener, self.slopes = Flattener(system, self.ruler), Slopes(system, count, check)
        self.edges = Edges(system, count)
        self.folds = Folds(freed, self.slopes, self.ruler) if count == 1 else None

    def flatten(
        self, box: Floats, share: float = _STILL_FLAT
    ) -> tuple[Floats | None, Plane | None]:
        """What is left of a box, and a plane that leaves at most a share of its size unexplained.

        Cuts across several parameters do not overlap, so a plane by those is tried first.
        """
        for free in (self.slopes.parameters, ())[self.ruler.parameters == 1 :]:
            left, plane = self.flattener.narrow(box, free)
            if left is None:
                return None, None
            widths = self.ruler.natural(box)
            if plane is not None and (plane.rest * widths).max() < share * widths.max() + 1e-11:
                return left, plane
            box = left
        return box, None

    def direction(self, box: Floats, plane: Plane) -> int:
        """The free direction that moves the variables most."""
        relative = plane.radius / (np.abs(box).max(axis=1) + 1e-3 * self.ruler.scale(box))
        return int((np.minimum(relative, 0.3) @ np.abs(plane.tilt)).argmax())


class Survey(DepthFirst):
    """At all times, every solution lies in `tubes` or `undecided`, or on `stack`."""

    def __init__(self, tools: Tools) -> None:
        super().__init__()
        self.tools, self.undecided = tools, Troubles(tools.ruler)
        self.tubes: list[Floats] = []
        self._merged = _MOST_MERGED

    def step(self) -> None:
        """Work on the top box. It leaves the stack last, so an exception loses nothing."""
        self.take_turns()
        box, share, is_flat = self.stack[-1]
        self.stats.boxes += 1
        with np.errstate(all="ignore"):
            parts, is_flat = (self._follow if is_flat else self._narrow)(box.copy())
        self.stack[-1:] = [Piece(part, share / len(parts), is_flat) for part in parts]

    def _follow(self, variables: Floats) -> Parts:
        left, plane = self.tools.flatten(variables)
        if left is None:
            return [], True
        if plane is not None:
            return self._settle(left, plane), True
        return [self.tools.space.reopen(left, {})], False

    def _narrow(self, box: Floats) -> Parts:
        """By the space's own means, until the solutions in a box are known to lie near a plane."""
        tools, space = self.tools, self.tools.space
        if not all(contractor(box) for contractor in space.cheap):
            return [], False
        variables = space.variables(box)
        if variables is None:
            return [], False
        widths, count = tools.ruler.widths(variables), tools.ruler.parameters
        if widths[:-count].max() < _WORTH_FLATTENING:
            left, plane = tools.flatten(variables, _FLAT)
            if left is None:
                return [], False
            if plane is not None:
                return self._settle(left, plane), True
        if not self.undecided.is_fine(variables, widths.max()):
            widest = -count + int(widths[-count:].argmax())
            if self.undecided.lagging(variables) is not None:
                return self._halves(box, variables, widest)
            if len(ranking := self._rank(box, variables)):
                if space.linear and not space.linear(box, ranking, self.stats):
                    return [], False
                parts = space.split(box.copy(), ranking[0])
                # The probe comes last, as it spoils what the space has kept of this box.
                if not self._is_swept(box, variables):
                    return parts, False
            if len(ranking) or not self.undecided.is_fine(variables, widths[widest]):
                return self._halves(box, variables, widest)
        self._give_up(variables, self._diagnosis(variables), 1 / 16)
        return [], False

    def _rank(self, box: Floats, variables: Floats) -> Indices:
        """A parameter has an equation of its own, so a space may take it for the first thing to
        settle. It waits while it is narrower than the variables."""
        ranking, parameters = self.tools.space.rank(box, evenly=False), self.tools.slopes.parameters
        widths = self.tools.ruler.natural(variables)
        waiting = [k for k in parameters if widths[k] < 0.5 * widths[: parameters[0]].max()]
        return ranking[np.argsort(np.isin(ranking, waiting), kind="stable")]

    def _is_swept(self, box: Floats, variables: Floats) -> bool:
        """Whether the variables are wide only because the parameters are, which are then better
        cut. A march has its own coordinates, and the general search does well along a curve."""
        space, ruler = self.tools.space, self.tools.ruler
        own = slice(-ruler.parameters)
        size, share = ruler.widths(variables)[own].max(), ruler.share(variables)
        if space.locate(box) or (self.tools.folds and space.name == "general"):
            return False
        if share < _NARROWEST_SWEPT * size:  # at their middle, a solution may just be absent
            return False
        held = variables.copy()
        held[own.stop :] = middle(variables[own.stop :])[:, None]
        held = space.reopen(held, {})
        left = space.variables(held) if all(narrow(held) for narrow in space.cheap) else None
        if left is None:
            return bool(share > size)
        return bool(ruler.widths(left)[own].max() < _SWEPT * size)

    def _halves(self, box: Floats, variables: Floats, coordinate: int) -> Parts:
        space, halves = self.tools.space, [variables.copy(), variables.copy()]
        halves[0][coordinate, 0] = halves[1][coordinate, 1] = variables[coordinate] @ [0.51, 0.49]
        return [space.reopen(half, space.locate(box)) for half in halves], False

    def _settle(self, box: Floats, plane: Plane) -> list[Floats]:
        """Take a flat box for a tube, give it up, or cut it along its plane."""
        tools, ruler = self.tools, self.tools.ruler
        nodes = tools.flattener.surroundings(plane)
        entries, fold = tools.slopes.over(nodes, plane), None
        defect = tools.slopes.defect(entries, box, tools.slopes.parameters) if entries else None
        excess = defect.excess() if defect else math.inf
        if excess and entries and tools.folds:
            fold = tools.folds.only_one_in(box, plane, entries)
        if excess and fold is None:
            if self._shows_change(box, plane, Reason.FOLD):
                return []
            if self.undecided.is_fine(box, ruler.size(box)):
                reason = Reason.NOT_SMOOTH if entries is None else Reason.SINGULAR
                self._give_up(box, reason, 1 / 8 if excess > _HOPELESS else 1 / 64)
                return []
            wanted = min(_MOST_SLICES, 1.5 * excess**0.5) if tools.folds else 2
            return plane.cut(box, self._direction(box, plane), math.ceil(wanted))
        if fold is not None and overlap(fold, box):
            self.undecided.add(Trouble(fold, Reason.FOLD))
        if tools.edges.are_touched(box, nodes):
            if self._shows_change(box, plane, Reason.DOMAIN_EDGE):
                return []
            if self.undecided.is_fine(box, max(ruler.share(box), 1e-3 * ruler.size(box))):
                self._give_up(box, Reason.DOMAIN_EDGE, 1 / 8)
                return []
            return plane.cut(box, self._direction(box, plane), 4 if tools.folds else 2)
        if (length := ruler.share(box) / tools.longest) > 1.0:
            return plane.cut(box, 0, math.ceil(1.1 * length))
        self._keep(box)
        return []

    def _direction(self, box: Floats, plane: Plane) -> int:
        lagging = self.undecided.lagging(box)
        if lagging is None:
            return self.tools.direction(box, plane)
        return int(np.abs(plane.tilt[lagging]).argmax())

    def _shows_change(self, box: Floats, plane: Plane, reason: Reason) -> bool:
        """With several parameters, a small box is given up at the first sign of a change."""
        tools = self.tools
        if not tools.ruler.share(box) < self.undecided.resolution:
            return False
        if reason is Reason.FOLD:
            is_seen = turns_within(tools.slopes, plane, _BESIDE if self.undecided.regions else _AT)
        else:
            points = (plane.point(_AT * corner)[:, None] for corner in corners(len(plane.free)))
            is_seen = tools.edges.are_crossed(
                [padded(x, plane.radius * plane.rest) for x in points]
            )
        if is_seen:
            self.undecided.add(Trouble(box, reason))
        return is_seen

    def _diagnosis(self, box: Floats) -> Reason:
        function = self.tools.slopes.function
        is_smooth = function.at(padded(box, 0.0)) and function.jacobian() is not None
        return Reason.SINGULAR if is_smooth else Reason.NOT_SMOOTH

    def _give_up(self, box: Floats, reason: Reason, flood: float) -> None:
        self.undecided.add(Trouble(box.copy(), reason))
        self.undecided.flood += flood

    def _keep(self, box: Floats) -> None:
        """For a diagram, a few short tubes in a row are kept as one, to save memory."""
        self.undecided.flood = max(self.undecided.flood - 1.0, 0.0)
        is_drawn = self.tools.longest < 1.0
        if is_drawn and self._merged < _MOST_MERGED and overlap(box, self.tubes[-1]):
            both = joined(box, self.tubes[-1])
            if self.tools.ruler.size(both) < self.tools.longest:
                self.tubes[-1], self._merged = both, self._merged + 1
                return
        self.tubes.append(box)
        self._merged = 1
