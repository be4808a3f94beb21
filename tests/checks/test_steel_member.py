"""Section names, section properties and grades, against printed tables and independent geometry."""

import csv

import numpy as np
import pytest
from thresholds import assert_found_just_where, findings, refusals, thresholds

import steelclause
from steelclause import InputError
from steelclause.evaluation.runner import catalogue

MEMBER = steelclause.check("steel-member")
LISTED = {name: list(catalogue().runner("steel-member").public[name].quantity.choices) for name in ("section", "grade")}


def value(name, unit, **inputs):
    return MEMBER.run(inputs, want=[name]).value(name, unit)


def remarks(**inputs):
    return {remark["name"] for remark in MEMBER.run(inputs).to_dict()["remarks"]}


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *(
            (typed, "H-700x300x13x24")
            for typed in ("Ｈ－７００×３００×１３×２４", "h700*300*13*24", " H 700 X 300 ✕ 13 x 24.0")
        ),
        *((f"H{dash}700x300x13x24", "H-700x300x13x24") for dash in "‐‑‒–—―−ー"),
        *((f"{prefix}216.3x8.2", "P-216.3x8.2") for prefix in ("p", "φ", "Φ-", "ϕ", "Ø", "ø", "⌀", "○-")),
        ("216.3φ×8.2", "P-216.3x8.2"),
        *((f"{prefix}300x300x12", "BOX-300x300x12") for prefix in ("□-", "ロー", "ﾛｰ", "box")),
        ("B□-600x600x32", "BBOX-600x600x32"),
        *((typed, "HEB300") for typed in ("HE 300 B", "he300b", "HEB-300")),
        ("ipe 300", "IPE300"),
        ("W 6×8.5", "W6x8.5"),
    ],
)
def test_a_section_is_read_as_offices_type_it(typed, name):
    assert value("section", "", section=typed) == name


@pytest.mark.parametrize(
    "typed",
    [
        *("H-700x300x13", "H-700x300x13x24x18", "H-7 00x300x13x24", "H-700x300x13x2 4", "H-7e2x300x13x24", "L-90x90x7"),
        *("H-100x300x13x50", "H-700x13x13x24", "P-100x50", "BCR-300x100x50", "H-0.7x0.3x0.013x0.024", "P-216.3x-8"),
        *(
            "IPE301",
            "IPE 3 00",
            "IPE3-00",
            "W24",
            "",
            "H-700x300x13x24 SN490B",
            "H-700x300x13x２⁴",
            700,
            None,
            ["IPE300"],
        ),
    ],
)
def test_anything_else_names_the_section_and_shows_an_example(typed):
    with pytest.raises(InputError, match=r"^section: .*[A-Z]-\d+"):
        MEMBER.run({"section": typed})


@pytest.mark.parametrize(
    ("section", "unit", "printed", "tolerance"),
    [
        ("H-400x200x8x13", "cm", (83.37, 23500, None), 0.003),
        ("P-165.2x6", "cm", (30.01, 952, None), 0.003),
        ("BCR-300x300x12", "cm", (133.3, 18100, 1420), 0.004),
        ("HE300B", "cm", (149.1, 25170, 1869), 0.003),
        ("W24x76", "in", (22.4, 2100, 200), 0.011),
    ],
)
def test_properties_match_printed_tables(section, unit, printed, tolerance):
    for name, power, expected in zip(("area", "second_moment", "plastic_modulus"), (2, 4, 3), printed, strict=True):
        assert expected is None or value(name, f"{unit}^{power}", section=section) == pytest.approx(expected, tolerance)


def rounded_width(y, depth, width, radius):
    into = np.clip(y - (depth / 2 - radius), 0, radius)
    return np.where(y < depth / 2, width - 2 * (radius - np.sqrt(radius**2 - into**2)), 0)


@pytest.mark.parametrize(
    ("section", "depth", "width_at"),
    [
        ("H-400x400x13x21", 400, lambda y: 400 - rounded_width(y, 358, 387, 22)),
        ("BCP-500x300x19", 500, lambda y: rounded_width(y, 500, 300, 66.5) - rounded_width(y, 462, 262, 47.5)),
        ("B□-600x400x32", 600, lambda y: 400 - rounded_width(y, 536, 336, 0)),
        ("P-200x10", 200, lambda y: rounded_width(y, 200, 200, 100) - rounded_width(y, 180, 180, 90)),
    ],
)
def test_properties_are_the_integrals_of_the_outline(section, depth, width_at):
    step = 0.002
    y = np.arange(step / 2, depth / 2, step)
    for name, unit, power in (("area", "mm^2", 0), ("plastic_modulus", "mm^3", 1), ("second_moment", "mm^4", 2)):
        assert value(name, unit, section=section) == pytest.approx(2 * step * (width_at(y) * y**power).sum(), 1e-6)


