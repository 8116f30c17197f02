"""Why a column that is proved to have no steady state may have none. These are estimates."""

from collections.abc import Iterator, Mapping

from .._network.wiring import value_of
from .stack import Stack


def why_no_state(stack: Stack, specs: Mapping[str, float]) -> list[str]:
    plain = [] if stack.design.reactions else list(_beyond_the_feed(stack, specs))
    plain += _beyond_boiling(stack, specs)
    if plain:
        return plain
    asked = [name for name in specs if "[" in name]
    if asked:
        return [
            f"{' with '.join(asked)} is out of this column's reach. An azeotrope may stand in the "
            "way. Otherwise, ease the specification, or add stages or reflux."
        ]
    return [
        "At these flows some stage would run dry of liquid or of vapour. Compare the reflux and "
        "the boil-up with the products, and with the vapour that the feeds bring."
    ]


def _beyond_the_feed(stack: Stack, specs: Mapping[str, float]) -> Iterator[str]:
    values = stack.scope.model._parameters
    feed = value_of(stack.fed.total, values)
    left = feed - sum(value_of(draw.flow, values) for draw in stack.draws)
    flows = {name: specs[name] for name in ("distillate", "bottoms") if name in specs}
    for given, other in (("distillate", "bottoms"), ("bottoms", "distillate")):
        flows |= {other: left - specs[given]} if given in specs else {}
    for product, flow in flows.items():
        for name, amount in zip(stack.scope.names, stack.fed.amounts, strict=True):
            fed, asked = value_of(amount, values), f"{product}_purity[{name}]"
            least, most = max(1.0 - (feed - fed) / flow, 0.0), min(fed / flow, 1.0)
            if asked in specs and not least < specs[asked] < most:
                yield (
                    f"The material balance alone holds {asked} between {least:.4g} and {most:.4g}, "
                    f"as {fed:g} mol/s of it is fed and the {product} is {flow:g} mol/s."
                )


def _beyond_boiling(stack: Stack, specs: Mapping[str, float]) -> Iterator[str]:
    scope = stack.scope
    for j, pressure in stack.pressure.items():
        if (kelvin := specs.get(f"temperature[{j}]")) is not None:
            pascal = value_of(pressure, scope.model._parameters)
            points = [c.boiling_point(pascal) for c in scope.mixture._boiling(scope.present)]
            if not min(points) < kelvin < max(points):
                yield (
                    f"temperature[{j}] is {kelvin:g} K, but at that stage's pressure the "
                    f"components boil from {min(points):.1f} to {max(points):.1f} K."
                )
