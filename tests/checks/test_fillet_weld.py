"""fillet-weld: the thesis's printed values, its equations, and their properties."""

from math import atan, cos, degrees, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from shiraga_reference import bead, typed

import steelclause

WELD = steelclause.check("fillet-weld")
JOINT = {"leg_size": 9, "weld_tensile_strength": 600, "base_tensile_strength": 490}

legs = st.floats(4.5, 16)
angles = st.floats(30, 90)
ratios = st.floats(0, 0.8)
stresses = st.floats(240, 800)
sides = st.sampled_from(["obtuse", "acute"])


def run(want, **numbers):
    return WELD.run(typed(JOINT | numbers), want=want)


def value(name, unit="N/mm", **numbers):
    return run([name], **numbers).value(name, unit)


def corner(side, angle):
    return angle if side == "acute" else 180 - angle


@pytest.mark.parametrize(
    ("leg", "penetration", "angle", "weld", "base", "printed", "plane"),
    [
        (6, 0, 90, 504, 246, 1.70, "fusion-line"),  # Table 2-8, FT16S6-0
        (6, 4, 90, 504, 370, 4.27, "fusion-line"),  # FT16M6-4
        (9, 0, 45, 370, 370, 2.45, "weld-metal"),  # Table 3-9, FT16-9-0.45
        (9, 2, 75, 370, 370, 3.94, "weld-metal"),  # FT16-9-2.75
        (9, 0, 45, 495, 246, 2.56, "fusion-line"),  # FT16S9-0.45
        (9, 2, 45, 495, 246, 2.30, "fusion-line"),  # FT16S9-2.45: penetration weakens the obtuse bead
    ],
)
def test_yield_strength_matches_the_thesis(leg, penetration, angle, weld, base, printed, plane):
    numbers = {"leg_size": leg, "penetration": penetration, "skew_angle": angle}
    numbers |= {"weld_yield_stress": weld, "base_yield_stress": base}
    result = WELD.run(typed(numbers), want=["yield_strength", "obtuse_yield_plane"])
    assert result.value("yield_strength", "kN/mm") == pytest.approx(printed, abs=0.005)
    assert result.value("obtuse_yield_plane", "") == plane


def test_an_unfilled_acute_root_governs_specimen_t16m12_60et():
    specimen = {"obtuse_leg_size": 13.1, "acute_leg_size": 13.05, "obtuse_penetration": 2.2, "acute_penetration": -3.5}
    specimen |= {"skew_angle": 58, "weld_tensile_strength": 570, "base_tensile_strength": 543}
    assert value("ultimate_strength", "kN/mm", **specimen) == pytest.approx(5.99, abs=0.005)
    assert value("obtuse_ultimate_angle", "deg", **specimen) == pytest.approx(24.3, abs=0.05)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("naka_strength", 3.86),
        ("naka_penetration_strength", 5.23),
        ("sato_strength", 5.14),
        ("sato_base_strength", 3.06),
    ],
)
def test_earlier_formulas_match_table_2_12_for_t_12s_5nt(name, printed):
    specimen = {"leg_size": 5.9, "penetration": 2.1, "weld_tensile_strength": 614, "base_tensile_strength": 449}
    assert value(name, "kN/mm", **specimen) == pytest.approx(printed, rel=0.007)


@pytest.mark.parametrize(("level", "stress"), [("ultimate", "tensile_strength"), ("yield", "yield_stress")])
@given(legs, legs, st.floats(-0.5, 0.8), st.floats(-0.5, 0.8), angles, stresses, stresses, st.booleans())
def test_both_beads_follow_the_equations(level, stress, so, sa, ro, ra, angle, weld, base, on_weld):
    numbers = {"obtuse_leg_size": so, "acute_leg_size": sa, "obtuse_penetration": ro * so, "acute_penetration": ra * sa}
    numbers |= {"skew_angle": angle, f"weld_{stress}": weld}
    # With weld metal on the fusion line, the base metal is not even needed.
    numbers |= {"fusion_line_metal": "weld"} if on_weld else {f"base_{stress}": base}
    expected = {
        "obtuse": bead(so, ro * so, 180 - angle, weld, weld if on_weld else base),
        "acute": bead(sa, ra * sa, angle, weld, weld if on_weld else base),
    }
    names = [f"{side}_{level}_{what}" for side in expected for what in ("strength", "plane", "angle")]
    result = WELD.run(typed(numbers), want=[*names, f"{level}_strength"])
    for side, (strength, plane, plane_angle) in expected.items():
        assert result.value(f"{side}_{level}_strength", "N/mm") == pytest.approx(strength, rel=1e-9)
        assert result.value(f"{side}_{level}_plane", "") == plane
        assert result.value(f"{side}_{level}_angle", "rad") == pytest.approx(plane_angle, rel=1e-9, abs=1e-12)
    weaker = min(each.strength for each in expected.values())
    assert result.value(f"{level}_strength", "N/mm") == pytest.approx(2 * weaker, rel=1e-9)