def test_every_listed_section_has_properties_and_a_fillet_adds_to_them():
    assert len(LISTED["section"]) == 63 + 90 + 289
    for section in LISTED["section"]:
        with_fillets, without = (
            value("plastic_modulus", "mm^3", section=section, **r) for r in ({}, {"root_radius": "0 mm"})
        )
        assert without < with_fillets < 1.1 * without


@pytest.mark.parametrize(
    ("section", "radius", "remedy"),
    [
        ("H-600x200x12x19", "root_radius", "BH-"),
        ("SH-700x300x13x24", "root_radius", "BH-"),
        ("□-300x300x12", "corner_radius", "B□-"),
    ],
)
def test_an_unknown_radius_is_never_zero(section, radius, remedy):
    inputs = {"section": section, "grade": "SN490B"}
    for name in (radius, "area", "second_moment", "plastic_modulus", "plastic_moment"):
        with pytest.raises(InputError, match=f"^{radius}: .*{remedy}"):
            MEMBER.run(inputs, want=[name])
    assert MEMBER.run(inputs).value("design_strength", "MPa") == 325
    assert "unknown-radius" in remarks(**inputs)
    assert value("area", "mm^2", **inputs, **{radius: "13 mm"}) > 0


def test_an_unlisted_rolled_h_always_gets_a_warning():
    assert "unlisted-section" in remarks(section="H-600x200x12x19", root_radius="13 mm")
    assert not any(
        "unlisted-section" in remarks(section=s) for s in ("H-600x200x11x17", "BH-600x200x12x19", "IPE300", "P-200x8")
    )


@pytest.mark.parametrize(("grade", "radius"), [("BCR295", 30), ("BCP325", 42)])
def test_a_cold_formed_grade_gives_a_box_its_corners(grade, radius):
    assert value("corner_radius", "mm", section="□-300x300x12", grade=grade) == radius


def test_a_size_beside_the_section_must_agree_but_a_radius_overrides():
    section = "H-600x200x11x17"
    assert value("flange_thickness", "mm", section=section, flange_thickness="17.01 mm") == 17.01
    for name, size in (
        ("flange_thickness", "17.02 mm"),
        ("diameter", "600 mm"),
        ("thickness", "17 mm"),
        ("corner_radius", "9 mm"),
    ):
        with pytest.raises(InputError, match=f"^{name}: .*{size}.*{section}"):
            MEMBER.run({"section": section, name: size})
    assert MEMBER.run({"section": section, "root_radius": "22 mm"}).to_dict()["overridden"] == ["root_radius"]
    with pytest.raises(InputError, match=r"^root_radius"):
        MEMBER.run({"section": section, "root_radius": "95 mm"})


def test_measured_sizes_are_a_built_up_h_for_the_grade():
    sizes = {"beam_depth": "446 mm", "flange_width": "199 mm", "web_thickness": "8 mm", "flange_thickness": "12 mm"}
    measured, rolled = (
        MEMBER.run(sizes | {"root_radius": "13 mm", "grade": "SN400B"}),
        MEMBER.run({"section": "H-446x199x8x12", "grade": "SN400B"}),
    )
    assert measured.value("plastic_moment", "kN*m") == rolled.value("plastic_moment", "kN*m")
    assert [r.value("greatest_yield_stress", "MPa") for r in (measured, rolled)] == [355, None]
    assert [r.value("greatest_yield_ratio", "") for r in (measured, rolled)] == [0.8, 0.85]
    assert value("greatest_yield_ratio", "", section="H-300x150x6.5x9", grade="SN400B") is None


