"""Every feature at once, on seeded scenarios. `make fuzz` runs thousands more."""

import pytest

from tests.support.promises import check_mixed_day

ONCE_FAILED = (236, 286, 299, 421)


@pytest.mark.parametrize("seed", [*range(20), *ONCE_FAILED])
def test_a_mixed_day_is_solved_recounted_and_planned_again(seed):
    check_mixed_day(seed)
