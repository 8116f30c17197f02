import pytest

from .known_roots import check_random_system


def test_no_root_is_lost_or_falsely_proved():
    finished = [check_random_system(seed) for seed in range(300)]
    assert sum(finished) >= 294


@pytest.mark.slow
@pytest.mark.parametrize("thousand", range(1, 11))
def test_ten_thousand_systems(thousand):
    finished = [check_random_system(1000 * thousand + k) for k in range(1000)]
    assert sum(finished) >= 980
