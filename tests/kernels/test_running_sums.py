import math
from itertools import accumulate
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclause.kernels import acceleration
from steelclause.kernels.accumulation import floored_running_sum, running_cycle_sum
from steelclause.kernels.rainflow import count_cycles, reversal_indices
from steelclause.kernels.table import FUNCTIONS
from steelclause.language.signatures import BadArgument, FormulaError, Type

POWER = SimpleNamespace(at_each=lambda sizes: 1 + sizes**3)
ROOT = SimpleNamespace(at_each=lambda sizes: np.where(sizes < 2, np.nan, np.sqrt(np.abs(sizes - 2))))
histories = st.lists(st.integers(-5, 5).map(float), max_size=40).map(np.array)


@pytest.fixture(autouse=True, params=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(acceleration, "LONG_HISTORY", 0 if request.param == "compiled" else math.inf)


@given(histories)
def test_the_floor_acts_in_every_row(increments):
    expected = list(accumulate(increments, lambda total, step: max(0, total + step), initial=0))[1:]
    assert list(floored_running_sum(increments)) == expected


def test_small_rows_survive_a_huge_fall():
    assert list(floored_running_sum(np.array([-1e30, 0.25, 0.25]))) == [0, 0.25, 0.5]


@given(histories)
def test_each_row_has_the_recount_up_to_its_latest_reversal(history):
    expected = np.zeros(len(history))
    for reversal in reversal_indices(history):
        cycles = count_cycles(history[: reversal + 1])
        expected[reversal:] = np.sum(cycles.counts * (1 + cycles.ranges**3))
    assert list(running_cycle_sum(history, POWER)) == list(expected)


def test_a_weight_with_no_value_is_bad_input():
    with pytest.raises(BadArgument):
        running_cycle_sum(np.array([0.0, 5, 4]), ROOT)


def test_the_weight_must_be_a_function_of_one_range():
    with pytest.raises(FormulaError, match="one range"):
        FUNCTIONS["running_cycle_sum"].signature([Type(axis="time"), Type("function", parameters=(Type(), Type()))])
