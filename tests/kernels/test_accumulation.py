import numpy as np
import pytest

from steelclause.kernels import acceleration
from steelclause.kernels.accumulation import plastic_travel, sum_at_least, sum_by_row
from steelclause.language.signatures import BadArgument


@pytest.mark.parametrize("long_history", [0, float("inf")], ids=["compiled", "plain"])
@pytest.mark.parametrize(
    ("ductilities", "travel"),
    [([0, 1, -1], 0), ([3], 2), ([-3, -3, -4], 3), ([3, 2, 0], 3), ([0, 1, 2, 3, -3, 3], 10), ([], 0)],
)
def test_a_spring_slips_only_beyond_yield(ductilities, travel, long_history, monkeypatch):
    monkeypatch.setattr(acceleration, "LONG_HISTORY", long_history)
    assert plastic_travel(np.array(ductilities, float)) == travel


def test_amounts_are_gathered_at_their_rows():
    assert sum_by_row(np.array([1.0, 2.0, 4.0]), np.array([3.0, 1.0, 3.0]), np.zeros(4)).tolist() == [2, 0, 5, 0]


@pytest.mark.parametrize("row", [0, 1.5, 5])
def test_a_row_that_does_not_exist_is_refused(row):
    with pytest.raises(BadArgument, match="from 1 to 4"):
        sum_by_row(np.ones(1), np.array([row], float), np.zeros(4))


def test_equal_sizes_share_one_exceedance():
    assert sum_at_least(np.array([1, 0.5, 1, 0.5]), np.array([2.0, 5.0, 2.0, 1.0])).tolist() == [2.5, 0.5, 2.5, 3]
