import math

import pytest
import terazawa_reference as reference
from hypothesis import given
from hypothesis import strategies as st
from terazawa_reference import C206, C207, C208, C406, C407, C408, SLENDER, VERY_SLENDER, breached, inputs_of, sized

import steelclause

MEMBER = steelclause.check("tube-member")
UNITS = {"area": "mm^2", "centric_buckling_stress": "MPa"}


def stress(sizes, eccentricity=0.0, **more):
    return MEMBER.run(inputs_of(sizes, eccentricity=f"{eccentricity!r} mm", **more)).value("buckling_stress", "MPa")


@pytest.mark.parametrize(
    ("sizes", "area", "slenderness", "ratio"),
    [
        (C206, 785, 20, 64),
        (C207, 866, 20, 70),
        (C208, 1025, 20, 83),
        (C406, 785, 40, 64),
        (C407, 866, 40, 70),
        (C408, 1025, 40, 83),
    ],
)
def test_sections_match_table_1(sizes, area, slenderness, ratio):
    result = MEMBER.run(inputs_of(sizes))
    assert result.value("area", "mm^2") == pytest.approx(area, abs=0.5)
    assert result.value("slenderness", "") == pytest.approx(slenderness, abs=0.05)
    assert result.value("diameter_ratio", "") == pytest.approx(ratio, abs=0.5)
    assert not result.out_of_range


@pytest.mark.parametrize("sizes", [C206, C408, SLENDER, VERY_SLENDER])
@pytest.mark.parametrize("eccentricity", [0.0, 1e-4, 0.5, 9.0, 40.0])
def test_every_rule_agrees_with_an_independent_working(sizes, eccentricity):
    result = MEMBER.run(inputs_of(sizes, eccentricity=f"{eccentricity} mm"))
    member = reference.tube(sizes)
    for name, expected in vars(member).items():
        assert result.value(name, UNITS.get(name, "")) == pytest.approx(expected, rel=1e-9), name
    expected = reference.buckling_stress(sizes, eccentricity)
    assert result.value("eccentricity_ratio", "") == pytest.approx(6 * eccentricity / sizes[0], rel=1e-9)
    assert result.value("buckling_stress", "MPa") == pytest.approx(expected, rel=1e-9)
    assert result.value("buckling_load", "N") == pytest.approx(expected * member.area, rel=1e-9)


@pytest.mark.parametrize(("factor", "share"), [(0.999, 1 - 0.4 * 0.999**2), (1, 0.6), (1.001, 0.6 / 1.001**2)])
def test_the_branches_of_the_column_curve_meet_at_the_critical_slenderness(factor, share):
    critical = math.pi * math.sqrt(205000 / (0.6 * 300))
    assert stress(sized(critical * factor)) == pytest.approx(300 * share, rel=1e-9)


def test_a_slender_tube_follows_euler_with_the_given_modulus():
    assert stress(sized(140), elastic_modulus="200 GPa") == pytest.approx(math.pi**2 * 200000 / 140**2, rel=1e-9)


@given(st.floats(5, 200), st.floats(0, 50), st.floats(0, 45), st.floats(0, 45))
def test_the_buckling_stress_never_rises_with_slenderness_or_eccentricity(slenderness, longer, eccentricity, further):
    ceiling = stress(sized(slenderness), eccentricity) * (1 + 1e-9)
    assert stress(sized(slenderness + longer), eccentricity) <= ceiling
    assert stress(sized(slenderness), eccentricity + further) <= ceiling


@pytest.mark.parametrize("eccentricity", [1e-15, 1e-7, 0.01])
def test_a_slight_eccentricity_does_not_strengthen_the_tube(eccentricity):
    assert stress(C407, eccentricity) == stress(C407)


@pytest.mark.parametrize(("share", "verdict"), [(0, "pass"), (0.9999, "pass"), (1, "pass"), (1.0001, "fail")])
def test_the_member_passes_up_to_its_buckling_load(share, verdict):
    load = reference.buckling_stress(C407, 0) * reference.tube(C407).area
    assert MEMBER.run(inputs_of(C407, compression=f"{share * load!r} N")).verdict == verdict


def test_there_is_no_verdict_without_a_compression():
    result = MEMBER.run(inputs_of(C407))
    assert result.verdict is None
    assert "first-buckling-only" in reference.remarked(result)


@pytest.mark.parametrize(
    ("name", "bound", "outward"),
    [("slenderness", 15, -1), ("slenderness", 150, 1), ("diameter_ratio", 20, -1), ("diameter_ratio", 83, 1)],
)
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_the_shape_is_flagged_exactly_outside_its_range(name, bound, outward, step):
    sizes = sized(**{name: bound * (1 + 1e-6 * step * outward)})
    for inputs in (inputs_of(sizes), inputs_of(sizes) | reference.in_metres(sizes)):
        result = MEMBER.run(inputs | {"compression": "1 kN"}, want=["area"])
        assert breached(result) == ({name} if step > 0 else set())
        assert result.plain_pass == (step <= 0)


@pytest.mark.parametrize(
    ("eccentricity", "outside"),
    [("30.4999 mm", False), ("30.5 mm", False), ("3.05 cm", False), ("30.5001 mm", True), ("14.9999 cm", True)],
)
def test_the_eccentricity_is_flagged_beyond_the_tests(eccentricity, outside):
    result = MEMBER.run(inputs_of(sized(diameter=300.0), eccentricity=eccentricity))
    assert breached(result) == ({"eccentricity_ratio"} if outside else set())


@pytest.mark.parametrize(
    ("name", "value", "named"),
    [
        ("diameter", "0 mm", "diameter"),
        ("thickness", "0 mm", "thickness"),
        ("thickness", "100 mm", "thickness"),
        ("buckling_length", "0 m", "buckling_length"),
        ("yield_stress", "0 MPa", "yield_stress"),
        ("elastic_modulus", "0 GPa", "elastic_modulus"),
        ("elastic_modulus", "205 MPa", "yield_strain"),
        ("eccentricity", "-0.001 mm", "eccentricity"),
        ("eccentricity", "100 mm", "eccentricity_ratio"),
        ("eccentricity_ratio", -0.001, "eccentricity_ratio"),
        ("compression", "-0.001 kN", "compression"),
        ("area", "0 mm^2", "area"),
        ("slenderness", 0, "slenderness"),
        ("diameter_ratio", 2, "diameter_ratio"),
        ("yield_strain", 0, "yield_strain"),
        ("yield_strain", 0.1, "yield_strain"),
        ("critical_slenderness", 0, "critical_slenderness"),
        ("euler_ratio", 0, "euler_ratio"),
        ("centric_buckling_stress", "0 MPa", "centric_buckling_stress"),
        ("local_buckling_strain", 0, "local_buckling_strain"),
        ("buckling_stress", "0 MPa", "buckling_stress"),
        ("buckling_load", "0 kN", "buckling_load"),
    ],
)
def test_an_impossible_member_is_refused(name, value, named):
    with pytest.raises(steelclause.InputError, match=named):
        MEMBER.run(inputs_of(sized()) | {name: value})


def test_a_nearly_solid_bar_is_computed_and_flagged():
    assert breached(MEMBER.run(inputs_of(sized(diameter_ratio=2.001)))) == {"diameter_ratio"}
