"""Pictures, which need the `plots` extra. Each takes an optional Axes and returns it."""

from ._binary import mccabe_thiele, txy
from ._branches import bifurcation_diagram
from ._profiles import composition_profiles, temperature_profiles
from ._ternary import ternary

__all__ = [
    "bifurcation_diagram",
    "composition_profiles",
    "mccabe_thiele",
    "temperature_profiles",
    "ternary",
    "txy",
]
