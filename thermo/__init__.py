"""Thermodynamic properties as SymPy expressions, in SI units on a mole basis."""

from .activity import NRTL, UNIQUAC, ExcessGibbs, Ideal, Margules, Wilson
from .component import Antoine, Component, T
from .mixture import Mixture

__all__ = [
    "NRTL",
    "UNIQUAC",
    "Antoine",
    "Component",
    "ExcessGibbs",
    "Ideal",
    "Margules",
    "Mixture",
    "T",
    "Wilson",
]
