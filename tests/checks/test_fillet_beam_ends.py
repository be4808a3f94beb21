"""fillet-connection and gable-connection."""

from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shiraga_reference import around, bead, breached, remarks, spellings, typed

import steelclause

BEAM = {"beam_depth": 300, "flange_width": 150, "flange_thickness": 12, "web_thickness": 6}
BEAM |= {"flange_tensile_strength": 505, "web_yield_stress": 363, "weld_tensile_strength": 628}
SQUARE = BEAM | {"flange_leg_size": 11, "web_leg_size": 7, "weld_yield_stress": 511}
STUB = {"stub_flange_width": 150, "stub_flange_thickness": 19, "stub_web_thickness": 9}
STUB |= {"stub_flange_yield_stress": 368, "stub_web_yield_stress": 384}
GABLE = BEAM | STUB | {"leg_size": 9, "skew_angle": 75}
BEAM_MOMENT = (150 * 288 * 12 * 505 + 138**2 * 6 * 363) / 1e6

legs = st.floats(4.5, 16)
depths = st.floats(200, 600)
widths = st.floats(100, 250)
thicknesses = st.floats(9, 20)
stresses = st.floats(240, 800)


def square(want=None, **numbers):
    return steelclause.check("fillet-connection").run(typed(SQUARE | numbers), want=want)


def gable(want=None, **numbers):
    return steelclause.check("gable-connection").run(typed(GABLE | numbers), want=want)


def test_specimen_g12m5_6s_matches_tables_4_5_and_4_6():
    fitted = {"flange_thickness": 11.99, "flange_leg_size": 6.47, "web_leg_size": 7.01}  # erratum E11
    printed = {"throat_moment_base": 153, "throat_moment_weld": 197, "throat_moment_nominal": 146}
    printed |= {"moment_capacity": 219, "beam_ultimate_moment": 303}
    result = square(list(printed), **fitted)
    assert {name: result.value(name, "kN*m") for name in printed} == pytest.approx(printed, abs=0.5)
    assert square(penetration=2.4, **fitted).value("moment_capacity", "kN*m") == pytest.approx(259, abs=0.5)


def test_specimen_g12m5_75_matches_table_5_6_with_half_of_the_web():
    specimen = {"obtuse_leg_size": 7.8, "acute_leg_size": 6.7, "flange_tensile_strength": 534}
    result = gable(weld_tensile_strength=784, web_yield_stress=384, **specimen)
    assert result.value("ultimate_strength", "kN/mm") == pytest.approx(4.11, rel=0.006)
    assert result.value("upper_moment_capacity", "kN*m") == pytest.approx(200, rel=0.006)


@given(depths, widths, thicknesses, legs, legs, st.floats(-2, 4), st.tuples(*[stresses] * 4))
def test_a_square_beam_end_follows_the_equations(d, b, tf, sf, sw, p, strengths):
    flange, web, flange_weld, web_weld = strengths
    numbers = {"beam_depth": d, "flange_width": b, "flange_thickness": tf, "web_thickness": 8}
    numbers |= {"flange_leg_size": sf, "web_leg_size": sw, "penetration": p}
    numbers |= {"flange_tensile_strength": flange, "web_yield_stress": web}
    numbers |= {"weld_tensile_strength": flange_weld, "weld_yield_stress": web_weld}
    a, w = b * (d - tf), (d / 2 - tf) ** 2
    flange_strength = 2 * bead(sf, p, 90, flange_weld, flange).strength
    web_strength = 2 * bead(sw, 0, 90, web_weld, web).strength
    expected = {
        ("flange_weld_strength", "N/mm"): flange_strength,
        ("web_weld_strength", "N/mm"): web_strength,
        ("moment_capacity", "N*mm"): flange_strength * a + web_strength * w,
        ("throat_moment_base", "N*mm"): 1.4 * (sf * a * flange + sw * w * web) / sqrt(3),
        ("throat_moment_weld", "N*mm"): 1.4 * (sf * a * flange_weld + sw * w * web_weld) / sqrt(3),
        ("throat_moment_nominal", "N*mm"): 1.4 * (sf * a * 490 + sw * w * 325) / sqrt(3),
        ("beam_ultimate_moment", "N*mm"): a * tf * flange + w * 8 * web,
        ("leg_ratio", ""): sf / tf,
    }
    result = square([name for name, _ in expected], **numbers)
    assert {key: result.value(*key) for key in expected} == pytest.approx(expected, rel=1e-9)


