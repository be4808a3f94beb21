from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from thresholds import assert_found_just_where

import steelclause

CHECK = steelclause.check("skeleton-strain")
POINTS = st.lists(st.tuples(st.integers(-4, 4), st.integers(-30, 30)), min_size=1, max_size=12).filter(
    lambda points: any(stress > 0 for stress, _ in points)
)


def split(stresses, strains, unit="%"):
    """The active and the skeleton strain, in per cent."""
    result = CHECK.run(
        {
            "flange_stress_history": {"values": stresses, "unit": "MPa"},
            "macro_strain_history": {"values": strains, "unit": unit},
        }
    )
    return result.value("macro_strain", "%"), result.value("macro_skeleton_strain", "%")


def walk(points):
    """The definition, followed in steps so fine that each whole stress, and so each record and zero, is a point."""
    fine = [points[0]]
    for (s0, e0), (s1, e1) in pairwise(points):
        count = abs(s1 - s0) or 1
        fine += [(s0 + (s1 - s0) * k // count, e0 + (e1 - e0) * k / count) for k in range(1, count + 1)]
    last = max(i for i, (stress, _) in enumerate(fine) if stress > 0)
    start = max(i for i in range(last) if fine[i][0] == 0)
    skeleton = 0
    for i in range(1, start + 1):
        sign = np.sign(fine[i][0])
        if sign and all(sign * fine[j][0] >= max(sign * s for s, _ in fine[:i]) for j in (i - 1, i)):
            skeleton += abs(fine[i][1] - fine[i - 1][1])
    return max(strain for _, strain in fine[start : last + 2]) - fine[start][1], skeleton


@pytest.mark.parametrize(
    ("stresses", "strains", "active", "skeleton"),
    [
        pytest.param([0, 400], [0, 2], 2, 0, id="one pull"),
        pytest.param([0, -400, 0, 420], [0, -2, -1.8, 1], 2.8, 2, id="compression first"),
        pytest.param([0, -400, 400], [0, -2, 0], 1, 2, id="zero stress between points"),
        pytest.param([0, 400, 0, -500], [0, 1, 0.8, -3], 1, 0, id="later compression is ignored"),
        pytest.param([0, 400, 0, 500, 0, 100], [0, 1, 0.8, 2.8, 2.6, 2.7], 0.1, 1.4, id="only above the record"),
        pytest.param([0, 400, 400, 0, 100], [0, 0.2, 2, 1.8, 1.9], 0.1, 2, id="a yield plateau counts"),
        pytest.param([0, 400, 300, 300, 0, 100], [0, 1, 2, 3, 2.8, 2.9], 0.1, 1, id="softening does not"),
        pytest.param([0, -400, -400, 0, 100], [0, -0.2, -2, -1.8, -1.7], 0.1, 2, id="a plateau in compression"),
        pytest.param([0, 0, 400], [0, 1, 3], 2, 0, id="slack does not count"),
    ],
)
def test_a_history_splits_as_defined(stresses, strains, active, skeleton):
    assert split(stresses, strains) == pytest.approx((active, skeleton))


@given(POINTS)
def test_any_history_matches_a_walk_through_the_definition(points):
    points = [(0, 0), *points]
    stresses, strains = (list(column) for column in zip(*points, strict=True))
    assert split(stresses, strains) == pytest.approx(walk(points), abs=1e-9)


def test_a_long_history_of_equal_sawtooth_cycles_adds_skeleton_strain_in_the_first_only():
    stresses = np.append(np.tile([0, 400, 0, -400], 50_000), [0, 400])
    strains = np.append(np.tile([0, 1, 0.8, -1], 50_000), [0, 1])
    assert split(stresses, strains) == pytest.approx((1, 2.8))


@pytest.mark.parametrize(
    ("stresses", "strains", "name"),
    [
        ([0, -400, 0], [0, -0.01, 0], "flange_stress_history"),
        ([0, 0], [0, 0], "flange_stress_history"),
        ([10, 400], [0, 0.01], "flange_stress_history"),
        ([0], [0], "flange_stress_history"),
        ([0, 400], [0, 0.01, 0.02], "macro_strain_history"),
        ([0, 400], [0, 1], "macro_strain_history"),
        ([0, 400], [-1, 0], "macro_strain_history"),
    ],
)
def test_a_history_that_cannot_be_split_is_refused(stresses, strains, name):
    with pytest.raises(steelclause.InputError, match=name):
        split(stresses, strains, unit="")


@pytest.mark.parametrize("start", [0.05, -0.05])
def test_a_measured_record_may_start_near_zero_stress(start):
    stresses, strains = {"values": [start, 360, 530], "unit": "MPa"}, {"values": [0.001, 0.18, 12.5], "unit": "%"}
    result = CHECK.run({"flange_stress_history": stresses, "macro_strain_history": strains})
    assert result.value("macro_strain", "%") == pytest.approx(12.499, abs=1e-4)


def test_a_start_in_slight_tension_is_not_extrapolated_to_zero_stress():
    assert split([0.005, 400], [0.1, 2]) == pytest.approx((1.9, 0), rel=1e-9)


def test_the_first_stress_may_be_a_fiftieth_of_the_greatest():
    def starting_at(stress):
        return {"flange_stress_history": {"values": [stress, 400], "unit": "MPa"}}

    case = {"start": starting_at, "macro_strain_history": [0, 0.01]}
    assert_found_just_where("skeleton-strain", case, "refused flange_stress_history", "start > 8")