@given(sides, legs, ratios, angles)
def test_for_equal_metals_a_bead_takes_the_weakest_of_all_planes(side, leg, r, angle):
    s, c = sin(radians(angle)), cos(radians(corner(side, angle)))

    def on_plane(gamma):  # Eqs. 3-23 and 3-30
        shape = s * sqrt(4 * sin(gamma) ** 2 + cos(gamma) ** 2) / ((1 - c) * sin(gamma) + s * cos(gamma))
        return shape * leg * (1 + r) * 600 / sqrt(3)

    fusion_line = atan(r * s / (1 + r * c))
    least = min(minimize_scalar(on_plane, bounds=(fusion_line, pi / 2), method="bounded").fun, on_plane(fusion_line))
    numbers = {"leg_size": leg, "penetration": r * leg, "skew_angle": angle, "base_tensile_strength": 600}
    assert value(f"{side}_ultimate_strength", **numbers) == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize(("side", "angle"), [("obtuse", 90), ("obtuse", 50), ("acute", 50)])
def test_for_equal_metals_the_planes_meet_at_the_bound_on_penetration(side, angle):
    bound = 9 / (4 + 3 * cos(radians(corner(side, angle))))
    names = [f"{side}_ultimate_{what}" for what in ("plane", "strength", "angle")]
    below, above = (
        run(names, penetration=bound * factor, skew_angle=angle, fusion_line_metal="weld")
        for factor in (0.9999, 1.0001)
    )
    assert [below.value(names[0], ""), above.value(names[0], "")] == ["weld-metal", "fusion-line"]
    assert below.value(names[1], "N/mm") == pytest.approx(above.value(names[1], "N/mm"), rel=2e-4)
    assert below.value(names[2], "deg") == pytest.approx(above.value(names[2], "deg"), rel=2e-4)


def test_at_a_quarter_of_the_leg_the_fusion_line_governs_a_square_joint():
    assert value("acute_ultimate_plane", "", leg_size=8, penetration=2, fusion_line_metal="weld") == "fusion-line"


@pytest.mark.parametrize(("factor", "plane"), [(0.9999, "fusion-line"), (1.0001, "weld-metal")])
def test_the_plane_enters_the_weld_metal_when_the_base_metal_is_strong_enough(factor, plane):
    assert value("obtuse_ultimate_plane", "", base_tensile_strength=600 * 2 / sqrt(5) * factor) == plane


@given(sides, angles, stresses, stresses, st.booleans())
def test_strength_is_continuous_in_penetration_for_any_metals(side, angle, weld, base, at_zero):
    penetration = 0 if at_zero else 9 / (4 + 3 * cos(radians(corner(side, angle))))
    numbers = {"skew_angle": angle, "weld_tensile_strength": weld, "base_tensile_strength": base}
    below, above = (value(f"{side}_ultimate_strength", penetration=penetration + d, **numbers) for d in (-1e-6, 1e-6))
    assert below == pytest.approx(above, rel=1e-5)


def test_a_square_joint_has_equal_sides_and_follows_eq_2_24():
    square = {"penetration": 1, "fusion_line_metal": "weld"}
    assert value("obtuse_ultimate_strength", **square) == value("acute_ultimate_strength", **square)
    assert value("obtuse_ultimate_angle", "deg", **square) == pytest.approx(degrees(atan(1 / 4)))
    assert value("ultimate_strength", **square) == pytest.approx(4 * sqrt(5) / 5 * 10 * 600 / sqrt(3), rel=1e-9)


@given(ratios)
def test_sato_and_seo_agree_with_a_square_joint_of_weld_metal(r):
    square = {"penetration": 9 * r, "fusion_line_metal": "weld"}
    assert value("sato_strength", **square) == pytest.approx(value("ultimate_strength", **square), rel=0.001)


@given(st.floats(-0.4, 0.8), angles, st.floats(0.5, 2))
def test_strength_scales_with_size_and_with_stress(r, angle, k):
    joint = {"penetration": 9 * r, "skew_angle": angle}
    scaled = pytest.approx(k * value("ultimate_strength", **joint), rel=1e-9)
    assert value("ultimate_strength", leg_size=9 * k, penetration=9 * r * k, skew_angle=angle) == scaled
    assert value("ultimate_strength", weld_tensile_strength=600 * k, base_tensile_strength=490 * k, **joint) == scaled


@given(st.floats(-0.4, 0.8), angles, stresses)
def test_weld_metal_on_the_fusion_line_is_never_the_weaker_choice(r, angle, base):
    joint = {"penetration": 9 * r, "skew_angle": angle, "base_tensile_strength": base}
    assert value("ultimate_strength", fusion_line_metal="weld", **joint) >= value("ultimate_strength", **joint)


