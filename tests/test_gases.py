"""Cubic equations of state and Z factors."""

import warnings

import numpy as np
import pytest

from cascade import CascadeWarning, ModelError
from cascade.thermo import (
    PengRobinson,
    RedlichKwong,
    SoaveRedlichKwong,
    VanDerWaals,
    compressibility,
    z_factor,
    z_factors,
)
from cascade.thermo._databank import chedl

PEERS = {VanDerWaals: "VDW", RedlichKwong: "RK", SoaveRedlichKwong: "SRK", PengRobinson: "PR"}
CO2 = {"Tc": 304.2, "Pc": 7.383e6, "omega": 0.224}
METHODS = ["dpr", "dak", "hall_yarbrough"]


def test_the_three_volumes_of_carbon_dioxide():
    volumes = PengRobinson(a=0.402036, b=2.66646e-5, gas_constant=8.314).volumes(298.15, 63e5)
    assert volumes == pytest.approx([7.223385e-5, 9.963240e-5, 1.949325e-4], rel=1e-6)
    assert [(v.phase, v.proved) for v in volumes] == [
        ("liquid", True),
        ("unstable", True),
        ("vapor", True),
    ]


@pytest.mark.parametrize(
    ("equation", "volume"), [(VanDerWaals, 4.23124325), (RedlichKwong, 4.23049729)]
)
def test_ammonia(equation, volume):
    # The source rounds Redlich and Kwong's constants to five digits.
    assert equation(407.5, 111.3, gas_constant=0.08206).volumes(523.15, 10) == pytest.approx(
        [volume], abs=1e-7
    )


@pytest.mark.parametrize("equation", PEERS)
@pytest.mark.parametrize(("T", "P"), [(250, 1e6), (250, 4e6), (280, 2e7), (400, 1e5), (120, 1.0)])
def test_volumes_phases_and_fugacities_against_chedl_thermo(equation, T, P):
    theirs, ours = (
        getattr(chedl("eos"), PEERS[equation])(**CO2, T=T, P=P),
        equation(**CO2).volumes(T, P),
    )
    roots = sorted(v.real for v in theirs.raw_volumes if abs(v.imag) < 1e-14 and v.real > theirs.b)
    assert ours == pytest.approx(roots, rel=1e-9)
    (stable,) = (v for v in ours if v.stable)
    letter = theirs.more_stable_phase
    assert stable.phase == {"l": "liquid", "g": "vapor"}[letter]
    assert stable.fugacity == pytest.approx(getattr(theirs, f"fugacity_{letter}"), rel=1e-6)


@pytest.mark.parametrize(
    ("equation", "Zc"), [(VanDerWaals, 0.375), (RedlichKwong, 1 / 3), (PengRobinson, 0.3074)]
)
def test_the_critical_point_is_answered_honestly(equation, Zc):
    with pytest.warns(CascadeWarning, match="Roots merge"):
        (volume,) = equation(**CO2).volumes(CO2["Tc"], CO2["Pc"])
    assert (volume.phase, volume.proved) == ("critical", False) and pytest.approx(
        Zc, abs=1e-3
    ) == volume.Z


@pytest.mark.parametrize("column", range(3))
def test_the_table_of_z_factors(column):
    Pr, Tr, *Z = np.array([
        [1.65, 1.05, 0.2935935, 0.2926950, 0.3053524],
        [3.0, 2.0, 0.9378167, 0.9376198, 0.9395716],
        [3.2, 1.1, 0.4845778, 0.4850338, 0.4819604],
        [7.7, 1.6, 0.9850536, 0.9833818, 0.9847389],
        [9.5, 2.8, 1.1565162, 1.1546576, 1.1512050],
        [15.0, 1.1, 1.7102406, 1.7076704, 1.7140371],
        [0.0, 1.5, 1, 1, 1],
    ]).T  # fmt: skip
    method = METHODS[column]
    assert z_factor(Pr, Tr, method) == pytest.approx(Z[column], abs=1e-7)
    assert z_factors(Pr[0], Tr[0], method) == pytest.approx([Z[column][0]], abs=1e-7)
    assert (
        z_factor(Pr[:, None], list(Tr), method).shape == (7, 7)
        and type(z_factor(3, 2, method)) is float
    )


@pytest.mark.parametrize(
    ("method", "roots"),
    [
        ("dpr", [0.5193429, 0.1932380, 0.1842415]),
        ("dak", [0.5172117, 0.2092546, 0.1722190]),
        ("hall_yarbrough", [0.5540325]),
    ],
)
def test_several_roots(method, roots):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert z_factor(0.9, 1.0, method) == pytest.approx(roots[0], abs=1e-7)
        assert z_factors(0.9, 1.0, method) == pytest.approx(roots, abs=1e-7)
    assert any("gas root" in str(warning.message) for warning in caught) == (len(roots) > 1)


@pytest.mark.filterwarnings("ignore::cascade.CascadeWarning")
@pytest.mark.parametrize("method", METHODS)
def test_the_fast_path_gives_the_gas_root_of_the_global_solver(method):
    Pr, Tr = np.meshgrid([0, 0.01, 0.3, 0.7, 0.95, 1.05, 2, 60], [0.7, 0.9, 1.0, 1.02, 1.031, 9])
    slow = [z_factors(p, t, method)[0] for p, t in zip(Pr.flat, Tr.flat, strict=True)]
    assert z_factor(Pr, Tr, method).ravel() == pytest.approx(slow, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_no_isotherm_turns_where_the_fast_path_assumes_so(method):
    for coldness in np.linspace(0.01, 1 / compressibility.MONOTONE_ABOVE, 40):
        assert compressibility._turning_points(method, coldness) == []


def test_warnings_and_mistakes():
    with pytest.warns(CascadeWarning, match="Pr = 40, Tr = 2 is outside the range"):
        z_factor([1, 40], 2)
    for mistake, message in [
        (lambda: z_factor(-1, 2), "zero or more"),
        (lambda: z_factor([1, np.nan], 2), "NaN"),
        (lambda: z_factor([1, 2], [1.5, 2, 3]), "do not broadcast"),
        (lambda: z_factor(1, 2, "papay"), "method must be"),
        (lambda: PengRobinson(304, 7e6), "omega"),
        (lambda: VanDerWaals(304, a=1), "not both"),
        (lambda: PengRobinson(**CO2).volumes(300, 0), "P must be above zero"),
    ]:
        with pytest.raises(ModelError, match=message):
            mistake()


@pytest.mark.parametrize(
    "call",
    [
        lambda: z_factor(40, 2, "dak"),
        lambda: z_factors(40, 2, "dak"),
        lambda: VanDerWaals(a=3, b=1 / 3, gas_constant=8 / 3).volumes(1, 1),
    ],
)
def test_a_warning_points_at_the_caller(call):
    with pytest.warns(CascadeWarning) as caught:
        call()
    assert {(w.filename, w.lineno) for w in caught} == {(__file__, call.__code__.co_firstlineno)}
