"""fillet-design against its formulas, its printed examples and its limits."""

import random
from math import cos, radians, sin, sqrt

import numpy as np
import pytest
from thresholds import assert_found_just_where, breaches, refusals, thresholds

import steelclause

DESIGN = steelclause.check("fillet-design")
CODES = ("en1993", "aisc360", "japan", "tests")
NATIVE = {"en1993": "S355", "aisc360": "A572-50", "japan": "SN490B", "tests": "SN490B"}
KSI = 6.894757293168


def case(code, leg=8, length=200, angle=90, plate=16, **others):
    sizes = {"leg_size": f"{leg} mm", "weld_length": f"{length} mm", "plate_thickness": f"{plate} mm"}
    inputs = {"code": code, "load_angle": f"{angle} deg", "grade": NATIVE[code], "consumable": "YGW11"}
    return {name: value for name, value in (inputs | sizes | others).items() if value is not None}


def run(*args, **others):
    return DESIGN.run(case(*args, **others))


def breached(result):
    return {breach.quantity for breach in result.out_of_range}


def remarks(result):
    return {remark.name for remark in result.remarks}


def long_joint(length, full, angle):
    if angle == 90:
        return 1
    return min(1, 1.2 - 0.2 * length / full) if length <= 3 * full else 1.8 * full / length


@pytest.mark.parametrize("seed", range(30))
def test_each_route_is_its_formula(seed):
    draw = random.Random(seed)
    leg, length, angle = draw.uniform(3, 12), 10 ** draw.uniform(1.6, 3.7), draw.choice([0, 90, draw.uniform(0, 90)])
    returns, wire = draw.random() < 0.5, draw.uniform(400, 700)
    grade, f, fu = draw.choice([("SS400", 235, 400), ("SN490B", 325, 490), ("SM570", 400, 570)])
    result = run("japan", leg, length, angle, grade=grade, end_returns=returns, consumable_strength=f"{wire} MPa")
    s, c, a, e = sin(radians(angle)), cos(radians(angle)), leg / sqrt(2), 0 if returns else 2
    en = 2 * a * (length - e * a) * long_joint(length, 150 * a, angle) * fu / (1.25 * sqrt(2 * s**2 + 3 * c**2))
    short = 1.4 * leg * (length - e * leg) * f / sqrt(3)
    predicted = 2 * leg * (length - e * leg) * min(2 * wire / sqrt(5), fu) / sqrt(3) if angle == 90 else None
    expected = {
        "en1993_resistance": en,
        "aisc360_resistance": 0.45 * wire * (1 + 0.5 * s**1.5) * 2 * a * length * long_joint(length, 100 * leg, angle),
        "japan_short_resistance": short,
        "japan_long_resistance": short / 1.5,
        "weld_resistance": short / 1.5,
        "plate_resistance": 16 * length * f / 1.5 / sqrt(s**2 + 3 * c**2),
        "predicted_capacity": predicted,
        "tests_characteristic_resistance": predicted and 0.978 * predicted,
        "tests_resistance": predicted and 0.749 * predicted,
    }
    for name, value in expected.items():
        assert result.value(name, "N") == (value and pytest.approx(value, rel=1e-9)), name


def test_aisc_design_example_j2_carries_300_kips():
    result = run("aisc360", 0.3125 * 25.4, 15.4 * 25.4, 60, 38.1, consumable="E70")
    assert result.value("weld_resistance", "kip") == pytest.approx(300, rel=0.005)


def test_legs_of_1_24_thicknesses_develop_a_plate_in_japan():
    result = run("japan", 12.4, 100, plate=10, end_returns=True)
    assert result.value("weld_resistance", "kN") == pytest.approx(result.value("plate_resistance", "kN"), rel=0.003)


