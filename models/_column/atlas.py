"""The equilibrium of a column's stages, as the march looks it up."""

import math
from collections.abc import Sequence

import sympy

from cascade._compile.sketch import Sketch
from cascade._kernels.cells import FARTHEST
from cascade._kernels.interval import Interval
from cascade._march.equilibrium import Equilibrium

from .._unit import Values, total
from .mesh import Mesh

TEMPERATURE, LIQUID_HEAT, VAPOR_HEAT = range(3)  # the properties that a lookup gives
HEAT_UNIT = 2**15  # J/mol; it makes enthalpies about as large as the logarithms beside them


def log(expression: sympy.Expr) -> sympy.Expr:
    return sympy.log(expression, evaluate=False)


def exp(expression: sympy.Expr) -> sympy.Expr:
    return sympy.exp(expression, evaluate=False)


def stage_equilibrium(mesh: Mesh, values: Values) -> Equilibrium:
    """The equilibrium equations of any one stage, from the same formulas as the column's."""
    properties, sketch = mesh.properties, Sketch({})
    pressures = mesh.pressure_values(values)
    x = [sketch.variable(0.0, 1.0) for _ in mesh.scope.names]
    T = (
        sketch.variable(*mesh.temperature_range(values))
        if properties.has_temperature
        else sympy.S.One
    )
    P = sketch.variable(min(pressures), max(pressures))
    sketch.require(total(x) - 1)
    y = [sketch.let(fraction) for fraction in properties.vapor_over(x, T, P)]
    for fraction in y:
        sketch.limit(fraction, 0.0, 1.0)
    if properties.has_temperature:
        sketch.require(total(y) - 1)
    log_liquid: Sequence[sympy.Expr] = [log(fraction) for fraction in x]
    log_ratios = properties.log_volatilities(x, T, P)
    if properties.energy == "latent_heat":
        means = [sketch.let(properties.weighted(phase)) for phase in (x, y)]
        for mean in means:
            sketch.limit(mean, float(min(properties.weights)), float(max(properties.weights)))
        in_liquid, in_vapor = map(log, means)
        pairs = zip(log_liquid, properties.weights, strict=True)
        log_liquid = [own + log(sketch.let(weight)) - in_liquid for own, weight in pairs]
        log_ratios = [own + sketch.let(in_liquid - in_vapor) for own in log_ratios]
    extra = [T]
    if properties.energy == "enthalpy":
        extra += [properties.heat(*phase, T) / HEAT_UNIT for phase in (("liquid", x), ("vapor", y))]
    return Equilibrium(sketch, pressures, log_liquid, log_ratios, extra)


def depth(mesh: Mesh, equilibrium: Equilibrium, values: Values, flows: Interval) -> float | None:
    """A bound on -ln of every mole fraction, or None if no useful one is to be had.

    Of a component that enters a stage, each outlet gets a share that the bounds on K and on the
    flows keep above zero. So each stage away from its feed can thin it only so much.
    """
    weights = [float(weight) for weight in mesh.properties.weights]
    span = math.log(flows[1] / flows[0]) + 2.0 * math.log(max(weights) / min(weights))
    least = min(values[amount.name] for _, flow in mesh.feeds for amount in flow.amounts if amount)
    bound = (mesh.last + 4) * (equilibrium.steepest() + span + 2.0)
    bound += abs(math.log(flows[1]) - math.log(least)) - math.log(mesh.least_fraction or 1.0)
    return bound if bound < 0.1 * FARTHEST else None
