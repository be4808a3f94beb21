import math

import pytest
from history_probes import exactly, refusal, remarks, series
from hypothesis import given, settings
from hypothesis import strategies as st

import steelclause

CHECK = steelclause.check("true-stress")
STEEL = {"tensile_strength": "528 MPa", "uniform_elongation": "16 %"}
NECKING_STRESS, NECKING_STRAIN = 528 * 1.16, math.log(1.16)


def stress(strain, **more):
    return CHECK.run(STEEL | {"true_strain": strain} | more).value("true_stress", "MPa")


def repaired_eq_10(strain, n=0.35):
    x = strain - NECKING_STRAIN
    return NECKING_STRESS * (1 + x - NECKING_STRAIN * x ** (1 + n) / (1 + n))


@settings(max_examples=10)
@given(st.floats(0.15, 3), st.floats(0.1, 1))
def test_the_stress_follows_the_repaired_eq_10(strain, exponent):
    assert stress(strain, softening_exponent=exponent) == exactly(repaired_eq_10(strain, exponent))


def test_a_series_of_strains_gives_a_series_of_stresses():
    assert list(stress(series([20, 60, 999], "%"))) == exactly([repaired_eq_10(strain) for strain in (0.2, 0.6, 9.99)])


def test_the_curve_starts_at_necking_with_the_slope_of_consideres_condition():
    assert stress(NECKING_STRAIN - 1e-13) == exactly(NECKING_STRESS)
    assert (stress(NECKING_STRAIN + 1e-8) - NECKING_STRESS) / 1e-8 == pytest.approx(NECKING_STRESS, rel=1e-3)


def test_the_sheet_says_that_the_repair_is_unconfirmed_and_the_exponent_is_for_sm490():
    assert remarks(CHECK.run(STEEL | {"true_strain": 0.6})) == {"repair", "steel"}
    assert remarks(CHECK.run(STEEL | {"true_strain": 0.6, "softening_exponent": 0.3})) == {"repair"}


@pytest.mark.parametrize(
    ("name", "allowed", "refused"),
    [
        ("tensile_strength", "0.01 MPa", "0 GPa"),
        ("uniform_elongation", "0.01 %", 0),
        ("uniform_elongation", "99.9 %", 1),
        ("softening_exponent", 0.001, 0),
        ("true_strain", "14.85 %", 0.1484),
        ("true_strain", series([0.2, 0.15]), series([0.2, 0.14])),
        ("true_strain", 9.99, 10),
        ("necking_stress", "0.01 MPa", "0 MPa"),
        ("necking_strain", 0.001, 0),
    ],
)
def test_a_value_that_cannot_be_is_refused(name, allowed, refused):
    inputs = STEEL | {"true_strain": 0.8}
    assert CHECK.run(inputs | {name: allowed}).value("necking_stress", "MPa") > 0
    assert name in refusal(CHECK, inputs | {name: refused})


def test_an_extrapolation_to_a_negative_stress_is_refused():
    assert "true_strain" in refusal(CHECK, STEEL | {"true_strain": 9, "softening_exponent": 2})
