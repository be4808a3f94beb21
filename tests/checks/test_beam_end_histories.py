"""beam-end-fatigue from ductilities and moments, after earlier damage, and with histories that cannot be right."""

import numpy as np
import pytest

import steelclause

FATIGUE = steelclause.check("beam-end-fatigue")
END = {"detail": "scallop", "method": "history"}
PEAKS = np.array([0, 2, -3, 3.5, -2.5, 1])


def rotations(ductilities):
    return {
        "yield_rotation": "0.005 rad",
        "rotation_history": {"values": np.multiply(ductilities, 0.005), "unit": "rad"},
    }


def moments(shares):
    return {"plastic_moment": "2000 kN*m", "moment_history": {"values": np.multiply(shares, 2000), "unit": "kN*m"}}


def sampled(peaks, each=200):
    return np.interp(np.arange((len(peaks) - 1) * each + 1) / each, np.arange(len(peaks)), peaks)


def slips(ductilities):
    found = [0.0]
    for ductility in ductilities:
        found.append(min(max(found[-1], ductility - 1), ductility + 1))
    return np.array(found[1:])


def outside(result):
    return {breach.quantity for breach in result.out_of_range}


@pytest.mark.parametrize("method", ["history", "peak", "uniform"])
def test_ductilities_give_the_damage_of_their_rotations(method):
    case = END | {"method": method}
    expected = FATIGUE.run(case | rotations(PEAKS)).value("damage", "")
    assert FATIGUE.run(case | {"ductility_history": PEAKS}).value("damage", "") == pytest.approx(expected)


@pytest.mark.parametrize("method", ["history", "peak"])
def test_both_histories_together_are_refused(method):
    with pytest.raises(steelclause.InputError, match="ductility_history"):
        FATIGUE.run(END | rotations(PEAKS) | {"ductility_history": PEAKS, "method": method})


@pytest.mark.parametrize("method", ["history", "peak", "uniform"])
def test_earlier_damage_is_added(method):
    case = END | rotations(PEAKS) | {"method": method}
    after = FATIGUE.run(case | {"initial_damage": 0.6}, want=["damage", "added_damage"])
    assert after.value("added_damage", "") == FATIGUE.run(case).value("damage", "")
    assert after.value("damage", "") == pytest.approx(0.6 + after.value("added_damage", ""))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_energy_of_a_plastic_spring_gives_its_slip(sign):
    path = sampled(PEAKS)
    result = FATIGUE.run(END | {"method": "peak"} | rotations(path) | moments(sign * (path - slips(path))))
    assert result.value("cumulative_ductility", "") == pytest.approx(1 + 3 + 4.5 + 4 + 1.5, rel=1e-3)
    assert not result.out_of_range


def test_moments_at_the_peaks_alone_are_too_coarse():
    result = FATIGUE.run(END | {"method": "peak"} | rotations(PEAKS) | moments(PEAKS - slips(PEAKS)))
    assert "cumulative_ductility" in outside(result)


def test_an_elastic_end_absorbs_nothing():
    result = FATIGUE.run(END | {"method": "peak"} | rotations([0, 0.9, -0.5]) | moments([0, 0.95, -0.4]))
    assert result.value("cumulative_ductility", "") == 0


def test_plastic_rotation_alone_is_no_plain_pass_until_it_is_vouched_for():
    case = END | rotations(slips(sampled([0, *[1.3, -1.3] * 5])))
    assert outside(FATIGUE.run(case)) == {"flat_share"}
    assert FATIGUE.run(case | {"flat_share": 0}).plain_pass


def test_two_rests_between_joined_records_raise_no_alarm():
    record, rest = sampled(PEAKS / 4, 10), np.full(500, 0.25)
    result = FATIGUE.run(END | rotations(np.concatenate([record, rest, record, rest, record])), want=["flat_share"])
    assert result.value("flat_share", "") == 0


@pytest.mark.parametrize("more", [{}, {"method": "peak"}, {"peak_ductility": 1}])
def test_a_history_of_zeros_is_no_plain_pass(more):
    result = FATIGUE.run(END | rotations([0, 0, 0]) | more)
    assert (result.verdict, outside(result)) == ("pass", {"peak_ductility"})
