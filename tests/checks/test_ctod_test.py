from math import exp, log, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("ctod-test")
SPECIMEN = {"width": "24 mm", "thickness": "22 mm", "fracture_load": "45 kN", "plastic_opening": "0.6 mm"}
STEEL = {"yield_stress": "325 MPa", "temperature": "-50 degC"}


@settings(max_examples=15)
@given(crack=st.floats(1, 12), knife=st.floats(0, 3), temperature=st.floats(-100, 30))
def test_each_step_matches_a_plain_working(crack, knife, temperature):
    x = crack / 24
    f = 4 * sqrt(x) * (2.9 + x * (-4.6 + x * (21.8 + x * (-37.6 + x * 38.7))))
    k = f * 45000 / (22 * sqrt(24))
    stress = 325 * exp((481.4 - 66.5 * log(325)) * (1 / (273 + temperature) - 1 / 293))
    arm = 2 * x * (24 - crack)
    ctod = 0.91 * k * k / (2 * 206000 * stress) + arm * 0.6 / (arm + crack + knife)
    test = {"crack_length": f"{crack} mm", "knife_edge_height": f"{knife} mm", "temperature": f"{temperature} degC"}
    result = CHECK.run(SPECIMEN | STEEL | test)
    assert result.value("geometry_factor", "") == pytest.approx(f, rel=1e-9)
    assert result.value("stress_intensity", "MPa*m^0.5") == pytest.approx(k / sqrt(1000), rel=1e-9)
    assert result.value("yield_stress_at_temperature", "MPa") == pytest.approx(stress, rel=1e-9)
    assert result.value("critical_ctod", "mm") == pytest.approx(ctod, rel=1e-9)
    assert result.verdict is None


@pytest.mark.parametrize("x", [0.1, 0.2, 0.3, 0.4, 0.5])
def test_the_geometry_factor_is_that_of_srawley_for_a_span_of_four_widths(x):
    srawley = 6 * sqrt(x) * (1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x * x)) / ((1 + 2 * x) * (1 - x) ** 1.5)
    result = CHECK.run({"crack_ratio": x}, want=["geometry_factor"])
    assert result.value("geometry_factor", "") == pytest.approx(srawley, rel=0.021)


def test_given_factors_replace_their_rules_and_silence_their_remarks():
    deep = SPECIMEN | STEEL | {"crack_length": "12 mm"}
    given_factors = {"geometry_factor": 10, "rotation_factor": 0.4, "yield_stress_at_temperature": "400 MPa"}
    result = CHECK.run(deep | given_factors)
    elastic = 0.91 * (450000 / 22) ** 2 / 24 / (2 * 206000 * 400)
    assert result.value("critical_ctod", "mm") == pytest.approx(elastic + 0.6 * 4.8 / 16.8, rel=1e-9)
    assert not result.remarks
    assert {remark.name for remark in CHECK.run(deep).remarks} == {"rig", "shallow-notch"}
