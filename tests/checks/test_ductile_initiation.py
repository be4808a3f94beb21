from math import exp

import pytest

import steelclause

CHECK = steelclause.check("ductile-initiation")
STEEL = {"initiation_coefficient": 1.4, "initiation_exponent": 1.5}


@pytest.mark.parametrize("triaxiality", [-0.3, 0, 0.55, 1.6])
def test_the_initiation_strain_falls_exponentially_with_triaxiality(triaxiality):
    result = CHECK.run(STEEL | {"triaxiality": triaxiality})
    assert result.value("initiation_strain", "") == pytest.approx(1.4 / exp(1.5 * triaxiality), rel=1e-9)
    assert result.verdict is None


@pytest.mark.parametrize(("strain", "verdict"), [("66.99 %", "pass"), ("67 %", "fail"), (0.67, "fail")])
def test_a_crack_starts_at_the_initiation_strain(strain, verdict):
    assert CHECK.run({"initiation_strain": 0.67, "plastic_strain": strain}).verdict == verdict


def test_the_constants_have_no_default():
    with pytest.raises(steelclause.InputError, match="initiation_coefficient"):
        CHECK.run({"triaxiality": 0.55, "plastic_strain": 0.4})


def test_the_sheet_states_the_scope_and_what_a_fail_calls_for():
    result = CHECK.run(STEEL | {"triaxiality": 0.55, "plastic_strain": 0.7})
    assert {remark.name for remark in result.remarks} == {"monotonic-only", "assume-a-crack"}
