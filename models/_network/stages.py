"""Equilibrium stages: of a liquid and a vapour, of several liquids, and of any phases."""

import itertools
from collections.abc import Sequence

import sympy
from sympy import Expr

from cascade import _checks
from cascade._types import Floats
from cascade.errors import ModelError
from cascade.structure import LEAST_FRACTION

from .fluids import PhaseModel
from .nodes import Node, Stream, gain, stream_from
from .properties import Fractions, Properties
from .reacting import Chemistry
from .scope import Scope, indexed, total


class Stage(Node):
    """A liquid `x` and a vapour `y` at `T`, which leave as the streams `liquid` and `vapor`."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        label: object,
        pressure: Expr,
        *,
        efficiency: float = 1.0,
        has_floor: bool = False,
        duty: Expr | None = sympy.S.Zero,
        T: Expr | None = None,
        vapor_fraction: Expr | None = None,
        implied: int | None = None,
        liquids: int = 1,
        may_lack_vapor: bool = False,
    ) -> None:
        """With a `vapor_fraction`, the outlets are shares of one mole and have no variables.
        The liquid's summation then takes the place of the balance of the component `implied`."""
        super().__init__(scope, label)
        self._implied = implied
        self._properties, self._pressure = properties, pressure
        self._efficiency, self._duty = efficiency, duty
        least = LEAST_FRACTION if has_floor or efficiency < 1.0 else 0.0
        self.x, self.y = (scope.fractions(letter, label, least) for letter in "xy")
        self.T = properties.temperature(scope, indexed("T", label)) if T is None else T
        self._below: Stream | None = None  # the vapour that an efficiency lets pass
        self._from_outside: list[Stream] = []
        if vapor_fraction is None:
            flows = [self._new_flow(indexed(f, label), may_lack_vapor and f == "V") for f in "LV"]
        else:
            flows = [1 - vapor_fraction, vapor_fraction]
        conditions, model = (
            (self.T, pressure),
            properties.liquids if liquids > 1 else properties.liquid,
        )
        liquid = self._fluid(model, self.x, *conditions, "x")
        vapor = ideal = self._fluid(properties.vapor, self.y, *conditions, "y")
        if efficiency < 1.0 and not properties.vapor.is_ideal_gas:
            fractions = scope.fractions("y_ideal", label)
            ideal = self._fluid(properties.vapor, fractions, *conditions, "y_ideal")
        self._contact = liquid, ideal
        self.liquid, self.vapor = (
            self._outlet(stream_from(self._name(fluid.model.kind), flow, fluid, properties))
            for flow, fluid in zip(flows, (liquid, vapor), strict=True)
        )

    def react(self, chemistry: Chemistry, numbers: Sequence[int], volume: float) -> None:
        """Run some of a part's reactions, counted from 0, in a holdup of liquid."""
        holdup = sympy.S.One
        if any(chemistry.reactions[k].rate for k in numbers):
            holdup = self._scope.not_negative(indexed("holdup", self._label), volume)
        for k in numbers:
            extent = self._scope.variable(indexed("extent", self._label, k + 1))
            self._sources.append(chemistry.source(k, extent, self._fluids["x"], holdup))

    def draw(self, phase: str, flow: Expr) -> Stream:
        """A further outlet of the "liquid" or the "vapor", at a given flow."""
        main = getattr(self, _checks.choice(phase, "phase", ["liquid", "vapor"]))
        if self._is_written:
            raise ModelError("This stage is already written. Draw from it before Network.write.")
        name = f"{main.name} draw {len(self._outlets) - 1}"
        return self._outlet(main._with(name, sympy.sympify(flow, strict=True)))

    def _write(self) -> None:
        is_divided, has_temperature = not self._flows, self._properties.has_temperature
        self._surplus = self._write_balances(self.x, self._implied)
        if self._duty is not None:
            self._require("heat balance", self._surplus + self._duty)
        for number, extent, _, _, rate, balance, *_ in self._sources:
            name = self._require("reaction", balance if rate is None else rate - extent, number)
            self._beside += [name] * (rate is None)
        liquid, ideal = self._fluids["x"], self._fluids.get("y_ideal", self._fluids["y"])
        reached = liquid.fractions_in(ideal)
        self._keep_apart(liquid, ideal, self._properties.least_gap)
        if "y_ideal" in self._fluids:
            for name, fraction, value in zip(self._scope.names, ideal.z, reached, strict=True):
                self._require("ideal vapor", fraction - value, name)
        if self._efficiency < 1.0:
            share = sympy.Rational(self._efficiency)
            pairs = zip(reached, self._passing(), strict=True)
            reached = [share * best + (1 - share) * passing for best, passing in pairs]
        for name, fraction, value in zip(self._scope.names, self.y, reached, strict=True):
            self._require("equilibrium", fraction - value, name)
        # Shares of one mole already have sums that average 1, and constant volatilities fix one.
        if is_divided and has_temperature:
            self._require("summation", total(self.y) - total(self.x))
        follows = is_divided and self._implied is None
        self._require("liquid summation", total(self.x) - 1, redundant=follows)
        is_implied = is_divided or not has_temperature
        self._require("vapor summation", total(self.y) - 1, redundant=is_implied)

    def _passing(self) -> Fractions:
        """The vapour from the stage below. Without one, all that does not come from above."""
        if self._below is not None:
            return self._below.z
        fed = gain(self._from_outside, [], len(self.x))
        if not fed.total:
            raise ModelError("A stage with an efficiency needs a vapour from below.")
        return [amount / fed.total for amount in fed.amounts]

    def _heat_removed(self) -> Expr:
        return self._surplus

    def _heat_added(self) -> Expr:
        return -self._surplus


