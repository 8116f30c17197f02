"""The hardware of a column, checked."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cascade import _checks
from cascade.errors import ModelError

from ..decanter import Decanter
from ..reactions import Reaction
from ..streams import SideDraw

MOST_STAGES = 1000


def _end(value: Any, what: str) -> str | None:
    if value is None:
        return None
    return None if _checks.choice(value, what, ["total", "partial", "none"]) == "none" else value


def _per_stage(
    value: Any, what: str, stages: int, check: Callable[[Any, str], float] = _checks.positive
) -> list[float]:
    if not isinstance(value, Sequence | np.ndarray) or np.shape(np.array(value, object)) == ():
        return [check(value, what)] * stages
    if len(value) != stages:
        raise ModelError(
            f"{what} has {len(value)} values. Give one, or one for each of {stages} stages."
        )
    return [check(entry, what) for entry in value]


def several(values: Any, kind: type, what: str, least: int = 0) -> list[Any]:
    """One instance of `kind`, or many, as a list."""
    listed = list(values) if isinstance(values, Iterable) else [values]
    if not all(isinstance(value, kind) for value in listed):
        raise ModelError(f"{what} must be a list of {kind.__name__}(...).")
    if len(listed) < least:
        raise ModelError(f"{what} are empty. Give at least one {kind.__name__}.")
    return listed


def is_zero(value: Any) -> bool:
    return isinstance(value, numbers.Real) and value == 0


def checked_liquids(liquids: Any) -> int:
    if _checks.whole(liquids, "liquids", 1) > 2:
        raise ModelError(
            f"A stage holds one liquid or up to two, so liquids is 1 or 2, not {liquids}."
        )
    return int(liquids)


def checked_holdups(holdup: Any, reactions: Sequence[Reaction], stages: int) -> list[float]:
    if holdup is not None and not reactions:
        raise ModelError("A holdup is what reactions run in. Give reactions=, or leave it out.")
    if holdup is None and any(reaction.rate for reaction in reactions):
        raise ModelError("A reaction with a rate needs holdup=, one value or one for each stage.")
    holdups = _per_stage(1.0 if holdup is None else holdup, "holdup", stages, _checks.real)
    if min(holdups) < 0.0:
        raise ModelError(f"A holdup must be zero or more, not {min(holdups):g}.")
    return holdups


class Design:
    def __init__(
        self,
        stages: int,
        pressure: Any,
        condenser: str | None,
        reboiler: str | None,
        side_draws: Iterable[SideDraw],
        efficiency: Any,
        duties: Mapping[int, float] | None,
        subcooling: float | None,
        liquids: int = 1,
        decanter: Decanter | None = None,
        reactions: Reaction | Iterable[Reaction] = (),
        holdup: Any = None,
    ) -> None:
        self.stages = _checks.whole(stages, "stages", 1)
        if self.stages > MOST_STAGES:
            raise ModelError(f"A column has at most {MOST_STAGES} stages, not {self.stages}.")
        self.condenser, self.reboiler = _end(condenser, "condenser"), _end(reboiler, "reboiler")
        if self.stages == 1 and self.condenser == self.reboiler == "partial":
            raise ModelError(
                "A partial condenser and a partial reboiler are two stages. Give stages=2 or more."
            )
        self.pressures = _per_stage(pressure, "pressure", self.stages)
        self.side_draws: list[SideDraw] = several(side_draws, SideDraw, "side_draws")
        for draw in self.side_draws:
            self.check_stage(draw.stage, "A side draw")
        self.efficiencies = _per_stage(efficiency, "efficiency", self.stages)
        if max(self.efficiencies) > 1.0:
            raise ModelError("A Murphree efficiency is a share of at most 1, not a percentage.")
        ends = (self.condenser, 1), (self.reboiler, self.stages)
        self.partial_ends = {stage for end, stage in ends if end == "partial"}
        for stage in self.partial_ends:
            self.efficiencies[stage - 1] = 1.0
        self.duties, self.subcooling = self._checked_duties(duties or {}), subcooling
        if subcooling is not None and self.condenser != "total":
            raise ModelError("Only a total condenser can subcool. Give condenser='total'.")
        self.liquids, self.decanter = checked_liquids(liquids), decanter
        if not isinstance(decanter, Decanter | None):
            raise ModelError("decanter must be a Decanter, as in Decanter(T=308.15, draw='water').")
        if decanter and (self.condenser != "total" or subcooling is not None):
            raise ModelError(
                "A decanter follows a total condenser, and has its own T. Leave out condenser= and "
                "subcooling=."
            )
        self.reactions: list[Reaction] = several(reactions, Reaction, "reactions")
        self.holdups = checked_holdups(holdup, self.reactions, self.stages)
        for stage in (stage for reaction in self.reactions for stage in reaction.stages or ()):
            self.check_stage(stage, "A reaction")

    def reactions_on(self, j: int) -> list[int]:
        """A rate follows its holdup as that changes. An equilibrium needs one from the start."""
        return [
            k
            for k, r in enumerate(self.reactions)
            if (j in r.stages if r.stages is not None else r.rate or self.holdups[j - 1])
        ]

    def _checked_duties(self, duties: Any) -> dict[int, Any]:
        if not isinstance(duties, Mapping):
            raise ModelError("duties must be a dictionary from stages to W, as in {5: -2e4}.")
        checked = {self.check_stage(stage, "A duty"): watts for stage, watts in duties.items()}
        for stage in self.partial_ends & checked.keys():
            raise ModelError(
                f"Stage {stage} is the condenser or the reboiler. Specify its heat with "
                "condenser_duty or reboiler_duty, not in duties."
            )
        return checked

    def check_stage(self, stage: Any, what: str) -> int:
        number = _checks.whole(stage, f"{what}'s stage", 1)
        if number > self.stages:
            raise ModelError(
                f"{what} is on stage {number}, which is out of range. "
                f"The stages are numbered from 1 at the top to {self.stages}."
            )
        return number
