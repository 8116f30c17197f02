"""Thermodynamic properties as SymPy expressions, in SI units on a mole basis."""

from ._amounts import ByMass
from .activity import NRTL, UNIQUAC, ExcessGibbs, Ideal, Margules, Wilson
from .component import Antoine, Component, T
from .compressibility import z_factor, z_factors
from .cubic import PengRobinson, RedlichKwong, SoaveRedlichKwong, VanDerWaals, Volume
from .mixture import Mixture
from .unifac import UNIFAC, DortmundUNIFAC

__all__ = [
    "NRTL",
    "UNIFAC",
    "UNIQUAC",
    "Antoine",
    "ByMass",
    "Component",
    "DortmundUNIFAC",
    "ExcessGibbs",
    "Ideal",
    "Margules",
    "Mixture",
    "PengRobinson",
    "RedlichKwong",
    "SoaveRedlichKwong",
    "T",
    "VanDerWaals",
    "Volume",
    "Wilson",
    "z_factor",
    "z_factors",
]
