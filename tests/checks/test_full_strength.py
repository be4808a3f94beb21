"""Full-strength beam ends in fillet-connection."""

import numpy as np
import pytest

import steelclause

CONNECTION = steelclause.check("fillet-connection")
WELDS = {
    **{"flange_leg_size": "8 mm", "web_leg_size": "6 mm"},
    **{"weld_tensile_strength": "600 MPa", "weld_yield_stress": "480 MPa"},
}
BEAM = WELDS | {"section": "BH-250x125x6x9", "grade": "SS400"}
MEASURED = {
    **{"beam_depth": "250 mm", "flange_width": "125 mm", "web_thickness": "6 mm", "flange_thickness": "9 mm"},
    **{"flange_tensile_strength": "450 MPa", "web_yield_stress": "300 MPa"},
} | WELDS
PLASTIC_MODULUS = 125 * 9 * 241 + 6 * 116**2
FACTORS = {
    "commentary": {"SS400 SM400 SM400A SM400B SM400C SN400A SN400B SN400C": 1.3}
    | {"SM490 SM490A SM490B SM490C SN490 SN490B SN490C": 1.2},
    "aij": {"SS400": 1.4, "SN400B SN400C": 1.3, "SM490 SM490A SM490B SM490C": 1.35, "SN490 SN490B SN490C": 1.25},
}


def warnings(result):
    return {remark.name for remark in result.remarks if remark.kind == "warning"}


@pytest.mark.parametrize("rule", FACTORS)
def test_the_rule_and_the_grade_give_the_factor(rule):
    for grades, factor in FACTORS[rule].items():
        for grade in grades.split():
            result = CONNECTION.run(BEAM | {"section": "BH-250x125x6x16", "grade": grade, "connection_rule": rule})
            assert result.value("connection_factor", "") == factor


def test_a_given_factor_overrides_the_rule_and_multiplies_the_plastic_moment():
    result = CONNECTION.run(BEAM | {"connection_rule": "aij", "connection_factor": 1.1})
    assert result.value("moment", "N*mm") == pytest.approx(1.1 * PLASTIC_MODULUS * 235)
    assert warnings(result) == {"secondary-sources"}


def test_measured_sizes_need_a_radius_and_a_design_strength_and_are_warned_of():
    result = CONNECTION.run(MEASURED | {"connection_factor": 1.3, "root_radius": "0 mm", "design_strength": "235 MPa"})
    assert result.value("moment", "N*mm") == pytest.approx(1.3 * PLASTIC_MODULUS * 235)
    assert result.value("nominal_yield_stress", "MPa") == 235
    assert warnings(result) == {"secondary-sources", "measured-strength-in-capacity", "nominal-strength-defaulted"}


@pytest.mark.parametrize(
    ("named", "inputs"),
    [
        ("^connection_factor", BEAM | {"connection_rule": "aij", "grade": "SM400A"}),
        ("^connection_factor", BEAM | {"connection_rule": "commentary", "grade": "S355"}),
        ("^connection_factor", BEAM | {"connection_factor": 0.99}),
        ("^connection_factor", BEAM | {"connection_factor": 2.01}),
        ("^moment", BEAM | {"connection_factor": 1.3, "moment": "90 kN*m"}),
        ("^moment", BEAM | {"connection_rule": "aij", "moment": "0 kN*m"}),
        ("root_radius", MEASURED | {"connection_factor": 1.3, "grade": "SS400"}),
        ("root_radius", BEAM | {"connection_factor": 1.3, "section": "H-251x125x6x9"}),
        ("design_strength", MEASURED | {"connection_factor": 1.3, "root_radius": "8 mm"}),
    ],
)
def test_a_demand_that_cannot_be_set_is_refused(named, inputs):
    with pytest.raises(steelclause.InputError, match=named):
        CONNECTION.run(inputs)


@pytest.mark.parametrize(("leg", "governing"), [("6 mm", "moment_capacity"), ("12 mm", "beam_ultimate_moment")])
def test_the_welds_and_the_beam_must_both_carry_the_demand(leg, governing):
    beam = BEAM | {"flange_leg_size": leg}
    most = CONNECTION.run(beam).value(governing, "N*mm") / (PLASTIC_MODULUS * 235)
    at, beyond = (CONNECTION.run(beam | {"connection_factor": most * share}) for share in (1, 1.001))
    assert (at.plain_pass, beyond.verdict, list(beyond.out_of_range)) == (True, "fail", [])


@pytest.mark.parametrize("leg", ["8 mm", {"values": np.array([7.0, 8.0]), "unit": "mm"}])
def test_only_a_full_strength_end_gains_the_nominal_moment(leg):
    beam = BEAM | {"flange_leg_size": leg}
    assert "throat_moment_nominal" in str(CONNECTION.run(beam | {"connection_rule": "aij"}))
    assert "throat_moment_nominal" not in str(CONNECTION.run(beam | {"moment": "90 kN*m"}))
