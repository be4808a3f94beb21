"""The excursion kernel against a sample-by-sample reading of its definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclause.kernels.excursions import leading_excursions


def every_excursion(history, yield_point):
    found, slip, sign = [], 0, 0
    for row, value in enumerate(history):
        moved = min(max(slip, value - yield_point), value + yield_point)
        if (now := np.sign(value - moved)) != 0:
            if now != sign:
                sign, origin = now, slip
                found.append([0, max([0, *history[:row]]), -min([0, *history[:row]])])
            found[-1][0] = max(found[-1][0], sign * (value - origin))
        slip = moved
    return found


@given(st.lists(st.integers(-12, 12), min_size=1, max_size=30), st.integers(1, 8))
def test_the_excursions_kept_are_those_that_no_other_matches(history, yield_point):
    every = every_excursion(history, yield_point)
    sizes = [(travel, high + low) for travel, high, low in every]
    expected = [
        excursion
        for at, (excursion, (travel, span)) in enumerate(zip(every, sizes, strict=True))
        if (travel, span) not in sizes[at + 1 :]
        and not any(other != (travel, span) and other[0] >= travel and other[1] >= span for other in sizes)
    ]
    assert np.column_stack(leading_excursions(np.array(history, float), yield_point)[:3]).tolist() == expected


def test_round_off_at_zero_force_opens_no_excursion():
    found = leading_excursions(np.array([0, 0.3, 0.3 - 0.1 - 1e-15]), 0.1)
    assert (found.travels.tolist(), found.rows.tolist()) == (pytest.approx([0.3]), [2])
