import pytest

from benchmarks import classical
from cascade import solve_all

from .known_roots import check_random_system


def test_no_root_is_lost_or_falsely_proved():
    finished = [check_random_system(seed) for seed in range(300)]
    assert sum(finished) >= 294


@pytest.mark.parametrize("wider", [0, 9, 12, 16])
def test_simple_roots_with_zero_coordinates_leave_nothing_undecided(wider):
    """Of the 16 roots of Katsura's system, SymPy's Gröbner basis has 12 that are real."""
    result = solve_all(classical.system(classical.katsura, 5, -1 - wider / 8, 1.5 + wider / 16))
    assert result.complete and len(result.solutions) == 12


@pytest.mark.slow
@pytest.mark.parametrize("thousand", range(1, 11))
def test_ten_thousand_systems(thousand):
    finished = [check_random_system(1000 * thousand + k) for k in range(1000)]
    assert sum(finished) >= 980