@given(depths, widths, thicknesses, legs, legs, st.floats(45, 90), st.none() | st.floats(0, 1), st.booleans())
def test_a_gable_follows_the_equations_and_its_neutral_axis_minimises_eq_5_3(d, b, tf, so, sa, angle, share, on_weld):
    numbers = {"beam_depth": d, "flange_width": b, "flange_thickness": tf, "skew_angle": angle, "web_share": share}
    numbers |= {"obtuse_leg_size": so, "acute_leg_size": sa, "obtuse_penetration": 2, "acute_penetration": -1}
    base = 628 if on_weld else 505
    p = 2 * min(bead(so, 2, 180 - angle, 628, base).strength, bead(sa, -1, angle, 628, base).strength)
    f, q = 150 * 19 * 368, 9 * 384
    axis = ((f - p * b) / q + d - 19 + tf) / 2

    def lower(y):
        return p * b * (y - tf / 2) + f * (d - y - 19 / 2) + q / 2 * ((d - y - 19) ** 2 + (y - tf) ** 2)

    web = (0.5 if share is None else share) * 6 * (d / 2 - tf) ** 2 * 363
    expected = {
        ("ultimate_strength", "N/mm"): p,
        ("upper_moment_capacity", "N*mm"): p * b * (d - tf) + web,
        ("neutral_axis", "mm"): axis,
        ("lower_moment_capacity", "N*mm"): lower(axis),
        ("leg_ratio", ""): min(so, sa) / tf,
    }
    result = gable([name for name, _ in expected], fusion_line_metal="weld" if on_weld else "base", **numbers)
    assert {key: result.value(*key) for key in expected} == pytest.approx(expected, rel=1e-9)
    ours = result.value("neutral_axis", "mm")
    assert lower(ours) < min(lower(ours - 0.1), lower(ours + 0.1))


def test_without_a_moment_the_welds_must_outlast_the_beam():
    assert square().plain_pass
    assert square(flange_leg_size=9).verdict == "fail"


def test_a_moment_passes_up_to_the_capacity():
    capacity = 2 * (9 * 505 * 150 * 288 + 7 * 363 * 138**2) / sqrt(3) / 1e6
    verdicts = [square(flange_leg_size=9, moment=moment).verdict for moment, _ in around(capacity, "high")]
    assert verdicts == ["pass", "pass", "fail"]


def test_a_moment_that_the_beam_cannot_deliver_is_no_plain_pass():
    for moment, outside in around(BEAM_MOMENT, "high"):
        result = square(moment=moment)
        assert (result.verdict, breached(result)) == ("pass", {"moment"} if outside else set())


@pytest.mark.parametrize(("flange", "other"), [("upper", "lower"), ("lower", "upper")])
def test_a_gable_is_judged_on_each_moment_given(flange, other):
    capacity = gable().value(f"{flange}_moment_capacity", "kN*m")
    for moment, beyond in around(capacity, "high"):
        for other_moment in (None, 0):
            result = gable(**{f"{flange}_moment": moment, f"{other}_moment": other_moment})
            assert result.verdict == ("fail" if beyond else "pass")
            unchecked = remarks(result) & {"upper-unchecked", "lower-unchecked"}
            assert unchecked == ({f"{other}-unchecked"} if other_moment is None else set())


def test_a_gable_has_no_verdict_without_a_moment():
    assert gable().verdict is None


def test_a_lower_moment_without_a_stub_is_no_pass():
    assert gable(upper_moment=100, lower_moment=100, **dict.fromkeys(STUB)).verdict is None


SHARED_BOUNDS = [
    ("beam_depth", "high", 300),
    ("flange_width", "low", 100),
    ("flange_width", "high", 150),
    ("web_thickness", "high", 6),
    ("flange_tensile_strength", "low", 414),
    ("flange_tensile_strength", "high", 559),
    ("web_yield_stress", "low", 246),
    ("web_yield_stress", "high", 400),
    ("weld_tensile_strength", "low", 560),
    ("weld_tensile_strength", "high", 784),
]


@pytest.mark.parametrize(
    ("run", "name", "side", "bound"),
    [
        *((run, *limit) for run in (square, gable) for limit in SHARED_BOUNDS),
        (square, "flange_thickness", "low", 9),
        (square, "flange_thickness", "high", 16),
        (square, "flange_leg_size", "low", 4.5),
        (square, "flange_leg_size", "high", 16),
        (square, "web_leg_size", "low", 4.5),
        (square, "web_leg_size", "high", 16),
        (square, "penetration", "low", 0),
        (square, "penetration", "high", 2.7),
        (square, "weld_yield_stress", "low", 370),
        (square, "weld_yield_stress", "high", 581),
        (gable, "flange_thickness", "high", 12),
        (gable, "skew_angle", "low", 60),
        (gable, "obtuse_leg_size", "high", 16),
        (gable, "acute_penetration", "low", -0.39 * 9),
    ],
)
def test_a_limit_is_breached_exactly_outside_its_bound(run, name, side, bound):
    for number, outside in around(bound, side):
        for text in spellings(name, number):
            assert (name in breached(run(**{name: text}))) == outside, text


