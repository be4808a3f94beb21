"""fillet-weld: what is outside validity, what is refused, and what the sheet remarks on."""

from math import sqrt

import pytest
from shiraga_reference import around, breached, remarks, spellings, typed

import steelclause

WELD = steelclause.check("fillet-weld")
JOINT = {"leg_size": 10, "weld_tensile_strength": 600, "base_tensile_strength": 490}
JOINT |= {"weld_yield_stress": 450, "base_yield_stress": 300, "weld_length": 200, "throat_sum": 13}
EARLIER_FORMULAS = ["naka_strength", "naka_penetration_strength", "sato_strength", "sato_base_strength", "aij_strength"]
EARLIER_FORMULAS += ["throat_strength_nominal", "penetration_angle"]


def run(want="capacity", **numbers):
    return WELD.run(typed(JOINT | numbers), want=[want])


@pytest.mark.parametrize(
    ("want", "name", "side", "bound", "others"),
    [
        ("capacity", "skew_angle", "low", 43.5, {}),
        ("capacity", "obtuse_leg_size", "low", 4.5, {}),
        ("capacity", "obtuse_leg_size", "high", 16, {}),
        ("capacity", "acute_leg_size", "low", 4.5, {}),
        ("capacity", "acute_leg_size", "high", 16, {}),
        ("capacity", "obtuse_penetration", "low", 0, {}),
        ("capacity", "obtuse_penetration", "high", 7.5, {}),
        ("capacity", "acute_penetration", "low", -3.9, {}),
        ("capacity", "acute_penetration", "high", 6.7, {}),
        ("capacity", "weld_tensile_strength", "low", 560, {}),
        ("capacity", "weld_tensile_strength", "high", 784, {}),
        ("capacity", "base_tensile_strength", "low", 414, {}),
        ("capacity", "base_tensile_strength", "high", 559, {}),
        ("yield_strength", "weld_yield_stress", "low", 370, {}),
        ("yield_strength", "weld_yield_stress", "high", 581, {}),
        ("yield_strength", "weld_yield_stress", "low", 390, {"base_yield_stress": 390}),
        ("yield_strength", "base_yield_stress", "low", 246, {}),
        ("yield_strength", "base_yield_stress", "high", 400, {}),
        ("plate_capacity", "plate_thickness", "low", 6, {}),
        ("plate_capacity", "plate_thickness", "high", 16, {}),
        ("naka_strength", "leg_size", "low", 4.5, {"weld_length": None}),
        ("naka_strength", "leg_size", "high", 16, {"weld_length": None}),
    ],
)
def test_a_limit_is_breached_exactly_outside_its_bound(want, name, side, bound, others):
    for number, outside in around(bound, side):
        for text in spellings(name, number):
            assert breached(run(want, **others, **{name: text})) == ({name} if outside else set()), text


def test_weld_metal_weaker_than_the_plate_is_outside_validity():
    for number, outside in around(600, "high"):
        assert ("weld_tensile_strength" in breached(run(base_tensile_strength=number))) == outside


def test_sato_and_seo_hold_to_a_penetration_angle_of_45_degrees():
    for number, outside in around(10, "high"):
        assert breached(run("sato_strength", penetration=number)) == ({"penetration_angle"} if outside else set())


@pytest.mark.parametrize("want", [*EARLIER_FORMULAS, "throat_strength_measured"])
def test_earlier_formulas_are_for_square_joints(want):
    assert breached(run(want, skew_angle=89.9)) == {"skew_angle"}
    assert not breached(run(want, skew_angle="1.5708 rad"))


@pytest.mark.parametrize("want", EARLIER_FORMULAS)
def test_earlier_formulas_report_the_common_leg(want):
    assert breached(run(want, leg_size=20)) == {"leg_size"}


def test_a_quantity_that_takes_no_part_breaches_nothing():
    assert not breached(run(weld_yield_stress=200, leg_size=20, obtuse_leg_size=9, acute_leg_size=9))


def test_a_pass_outside_validity_is_not_plain():
    result = run(tension=100, skew_angle=30)
    assert (result.verdict, result.plain_pass) == ("pass", False)
    assert run(tension=100, skew_angle="1.5708 rad").plain_pass


POSITIVE = [*JOINT, "obtuse_leg_size", "acute_leg_size", "plate_thickness", "nominal_tensile_strength", "skew_angle"]


