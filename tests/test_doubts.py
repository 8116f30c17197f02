"""Results name their thermodynamic model, and warn where it is doubtful and only there."""

import numpy as np
import pytest

from cascade import Result, solve, solve_all
from cascade.models import (
    BubblePoint,
    Column,
    Extractor,
    Feed,
    Flash,
    Flowsheet,
    LiquidSplit,
    azeotropes,
    liquid_equilibrium,
    stability,
)
from cascade.thermo import Antoine, Component, Mixture, PengRobinson, _real_vapor

named, ATM = Mixture.from_names, 101325


def alkanes(pressure, **more):
    mixture = named(["butane", "pentane"], "ideal")
    return Column(mixture, 4, pressure, Feed(2, [1, 1]), reflux_ratio=2, **more)


def test_the_model_and_its_remarks_are_printed_once(tmp_path):
    unit = BubblePoint(named(["IPA", "water"], "Dortmund"), [0.5, 0.5], pressure=ATM)
    solve_all(unit).save(tmp_path / "saved")
    loaded = Result.load(tmp_path / "saved")
    for text in (str(solve(unit)), solve(unit)._repr_html_(), str(loaded), str(loaded.solutions)):
        assert text.count("model: Dortmund UNIFAC liquid, ideal vapour.") == 1
        assert text.count("CAS 67-63-0") == 1 and "Warning" not in text


def test_the_estimate_of_a_fugacity_is_near_peng_robinson():
    butane = Component("butane", Tc=425.1, Pc=37.96e5, omega=0.2)
    gas = PengRobinson(425.1, 37.96e5, 0.2).volumes(360, 10e5)[-1]
    estimate, _ = _real_vapor.virial_logs([butane], [1.0], 360.0, 10e5)
    assert np.exp(estimate) == pytest.approx(gas.fugacity / 10e5, rel=0.02)


def test_an_ideal_vapour_is_doubted_at_the_pressure_that_was_solved():
    column = alkanes(10e5, distillate=1)
    dense = solve(column)
    column.set(pressure=ATM)
    assert "warnings" in dense._deferred and not solve(column).warnings
    assert len(dense.warnings) == 1 and "ideal gas, but at 10 bar" in dense.warnings[0]


def test_a_high_pressure_is_doubted_without_critical_constants():
    mixture = Mixture([Component(n, Antoine(21, B, -40)) for n, B in (("a", 2200), ("b", 2500))])
    (warning,) = solve(BubblePoint(mixture, [0.5, 0.5], pressure=20e5)).warnings
    assert "'a', 'b' Tc, Pc and omega" in warning


def test_a_verdict_of_no_solution_is_doubted_too():
    result = solve_all(alkanes(10e5, distillate_purity={"butane": 0.99999}))
    assert result.complete and not result.solutions and "ideal gas, but at 10" in str(result)


@pytest.mark.parametrize(("T", "pressure"), [(300, 50e5), (600, ATM)])
def test_one_phase_far_from_boiling_is_not_doubted(T, pressure):
    result = solve_all(Flash(named(["ethanol", "water"]), [0.5, 0.5], T=T, pressure=pressure))
    assert not result.solutions and "NRTL liquid" in str(result) and "Warning" not in str(result)


@pytest.mark.parametrize(
    "names", [["benzene", "toluene"], ["pentane", "decane"], ["ethyl acetate", "acetone"]]
)
def test_ordinary_mixtures_have_no_warning(names):
    assert not solve(BubblePoint(named(names, "UNIFAC"), [0.5, 0.5], pressure=ATM)).warnings


def test_a_gas_above_its_critical_temperature():
    flash = Flash(named(["methane", "hexane"], "ideal"), [0.5, 0.5], T=300, pressure=ATM)
    (warning,) = solve(flash).warnings
    assert "methane is used at 300.0 K, above its critical temperature of 190.6 K" in warning


def test_an_acid_associates_unless_it_is_a_trace():
    mixture = named(["water", "64-19-7"], "UNIQUAC")
    assert "dimers" in str(azeotropes(mixture))
    assert "dimers" in str(azeotropes(mixture, temperature_range=(300, 310)))
    assert not solve(BubblePoint(mixture, [0.9999, 0.0001], pressure=ATM)).warnings


def test_a_split_or_its_absence_from_boiling_data():
    fitted, z = named(["methanol", "cyclohexane"]), [0.5, 0.5]
    own = named(fitted.names, pairs={tuple(fitted.names): {"b": (593.7, 668.9), "alpha": 0.4}})
    for ask in (
        lambda mixture: liquid_equilibrium(mixture, 298.15, z),
        lambda mixture: stability(mixture, 298.15, z),
        lambda mixture: solve_all(LiquidSplit(mixture, 298.15, z)),
        lambda mixture: solve_all(Extractor(mixture, 1, 298.15, [0, 1], [1, 0])),
    ):
        assert "'methanol / cyclohexane' were fitted to boiling" in str(ask(fitted))
        assert "Warning" not in (text := str(ask(own))) and "model: NRTL liquid." in text
    assert not stability(named(["methanol", "water"]), 298.15, z).warnings
    assert "never gives two" in stability(named(fitted.names, "Wilson"), 298.15, z).warnings[0]


def test_a_flowsheet_says_which_part_is_doubtful():
    plant = Flowsheet(named(["butane", "pentane"], "ideal"))
    feed = plant.feed("feed", [1, 1])
    top, _ = plant.column("high", 3, {2: feed}, pressure=10e5, reflux_ratio=2, distillate=1)
    plant.stage("low", top, vapor_fraction=0.5)
    state = solve(plant)
    assert state.warnings == ["high: " + state.columns["high"].warnings[0]]