@given(angles, stresses, stresses, ratios, ratios, st.sampled_from(["base", "weld"]))
def test_the_required_leg_follows_its_formula_and_suffices_at_any_penetration(angle, weld, base, ro, ra, metal):
    joint = {"skew_angle": angle, "weld_tensile_strength": weld, "base_tensile_strength": base}
    joint |= {"tension": 800, "weld_length": 200, "fusion_line_metal": metal}
    s, c = sin(radians(angle)), cos(radians(angle))
    fusion = weld if metal == "weld" else min(weld, base)
    least = min(2 * s * weld / sqrt((1 + c) ** 2 + 4 * s * s), 2 * s * fusion / sqrt(4 * s * s + c * c))
    leg = value("required_leg_size", "mm", leg_size=None, **joint)
    assert leg == pytest.approx(sqrt(3) * 800e3 / (2 * 200 * least), rel=1e-9)
    assert run(None, leg_size=leg, obtuse_penetration=ro * leg, acute_penetration=ra * leg, **joint).verdict == "pass"


@pytest.mark.parametrize("angle", [-5, 0, 13.999, 14.001, 30, 45])
def test_earlier_formulas_follow_their_equations(angle):
    p = 9 * tan(radians(angle))
    k = 0.73 if angle <= 14 else sqrt((3 * sin(radians(angle)) ** 2 + 1) / 3) / cos(radians(45 - angle))
    mixed = 0.6 * 600 + 0.4 * 490
    expected = {
        "naka_strength": 1.46 * sqrt(2) * 9 * mixed / sqrt(3),
        "naka_penetration_strength": 1.46 * sqrt(2) * (9 + p) * mixed / sqrt(3),
        "sato_strength": sqrt(2) * (9 + p) * k * 600,
        "sato_base_strength": 2 * 9 * 490 / sqrt(3),
        "throat_strength_nominal": 1.4 * 9 * 490 / sqrt(3),
        "throat_strength_measured": 13 * 600 / sqrt(3),
    }
    result = run([*expected, "mixed_weld_strength", "penetration_angle"], penetration=p, throat_sum=13)
    assert {name: result.value(name, "N/mm") for name in expected} == pytest.approx(expected, rel=1e-9)
    assert result.value("mixed_weld_strength", "MPa") == pytest.approx(mixed, rel=1e-9)
    assert result.value("penetration_angle", "deg") == pytest.approx(angle, abs=1e-9)


@pytest.mark.parametrize(("joint_type", "kappa"), [(None, 1.7), ("cruciform", 1.7), ("lap", 2.0), ("side", 1.3)])
def test_the_aij_formula_has_a_factor_for_each_type_of_joint(joint_type, kappa):
    expected = kappa * sqrt(2) * 9 * (490 + 600) / (2 * sqrt(3))
    assert value("aij_strength", joint_type=joint_type) == pytest.approx(expected, rel=1e-9)


def test_capacities_are_strengths_times_the_length():
    result = run(["capacity", "plate_capacity"], weld_length=250, plate_thickness=12)
    assert result.value("capacity", "N") == pytest.approx(2 * 9 * 490 / sqrt(3) * 250, rel=1e-9)
    assert result.value("plate_capacity", "N") == pytest.approx(12 * 250 * 490, rel=1e-9)


WELDS_CARRY = 2 * 9 * 490 / sqrt(3) * 250 / 1000


@pytest.mark.parametrize(
    ("tension", "length", "thickness", "verdict"),
    [
        (WELDS_CARRY, 250, None, "pass"),
        (WELDS_CARRY * 1.000001, 250, None, "fail"),
        (WELDS_CARRY * 1.000001, 250, 16, "fail"),
        (980, 250, 8, "pass"),
        (980.001, 250, 8, "fail"),
        (0, 250, 8, "pass"),
        (None, 250, 8, None),
        (900, None, 8, None),
    ],
)
def test_the_verdict_needs_both_the_welds_and_the_plate_to_hold(tension, length, thickness, verdict):
    assert run(None, tension=tension, weld_length=length, plate_thickness=thickness).verdict == verdict


def test_a_sound_plate_is_no_pass_while_the_welds_are_unknown():
    assert run(["plate_capacity"], leg_size=None, tension=100, weld_length=250, plate_thickness=12).verdict is None


def test_an_array_of_cases_takes_each_its_own_branch():
    penetrations = np.array([-2, 0, 1, 5])
    inputs = typed(JOINT | {"skew_angle": 70, "base_tensile_strength": 550})
    result = WELD.run(
        inputs | {"penetration": {"values": penetrations, "unit": "mm"}}, want=["acute_ultimate_strength"]
    )
    expected = [bead(9, p, 70, 600, 550).strength for p in penetrations]
    assert list(result.value("acute_ultimate_strength", "N/mm")) == pytest.approx(expected, rel=1e-9)
