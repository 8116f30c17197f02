"""Henry's law, as an activity model of solvents and gases that keeps to Gibbs and Duhem.

A gas counts as a liquid whose fugacity gives its constant in the solvent that dissolves least of
it. One term of Margules's form gives its constant in each other solvent.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from cascade import _checks
from cascade.errors import ModelError

from .activity import ActivityModel, Amounts
from .component import Component, T, _in_temperature, _logarithm
from .constants import GAS_CONSTANT, ROOM_TEMPERATURE

Constants = dict[int, dict[int, Expr]]  # ln H, by gas and by solvent


def checked_constants(henry: Any, names: Sequence[str], index: Callable[[Any], int]) -> Constants:
    if not isinstance(henry, Mapping):
        raise ModelError(
            "henry must be a dictionary from gases to their constants in Pa, as in "
            "{'oxygen': 4.4e9} or {'oxygen': {'water': 4.4e9}}."
        )
    solvents = sorted(set(range(len(names))) - set(map(index, henry)))
    if not solvents:
        raise ModelError("Henry's law needs a solvent. Leave at least one component out of henry.")
    found: Constants = {}
    for gas, given in henry.items():
        by_solvent = given if isinstance(given, Mapping) else dict.fromkeys(solvents, given)
        found[index(gas)] = logs = {}
        for solvent, constant in by_solvent.items():
            what = f"Henry's constant of {names[index(gas)]!r} in {names[index(solvent)]!r}"
            value = _in_temperature(constant, what)
            if index(solvent) not in solvents or value is None:
                raise ModelError(f"{what} makes no sense. Give a constant in a solvent.")
            _checks.positive(value.subs(T, ROOM_TEMPERATURE), what)
            logs[index(solvent)] = _logarithm(value)
        if not logs:
            raise ModelError(f"henry has no constant for {names[index(gas)]!r}. Give one.")
    return found


class WithGases(ActivityModel):
    """`liquid` is a model of all components, or of the solvents alone."""

    def __init__(self, liquid: ActivityModel, constants: Constants, size: int) -> None:
        self._liquid, self.size = liquid, size
        solvents = [i for i in range(size) if i not in constants]
        if liquid.size not in (None, size, len(solvents)):
            raise ModelError(
                f"The activity model is of {liquid.size} components. Give one of all {size}, or of "
                f"the {len(solvents)} solvents."
            )
        self._covered = solvents if liquid.size == len(solvents) else list(range(size))
        self._pairs: dict[tuple[int, int], Expr] = {}
        self.log_fugacities: dict[int, Expr] = {}
        for gas, logs in constants.items():
            needed = {s: log - self._dilute(gas, s) for s, log in logs.items()}
            level = max(needed.values(), key=lambda log: float(log.subs(T, ROOM_TEMPERATURE)))
            self.log_fugacities[gas] = level
            self._pairs |= {(gas, s): own - level for s, own in needed.items() if own != level}
        self.can_split = bool(self._pairs) or (liquid.can_split and len(self._covered) > 1)

    def _dilute(self, gas: int, solvent: int) -> Expr:
        """ln gamma of the gas at infinite dilution."""
        if gas not in self._covered:
            return sympy.S.Zero
        x = sympy.symbols(f"x:{len(self._covered)}")
        pure = {fraction: sympy.Integer(i == solvent) for i, fraction in enumerate(x)}
        return self._liquid.log_gammas(x, T)[gas].xreplace(pure)

    def gibbs(self, n: Amounts, total: Expr, kelvin: Expr) -> Expr:
        covered = [n[i] for i in self._covered]
        whole = total if len(covered) == len(n) else sympy.Add(*covered)
        energy = self._liquid.gibbs(covered, whole, kelvin) if len(covered) > 1 else sympy.S.Zero
        terms = (A.xreplace({T: kelvin}) * n[i] * n[j] for (i, j), A in self._pairs.items())
        return energy + sympy.Add(*terms) / total

    @property
    def _name(self) -> str:
        return self._liquid._name

    def dissolved(self, index: int, gas: Component) -> Component:
        """The gas as a liquid. Its heat of solution follows from how its constant varies."""
        liquid = copy.copy(gas)
        liquid._log_pressure, liquid._coldest, liquid.valid = self.log_fugacities[index], 1.0, {}
        liquid.heat_of_vaporization = latent = GAS_CONSTANT * T**2 * liquid._log_pressure.diff(T)
        if gas.vapor_enthalpy is not None:
            liquid.liquid_enthalpy = gas.vapor_enthalpy - latent
        return liquid