@pytest.mark.parametrize("name", POSITIVE)
def test_sizes_and_strengths_must_be_positive(name):
    with pytest.raises(steelclause.InputError, match=f"{name} > 0|< {name}"):
        run(**{name: 0})
    assert run(**{name: 1e-3}).value("capacity", "N") > 0


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *((f"{side}_{level}_strength", "N/mm") for side in ("obtuse", "acute") for level in ("ultimate", "yield")),
        ("ultimate_strength", "N/mm"),
        ("capacity", "N"),
        ("plate_capacity", "N"),
        ("mixed_weld_strength", "MPa"),
    ],
)
def test_a_strength_given_in_place_of_its_rule_must_be_positive(name, unit):
    with pytest.raises(steelclause.InputError, match=f"{name} > 0"):
        run(**{name: f"0 {unit}"})
    assert run(name, **{name: f"0.001 {unit}"}).value(name, unit) == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("name", "accepted", "refused", "others"),
    [
        ("skew_angle", 90, 90.01, {}),
        ("tension", 0, -1e-3, {}),
        ("obtuse_penetration", -9.999, -10, {}),
        ("acute_penetration", -9.999, -10, {}),
        ("obtuse_penetration", 7, 7.001, {"acute_penetration": 5, "plate_thickness": 12}),
        ("obtuse_penetration", 7, 7.001, {"acute_penetration": 5, "plate_thickness": 6, "skew_angle": 30}),
    ],
)
def test_an_impossible_joint_is_refused(name, accepted, refused, others):
    assert run(**others, **{name: accepted}).value("capacity", "N") > 0
    with pytest.raises(steelclause.InputError, match=name):
        run(**others, **{name: refused})


@pytest.mark.parametrize("want", ["naka_penetration_strength", "sato_strength"])
def test_earlier_formulas_refuse_a_root_unfilled_for_the_whole_leg(want):
    beads = {"obtuse_penetration": 0, "acute_penetration": 0}
    assert run(want, penetration=-9.999, **beads).value(want, "N/mm") > 0
    with pytest.raises(steelclause.InputError, match="penetration"):
        run(want, penetration=-10, **beads)


@pytest.mark.parametrize("name", ["leg_size", "weld_tensile_strength", "base_tensile_strength", "weld_length"])
def test_a_missing_input_is_named_and_never_taken_as_zero(name):
    with pytest.raises(steelclause.InputError, match=name):
        run(**{name: None})


def test_an_angle_needs_its_unit():
    with pytest.raises(steelclause.InputError, match="skew_angle"):
        WELD.run(typed(JOINT) | {"skew_angle": 1})


@pytest.mark.parametrize(
    ("remark", "numbers", "shown"),
    [
        ("plate-unchecked", {}, True),
        ("plate-unchecked", {"plate_thickness": 12}, False),
        ("obtuse-penetration-defaulted", {"skew_angle": 89.9}, True),
        ("obtuse-penetration-defaulted", {"skew_angle": 75, "acute_penetration": 1}, True),
        ("obtuse-penetration-defaulted", {"skew_angle": 90}, False),
        ("obtuse-penetration-defaulted", {"skew_angle": 75, "penetration": 0}, False),
        ("obtuse-penetration-defaulted", {"skew_angle": 75, "obtuse_penetration": 0}, False),
        ("acute-root", {"skew_angle": 60}, True),
        ("acute-root", {"skew_angle": 60.01}, False),
        ("acute-root", {"skew_angle": 60, "want": "mixed_weld_strength"}, False),
        ("comparison-only", {}, False),
        ("comparison-only", {"want": "aij_strength"}, True),
        ("bead-shape", {}, True),
        ("other-failures", {}, True),
    ],
)
def test_a_remark_appears_when_it_applies(remark, numbers, shown):
    assert (remark in remarks(run(**numbers))) == shown


@pytest.mark.parametrize(("leg", "warned"), [(4.499, True), (4.501, False), (15.999, False), (16.001, True)])
def test_a_required_leg_beyond_the_tests_is_warned_of(leg, warned):
    result = run("required_leg_size", leg_size=None, tension=2 * leg * 490 / sqrt(3) * 200 / 1000)
    assert ("required-leg-untested" in remarks(result)) == warned