@pytest.mark.parametrize(
    ("grade", "factor", "strength"), [("S235J2", 0.8, 360), ("S275", 0.85, 410), ("S355K2", 0.9, 470), ("A36", 1, 400)]
)
def test_the_correlation_factor_follows_the_grade(grade, factor, strength):
    result = run("en1993", grade=grade, end_returns=True)
    assert result.value("weld_resistance", "N") == pytest.approx(8 * 200 * strength / (1.25 * factor))


@pytest.mark.parametrize(
    ("name", "strength"), [("E60", 60 * KSI), ("e70", 70 * KSI), ("E80", 80 * KSI), ("YGW18", 490)]
)
def test_a_consumable_gives_its_strength(name, strength):
    result = run("aisc360", consumable=name)
    assert result.value("consumable_strength", "MPa") == pytest.approx(strength)
    assert ("ygw18" in remarks(result)) == (name == "YGW18")


@pytest.mark.parametrize(
    ("grade", "angle", "stress"), [("A36", 90, 225), ("A36", 0, 150), ("A992", 0, 0.45 * 450), ("SM570", 90, 360)]
)
def test_aisc_takes_the_lesser_of_yielding_and_rupture_in_the_plate(grade, angle, stress):
    assert run("aisc360", angle=angle, grade=grade).value("plate_resistance", "N") == pytest.approx(3200 * stress)


def test_en_1993s_second_condition_never_governs():
    for angle in range(5, 91, 5):
        result = run("en1993", angle=angle, end_returns=True, correlation_factor=0.7)
        normal_stress = result.value("weld_resistance", "N") * sin(radians(angle)) / (2 * 8 * 200)
        assert normal_stress <= 0.9 * 470 / 1.25


@pytest.mark.parametrize("code", CODES[:3])
def test_a_longer_weld_or_a_squarer_load_is_never_weaker(code):
    for name, values, unit in (
        ("weld_length", np.geomspace(100, 9000, 300), "mm"),
        ("load_angle", np.linspace(0, 90, 91), "deg"),
    ):
        result = DESIGN.run(case(code, angle=30) | {name: {"values": values, "unit": unit}})
        assert np.diff(result.value("design_resistance", "kN")).min() > -1e-9


def test_a_rounded_right_angle_is_a_right_angle():
    exact = run("tests", length=3000)
    for angle in ("1.5708 rad", "1.57079 rad"):
        for name in ("en1993_resistance", "tests_resistance"):
            assert run("tests", length=3000, load_angle=angle).value(name, "N") == exact.value(name, "N")


@pytest.mark.parametrize("code", CODES)
def test_the_verdict_turns_at_the_smaller_of_welds_and_plate(code):
    for plate in (6, 16):
        free = run(code, 12, plate=plate)
        most = min(free.value(name, "N") for name in ("weld_resistance", "plate_resistance"))
        verdicts = [run(code, 12, plate=plate, tension=f"{most * share} N").verdict for share in (1, 1.001)]
        assert (free.verdict, *verdicts) == (None, "pass", "fail")


@pytest.mark.parametrize(
    ("code", "name", "changes"),
    [
        ("japan", "weld_length", {"length": 16}),
        ("japan", "load_angle", {"angle": 90.01}),
        ("japan", "load_angle", {"angle": -1}),
        ("japan", "load_angle", {"load_angle": None}),
        ("tests", "load_angle", {"angle": 89.99}),
        ("japan", "tension", {"tension": "-1 kN"}),
        ("en1993", "correlation_factor", {"correlation_factor": 0.69}),
        ("en1993", "correlation_factor", {"correlation_factor": 1.31}),
        ("japan", "grade", {"grade": "S355"}),
        ("tests", "grade", {"grade": None, "design_strength": "325 MPa", "least_tensile_strength": "490 MPa"}),
        ("aisc360", "consumable", {"consumable": None}),
        ("tests", "consumable", {"consumable": None}),
        ("aisc360", "consumable_strength: .*ksi", {"consumable_strength": "70 MPa"}),
        ("aisc360", "leg_size: .* in ", {"leg": 0.25}),
        ("japan", "design_strength", {"design_strength": "2400 MPa"}),
        ("japan", "least_tensile_strength", {"least_tensile_strength": "50 MPa"}),
        ("japan", "support_thickness", {"support_thickness": "0.02 mm"}),
    ],
)
def test_bad_input_is_refused_by_name(code, name, changes):
    with pytest.raises(steelclause.InputError, match=name):
        run(code, **changes)


