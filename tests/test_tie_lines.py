"""The boxes around all tie lines, and the Taylor models that they rest on."""

import mpmath
import numpy as np
import pytest
import sympy

from cascade._chains.taylor import Taylor, half_tanh, models, term_count
from cascade._chains.tie_lines import TieLines
from cascade._compile.sketch import Sketch
from cascade.models import Column, Extractor, Feed, liquid_equilibrium, phase_equilibrium
from cascade.thermo import Margules, Mixture
from examples.mixtures import acetone_toluene_water, ethanol_water_benzene

u, v = sympy.symbols("u v")


def value_at(model, offsets):
    first, second = offsets
    powers = [1, first, second, first * first, first * second, second * second]
    return [mpmath.fsum(p * t for p, t in zip(powers, own, strict=True)) for own in model.terms.T]


@pytest.mark.parametrize(
    "formula",
    [
        u * v**2 * sympy.exp(u - v),
        sympy.log(0.3 * u + v) / (u + 2 * v),
        sympy.sqrt(u * v) + (u - v) ** 3 + u**0.75 - v**-2,
    ],
)
def test_a_taylor_model_holds_its_function(formula):
    rng, sketch = np.random.default_rng(0), Sketch({})
    for symbol in (u, v):
        sketch.let(sketch.variable(0, 9), symbol)
    tape, _, (node,) = sketch.observe([formula])
    terms = np.zeros((2, term_count(2), 60))
    terms[:, 0] = rng.uniform(0.5, 2, (2, 60))
    terms[0, 1], terms[1, 2] = 10.0 ** rng.uniform(-9, -1, (2, 60))
    inputs = [Taylor(own, np.zeros(60)) for own in terms]
    model = models(tape, inputs)[node]
    exact = sympy.lambdify((u, v), sympy.nsimplify(formula, rational=True), "mpmath")
    for found, outer in ((model, lambda z: z), (half_tanh(model), lambda z: mpmath.tanh(z / 2))):
        assert (found.error < 1e4 * terms[:, 1:].max(axis=(0, 1)) ** 3 + 1e-11).all()
        for offsets in [(1, 1), (1, -1), (-1, 1), (-1, -1), *rng.uniform(-1, 1, (3, 2))]:
            offsets = [*map(mpmath.mpf, offsets)]
            points = zip(*(value_at(own, offsets) for own in inputs), strict=True)
            rows = zip(points, value_at(found, offsets), found.error, strict=True)
            assert all(abs(outer(exact(*at)) - value) <= error for at, value, error in rows)


def boxes_of(unit, kelvins):
    law = unit.guide.structure()[0].law
    return TieLines(law, unit.parameters, (kelvins, (101325.0, 101325.0))).boxes(lambda: None)


def is_held(boxes, liquids, kelvin):
    ends = np.column_stack([liquids, [kelvin] * 2])
    return ((boxes[..., 0] <= ends + 1e-12) & (ends - 1e-12 <= boxes[..., 1])).all((1, 2)).any()


def test_every_tie_line_is_held_even_with_a_trace():
    unit = Extractor(acetone_toluene_water, 1, 298.15, [0.2, 0, 0.8], [0, 0.5, 0], cutoff=0.05)
    boxes = boxes_of(unit, (298.15, 298.15))
    for acetone in (0.0, 1e-9, 0.1, 0.3, 0.45):
        feed = [acetone, (1 - acetone) * 0.15, (1 - acetone) * 0.85]
        ends = [p.x for p in liquid_equilibrium(acetone_toluene_water, 298.15, feed).phases]
        assert is_held(boxes, ends, 298.15) and is_held(boxes, ends[::-1], 298.15)
    assert not is_held(boxes, [[0.2, 0.3, 0.5], [0.25, 0.35, 0.4]], 298.15)


@pytest.mark.parametrize("length", [0.021, 0.05, 0.3, 0.999])
def test_a_short_tie_line_beside_a_critical_point_is_held(length):
    """The tie line of a symmetric binary has ln((1 + length) / (1 - length)) = A * length."""
    A = np.log((1 + length) / (1 - length)) / length
    unit = Extractor(Mixture(["a", "b"], Margules([[0, A], [A, 0]])), 1, 300, [1, 0], [0, 1])
    boxes, rich = boxes_of(unit, (300.0, 300.0)), (1 + length) / 2
    assert is_held(boxes, [[rich, 1 - rich], [1 - rich, rich]], 300.0)
    assert np.abs(boxes[:, :, 0] - 0.5).max() < length / 2 + 0.03


def test_boiling_tie_lines_are_held_with_their_temperatures():
    options = {"liquids": 2, "reflux_ratio": 1, "distillate": 1}
    boxes = boxes_of(
        Column(ethanol_water_benzene, 2, feeds=Feed(1, [1, 1, 1]), **options), (200, 700)
    )
    for feed in ([0, 0.5, 0.5], [0.2, 0.4, 0.4], [0.45, 0.12, 0.43]):
        found = phase_equilibrium(ethanol_water_benzene, feed, pressure=101325, vapor_fraction=0)
        assert is_held(boxes, [p.x for p in found.phases if p.kind == "liquid"], found.T)
    assert boxes[:, :, -1].min() > 330 and boxes[:, :, -1].max() < 345