@pytest.mark.parametrize(
    ("grade", "thickness", "name", "expected"),
    [
        ("ｓｍ－４９０ａ", "25 mm", "design_strength", 325),
        ("SM490A", "25 mm", "least_yield_stress", 315),
        ("S355J2", "0.04 m", "design_strength", 355),
        ("S355J2", "40.001 mm", "design_strength", 335),
        ("SN490B", "12 mm", "greatest_yield_stress", 445),
        ("SN490B", "11.9 mm", "greatest_yield_stress", None),
        ("a572 50", "1 in", "least_yield_stress", 345),
    ],
)
def test_the_first_row_that_holds_the_thickness_serves(grade, thickness, name, expected):
    assert value(name, "MPa", grade=grade, thickness=thickness) == expected


def test_the_thicker_of_flange_and_web_governs():
    assert value("design_strength", "MPa", section="BH-900x400x45x19", grade="SM490A") == 295


def test_charpy_values_apply_above_their_thickness():
    energies = [value("guaranteed_charpy_energy", "J", grade="SN490B", thickness=t) for t in ("1.2 cm", "12.1 mm")]
    assert energies == [None, 27]


def test_a_value_that_is_not_specified_is_told_from_one_that_is_not_confirmed():
    unspecified, unconfirmed = (
        MEMBER.run({"grade": g, "thickness": "9 mm"}).explain("greatest_yield_stress") for g in ("STK400", "STKN400B")
    )
    assert "specifies none" in unspecified and "could not be confirmed" in unconfirmed


def test_a_row_from_one_source_is_marked():
    marked = [
        "one source only" in MEMBER.run({"grade": g, "thickness": "20 mm"}).explain("design_strength")
        for g in ("SM570", "SS400")
    ]
    assert marked == [True, False]


def test_a_bad_grade_names_the_near_names_or_the_range():
    with pytest.raises(InputError, match=r"^grade: .*SN400A.*SN400B.*SN400C"):
        MEMBER.run({"grade": "SN400", "thickness": "20 mm"})
    with pytest.raises(InputError, match=r"^grade: .*13 mm.*from 16 mm to 100 mm$"):
        MEMBER.run({"section": "H-400x200x8x13", "grade": "SN490C"}, want=["area"])


def test_each_grade_is_consistent_wherever_it_is_listed():
    for row in catalogue().runner("steel-member").ruleset.catalogues["grades"].rows:
        cells = row.cells
        assert (
            cells["design_strength"] < cells["least_tensile_strength"] < cells.get("greatest_tensile_strength", np.inf)
        )
        assert cells.get("least_yield_stress", 0) < cells.get("greatest_yield_stress", np.inf)
        assert cells["series"] == next((s for s in ("SN", "BCR", "BCP") if cells["grades"].startswith(s)), "other")


# Each column's sum of figure times row number, worked from the compilations that rules/steel-tables-credits.md names.
SIZES = ("beam_depth", "flange_width", "web_thickness", "flange_thickness", "root_radius", "confirmed")
CHECKSUMS = {
    ("steel-h", "steel-jis-h.csv"): dict(zip(SIZES, (1049584, 552064, 26330.5, 41620, 30814, 2754), strict=True)),
    ("steel-h", "steel-named-h.csv"): dict(
        zip(SIZES, (35401207.05, 19525162.76, 1321448.04, 2192295.5, 1050240.45, 76104), strict=True)
    ),
    ("steel-grade", "steel-grades.csv"): {
        "thickness_from": 36924,
        "thickness_to": 108514,
        "design_strength": 551955,
        "least_yield_stress": 524460,
        "greatest_yield_stress": 164920,
        "least_tensile_strength": 832290,
        "greatest_tensile_strength": 792470,
        "greatest_yield_ratio": 449.75,
        "confirmed": 2406,
    },
    ("steel-member", "steel-charpy.csv"): {
        "thicker_than": 336,
        "guaranteed_charpy_energy": 2145,
        "guaranteed_charpy_temperature": -275,
        "confirmed": 114,
    },
}


@pytest.mark.parametrize(("part", "table"), CHECKSUMS)
def test_no_tabulated_figure_has_drifted(part, table):
    rows = list(csv.DictReader(catalogue().library.text_beside(part, table).splitlines()))
    sums = {
        column: sum(number * float(row[column].strip("?") or 0) for number, row in enumerate(rows, 1))
        for column in CHECKSUMS[part, table]
    }
    assert sums == pytest.approx(CHECKSUMS[part, table], rel=1e-13)


