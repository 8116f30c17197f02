"""The correlations that the databank has for a compound, as numerical curves, best first."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._databank import chedl, chemicals, chemsep_values
from ._names import Identity
from .constants import ATMOSPHERE, ROOM_TEMPERATURE

Array = NDArray[np.float64]
PERRY = "Perry's Chemical Engineers' Handbook, 8th ed., table"
POLING = "Poling et al., The Properties of Gases and Liquids, 5th ed."
REFERENCE = "a reference equation of state"
_REFERENCE = {"HEOS_FIT": REFERENCE}
_CHEMSEP = {"ChemSep": "ChemSep"}

# For each of ChEDL's classes: its methods that rest on measurements, then those that estimate.
_METHODS: dict[str, tuple[dict[str, str], dict[str, str]]] = {
    "VaporPressure": (
        _REFERENCE
        | {
            "WAGNER_MCGARRY": "McGarry's Wagner equation",
            "WAGNER_POLING": f"the Wagner equation of {POLING}",
            "DIPPR_PERRY_8E": f"{PERRY} 2-8",
            "VDI_PPDS": "the VDI Heat Atlas",
            "ANTOINE_POLING": f"the Antoine equation of {POLING}",
            **_CHEMSEP,
            "ANTOINE_WEBBOOK": "the NIST WebBook's Antoine equation",
            "LANDOLT": "Landolt-Börnstein's Antoine equation",
        },
        {"AMBROSE_WALTON": "Ambrose and Walton's method"},
    ),
    "EnthalpyVaporization": (
        _REFERENCE
        | {
            "DIPPR_PERRY_8E": f"{PERRY} 2-150",
            "VDI_PPDS": "the VDI Heat Atlas",
            **_CHEMSEP,
            "CRC_HVAP_TB": "the CRC Handbook at the boiling point, with Watson's rule",
            "CRC_HVAP_298": "the CRC Handbook at 298 K, with Watson's rule",
        },
        {"MORGAN_KOBAYASHI": "Morgan and Kobayashi's method"},
    ),
    "HeatCapacityGas": (
        _REFERENCE
        | {
            "TRCIG": "the TRC tables",
            "WEBBOOK_SHOMATE": "the NIST WebBook",
            "POLING_POLY": POLING,
            **_CHEMSEP,
        },
        {"JOBACK": "Joback's method", "LASTOVKA_SHAW": "Lastovka and Shaw's method"},
    ),
    "HeatCapacityLiquid": (
        _REFERENCE
        | {
            f"ZABRANSKY_{form}{kind}": "Zábranský et al."
            for kind in ("", "_C", "_SAT")
            for form in ("SPLINE", "QUASIPOLYNOMIAL")
        }
        | {"WEBBOOK_SHOMATE": "the NIST WebBook"}
        | {"POLING_CONST": f"{POLING}, at 298 K", "CRCSTD": "the CRC Handbook, at 298 K"}
        | {**_CHEMSEP, "VDI_TABULAR": "the VDI Heat Atlas"},
        {},
    ),
}
_IN_CHEMSEP = {  # with the factor to SI on a mole basis
    "VaporPressure": ("VaporPressure", 1.0),
    "EnthalpyVaporization": ("HeatOfVaporization", 1e-3),
    "HeatCapacityGas": ("IdealGasHeatCapacityCp", 1e-3),
    "HeatCapacityLiquid": ("LiquidHeatCapacityCp", 1e-3),
}
_AT_ROOM_TEMPERATURE = ("POLING_CONST", "CRCSTD")
_ESTIMATED_CONSTANTS = {"JOBACK": "Joback's", "WILSON_JASPERSON": "Wilson and Jasperson's"}


class Curve(NamedTuple):
    at: Callable[[float], float]
    low: float
    high: float
    source: str
    is_estimate: bool = False

    def __call__(self, temperatures: ArrayLike) -> Array:
        """NaN wherever the correlation fails, or gives nothing positive."""

        def value(kelvin: float) -> float:
            try:
                found = float(self.at(kelvin))
            except (ArithmeticError, TypeError, ValueError):
                return math.nan
            return found if 0.0 < found < math.inf else math.nan

        return np.array([value(kelvin) for kelvin in np.ravel(temperatures).tolist()])

    def grid(self, low: float = 0.0, high: float = math.inf, points: int = 30) -> Array:
        """Temperatures within both its range and the given one, at which it has a value."""
        low, high = max(low, self.low), min(high, self.high)
        kelvins = np.linspace(low, high, points if low <= high else 0)
        return kelvins[np.isfinite(self(kelvins))]


class Curves:
    """A compound's constants, each of which may be None, and its correlations."""

    def __init__(self, identity: Identity) -> None:
        self.cas, self._identity = identity.cas, identity
        self.sources: dict[str, str] = {}  # of the constants
        self.Tb = self._constant("phase_change", "Tb")
        self.Tc, self.Pc = self._constant("critical", "Tc"), self._constant("critical", "Pc")
        self.omega = self._constant("acentric", "omega")
        if self.Tb and self.Tc and self.Tc <= self.Tb:  # tables that contradict each other
            self.Tc = self.Pc = self.omega = None
        self.boils_at = None if self.is_estimated("Tb") else self.Tb

    def _constant(self, module: str, name: str) -> Any:
        package = chemicals(module)
        for method in getattr(package, f"{name}_methods")(self.cas):
            estimate = _ESTIMATED_CONSTANTS.get(method)
            table = f"the chemicals package's {method} table"
            self.sources[name] = f"estimated by {estimate} method" if estimate else table
            return float(getattr(package, name)(self.cas, method=method))
        return None

    def is_estimated(self, constant: str) -> bool:
        return self.sources.get(constant, "").startswith("estimated")

    def measured(self, kind: str) -> Iterator[Curve]:
        """The correlations of measurements for one of ChEDL's classes of property."""
        return self._curves(kind, self.omega, is_estimate=False)

    def estimate(self, kind: str, omega: float | None = None) -> Curve | None:
        return next(self._curves(kind, omega or self.omega, is_estimate=True), None)

    def _curves(self, kind: str, omega: float | None, is_estimate: bool) -> Iterator[Curve]:
        peer = self._peer(kind, omega)
        for method, source in _METHODS[kind][is_estimate].items():
            if method in _CHEMSEP:
                yield from self._from_chemsep(*_IN_CHEMSEP[kind])
            elif method in peer.all_methods:
                is_one_value = method in _AT_ROOM_TEMPERATURE
                low, high = (ROOM_TEMPERATURE,) * 2 if is_one_value else peer.T_limits[method]
                at = functools.partial(peer.calculate, method=method)
                yield Curve(at, low, high, source, is_estimate)

    def _peer(self, kind: str, omega: float | None) -> Any:
        known: dict[str, Any] = {"Tb": self.Tb, "Tc": self.Tc, "Pc": self.Pc, "omega": omega}
        if kind == "VaporPressure":
            return chedl("vapor_pressure").VaporPressure(CASRN=self.cas, **known)
        if kind == "EnthalpyVaporization":
            return chedl("phase_change").EnthalpyVaporization(CASRN=self.cas, **known)
        grams, elements = 1000.0 * self._identity.molar_mass, chemicals("elements")
        atoms = elements.simple_formula_parser(self._identity.formula)
        known = {"MW": grams}
        if "C" in atoms:  # the estimate from the number of atoms is for organic compounds
            known["similarity_variable"] = sum(atoms.values()) / grams
        return getattr(chedl("heat_capacity"), kind)(CASRN=self.cas, **known)

    def _from_chemsep(self, name: str, factor: float) -> Iterator[Curve]:
        entries = {key: float(value) for key, value in chemsep_values(self.cas, name).items()}
        A, B, C, D, E = (entries.get(letter, 0.0) for letter in "ABCDE")
        critical = float(chemsep_values(self.cas).get("CriticalTemperature", "nan"))
        dippr = chemicals("dippr")
        equations: dict[float, Callable[[float], float]] = {
            **dict.fromkeys((1, 2, 3, 4, 5, 100), lambda T: dippr.EQ100(T, A, B, C, D, E)),
            10: lambda T: math.exp(A - B / (T + C)),
            16: lambda T: A + math.exp(B / T + C + D * T + E * T**2),
            101: lambda T: dippr.EQ101(T, A, B, C, D, E),
            106: lambda T: dippr.EQ106(T, critical, A, B, C, D, E),
        }
        if equation := equations.get(entries.get("eqno", 0)):
            yield Curve(lambda T: factor * equation(T), entries["Tmin"], entries["Tmax"], "ChemSep")

    def misses_boiling_point(self, pressure: Curve) -> bool:
        """Whether a vapour pressure is more than about 3 K off the measured boiling point."""
        if self.boils_at is None or not pressure.low <= self.boils_at <= pressure.high + 30.0:
            return False
        return not abs(np.log(pressure(self.boils_at)[0] / ATMOSPHERE)) < 0.1
