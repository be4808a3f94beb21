import subprocess
import sys

import numpy as np
import pytest
import rainflow

from steelclause.kernels import acceleration
from steelclause.kernels.rainflow import count_cycles


@pytest.fixture(autouse=True, params=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(acceleration, "LONG_HISTORY", 0 if request.param == "compiled" else float("inf"))


def counted(history):
    return sorted(zip(*count_cycles(np.array(history, float)), strict=True))


def counted_by_the_peer(history):
    cycles = rainflow.extract_cycles(history)
    return sorted((size, count, start + 1, end + 1) for size, _, count, start, end in cycles if size > 0)


def test_the_example_of_astm_e1049_is_reproduced():
    totals = {}
    for size, count, *_ in counted([-2, 1, -3, 5, -1, 3, -4, 4, -2]):
        totals[size] = totals.get(size, 0) + count
    assert totals == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@pytest.mark.parametrize("levels", [2, 3, 7, 10**6])
def test_random_histories_with_plateaus_agree_with_the_rainflow_package(levels):
    random = np.random.default_rng(levels)
    for length in [*range(3, 60), 3000]:
        history = np.repeat(random.integers(0, levels, length) * 0.37, random.integers(1, 4, length))
        assert counted(history) == counted_by_the_peer(history)


@pytest.mark.parametrize("levels", [3, 7, 10**6])
@pytest.mark.parametrize("block", [5, 16, 300])
def test_counting_block_by_block_changes_no_cycle(levels, block, monkeypatch):
    monkeypatch.setattr("steelclause.kernels.rainflow._BLOCK", block)
    random = np.random.default_rng(levels)
    for length in [*range(3, 60), 2000]:
        history = random.integers(0, levels, length) * 0.37

        def with_levels(cycles, history=history):  # A flat peak that a block cuts may be placed anywhere along it.
            return sorted((*cycle[:2], history[int(cycle[2]) - 1], history[int(cycle[3]) - 1]) for cycle in cycles)

        assert with_levels(counted(history)) == with_levels(counted_by_the_peer(history))


def test_a_slowly_beating_amplitude_agrees_with_the_rainflow_package():
    steps = np.arange(20_000)
    history = (-1.0) ** steps * (1.1 + np.cos(steps / 1000))
    assert counted(history) == counted_by_the_peer(history)


@pytest.mark.parametrize("history", [[], [1], [1, 1], [2] * 5])
def test_a_history_that_never_moves_has_no_cycles(history):
    assert counted(history) == []


@pytest.mark.parametrize("history", [[0, 4], [0, 1, 2, 3, 4], [4, 4, 2, 2, 0, 0]])
def test_one_push_is_half_a_cycle_from_the_first_row_to_the_last(history):
    assert counted(history) == [(4, 0.5, 1, len(history))]


def test_a_read_only_column_of_a_table_is_counted_and_left_alone():
    table = np.array([[9, 0.0], [9, 2.0], [9, -1.0]])
    table.flags.writeable = False
    assert count_cycles(table[:, 1]).ranges.tolist() == [2, 3]


def test_a_short_history_never_imports_numba_and_a_long_one_needs_none():
    script = """
import sys, numpy
from steelclause.kernels.rainflow import count_cycles
assert count_cycles(numpy.array([0.0, 1.0, 0.0])).counts.sum() == 1
assert count_cycles(numpy.sin(numpy.arange(120_000) * numpy.pi / 120)).counts.sum() == 500.5  # long, with few turns
assert "numba" not in sys.modules
sys.modules["numba"] = None
assert count_cycles(numpy.arange(400_001) % 2).counts.sum() == 200_000
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
