import numpy as np
import pytest

from cascade import ConvergenceError, ModelError, Result, solve, solve_all
from cascade.models import (
    BubblePoint,
    DewPoint,
    Flash,
    LiquidSplit,
    azeotropes,
    liquid_equilibrium,
    stability,
)
from cascade.thermo import NRTL, UNIQUAC, Antoine, Component, Margules, Mixture, Wilson
from examples.mixtures import acetone_methanol_water, acetone_toluene_water

from .helpers import assert_among, published

PROBLEMS = published("phase_equilibria")


def liquids(name):
    given = PROBLEMS[name]["parameters"]
    if "r" in given:
        return Mixture(
            PROBLEMS[name]["components"], UNIQUAC(given["r"], given["q"], a=np.log(given["tau"]))
        )
    tau = np.array(given["tau"])
    alpha = given.get("alpha") or -np.log(given["G"]) / (tau + np.eye(len(tau)))
    return Mixture(PROBLEMS[name]["components"], NRTL(a=tau, alpha=alpha))


def cases(kind):
    answers = [
        (name, a)
        for name, problem in PROBLEMS.items()
        if name.endswith(kind)
        for a in problem["answers"]
    ]
    return [(name, answer) for name, answer in answers if "d" not in answer]


def sorted_rows(rows):
    return pytest.approx(np.array(sorted(map(list, rows))), rel=1e-6)


@pytest.mark.parametrize(("name", "answer"), cases("stability"))
def test_all_stationary_points(name, answer):
    found = stability(liquids(name), T=295, x=answer["z"])
    assert found.complete and found.stable is False and "Unstable" in str(found)
    for point, expected in zip(found.stationary_points, answer["stationary_points"], strict=True):
        assert point.x == pytest.approx(expected["x"], rel=1e-6)
        assert point.tpd == pytest.approx(expected["tpd"], abs=1e-10)


@pytest.mark.parametrize(("name", "answer"), cases("split"))
def test_all_splits_and_the_one_stable_state(name, answer):
    mixture, result = liquids(name), solve_all(LiquidSplit(liquids(name), 295, answer["feed"]))
    pairs = sorted((s for s in answer["solutions"] if len(s["x"]) == 2), key=lambda s: s["x"][1])
    assert result.complete
    for split, expected in zip(result.solutions, pairs, strict=True):
        assert np.array([split.y, split.x]) == sorted_rows(expected["x"])
        assert split.stable is expected["stable"]
    (stable,) = (s for s in answer["solutions"] if s["stable"])
    phases = liquid_equilibrium(mixture, 295, answer["feed"]).phases[::-1]
    assert np.array([[*p.x, p.fraction] for p in phases]) == sorted_rows(
        [*x, a] for x, a in zip(stable["x"], stable["amounts"], strict=True)
    )


def symmetric(A):
    return Mixture(["a", "b"], Margules(a=[[0, A], [A, 0]]))


@pytest.mark.parametrize(
    ("z", "stable"), [(0.0707, True), (0.07073, False), (0.5, False), (1e-12, True), (0, True)]
)
def test_the_verdict_changes_at_the_binodal(z, stable):
    # ln(x / (1 - x)) = 3 (2 x - 1) at x = 0.0707202.
    assert stability(symmetric(3), 300, [z, 1 - z]).stable is stable
    phases = liquid_equilibrium(symmetric(3), 300, [z, 1 - z]).phases
    assert [p.x[0] for p in phases] == pytest.approx(
        [z] if stable else [0.9292798, 0.0707202], rel=1e-6
    )


def test_at_the_critical_point_there_is_no_verdict():
    assert stability(symmetric(2), 300, [0.5, 0.5], time_limit=2).stable is None
    with pytest.raises(ConvergenceError):
        liquid_equilibrium(symmetric(2), 300, [0.5, 0.5], time_limit=2)


@pytest.mark.parametrize("feed", [[0.9, 0.05, 0.05], [1, 0, 0], [0.5, 0.5, 0], [0.5, 1e-12, 0.5]])
def test_a_feed_that_does_not_split(feed):
    split = LiquidSplit(acetone_toluene_water, 298.15, feed)
    result = solve_all(split)
    assert result.complete and not result.solutions and "cut-off 0.0001" in str(result)
    with pytest.raises(ConvergenceError):
        solve(split)


def test_an_absent_component_and_a_trace():
    absent, trace = (
        solve_all(LiquidSplit(acetone_toluene_water, 298.15, [z, 0.5, 0.5])) for z in (0, 1e-12)
    )
    assert absent.complete and trace.complete
    (plain,), (traced,) = absent.solutions, trace.solutions
    assert plain.x[0] == 0 and traced.x[1:] == pytest.approx(plain.x[1:]) and traced.stable
    activities = [x[0] * acetone_toluene_water.gammas(x, 298.15)[0] for x in (traced.x, traced.y)]
    assert activities[0] == pytest.approx(activities[1], rel=1e-9, abs=0) and activities[0] > 1e-13
    assert_among(solve(LiquidSplit(acetone_toluene_water, 298.15, [1e-12, 0.5, 0.5])), trace)