H = {"beam_depth": "400 mm", "flange_width": "200 mm", "web_thickness": "10 mm", "flange_thickness": "20 mm"}
TUBE = {"diameter": "200 mm", "thickness": "10 mm"}
BOX = {"beam_depth": "300 mm", "flange_width": "200 mm", "thickness": "10 mm"}
STRENGTHS = ("design_strength", "least_yield_stress", "greatest_yield_stress")
STRENGTHS += ("least_tensile_strength", "greatest_tensile_strength")


@thresholds(
    *refusals(*(f"{size} <= 0 mm" for size in (*H, *TUBE, "governing_thickness"))),
    *refusals(*(f"{strength} <= 0 MPa" for strength in STRENGTHS)),
    *refusals("area <= 0 mm^2", "second_moment <= 0 mm^4", "plastic_modulus <= 0 mm^3", "plastic_moment <= 0 kN*m"),
    *refusals("root_radius < 0 mm", "corner_radius < 0 mm", "greatest_yield_ratio <= 0", "greatest_yield_ratio > 1"),
    *refusals("guaranteed_charpy_energy <= 0 J"),
    *refusals("web_thickness >= 200 mm", "flange_thickness >= 200 mm", "root_radius > 95 mm", **H),
    *refusals("root_radius > 80 mm", **H | {"beam_depth": "200 mm"}),
    *refusals("thickness >= 100 mm", **TUBE),
    *refusals("thickness >= 100 mm", "corner_radius > 100 mm", **BOX),
    *refusals("beam_depth > 600.01 mm", "flange_width > 200.01 mm", section="H-600x200x11x17"),
    *refusals("web_thickness < 10.99 mm", "flange_thickness > 17.01 mm", section="H-600x200x11x17"),
    *refusals("diameter > 216.31 mm", "thickness < 8.19 mm", section="P-216.3x8.2"),
    *refusals("guaranteed_charpy_temperature <= -273.15 degC"),
    ({"grade": "SN490C"}, "refused grade", "thickness < 16 mm", "thickness > 100 mm"),
)
def test_an_impossible_value_begins_at_its_bound(case, finding, condition):
    assert_found_just_where("steel-member", case, finding, condition, want=condition.split()[:1])


ALL_SIZES = {*H, *TUBE, "root_radius", "corner_radius"}


@pytest.mark.parametrize(
    ("section", "sizes"),
    [
        ("BH-400x200x10x20", H | {"root_radius": "0 mm"}),
        ("P-200x10", TUBE),
        ("BCR-300x200x10", BOX | {"corner_radius": "25 mm"}),
    ],
)
def test_a_shape_has_its_own_sizes_and_no_others_whether_named_or_measured(section, sizes):
    for inputs in ({"section": section}, sizes, sizes | {"section": section}):
        values = MEMBER.run(inputs).to_dict()["values"]
        assert {name for name in ALL_SIZES & values.keys() if values[name]["value"] is not None} == sizes.keys()
        assert values.keys() >= {*H, *TUBE}
        assert value("area", "mm^2", **inputs) == value("area", "mm^2", section=section)
    for name in ALL_SIZES - sizes.keys():
        assert f"refused {name}" in findings("steel-member", {"section": section, name: "15 mm"})


@pytest.mark.parametrize(
    ("section", "area"), [("BH-400x200x10x20", 2 * 200 * 20 + 360 * 10), ("B□-300x200x10", 300 * 200 - 280 * 180)]
)
def test_a_welded_section_has_square_corners(section, area):
    assert value("area", "mm^2", section=section) == pytest.approx(area, rel=1e-12)
    assert "unknown-radius" not in remarks(section=section)


@pytest.mark.parametrize(
    ("section", "grade", "ratio"),
    [
        ("SH-400x200x9x16", "SN490B", 0.85),
        ("SH-400x200x9x16.1", "SN490B", 0.8),
        ("SH-400x200x9.05x16", "SN490B", 0.8),
        ("BH-400x200x9x16", "SN490B", 0.8),
        ("SH-400x200x9x16", "LY225", 0.8),
        ("P-508x14", "SN490B", 0.8),
    ],
)
def test_only_a_thin_rolled_h_in_an_sn_grade_may_have_a_higher_yield_ratio(section, grade, ratio):
    assert value("greatest_yield_ratio", "", section=section, grade=grade) == ratio