def liquid_conditions(scope: Scope, T: float, pressure: float) -> tuple[Expr, Expr]:
    """As parameters. The pressure is one only where it matters."""
    kelvin, pascal = scope.positive("T", T), _checks.positive(pressure, "pressure")
    return kelvin, scope.positive("pressure", pascal) if scope.mixture._cubic else sympy.S.One


class LiquidStage(Node):
    """Liquids of equal activities at a given temperature and pressure."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        label: object,
        conditions: tuple[Expr, Expr],
        letters: Sequence[str],
    ) -> None:
        super().__init__(scope, label)
        T, self._pressure = conditions
        self._properties, self.T, self._letters = properties, T, letters
        self.phases = [scope.fractions(letter, label) for letter in letters]
        rows = zip(self._models(), self.phases, letters, strict=True)
        self.fluids = [self._fluid(model, z, *conditions, letter) for model, z, letter in rows]
        self._logs = [fluid.log_coefficients for fluid in self.fluids]

    def _models(self) -> list[PhaseModel]:
        return [self._properties.solution] * len(self.phases)

    def _leave(self, name: str, phase: int, flow: Expr, heat: Expr = sympy.S.Zero) -> Stream:
        return self._outlet(Stream(name, flow, self.phases[phase], heat, self.T, "liquid"))

    def _ratio(self, i: int, phase: int, other: int) -> Expr:
        """A component's fraction in the other phase, over that in the one."""
        return sympy.exp(self._logs[phase][i] - self._logs[other][i], evaluate=False)

    def _gap(self, i: int, phase: int, other: int) -> Expr:
        """The logarithm of the ratio of a component's activities."""
        own, theirs = (sympy.log(self.phases[p][i]) + self._logs[p][i] for p in (phase, other))
        return own - theirs


