import math
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclause.kernels import acceleration
from steelclause.kernels.accumulation import floored_running_sum, running_cycle_sum
from steelclause.kernels.rainflow import count_cycles, reversal_indices
from steelclause.kernels.table import FUNCTIONS
from steelclause.language.signatures import BadArgument, Curve, FormulaError, Type

POWER = Curve(lambda size, parameters: 1 + size ** parameters[0], np.array([3.0]))
ROOT = Curve(lambda size, parameters: math.sqrt(size - 2), np.empty(0))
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