@pytest.mark.parametrize(
    ("run", "weld", "base"),
    [
        (square, "weld_tensile_strength", "flange_tensile_strength"),
        (square, "weld_yield_stress", "web_yield_stress"),
        (gable, "weld_tensile_strength", "flange_tensile_strength"),
    ],
)
def test_weld_metal_weaker_than_the_beam_is_outside_validity(run, weld, base):
    for number, outside in around(SQUARE[weld], "high"):
        assert (weld in breached(run(**{base: number}))) == outside


@pytest.mark.parametrize(
    ("run", "leg", "ratio", "outside"),
    [
        (square, "flange_leg_size", 5 / 9, False),
        (square, "flange_leg_size", 0.5549, True),
        (gable, "acute_leg_size", 5 / 12, False),
        (gable, "acute_leg_size", 0.4149, True),
        (gable, "obtuse_leg_size", 0.4149, True),
    ],
)
def test_the_leg_ratio_is_judged_to_two_decimals_though_nobody_asks_for_it(run, leg, ratio, outside):
    assert breached(run(**{leg: 12 * ratio})) == ({"leg_ratio"} if outside else set())


@pytest.mark.parametrize(("side", "bound"), [("low", 12), ("high", 281)])
def test_a_neutral_axis_outside_the_web_is_reported_and_not_clamped(side, bound):
    weld_force = gable().value("ultimate_strength", "N/mm") * 150
    for axis, outside in around(bound, side):
        flange_force = (2 * axis - 300 + 19 - 12) * 4 * 384 + weld_force
        result = gable(stub_web_thickness=4, stub_flange_width=flange_force / (19 * 368))
        assert result.value("neutral_axis", "mm") == pytest.approx(axis, rel=1e-9)
        assert breached(result) == ({"neutral_axis"} if outside else set())


@pytest.mark.parametrize(
    ("run", "name"),
    [
        *((square, name) for name in [*SQUARE, "nominal_tensile_strength", "nominal_yield_stress"]),
        *((gable, name) for name in GABLE),
    ],
)
def test_sizes_and_strengths_must_be_positive(run, name):
    with pytest.raises(steelclause.InputError, match=f"{name} > 0|0 deg < {name}"):
        run(**{name: 0})


@pytest.mark.parametrize(
    ("run", "name", "unit"),
    [
        (square, "flange_weld_strength", "N/mm"),
        (square, "web_weld_strength", "N/mm"),
        (square, "moment_capacity", "N*mm"),
        (square, "beam_ultimate_moment", "N*mm"),
        (gable, "upper_moment_capacity", "N*mm"),
        (gable, "lower_moment_capacity", "N*mm"),
    ],
)
def test_a_strength_given_in_place_of_its_rule_must_be_positive(run, name, unit):
    with pytest.raises(steelclause.InputError, match=f"{name} > 0"):
        run(**{name: f"0 {unit}"})
    assert run([name], **{name: f"1 {unit}"}).value(name, unit) == pytest.approx(1)


@pytest.mark.parametrize(
    ("run", "name", "accepted", "refused"),
    [
        (square, "flange_thickness", 149.99, 150),
        (square, "web_thickness", 149.99, 150),
        (square, "penetration", 6, 6.001),
        (square, "penetration", -10.999, -11),
        (square, "moment", 0, -1e-3),
        (gable, "upper_moment", 0, -1e-3),
        (gable, "lower_moment", 0, -1e-3),
        (gable, "web_share", 0, -1e-3),
        (gable, "web_share", 1, 1.001),
        (gable, "skew_angle", "1.5708 rad", 90.01),
        (gable, "obtuse_penetration", 12.42, 12.43),  # 12 mm / sin 75°
    ],
)
def test_an_impossible_beam_end_is_refused(run, name, accepted, refused):
    run(**{name: accepted})
    with pytest.raises(steelclause.InputError, match=name):
        run(**{name: refused})


def test_the_sheet_says_what_is_not_checked():
    assert remarks(square()) == {
        "bead-shape",
        "other-failures",
        "low-cycle-fatigue",
        "leg-ratio",
        "demand-follows-size",
    }
    assert remarks(gable(penetration=1)) == {
        "bead-shape",
        "other-failures",
        "low-cycle-fatigue",
        "web-welds-and-flanges",
        "same-welds",
        "trial-weld",
    }