THROAT = 8 / sqrt(2)


@pytest.mark.parametrize(
    ("code", "quantity", "key", "bound", "outward", "others"),
    [
        ("en1993", "leg_size", "leg", 3 * sqrt(2), -1, {}),
        ("en1993", "weld_length", "length", 8 * THROAT, -1, {}),
        ("en1993", "weld_length", "length", 30, -1, {"leg": 5, "end_returns": True}),
        ("en1993", "weld_length", "length", 450 * THROAT, 1, {"angle": 89}),
        ("aisc360", "leg_size", "leg", 3, -1, {"plate": 6.35}),
        ("aisc360", "leg_size", "leg", 4.76, -1, {"plate": 30, "support_thickness": "13 mm"}),
        ("aisc360", "leg_size", "leg", 6, -1, {"plate": 19.05}),
        ("aisc360", "leg_size", "leg", 7.93, -1, {"plate": 19.1}),
        ("aisc360", "weld_length", "length", 32, -1, {}),
        ("japan", "leg_size", "leg", 4, -1, {"plate": 9}),
        ("japan", "leg_size", "leg", 6.5, -1, {"support_thickness": "25 mm"}),
        ("japan", "leg_size", "leg", 9, 1, {"support_thickness": "9 mm"}),
        ("japan", "leg_size", "leg", 6, 1, {"plate": 6}),
        ("japan", "leg_size", "leg", 4.8, 1, {"support_thickness": "3.2 mm"}),
        ("japan", "weld_length", "length", 96, -1, {}),
        ("japan", "weld_length", "length", 46, -1, {"leg": 3, "plate": 6}),
        ("tests", "leg_size", "leg", 5, -1, {}),
        ("tests", "leg_size", "leg", 12, 1, {}),
        ("tests", "plate_thickness", "plate", 6, -1, {"grade": "SS400"}),
        ("tests", "plate_thickness", "plate", 16, 1, {}),
    ],
)
def test_a_limit_includes_its_end(code, quantity, key, bound, outward, others):
    at, beyond = (run(code, **others, **{key: bound * (1 + outward * step)}) for step in (0, 1e-4))
    assert (breached(at), breached(beyond)) == (set(), {quantity})


@pytest.mark.parametrize(
    ("code", "changes", "outside"),
    [
        ("en1993", {"grade": "SS400"}, {"grade"}),
        ("aisc360", {"grade": "S275"}, {"grade"}),
        ("tests", {"grade": "S235"}, {"least_tensile_strength"}),
        ("tests", {"grade": "SM520B", "consumable": "E80"}, {"least_tensile_strength"}),
        ("tests", {"grade": "SS400", "consumable": "E60"}, {"consumable_strength"}),
        ("tests", {"consumable_strength": "561 MPa"}, {"consumable_strength"}),
        ("japan", {"consumable": "E70"}, {"consumable_strength"}),
        ("en1993", {"consumable": "E60"}, {"consumable_strength"}),
        ("aisc360", {"consumable": "E60"}, set()),
    ],
)
def test_steel_and_consumable_must_suit_the_code(code, changes, outside):
    assert breached(run(code, **changes)) == outside