class ExtractionStage(LiquidStage):
    """A `raffinate` x and an `extract` y, which has at least `cutoff` more of component `key`."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        label: int,
        conditions: tuple[Expr, Expr],
        key: int,
        cutoff: Expr,
        is_alone: bool,
    ) -> None:
        """Only an extractor that `is_alone` is sure to be fed each component, and has no heats."""
        super().__init__(scope, properties, label, conditions, "xy")
        self.key, self._is_alone = key, is_alone
        self.apart = self.phases[1][key] - self.phases[0][key], cutoff
        self.raffinate, self.extract = (
            self._leave(
                self._name(name),
                p,
                self._new_flow(indexed("LV"[p], label)),
                sympy.S.Zero if is_alone else properties.heat_of(self.fluids[p]),
            )
            for p, name in enumerate(("raffinate", "extract"))
        )
        self._contact = self.fluids[0], self.fluids[1]

    def _write(self) -> None:
        x, y = self.phases
        self._write_balances(x)
        for i, name in enumerate(self._scope.names):
            self._require("equilibrium", y[i] - self._ratio(i, 0, 1) * x[i], name)
            if self._is_alone:
                self._require("activity", self._gap(i, 0, 1), name, redundant=True)
        for name, phase in (("raffinate", x), ("extract", y)):
            self._require(f"{name} summation", total(phase) - 1)
        self._keep("two phases", sympy.Ge(*self.apart))


class Settler(LiquidStage):
    """One mole of feed as any number of liquids, whose `shares` add up to it."""

    _has_vapor = False

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        conditions: tuple[Expr, Expr],
        letters: Sequence[str],
        main: int,
    ) -> None:
        super().__init__(scope, properties, None, conditions, letters)
        self._main = main
        shares = self._first_shares()
        self.shares = [*shares, 1 - total(shares)]
        for p, share in enumerate(self.shares):
            self._leave(letters[p], p, share)

    def _first_shares(self) -> list[Expr]:
        """Those of all phases but the last."""
        names = [f"fraction_{letter}" for letter in self._letters[:-1]]
        return [self._scope.variable(name, 0, 1) for name in (names if names[1:] else ["fraction"])]

    def point(self, phases: Floats, shares: Floats) -> dict[str, float]:
        """Values of the variables, from a row of mole fractions and a share for each phase."""
        point = {s.name: v for s, v in zip(self.shares, shares, strict=True) if s.is_Symbol}
        for symbols, fractions in zip(self.phases, phases, strict=True):
            point |= zip((s.name for s in symbols), self._scope.pick(list(fractions)), strict=True)
        return point

    def _write(self) -> None:
        everyone, (feed,) = range(len(self.phases)), self._inlets
        if len(everyone) > 2:
            self._scope.model.inequality(self.shares[-1] >= 0, "last fraction")
        for letter, phase in zip(self._letters, self.phases, strict=True):
            self._require("summation", total(phase) - 1, letter)
        self._write_balances([], implied=self._main)
        for (i, name), p in itertools.product(enumerate(self._scope.names), everyone):
            if p and (len(feed.z) > 1 or self._has_vapor):
                self._require("activity", self._gap(i, p, 0), name, self._letters[p])
            # The balance in distribution ratios keeps the fractions off zero, where logs are wild.
            diluted = total(self.shares[other] * self._ratio(i, p, other) for other in everyone)
            fraction = self.phases[p][i]
            self._require("distribution", fraction * diluted - feed.z[i], fraction, redundant=True)


class Separator(Settler):
    """One mole of feed as phases of the given `kinds`, of which a "vapor" is the first."""

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        T: Expr,
        pressure: Expr,
        kinds: Sequence[str],
        vapor_fraction: Expr | None,
        main: int,
    ) -> None:
        self._kinds, self._has_vapor = kinds, "vapor" in kinds
        self._given = [] if vapor_fraction is None else [vapor_fraction]
        super().__init__(
            scope, properties, (T, pressure), [f"{k}{p}" for p, k in enumerate(kinds)], main
        )

    def _models(self) -> list[PhaseModel]:
        return [getattr(self._properties, kind) for kind in self._kinds]

    def _first_shares(self) -> list[Expr]:
        free = self._letters[len(self._given) : -1]
        return [*self._given, *(self._scope.variable(f"fraction_{name}", 0, 1) for name in free)]

    def heat(self) -> Expr:
        """The enthalpy of all phases together."""
        phases = zip(self.shares, self.fluids, strict=True)
        return total(share * self._properties.heat_of(fluid) for share, fluid in phases)
