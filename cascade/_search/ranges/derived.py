"""Parameters that a guide works out from others, such as the heat of a feed, as polynomials."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
import sympy

from ..._checks import listing
from ..._kernels.interval import Floats, Interval
from ..._limits import Check
from ...errors import CascadeError, ModelError
from ...expressions import Between
from ...model import Model

_DEGREES = (1, 2, 4, 6, 9, 14)
_MOST_TERMS = 100
_GOOD, _TOLERABLE = 1e-10, 1e-6  # misfits, beside the size of the values
_SAFETY = 8.0  # times the largest misfit at twice as many points as there are terms


def fitted(
    model: Model, ranges: Mapping[str, Interval], names: list[str], check: Check
) -> dict[str, tuple[sympy.Expr, Interval, float]]:
    """For each derived parameter: a formula with its allowance, bounds on it, and the allowance."""
    low, high = np.array(list(ranges.values())).T
    centre, radius = 0.5 * low + 0.5 * high, 0.5 * (high - low)
    corners = np.array(list(itertools.product((-1.0, 1.0), repeat=len(ranges))))
    points, values = corners[:0], np.zeros((0, len(names)))
    generator = np.random.default_rng(0)
    for degree in _DEGREES:
        every = itertools.product(range(degree + 1), repeat=len(ranges))
        exponents = np.array([powers for powers in every if sum(powers) <= degree])
        if len(exponents) > _MOST_TERMS:
            break
        more = 2 * len(exponents) + 8 - len(points)
        new = np.cos(np.pi * generator.random((more, len(ranges))))  # denser towards the ends
        new = new if len(points) else np.vstack([corners, new[len(corners) :]])
        found = []
        for point in np.clip(centre + radius * new, low, high):
            check()
            found.append(_revised(model, ranges, point, names))
        points, values = np.vstack([points, new]), np.vstack([values, found])
        terms = np.prod(points[:, None, :] ** exponents, axis=2)
        weights = np.linalg.lstsq(terms, values, rcond=None)[0]
        sizes, misfits = np.abs(values).max(axis=0), np.abs(terms @ weights - values).max(axis=0)
        used = exponents
        if (misfits <= _GOOD * sizes).all():
            break
    if (misfits > _TOLERABLE * sizes).any():
        raise ModelError(
            f"{listing(names)} changes with {listing(ranges)}, and not smoothly enough to follow, "
            "as when a feed starts to boil within the range. Take a narrower range, or use sweep."
        )
    scaled = [
        (sympy.Symbol(name) - sympy.Rational(c)) / sympy.Rational(r)
        for name, c, r in zip(ranges, centre.tolist(), radius.tolist(), strict=True)
    ]
    monomials = [math.prod(u**k for u, k in zip(scaled, row, strict=True)) for row in used.tolist()]
    formulas = {}
    for name, own, misfit, size in zip(names, weights.T.tolist(), misfits, sizes, strict=True):
        allowance = float(_SAFETY * misfit + 1e-14 * size)
        slack = Between(sympy.Rational(-allowance), sympy.Rational(allowance))
        formula = sympy.Add(*(sympy.Rational(w) * m for w, m in zip(own, monomials, strict=True)))
        reach = 1.01 * sum(map(abs, own[1:])) + 1e3 * allowance  # so the formula stays well inside
        formulas[name] = formula + slack, (own[0] - reach, own[0] + reach), allowance
    return formulas


def _revised(
    model: Model, ranges: Mapping[str, Interval], point: Floats, names: list[str]
) -> list[float]:
    given = dict(zip(ranges, point.tolist(), strict=True))
    try:
        revised = model.guide.revise(model.parameters | given)
    except CascadeError as error:
        raise ModelError(
            f"{listing(names)} must be known all over the range, but at {given}: {error}"
        ) from None
    return [revised[name] for name in names]