@pytest.mark.parametrize("seed", range(60))
def test_a_route_that_is_not_chosen_has_its_breaches_as_notes(seed):
    draw = random.Random(seed)
    joint = {
        "leg": draw.choice([3, 4.5, 6, 8, 14]),
        "length": draw.choice([30, 60, 200, 3000]),
        "angle": draw.choice([90, 90, 30]),
        "plate": draw.choice([4.5, 6, 12, 22]),
        "grade": draw.choice(["SS400", "SM490A", "SM570", "S235", "A36"]),
        "consumable": draw.choice(["YGW11", "E60", "E70", "E80"]),
    }
    results = {}
    for code in CODES:
        is_refused = {"tests": joint["angle"] != 90, "japan": joint["grade"] in ("S235", "A36")}.get(code)
        if not is_refused:
            results[code] = run(code, **joint)
    for chosen, result in results.items():
        for code in CODES:
            noted = {name for name in remarks(result) - {"japan-scope", "tests-sample"} if name.startswith(code)}
            outside = breached(results[code]) if code in results and code != chosen else ()
            assert noted == {f"{code}-{name.replace('_', '-')}" for name in outside}


JAPAN, TESTS = case("japan"), case("tests")
RESISTANCES = ("en1993", "aisc360", "japan_short", "japan_long", "tests", "weld", "plate", "design")


@thresholds(
    *refusals("leg_size <= 0 mm", "plate_thickness <= 0 mm", "support_thickness <= 0 mm", "tension < 0 kN", **JAPAN),
    *refusals("weld_length <= 16 mm", "consumable_strength <= 0 MPa", "load_angle < 0 deg", **JAPAN),
    *refusals("correlation_factor < 0.7", "correlation_factor > 1.3", "predicted_capacity <= 0 kN", **JAPAN),
    *refusals(*(f"{route}_resistance <= 0 kN" for route in RESISTANCES), **JAPAN),
    *refusals("load_angle < 89.9991 deg", **TESTS),
    *breaches("least_tensile_strength < 400 MPa", "least_tensile_strength > 490 MPa", **TESTS),
    *breaches("consumable_strength < 480 MPa", "consumable_strength > 560 MPa", **TESTS | {"grade": "SS400"}),
    *breaches("consumable_strength < 490 MPa", **JAPAN),
    (case("aisc360", leg=4), "outside leg_size", "plate_thickness > 6.35 mm"),
    (case("aisc360", leg=5), "outside leg_size", "plate_thickness > 13 mm"),
    (case("aisc360", leg=7), "outside leg_size", "plate_thickness > 19.05 mm"),
    (case("japan", leg=3.9, grade="SS400"), "outside leg_size", "plate_thickness > 6 mm"),
    (case("japan", leg=6.03), "outside leg_size", "plate_thickness < 6.03 mm"),
    (JAPAN, "design-strength-above-grade", "design_strength > 325 MPa"),
    (JAPAN, "tensile-strength-outside-grade", "least_tensile_strength < 490 MPa", "least_tensile_strength > 610 MPa"),
)
def test_a_refusal_a_breach_or_a_warning_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("fillet-design", case, finding, condition)


@thresholds(
    (JAPAN, "en1993-leg-size", f"leg_size < {3 * sqrt(2)} mm"),
    (JAPAN, "en1993-weld-length", f"weld_length < {8 * THROAT} mm"),
    (case("japan", leg=5, end_returns=True), "en1993-weld-length", "weld_length < 30 mm"),
    (case("japan", angle=89), "en1993-weld-length", f"weld_length > {450 * THROAT} mm"),
    (JAPAN, "en1993-consumable-strength", "consumable_strength < 490 MPa"),
    (JAPAN, "aisc360-leg-size", "leg_size < 6 mm"),
    (JAPAN, "aisc360-weld-length", "weld_length < 32 mm"),
    (TESTS, "japan-leg-size", "leg_size < 5.2 mm", "leg_size > 16 mm"),
    (case("tests", leg=3.9, grade="SS400"), "japan-leg-size", "plate_thickness > 6 mm"),
    (TESTS, "japan-weld-length", "weld_length < 96 mm"),
    (case("tests", leg=3), "japan-weld-length", "weld_length < 46 mm"),
    (TESTS, "japan-consumable-strength", "consumable_strength < 490 MPa"),
    (JAPAN, "tests-leg-size", "leg_size < 5 mm", "leg_size > 12 mm"),
    (case("japan", grade="SS400"), "tests-plate-thickness", "plate_thickness < 6 mm", "plate_thickness > 16 mm"),
    (JAPAN, "tests-least-tensile-strength", "least_tensile_strength < 400 MPa", "least_tensile_strength > 490 MPa"),
    (case("japan", grade="SS400"), "tests-consumable-strength", "consumable_strength < 480 MPa"),
    (JAPAN, "tests-consumable-strength", "consumable_strength > 560 MPa"),
)
def test_the_note_beside_a_route_that_is_not_chosen_begins_at_that_routes_bound(case, finding, condition):
    assert_found_just_where("fillet-design", case, finding, condition)