def test_mirror_images_count_once_even_if_the_first_component_is_evenly_shared():
    mixture = Mixture(list("abc"), Margules(a=[[0, 0, 0], [0, 0, 3], [0, 3, 0]]))
    assert len(solve_all(LiquidSplit(mixture, 300, [0.1, 0.45, 0.45])).solutions) == 1


def test_a_saved_split_keeps_its_verdict(tmp_path):
    solve_all(LiquidSplit(liquids("butyl_acetate_water_split"), 300, [0.5, 0.5])).save(
        tmp_path / "a"
    )
    assert [s.stable for s in Result.load(tmp_path / "a").solutions] == [True, False, False]


def test_four_components():
    mixture = Mixture.from_names(["acetone", "ethanol", "toluene", "water"], "UNIFAC")
    feed = [0.1, 0.1, 0.35, 0.45]
    first, second = liquid_equilibrium(mixture, 298.15, feed).phases
    assert first.x * mixture.gammas(first.x, 298.15) == pytest.approx(
        second.x * mixture.gammas(second.x, 298.15)
    )
    assert first.fraction * first.x + second.fraction * second.x == pytest.approx(feed)


def assert_azeotropes(result, expected):
    assert result.complete
    for found, known in zip(
        result.solutions, sorted(expected, key=lambda a: a["T_K"]), strict=True
    ):
        assert [*found.x, found.T] == pytest.approx([*known["x"], known["T_K"]], rel=1e-6)
        assert found.stable is known["liquid_stable"]


def test_the_azeotropes_of_a_mixture_and_its_parts(tmp_path):
    problem = PROBLEMS["acetone_methyl_acetate_methanol_azeotropes"]
    rows = zip(problem["components"], problem["parameters"]["antoine"], strict=True)
    components = [
        Component(n, Antoine(*row, pressure_unit="mmHg", temperature_unit="C")) for n, row in rows
    ]
    result = azeotropes(
        Mixture(components, Wilson(a=np.log(problem["parameters"]["Lambda"]))), pressure=101325
    )
    result.save(tmp_path / "a")
    assert_azeotropes(Result.load(tmp_path / "a"), problem["answers"])


@pytest.mark.parametrize("answer", PROBLEMS["double_azeotrope"]["answers"])
def test_a_double_azeotrope(answer):
    given = PROBLEMS["double_azeotrope"]["parameters"]
    components = [
        Component(n, Antoine(*row[:3], log="log10", valid=row[3:]))
        for n, row in zip("bh", given["antoine"], strict=True)
    ]
    result = azeotropes(
        Mixture(components, NRTL(b=given["b"], alpha=given["alpha"])), answer["P_Pa"]
    )
    assert_azeotropes(result, answer["azeotropes"])
    assert bool(result.solutions[0].warnings) == (answer["P_Pa"] == 20000)  # below 318 K


def test_an_ideal_liquid_has_no_azeotrope():
    result = azeotropes(Mixture(acetone_methanol_water.components))
    assert result.complete and not result.solutions


def test_azeotropes_cut_short_say_so():
    result = azeotropes(acetone_methanol_water, time_limit=0)
    assert not result.complete and result.pending[0].bounds("x[water]") == (0, 0)


X, Y, BOILING = [0.1644341, 0.3182530, 0.5173128], [0.4783825, 0.3594900, 0.1621275], 337.4589
MIXED = 0.7 * np.array(X) + 0.3 * np.array(Y)


@pytest.mark.parametrize(
    "build",
    [
        lambda m: BubblePoint(m, X, pressure=101325),
        lambda m: BubblePoint(m, X, T=BOILING),
        lambda m: DewPoint(m, Y, pressure=101325),
        lambda m: DewPoint(m, Y, T=BOILING),
        lambda m: Flash(m, MIXED, T=BOILING, pressure=101325),
        lambda m: Flash(m, MIXED, vapor_fraction=0.3, pressure=101325),
        lambda m: Flash(m, MIXED, vapor_fraction=0.3, T=BOILING),
    ],
)
def test_flashes_give_the_equilibrium_of_the_papers_stage(build):
    unit = build(acetone_methanol_water)
    result, state = solve_all(unit), solve(unit)
    assert result.complete and len(result.solutions) == 1
    assert_among(state, result)
    assert [*state.x, *state.y, state.T, state.pressure] == pytest.approx(
        [*X, *Y, BOILING, 101325], rel=3e-5
    )


def test_a_cold_feed_has_no_flash():
    result = solve_all(Flash(acetone_methanol_water, X, T=300, pressure=101325))
    assert result.complete and not result.solutions


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: LiquidSplit(m, 300, [0.5, 0.4, 0.4]), "sum to 1.3"),
        (lambda m: LiquidSplit(m, 300, [1.1, -0.1, 0]), "negative for 'methanol'"),
        (lambda m: LiquidSplit(m, -5, X), "T must be above zero"),
        (lambda m: stability(m, 300, [0.5, 0.5]), r"needs \(3,\)"),
        (lambda m: liquid_equilibrium("water", 300, X), "must be a Mixture"),
        (lambda m: Flash(m, X, T=300), "exactly two"),
        (lambda m: BubblePoint(m, X), "either T or pressure"),
        (lambda m: azeotropes(acetone_toluene_water), "no vapor_pressure"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake(acetone_methanol_water)
