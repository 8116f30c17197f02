"""Nodes in which a stream settles at a given temperature into one liquid or two."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from .nodes import Node, Stream
from .properties import Properties
from .scope import Scope, total


class _Settling(Node):
    """Its second liquid is the one that is richer in the component `key`."""

    def __init__(
        self, scope: Scope, properties: Properties, inlet: Stream, T: Expr, pressure: Expr, key: int
    ) -> None:
        super().__init__(scope)
        self._properties, self.T, self._key = properties, T, key
        model = properties.settling(key)
        self.whole = self._fluid(model, inlet.z, T, pressure, "decanter")
        self._contact = self.whole, None
        self.liquids = model.parts(self.whole)

    def _rich_share(self) -> Expr:
        """A single liquid is the rich one if it lies on that side of the gap."""
        kelvin = self._scope.model._parameters[self.T.name]
        within = self._scope.pick(self._properties.within_gap(self._key, kelvin).tolist())
        middle = sympy.Rational(f"{within[self._key]:.2f}")
        is_rich = sympy.Piecewise((1, self.whole.z[self._key] > middle), (0, True))
        return self.liquids.share + (1 - self.liquids.split) * is_rich

    def _heat_removed(self) -> Expr:
        return self._gain().heat


class Decanting(_Settling):
    """Its outlets are the `rich` and the `lean` liquid, of which one may have no flow."""

    def __init__(
        self, scope: Scope, properties: Properties, inlet: Stream, T: Expr, pressure: Expr, key: int
    ) -> None:
        super().__init__(scope, properties, inlet, T, pressure, key)
        for name, liquid in (("rich", self.liquids.second), ("lean", self.liquids.first)):
            flow, heat = self._new_flow(name, may_be_empty=True), properties.heat_of(liquid)
            self._outlet(Stream(self._name(name), flow, list(liquid.z), heat, T, "liquid"))

    def _write(self) -> None:
        self._require("share", self._rich_share() * self._inlets[0].flow - self._outlets[0].flow)
        self._require("total balance", self._gain().total)


class RefluxDrum(_Settling):
    """It divides its liquids between a reflux and a distillate.

    refluxed: the shares of the rich and of the lean liquid that return. Without them, the
        distillate takes the rich liquid first.
    """

    def __init__(
        self,
        scope: Scope,
        properties: Properties,
        inlet: Stream,
        T: Expr,
        pressure: Expr,
        key: int,
        refluxed: Sequence[Expr] = (),
    ) -> None:
        super().__init__(scope, properties, inlet, T, pressure, key)
        self._refluxed, (_, share, first, second) = refluxed, self.liquids
        reflux, product = self._new_flow("L[0]"), self._new_flow("D")
        if refluxed:
            rich = self._rich_share()
            taken = [(1 - refluxed[0]) * rich, (1 - refluxed[1]) * (1 - rich)]
            self._drawn, self._richness = total(taken), taken[0] / total(taken)
        else:
            self._richness = sympy.Min(share * inlet.flow / product, 1, evaluate=False)
        z = scope.fractions("x", 0), scope.fractions("xD")
        heats = [properties.heat("liquid", fractions, T) for fractions in z]
        if not properties.mixes_ideally:
            own = [properties.heat_of(liquid) for liquid in (first, second)]
            heats[1] = own[0] + self._richness * (own[1] - own[0])
            heats[0] = (inlet.flow * properties.heat_of(self.whole) - product * heats[1]) / reflux
        for k, (name, flow) in enumerate({"reflux": reflux, "distillate": product}.items()):
            self._outlet(Stream(self._name(name), flow, z[k], heats[k], T, "liquid"))

    def _write(self) -> None:
        (reflux, product), (_, _, first, second) = self._outlets, self.liquids
        gained, rich = self._gain(), self._richness
        rows = zip(self._scope.names, gained.amounts, product.z, first.z, second.z, strict=True)
        for name, amount, own, lean, other in rows:
            self._require("drum balance", amount, name)
            self._require("distillate", (1 - rich) * lean + rich * other - own, name)
        self._require("drum balance", gained.total)
        self._require("reflux summation", total(reflux.z) - 1, redundant=True)
        self._require("distillate summation", total(product.z) - 1, redundant=True)
        if self._refluxed:
            self._require("refluxed shares", self._drawn * self._inlets[0].flow - product.flow)
