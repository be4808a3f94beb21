"""Section names, section properties and grades, against printed tables and independent geometry."""

import numpy as np
import pytest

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