@pytest.mark.parametrize("code", CODES)
def test_only_the_japanese_route_says_what_aij_adds(code):
    assert ("japan-scope" in remarks(run(code))) == (code == "japan")


@pytest.mark.parametrize("length", [400, 1600, 2390, 2410])
def test_a_long_joint_loses_strength_by_the_line_up_to_three_full_lengths_and_by_the_hyperbola_beyond(length):
    expected = 0.45 * 490 * 2 * THROAT * length * long_joint(length, 800, 0)
    assert run("aisc360", length=length, angle=0).value("weld_resistance", "N") == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("code", "others", "route", "stress"),
    [
        ("en1993", {}, "en1993", 355),
        ("aisc360", {"least_tensile_strength": "400 MPa"}, "aisc360", 300),
        ("tests", {}, "tests", 325),
        ("japan", {"load_duration": "short"}, "japan_short", 325),
        ("japan", {}, "japan_long", 325 / 1.5),
    ],
)
def test_the_code_chooses_the_welds_route_and_the_plates_stress(code, others, route, stress):
    result = run(code, **others)
    assert result.value("weld_resistance", "N") == result.value(f"{route}_resistance", "N")
    assert result.value("plate_resistance", "N") == pytest.approx(16 * 200 * stress)


@pytest.mark.parametrize(
    ("name", "value", "is_warned"),
    [
        ("design_strength", 326, True),
        ("design_strength", 295, False),
        ("least_tensile_strength", 489, True),
        ("least_tensile_strength", 610, False),
        ("least_tensile_strength", 611, True),
    ],
)
def test_a_given_strength_wins_and_is_warned_of_outside_the_grade(name, value, is_warned):
    result = run("japan", **{name: f"{value} MPa"})
    assert result.value(name, "MPa") == value
    assert any(remark.kind == "warning" for remark in result.remarks) == is_warned


def test_a_missing_consumable_is_assumed_to_match():
    assert "matching-consumable" in remarks(run("japan", consumable=None)) - remarks(run("japan"))


def test_the_supports_thickness_is_not_called_unused():
    assert run("japan", support_thickness="19 mm").unused == ()


@pytest.mark.parametrize("summary", [False, True])
@pytest.mark.parametrize(
    ("language", "caveat", "note"),
    [
        ("en", "confirmed from secondary sources only", "the grade is not an EN steel"),
        ("ja", "二次資料でのみ確認", "鋼種が EN 規格材ではない"),
    ],
    ids=["en", "ja"],
)
def test_a_sheet_leads_with_its_caveat_and_has_a_breach_beside_its_figure(tmp_path, summary, language, caveat, note):
    run("japan").write_sheet(tmp_path / "sheet.html", language=language, summary=summary)
    body = (tmp_path / "sheet.html").read_text(encoding="utf-8").partition("<body")[2]
    head, *rows = body.split("<tr")
    assert caveat in head
    assert ["591.72" in row for row in rows if note in row] == [True]
